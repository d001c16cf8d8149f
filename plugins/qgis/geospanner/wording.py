"""The program's messages, which speak of files and options, in terms of layers and the dialog."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

ADVICE = {
    "--input-crs": "set the true CRS in the layer's properties, or no CRS for plain x and y",
    "--x-field": "x and y may be swapped",
    "--input-format": "other formats open with Layer > Add Layer",
    "--metric sphere": 'try setting "Measure distances" to the sphere',
    "--metric": 'try another choice of "Measure distances"',
    "--plane-crs": 'try another choice of "Measure distances"',
    "--snap": '"Snap distance" also closes gaps at their ends',
    "--stretch": "raise the stretch",
}
OPTION = re.compile("|".join(rf"(?<!\S){option}\b" for option in ADVICE))


class Origin(NamedTuple):
    """The layer that an exchange file was written from, and the id of each feature in the file's order."""

    name: str
    feature_ids: list[int]


def reword(message: str, origins: dict[str, Origin]) -> str:
    """Return a message with layers for files, feature ids for record numbers, and advice for options."""
    message = message.replace("--metric sphere needs", "The sphere needs")
    message = "\n".join(map(with_advice, message.split("\n")))
    for file, origin in origins.items():
        if message.startswith(file):
            message = with_feature_ids(message, origin.feature_ids)
    if not origins:
        return message
    files = "|".join(map(re.escape, origins))
    return re.sub(files, lambda file: f'"{origins[file.group()].name}"', message)


def with_advice(line: str) -> str:
    cause, *cures = line.split("; ")
    options = [OPTION.search(cure) for cure in cures]
    advice = [ADVICE[option.group()] if option else cure for cure, option in zip(cures, options)]
    return "; ".join([cause, *dict.fromkeys(advice)])


def with_feature_ids(message: str, feature_ids: Sequence[int]) -> str:
    def name(found: re.Match[str]) -> str:
        record = int(found.group(1))
        return f"feature {feature_ids[record - 1]}" if 1 <= record <= len(feature_ids) else found.group()

    return re.sub(r"\bfeature (\d+)\b", name, message)
