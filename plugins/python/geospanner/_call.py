"""One run of a command: from Python's arguments to the library's words and arrays, and its outcome."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._arrays import Cells, Features, Floats, Raster
from ._commands import OPTIONS
from ._layers import features_of, is_frame
from ._messages import Error, reworded, warn
from ._open_files import refuse_if_open
from ._rasters import raster_of
from ._results import Spanner
from ._values import flag_of, is_path, path_text, texts_of

# In the place of a path, this and a name stand for an input that is in memory.
IN_MEMORY = "\0"
# These outputs may also be True, which asks for the layer as a result and names no file.
RETURNABLE = frozenset({"routes", "violations"})


class Outcome(NamedTuple):
    summary: dict[str, Any]
    message: str
    passes: bool | None
    layers: dict[str, Features]
    # For bare points, in the place of layers: the ends, the lengths, and whether each edge is in the tree.
    pairs: tuple[Any, Any, Any] | None


class Call:
    """Gathers the words and the inputs of a command, and runs it."""

    def __init__(self, command: str, options: Mapping[str, Any]) -> None:
        self.known = OPTIONS[command]
        for name in options.keys() - self.known.keys() - {"progress"}:
            guess = difflib.get_close_matches(
                "stretch" if name == "t" else name, [*self.known, "progress"], 1
            )
            hint = f"; did you mean {guess[0]!r}?" if guess else ""
            raise TypeError(f"{command}() got an unexpected keyword argument {name!r}{hint}")
        self.command = command
        self.options = {name: value for name, value in options.items() if value is not None}
        self.operands: list[str] = []
        self.inputs: list[tuple[str, Features | Raster]] = []
        self.frames: dict[str, Any] = {}
        self.bare_points: Floats | None = None

    def is_on_ground(self) -> bool:
        return any(option.is_ground and name in self.options for name, option in self.known.items())

    def add_main(self, name: str, layers: Any, may_be_several: bool = False) -> None:
        """Add the input that the command is about."""
        self.operands += self.layers(name, layers) if may_be_several else [self.layer(name, layers)]

    def add_bare_points(self, points: Floats) -> None:
        self.operands.append(f"{IN_MEMORY}points")
        self.bare_points = points.ravel()

    def run(self, *wanted: str) -> Outcome:
        """Run the command, and return the wanted layers with the rest of its outcome."""
        options = dict(self.options)
        progress, output = options.pop("progress", None), options.pop("output", None)
        if progress is not None and not callable(progress):
            raise TypeError("progress must be a function, which is given the share of the run that is done")
        words = [word for name, value in options.items() for word in self.words(name, value)]
        operands = self.operands + ([] if output is None else [self.file("output", output, is_output=True)])
        names = {"points" if self.bare_points is not None else "", *(name for name, _ in self.inputs)}
        try:
            raw = _native.run(
                [self.command, *words, "--", *operands],
                self.inputs,
                wanted,
                self.bare_points,
                self.columns,
                lambda message: warn(reworded(message, names)),
                progress,
            )
        except _native.Refusal as refusal:
            raise Error(reworded(str(refusal), names)) from None
        if progress is not None:
            progress(1.0)
        layers = {
            name: Features(**lines | {"fields": [(field, Cells(*cells)) for field, cells in lines["fields"]]})
            for name, lines in raw["layers"]
        }
        return Outcome(
            json.loads(raw["summary"]), reworded(raw["message"]), raw["passes"], layers, raw["pairs"]
        )

    def words(self, name: str, value: Any) -> list[str]:
        option = self.known[name]
        if option.kind == "switch":
            if not isinstance(value, (bool, np.bool_)):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            return [flag_of(name)] if value else []
        if option.kind == "output":
            is_no_file = name in RETURNABLE and isinstance(value, bool)
            operands = [] if is_no_file else [self.file(name, value, is_output=True)]
        elif option.kind == "layer":
            operands = self.layers(name, value) if option.is_repeated else [self.layer(name, value)]
        elif option.kind == "table":
            operands = [self.table(name, value)]
        elif option.kind == "raster":
            operands = [self.raster(name, name, value)]
        elif option.kind == "raster_or_layer":
            operands = self.rasters_or_layers(name, value)
        else:
            operands = texts_of(name, option, value, self.is_column)
        return [f"{flag_of(name)}={operand}" for operand in operands]

    def layers(self, role: str, layers: Any) -> list[str]:
        is_several = isinstance(layers, (list, tuple)) and any(
            is_path(layer) or is_frame(layer) or isinstance(layer, Spanner) for layer in layers
        )
        if is_several:
            return [self.layer(f"{role}[{index}]", layer) for index, layer in enumerate(layers)]
        return [self.layer(role, layers)]

    def layer(self, name: str, layer: Any) -> str:
        if is_path(layer):
            return self.file(name, layer)
        self.inputs.append((name, features_of(name, layer)))
        if is_frame(layer):
            self.frames[name] = layer
        return IN_MEMORY + name

    def table(self, name: str, table: Any) -> str:
        if is_path(table):
            return self.file(name, table)
        from ._tables import features_of_table

        self.inputs.append((name, features_of_table(name, table)))
        return IN_MEMORY + name

    def rasters_or_layers(self, role: str, sources: Any) -> list[str]:
        def one(name: str, source: Any) -> str:
            is_raster = isinstance(source, (tuple, np.ndarray)) and getattr(
                source, "dtype", None
            ) != np.dtype(object)
            return self.raster(role, name, source) if is_raster else self.layer(name, source)

        def is_whole(source: Any) -> bool:
            return is_path(source) or is_frame(source) or isinstance(source, tuple)

        # The first part of a raster's own tuple is an array.
        if isinstance(sources, (list, tuple)) and sources and is_whole(sources[0]):
            return [one(f"{role}[{index}]", source) for index, source in enumerate(sources)]
        return [one(role, sources)]

    def raster(self, role: str, name: str, source: Any) -> str:
        if is_path(source):
            return self.file(name, source)
        band = self.options.get(f"{role}_band", self.options.get("band"))
        self.inputs.append((name, raster_of(name, source, band)))
        return IN_MEMORY + name

    def file(self, name: str, path: Any, is_output: bool = False) -> str:
        text = path_text(name, path)
        if os.name == "posix":
            refuse_if_open(name, text, is_output)
        return text

    def is_column(self, name: str) -> bool | None:
        """Tell whether a frame among the inputs has this column. It is None if there is no frame."""
        frames = [*self.frames.values(), *filter(is_frame, self.options.values())]
        return any(name in getattr(frame, "columns", ()) for frame in frames) if frames else None

    def columns(self, name: str, named: list[str] | None, optional: list[str]) -> list[tuple[str, Cells]]:
        """Return the columns of a frame that the run asks for, as it would read only those from a file."""
        if name not in self.frames:
            return []
        from ._frames import fields_of

        return fields_of(self.frames[name], named, optional)
