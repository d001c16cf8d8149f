"""The options of each command, as the library describes them. They are defined only in its Rust source."""

from __future__ import annotations

import json
from typing import Literal, NamedTuple

from . import _native


class Option(NamedTuple):
    kind: Literal["switch", "layer", "raster", "raster_or_layer", "table", "output", "crs", "value"]
    # Whether it takes several values, and whether one text may hold them with commas in between.
    is_repeated: bool
    is_list: bool
    # Whether giving it makes routes follow a ground.
    is_ground: bool


# For each command, its options under the names of Python's keyword arguments.
OPTIONS: dict[str, dict[str, Option]] = {
    command: {flag.replace("-", "_"): Option(**described) for flag, described in options.items()}
    for command, options in json.loads(_native.options()).items()
}
