"""Errors and warnings, in Python's terms and not the command line's."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Collection

from ._commands import OPTIONS


class Error(ValueError):
    """An input or an argument cannot be used. The message names it, the place in it, and the cure."""


class DataWarning(UserWarning):
    """An input may not mean what it seems to, or a part of it was left out."""


Error.__module__ = DataWarning.__module__ = "geospanner"

FLAG = r"(?<![\w/\\.-])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w.-]\w)"
# What may follow a flag in a message: a placeholder, a number, quoted text, or a word that needs quotes.
NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
WORD = rf"{NUMBER}%|{NUMBER}(?:,{NUMBER})+|(?:none|auto|plane|sphere|xy)\b"
VALUE = rf' (?:DISTANCE|VALUE|(?P<word>{WORD})|(?P<code>{NUMBER}|"[^"]*"))'
REWORDINGS = [
    (r"pass --id-field ([^;]+)", r'pass id_field="\1"'),
    (r"(?<![\w-])-t(?= |$)", "--stretch"),
    (rf"`geospanner ({'|'.join(OPTIONS)})`", r"geospanner.\1()"),
]
KINDS = {name: option.kind for options in OPTIONS.values() for name, option in options.items()}


def reworded(message: str, in_memory: Collection[str] = ()) -> str:
    """Return a message of the command line with Python's arguments, and its row numbers, which start at 0."""
    if message.split(": ")[0] in in_memory:
        message = re.sub(r"\bfeature (\d+)", lambda found: f"row {int(found[1]) - 1}", message)
    for pattern, replacement in REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return re.sub(f"{FLAG}(?:{VALUE})?", argument, message.replace("\0", ""))


def argument(flag: re.Match[str]) -> str:
    """Return a flag that a cure names as a keyword argument."""
    name = flag["name"].replace("-", "_")
    if name not in KINDS:
        return flag[0]
    if KINDS[name] == "switch":
        return f"{name}=True{flag[0][flag.end('name') - flag.start() :]}"
    value = flag["code"] or (flag["word"] and f'"{flag["word"]}"')
    return f"{name}={value or ''}"


def warn(message: str) -> None:
    """Give a warning that points at the line of the user's code that called this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)
