"""Errors and warnings, in Python's terms and not the command line's."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Collection

from ._options import ALL_OPTIONS, SWITCHES


class Error(ValueError):
    """An input or an argument cannot be used. The message names it, the place in it, and the cure."""


class DataWarning(UserWarning):
    """An input may not mean what it seems to, or a part of it was left out."""


Error.__module__ = DataWarning.__module__ = "geospanner"

FLAG = r"(?<![\w/\\.-])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w.-]\w)"
# What may follow a flag in a message: a placeholder, a number, quoted text, or one of these words.
VALUE = r' (?:<[A-Z_=,.]+>|DISTANCE|(?P<code>\d[\d.]*\d|\d|"[^"]*")|(?P<word>none|auto|plane|sphere|xy)\b)'
REWORDINGS = [
    (r"'(--[a-z-]+)(?: <[^']*>)?'", r"\1"),
    (r"'?[<\[](?:INPUT)[>\]]'?", "points"),
    (r"'?[<\[](?:NETWORK)[>\]]\.*'?", "network"),
    (r"pass --id-field ([^;]+)", r'pass id_field="\1"'),
    (r"(?<![\w-])-t(?= |$)", "--stretch"),
    (r"`geospanner (build|check|sweep)`", r"geospanner.\1()"),
    (r"^the following required arguments were not provided:\s+", "an option that was given also needs "),
    (r"\s*\n\s+\[possible values: ([^]]*)\]", r"; the choices are \1"),
    (r"\s*\n\s+(?=--|<--)", ", "),
    (
        r"<(--[^>]*(?:>[|>][^>]*)*)>(?=$|,)",
        lambda found: re.sub(r" <[^>]*>?", "", found[1]).replace("|", " or "),
    ),
]


def reworded(message: str, in_memory: Collection[str] = ()) -> str:
    """Return a message of the command line with Python's arguments, and its row numbers, which start at 0."""
    if message.split(": ")[0] in in_memory:
        message = re.sub(r"\bfeature (\d+)", lambda found: f"row {int(found[1]) - 1}", message)
    for pattern, replacement in REWORDINGS:
        message = re.sub(pattern, replacement, message)  # type: ignore[call-overload]
    return re.sub(f"{FLAG}(?:{VALUE})?", argument, message.replace("\0", ""))


def argument(flag: re.Match[str]) -> str:
    name = flag["name"].replace("-", "_")
    if name not in ALL_OPTIONS:
        return flag[0]
    if name in SWITCHES:
        return f"{name}=True{flag[0][flag.end('name') - flag.start() :]}"
    value = flag["code"] or (flag["word"] and f'"{flag["word"]}"')
    return f"{name}={value or ''}"


def warn(message: str) -> None:
    """Give a warning that points at the line of the user's code that called this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)
