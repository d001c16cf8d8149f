"""One run of a command: from Python's arguments to the library's words and arrays, and its outcome."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _native
from ._arrays import Cells, Features, Floats, Raster
from ._layers import Wanted, features_of, is_frame
from ._messages import Error, reworded, warn
from ._open_files import refuse_if_open
from ._options import OPTIONS
from ._rasters import raster_of
from ._results import Spanner
from ._values import flag_of, is_path, path_text, words_of

# In the place of a path, this and a name stand for an input that is in memory.
IN_MEMORY = "\0"
LAYERS = frozenset({"along", "within", "avoid", "existing", "points"})
FILES = frozenset({"nodes", "routes", "violations", "summary", "picture"})
# The fields by which a network tells the names of its ends and its costs.
NETWORK_FIELDS = ("from_id", "to_id", "from_node", "cost")


class Outcome(NamedTuple):
    summary: dict[str, Any]
    message: str
    passes: bool | None
    lines: Features | None
    # For bare points, in the place of lines: the ends, the lengths, and whether each edge is in the tree.
    pairs: tuple[Any, Any, Any] | None


class Call:
    """Gathers the words and the inputs of a command, and runs it."""

    def __init__(self, command: str, options: Mapping[str, Any]) -> None:
        for name in options.keys() - OPTIONS[command] - {"stretch"}:
            guess = difflib.get_close_matches(
                "stretch" if name == "t" else name, [*OPTIONS[command], "stretch"], 1
            )
            hint = f"; did you mean {guess[0]!r}?" if guess else ""
            raise TypeError(f"{command}() got an unexpected keyword argument {name!r}{hint}")
        self.command = command
        self.options = {name: value for name, value in options.items() if value is not None}
        self.operands: list[str] = []
        self.inputs: list[tuple[str, Features | Raster]] = []
        self.bare_points: Floats | None = None

    def add_main(self, name: str, layers: Any, may_be_several: bool = False) -> None:
        """Add the input that the command is about."""
        self.operands += self.layers(name, layers) if may_be_several else [self.layer(name, name, layers)]

    def add_bare_points(self, points: Floats) -> None:
        self.operands.append(f"{IN_MEMORY}points")
        self.bare_points = points.ravel()

    def run(self, wanted: str | None = None) -> Outcome:
        """Run the command, and return the wanted layer with the rest of its outcome."""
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
                [wanted] if wanted else [],
                self.bare_points,
                lambda message: warn(reworded(message, names)),
                progress,
            )
        except _native.Refusal as refusal:
            raise Error(reworded(str(refusal), names)) from None
        if progress is not None:
            progress(1.0)
        lines = raw["lines"]
        if lines is not None:
            lines = Features(**lines | {"fields": [(name, Cells(*cells)) for name, cells in lines["fields"]]})
        return Outcome(
            json.loads(raw["summary"]), reworded(raw["message"]), raw["passes"], lines, raw["pairs"]
        )

    def words(self, name: str, value: Any) -> list[str]:
        if name in {"routes", "violations"} and isinstance(value, bool):
            return []
        if name in {"within", "avoid"}:
            operands = self.layers(name, value)
        elif name in LAYERS:
            operands = [self.layer(name, name, value)]
        elif name in {"elevation", "cost"}:
            operands = [self.raster(name, value)]
        elif name in FILES:
            operands = [self.file(name, value, is_output=True)]
        else:
            return words_of(name, value)
        return [f"{flag_of(name)}={operand}" for operand in operands]

    def layers(self, role: str, layers: Any) -> list[str]:
        is_several = isinstance(layers, (list, tuple)) and any(
            is_path(layer) or is_frame(layer) or isinstance(layer, Spanner) for layer in layers
        )
        if is_several:
            return [self.layer(role, f"{role}[{index}]", layer) for index, layer in enumerate(layers)]
        return [self.layer(role, role, layers)]

    def layer(self, role: str, name: str, layer: Any) -> str:
        if is_path(layer):
            return self.file(name, layer)
        self.inputs.append((name, features_of(name, layer, self.columns_for(role))))
        return IN_MEMORY + name

    def raster(self, name: str, source: Any) -> str:
        if is_path(source):
            return self.file(name, source)
        band = self.options.get(f"{name}_band", self.options.get("band"))
        self.inputs.append((name, raster_of(name, source, band)))
        return IN_MEMORY + name

    def file(self, name: str, path: Any, is_output: bool = False) -> str:
        text = path_text(name, path)
        if os.name == "posix":
            refuse_if_open(name, text, is_output)
        return text

    def columns_for(self, role: str) -> Wanted:
        def named(*options: str) -> list[str]:
            values = (self.options.get(option, ()) for option in options)
            lists = (value.split(",") if isinstance(value, str) else value for value in values)
            return [str(name).strip() for names in lists for name in names]

        if role == "along":
            return Wanted(named("cost_field", "line_id_field"))
        if role == "network":
            return Wanted(
                [] if "points" in self.options else named("id_field"), [*NETWORK_FIELDS, *named("cost_field")]
            )
        if role == "points":
            # A picture looks for a field to label the points with.
            is_drawn = bool({"picture", "output"} & self.options.keys())
            return Wanted(named("id_field", "fields", "label"), ["name"] * is_drawn, "nodes" in self.options)
        return Wanted()
