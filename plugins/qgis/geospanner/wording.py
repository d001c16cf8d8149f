"""The program's messages, which speak of files and options, in terms of layers and the dialog."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

OTHER_METRIC = 'try another choice of "Measure distances"'
SWAP = 'run "Swap X and Y coordinates" on the layer, and use the result'

# The words for each kind of cure in src/commands/cures.rs. The kind "advice" brings its own.
CURES = {
    "assign_crs": "assign the true CRS in the layer's properties",
    "assign_no_crs": 'for plain x and y, assign "No CRS" to the layer',
    "assign_wgs84": "assign EPSG:4326 in the layer's properties",
    "build_first": '"Build network" makes a network from points',
    "choose_output_crs": "check the CRS of both layers",
    "choose_plane": OTHER_METRIC,
    "coarsen_raster": 'set a larger "Cell size"',
    "give_class_costs": 'give every class a cost under "Costs of the classes", as in 1=blocked,2=1,3=2.5',
    "join_crossings": 'tick "Join lines where they cross"',
    "keep_main_component": 'tick "Use only the largest connected part of the lines"',
    "measure_as_built": 'choose the same under "Measure distances"',
    "name_encoding": "save the file as UTF-8",
    "name_input_format": "other formats open with Layer > Add Layer",
    "raise_stretch": 'raise "Largest stretch allowed"',
    "read_as_xy": "open it with Layer > Add Layer > Add Delimited Text Layer",
    "skip_invalid": 'to leave out such features, select the others and tick "Selected features only"',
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
# These change settings that only the plugin makes: the layers, fields and names of its scratch files.
LEFT_OUT = {
    "choose_band",
    "choose_geometry",
    "choose_layer",
    "name_coordinate_fields",
    "name_output_format",
    "name_suitable_plane",
    "number_coordinate_fields",
    "overwrite",
    "overwrite_layer",
    "rename_output_layer",
    "use_as_id_field",
    "use_as_raster",
    "use_bare_allowance",
    "use_bare_snap",
    "use_default_algorithm",
    "use_known_encoding",
    "use_known_field",
    "use_known_layer",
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


class Origin(NamedTuple):
    """The layer that an exchange file was written from, and the id of each feature in the file's order."""

    name: str
    feature_ids: list[int]


def reword(event: dict[str, Any], origins: dict[str, Origin]) -> str:
    """Return a message with layers for files, feature ids for record numbers, and cures that work in QGIS."""
    words = CURES if origins else {**CURES, **FILE_CURES}
    if "statement" in event:
        # A summary is a report of several lines, so each of its cures gets a line too.
        separator = "\n" if event["type"] == "summary" else "; "
        message = separator.join([event["statement"], *worded_cures(event.get("cures", []), words)])
    else:
        lines = (line.split("; ") for line in event["message"].split("\n"))
        message = "\n".join(
            "; ".join([first, *worded_cures(map(as_advice, rest), words)]) for first, *rest in lines
        )
    for file, origin in origins.items():
        if message.startswith(file):
            message = with_feature_ids(message, origin.feature_ids)
    if not origins:
        return message
    files = "|".join(map(re.escape, origins))
    return re.sub(files, lambda file: f'"{origins[file.group()].name}"', message)


def worded_cures(cures: Iterable[dict[str, str]], words: dict[str, str]) -> list[str]:
    worded = []
    for cure in cures:
        kind = kind_of(cure["text"]) if cure["kind"] == "advice" else cure["kind"]
        condition = cure.get("condition")
        if kind in words:
            worded.append(f"{condition}, {words[kind]}" if condition else words[kind])
        elif kind == "advice":
            worded.append(cure["text"])
        elif kind not in LEFT_OUT:
            # The program is newer than the plugin.
            worded.append(f"on geospanner's command line: {cure['text']}")
    return list(dict.fromkeys(worded))


def as_advice(text: str) -> dict[str, str]:
    return {"kind": "advice", "text": text}


def kind_of(advice: str) -> str:
    return next((kind for option, kind in OPTION_KINDS.items() if option in advice), "advice")


def with_feature_ids(message: str, feature_ids: Sequence[int]) -> str:
    def name(found: re.Match[str]) -> str:
        record = int(found.group(1))
        return f"feature {feature_ids[record - 1]}" if 1 <= record <= len(feature_ids) else found.group()

    return re.sub(r"\bfeature (\d+)\b", name, message)
