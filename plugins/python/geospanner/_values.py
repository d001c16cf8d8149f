"""The values of plain options, as the words of a command line."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._commands import Option
from ._messages import Error


def texts_of(name: str, option: Option, value: object, is_name: Callable[[str], bool | None]) -> list[str]:
    """Return the values of an option that takes no layer, raster or file.

    `is_name` tells whether a text names a column, and so stays whole in a list, or None if that is unknown.
    """
    if option.kind == "crs":
        return [crs_text(name, value)]
    if isinstance(value, Mapping) and name.endswith("costs"):
        return [",".join(class_cost(*entry) for entry in value.items())]
    if option.is_repeated and isinstance(value, Iterable) and not isinstance(value, str):
        if not option.is_list:
            # None keeps the place of an input that needs no value.
            items = ("" if item is None else item for item in value)
            return [text for item in items for text in texts_of(name, option, item, is_name)]
        texts = [text_of(name, item) for item in value] or [""]
        return [part for text in texts for part in (text.split(",") if is_name(text) is False else [text])]
    text = text_of(name, value)
    return text.split(",") if option.is_list and not is_name(text) else [text]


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
