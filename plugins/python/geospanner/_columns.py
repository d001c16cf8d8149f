"""The columns of pandas to flat arrays, and back."""

from __future__ import annotations

import contextlib
import datetime
import json
import math
from typing import Any

import numpy as np
import pandas as pd

from ._arrays import Cells

NUMBER_TYPES = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


def cells_of(column: Any) -> Cells:
    """Return an Index or a Series in the type of field that suits its values."""
    nulls = np.ascontiguousarray(pd.isna(column))
    if is_plain(column):
        number = NUMBER_TYPES[column.dtype.kind]
        filled = column.fillna(number(0).item()) if nulls.any() else column
        return Cells(np.ascontiguousarray(filled.to_numpy(number)), nulls)
    codes, kind, values = encoded(column)
    if kind in NUMBER_TYPES:
        return Cells(np.array([*values, 0], NUMBER_TYPES[kind])[codes], nulls)
    return Cells(codes.astype(np.int64), nulls, values, kind)


def as_they_are(column: Any) -> Cells:
    """Return a column with Python's own values, such as tuples or timestamps, for use outside the library."""
    if is_plain(column):
        return cells_of(column)
    return Cells(np.arange(len(column)), np.asarray(pd.isna(column)), column.tolist())


def is_plain(column: Any) -> bool:
    """Tell whether a column has a type of number or of truth value that the library has too."""
    kind = column.dtype.kind
    return kind in NUMBER_TYPES and not (kind == "u" and (column.dropna() > np.iinfo(np.int64).max).any())


def encoded(column: Any) -> tuple[Any, str, list[Any]]:
    """Return each cell's code (-1 if it is missing), the kind of field, and the value of each code."""
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):
        # Lists, arrays and dictionaries cannot be hashed, so each row gets a code of its own.
        is_there = ~np.asarray(pd.isna(column))
        codes, distinct = np.where(is_there, np.cumsum(is_there) - 1, -1), column[is_there]
    return (codes, *as_field(distinct.tolist()))


def as_field(values: list[Any]) -> tuple[str, list[Any]]:
    """Choose a kind of field in which values that differ stay different, and convert them to it."""
    types = set(map(type, values))

    def all_are(*classes: type) -> bool:
        return all(issubclass(own, classes) for own in types)

    if all_are(str):
        return "text", values
    if all_are(bool, np.bool_):
        return "b", values
    with contextlib.suppress(OverflowError):
        if all_are(int, np.integer):
            return "i", np.array(list(map(int, values)), np.int64).tolist()
        if all_are(int, np.integer, float, np.floating) and all(float(it) == it for it in values):
            return "f", list(map(float, values))
    if all_are(bytes, bytearray):
        return "binary", list(map(bytes, values))
    if all_are(datetime.datetime):
        return "datetime", [value.isoformat() for value in values]
    if types == {datetime.date}:
        return "date", [value.isoformat() for value in values]
    if not any(issubclass(own, (list, dict, np.ndarray)) for own in types):
        texts = list(map(str, values))
        if len(set(texts)) == len(texts):
            return "text", texts
    return "json", [json.dumps(for_json(value), ensure_ascii=False) for value in values]


def for_json(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): for_json(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return list(map(for_json, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, (str, int, float)) else str(value)


class Restorer:
    """Gives cells that were taken from a column the values and the type that they had there."""

    def __init__(self, column: Any) -> None:
        codes, _, values = encoded(column)
        rows = np.empty(len(values), np.intp)
        rows[codes[codes >= 0]] = np.flatnonzero(codes >= 0)
        self.column, self.row_of = column, dict(zip(values, rows.tolist()))

    def __call__(self, cells: Cells) -> Any:
        if cells.texts is None:
            distinct, codes = np.unique(cells.values, return_inverse=True)
            values = distinct.tolist()
        else:
            values, codes = cells.texts, cells.values
        rows = np.array([*(self.row_of.get(value, -1) for value in values), -1], np.intp)
        return self.column.array.take(np.where(cells.nulls, -1, rows[codes]), allow_fill=True)


def plain_values(cells: Cells) -> Any:
    """Return cells as a column of pandas, in the library's own type."""
    if cells.texts is not None or not cells.nulls.any():
        return cells.to_numpy()
    if cells.values.dtype.kind == "f":
        return np.where(cells.nulls, np.nan, cells.values)
    masked = pd.arrays.BooleanArray if cells.values.dtype.kind == "b" else pd.arrays.IntegerArray
    return masked(cells.values, cells.nulls)
