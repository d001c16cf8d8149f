"""The values of plain options, as the words of a command line."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._messages import Error
from ._options import SWITCHES

LISTS = frozenset({"stretch", "fields"})
REPEATED = frozenset({"within_layer", "avoid_layer"})


def words_of(name: str, value: object) -> list[str]:
    """Return the words for an option whose value is no layer, raster or file."""
    flag = flag_of(name)
    if name in SWITCHES:
        if not isinstance(value, (bool, np.bool_)):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        return [flag] if value else []
    if name.endswith("_crs"):
        return [f"{flag}={crs_text(name, value)}"]
    if name == "costs" and isinstance(value, Mapping):
        return [f"{flag}={','.join(class_cost(*entry) for entry in value.items())}"]
    if name in LISTS | REPEATED and isinstance(value, Iterable) and not isinstance(value, str):
        items = [text_of(name, item) for item in value]
        return [f"{flag}={item}" for item in items] if name in REPEATED else [f"{flag}={','.join(items)}"]
    return [f"{flag}={text_of(name, value)}"]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def text_of(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number or text, not {type(value).__name__}")
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))


def class_cost(raster_class: object, cost: object) -> str:
    is_blocked = cost is None or cost == math.inf
    return (
        f"{text_of('a class in costs', raster_class)}={'blocked' if is_blocked else text_of('a cost', cost)}"
    )


def crs_text(name: str, crs: Any) -> str:
    if isinstance(crs, os.PathLike):
        return path_text(name, crs)
    if hasattr(crs, "to_wkt"):
        return str(crs.to_wkt())
    if isinstance(crs, bool) or not isinstance(crs, (str, numbers.Integral)):
        raise TypeError(f"{name} must be an EPSG code, text or a pyproj CRS, not {type(crs).__name__}")
    return str(crs)


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def path_text(name: str, path: Any) -> str:
    if not is_path(path):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    text = os.path.expanduser(os.fsdecode(path))
    if not text or "\0" in text:
        raise Error(f"{name}: {text!r} is not a path")
    # On the command line, it stands for a standard stream.
    return os.path.join(os.curdir, text) if text == "-" else text
