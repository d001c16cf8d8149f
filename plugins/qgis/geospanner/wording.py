"""The program's messages, which speak of files and options, in terms of layers and the dialog."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

OTHER_METRIC = 'try another choice of "Measure distances"'
SWAP = 'run "Swap X and Y coordinates" on the layer, and use the result'

# The words for the kinds of cure in src/commands/cures.rs. Any other kind keeps the program's words, with
# labels in place of flags, or is left out if it names a flag that the dialog has no option for.
CURES = {
    "assign_crs": "assign the true CRS in the layer's properties",
    "assign_no_crs": 'for plain x and y, assign "No CRS" to the layer',
    "assign_wgs84": "assign EPSG:4326 in the layer's properties",
    "choose_output_crs": "check the CRS of both layers",
    "choose_plane": OTHER_METRIC,
    "choose_weight": 'choose another "Weight field"',
    "coarsen_raster": 'set a larger "Cell size"',
    "cross_corners": 'tick "Pass between cells that touch at a corner"',
    "give_cell_size": 'set a "Cell size", such as 50',
    "join_crossings": 'tick "Join lines where they cross"',
    "keep_main_component": 'tick "Use only the largest connected part"',
    "keep_main_part": 'tick "Use only the largest connected part"',
    "measure_as_built": 'choose the same under "Measure distances"',
    "name_encoding": "save the file as UTF-8",
    "name_height_unit": 'choose the "Unit of the heights"',
    "name_input_format": "other formats open with Layer > Add Layer",
    "raise_stretch": 'raise "Largest stretch allowed"',
    "read_as_xy": "open it with Layer > Add Layer > Add Delimited Text Layer",
    "skip_invalid": 'tick "Skip invalid features" to leave them out',
    "swap_xy": SWAP,
    "swap_xy_in_layer": SWAP,
    "use_plane": 'set "Measure distances" to a plane',
    "use_projected_plane": OTHER_METRIC,
    "use_snap": '"Snap distance" also closes gaps at the ends of lines',
    "use_sphere": 'set "Measure distances" to the sphere',
    # The command line assigns a CRS with +lon_wrap, but QGIS reads that as EPSG:4326. A projection wraps
    # longitudes, and Web Mercator is measured just as degrees are.
    "wrap_longitudes": (
        "for longitudes from 0 to 360, assign EPSG:4326 if the layer has no CRS, then "
        'run "Reproject layer" to EPSG:3857, and use the result'
    ),
}
# Import TSPLIB reads a file, which is not yet a layer that could be changed.
PLAIN_TSPLIB = "for plain x and y, set the file's EDGE_WEIGHT_TYPE to EUC_2D"
FILE_CURES = {
    "assign_crs": PLAIN_TSPLIB,
    "assign_no_crs": PLAIN_TSPLIB,
    "skip_invalid": "correct those nodes in the file",
    "swap_xy": "put each node's latitude before its longitude",
    "wrap_longitudes": "subtract 360 from the file's longitudes above 180",
}
# These name a flag that the dialog has, but in a way that makes no sense there.
LEFT_OUT = {
    "choose_band",
    "use_as_id_field",
    "use_as_raster",
    "use_bare_allowance",
    "use_bare_snap",
    "use_known_field",
}

# The messages of version 0.1.0 are plain text, in which an option shows the kind of a cure.
OPTION_KINDS = {
    "+lon_wrap": "wrap_longitudes",
    "--x-field": "swap_xy",
    "--input-crs 4326": "assign_wgs84",
    "--input-crs": "assign_crs",
    "--input-format": "name_input_format",
    "--metric sphere": "use_sphere",
    "--metric": "choose_plane",
    "--output-crs": "choose_output_crs",
    "--plane-crs": "choose_plane",
    "--snap": "use_snap",
    "--stretch": "raise_stretch",
}


# A flag, with the name of its value and the quotes that the program may put round both. Text in double
# quotes is the user's own, and is matched only so that it is passed over.
FLAG = re.compile(
    r"""
    "[^"\n]*"
    | (?<![\w-]) (?P<quote>['`])? (?P<flag>--[a-z][a-z-]*[a-z] | -t(?![\w-]))
      (?:\ <[^>]*> | \ [A-Z]{4,}\b)? (?(quote)['`]?)
""",
    re.VERBOSE,
)
# The program's refusals of a call, once their flags are labels, and the same in plainer words.
REFUSALS = {
    r'^invalid value (\'.*\') for ("[^"]*"): ': r"\2 cannot be \1: ",
    r"^the argument (.*?) cannot be used with:?\s+": r"\1 cannot be combined with ",
    r"^the following required arguments were not provided:\s+": "these settings also need ",
}
# How the program names its other commands.
COMMANDS = {"`geospanner plan`": 'a "Plan" algorithm', "`geospanner build`": '"Build network"'}
POSITION = re.compile(r"\((-?\d+(?:\.\d+)?), (-?\d+(?:\.\d+)?)\)")


class Origin(NamedTuple):
    """The layer that a scratch file was written from, and its features in the file's order."""

    name: str
    feature_ids: list[int]
    # The values of the ID field, if there is one.
    feature_names: list[Any]

    def feature(self, record: int) -> str:
        """Name the feature that has this number in the file, from 1."""
        name = self.feature_names[record - 1] if self.feature_names else None
        return f"feature {self.feature_ids[record - 1]}" + ("" if name in (None, "") else f" ({name!s:.40})")


class Wording(NamedTuple):
    """The layer behind each scratch file, and the label in the dialog for each flag."""

    origins: dict[str, Origin]
    labels: dict[str, str]
    # The arguments of the call.
    arguments: list[str]

    def reword(self, event: dict[str, Any]) -> str:
        """Return a message with layers for files, labels for flags, and cures that work in QGIS."""
        if "statement" in event:
            # A summary is a report of several lines, so each of its cures gets a line too.
            separator = "\n" if event["type"] == "summary" else "; "
            message = separator.join(
                [self.statement(event["statement"]), *self.cures(event.get("cures", []))]
            )
        else:
            lines = (line.split("; ") for line in event["message"].split("\n"))
            message = "\n".join(
                "; ".join([self.statement(first), *self.cures(map(as_advice, rest))])
                for first, *rest in lines
            )
        if not self.origins:
            return message
        files = "|".join(map(re.escape, self.origins))
        return re.sub(files, lambda file: f'"{self.origins[file.group()].name}"', message)

    def statement(self, text: str) -> str:
        if "cannot be used with:" in text:
            # The program lists every option of a group, whether it was given or not.
            given = {argument.partition("=")[0] for argument in self.arguments}
            text = re.sub(r"\n +(--[a-z-]+).*", lambda line: line.group() * (line[1] in given), text)
        text = self.with_labels(text)
        for pattern, plainer in REFUSALS.items():
            text, count = re.subn(pattern, plainer, text)
            if count:
                text = re.sub(r"\s*\n\s*", " and ", re.sub(r"""'?<(?=")|(?<=")>'?""", "", text))
                text = text.replace('"|"', '" or "')
        text = POSITION.sub(lambda found: f"({rounded(found[1])}, {rounded(found[2])})", text)
        for file, origin in self.origins.items():
            if text.startswith(file):
                return with_features(text, origin)
        return text

    def cures(self, cures: Iterable[dict[str, str]]) -> list[str]:
        words = CURES if self.origins else {**CURES, **FILE_CURES}
        worded = []
        for cure in cures:
            kind = kind_of(cure["text"]) if cure["kind"] == "advice" else cure["kind"]
            condition, flags = cure.get("condition"), (found["flag"] for found in FLAG.finditer(cure["text"]))
            if kind in words:
                worded.append(f"{condition}, {words[kind]}" if condition else words[kind])
            elif kind not in LEFT_OUT and all(self.label(flag) for flag in flags if flag):
                worded.append(self.with_labels(cure["text"]))
        return list(dict.fromkeys(worded))

    def label(self, flag: str) -> str | None:
        return self.labels.get("--stretch" if flag == "-t" else flag)

    def with_labels(self, text: str) -> str:
        def label(found: re.Match[str]) -> str:
            flag = found["flag"]
            return f'"{self.label(flag) or flag.strip("-").replace("-", " ")}"' if flag else found.group()

        for command, title in COMMANDS.items():
            text = text.replace(command, title)
        return FLAG.sub(label, text)


def as_advice(text: str) -> dict[str, str]:
    return {"kind": "advice", "text": text}


def kind_of(advice: str) -> str:
    return next((kind for option, kind in OPTION_KINDS.items() if option in advice), "advice")


def rounded(coordinate: str) -> str:
    """Return a coordinate with eight digits, which is about a decimetre both in degrees and in UTM."""
    value = float(coordinate)
    return f"{value:.8g}" if abs(value) < 1e7 else f"{value:.0f}" if abs(value) < 1e15 else f"{value:.3g}"


def with_features(text: str, origin: Origin) -> str:
    """Put the ids and names of features in place of their numbers in the scratch file."""

    def name(found: re.Match[str]) -> str:
        record = int(found[1])
        if not 1 <= record <= len(origin.feature_ids):
            return found.group()
        # The program itself adds the name if the file has a field that is called "name".
        if text.startswith(" (", found.end()):
            return f"feature {origin.feature_ids[record - 1]}"
        return origin.feature(record)

    return re.sub(r"\bfeature (\d+)\b", name, text)
