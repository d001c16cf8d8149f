"""GeoPandas's frames to flat arrays, and back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import pandas as pd

from ._arrays import Cells, Features
from ._geometries import features_of_geometries, lines_of
from ._messages import Error

if TYPE_CHECKING:
    from ._layers import Wanted

NUMBER_TYPES = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


def features_of_frame(name: str, frame: Any, wanted: Wanted) -> Features:
    """Return a GeoDataFrame or GeoSeries as arrays, with its index as ids."""
    try:
        geometries = frame.geometry.array
    except AttributeError:
        raise Error(f"{name}: the frame has no active geometry; choose one with set_geometry()") from None
    columns = columns_of(frame)
    known = {column.casefold() for column in columns}
    if not wanted.everything and all(column.casefold() in known for column in wanted.named):
        kept = {column.casefold() for column in [*wanted.named, *wanted.optional]}
        columns = {column: values for column, values in columns.items() if column.casefold() in kept}
    return features_of_geometries(name, geometries)._replace(
        ids=cells_of(frame.index.to_flat_index()),
        fields=[(column, cells_of(values)) for column, values in columns.items()],
    )


def columns_of(frame: Any) -> dict[str, Any]:
    """Return the named levels of the index, and the columns that are not geometries."""
    names = enumerate(frame.index.names)
    levels = {str(name): frame.index.get_level_values(level) for level, name in names if name is not None}
    columns = frame.items() if frame.ndim == 2 else ()
    return levels | {str(name): values for name, values in columns if values.dtype.name != "geometry"}


def cells_of(column: Any) -> Cells:
    """Return an Index or a Series as numbers if it has them, and else as text."""
    nulls, kind = np.ascontiguousarray(pd.isna(column)), column.dtype.kind
    if kind in NUMBER_TYPES and not (kind == "u" and (column[~nulls] > np.iinfo(np.int64).max).any()):
        filled = column.fillna(NUMBER_TYPES[kind](0).item()) if nulls.any() else column
        return Cells(np.ascontiguousarray(filled.to_numpy(NUMBER_TYPES[kind])), nulls)
    codes, _, texts = distinct(column)
    return Cells(codes.astype(np.int64), nulls, texts)


def distinct(column: Any) -> tuple[Any, Any, list[str]]:
    """Return each cell's code (-1 if it is missing), and for each code a row that has it and its text."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        # Lists and dictionaries cannot be hashed.
        codes, values = pd.factorize(column.map(str).where(~pd.isna(column)))
    rows = np.empty(len(values), np.intp)
    rows[codes[codes >= 0]] = np.flatnonzero(codes >= 0)
    return codes, rows, list(map(str, values.tolist()))


def frame_of(lines: Features, points: Any = None, id_field: str | None = None, crs: Any = None) -> Any:
    """Return lines as a GeoDataFrame. What they carry from a frame of `points` gets its type back."""
    sources = {}
    if points is not None:
        sources = columns_of(points)
        named = [values for name, values in sources.items() if name.casefold() == (id_field or "").casefold()]
        sources["id"] = sources.get(id_field or "", named[0] if named else points.index.to_flat_index())
    columns, restored = {}, {}
    for name, cells in lines.fields:
        end, _, carried = name.partition("_")
        if end in {"from", "to"} and carried in sources and cells.texts is not None:
            if carried not in restored:
                restored[carried] = rows_by_text(sources[carried])
            columns[name] = own_values(cells, sources[carried], restored[carried])
        else:
            columns[name] = plain_values(cells)
    return geopandas.GeoDataFrame(columns, geometry=lines_of(lines), crs=lines.crs if crs is None else crs)


def rows_by_text(source: Any) -> dict[str, int]:
    _, rows, texts = distinct(source)
    return dict(zip(texts, rows.tolist()))


def own_values(cells: Cells, source: Any, rows: dict[str, int]) -> Any:
    """Return the values of a column that were sent as these texts."""
    found = np.array([*(rows[text] for text in cells.texts or ()), -1], np.intp)
    return source.array.take(np.where(cells.nulls, -1, found[cells.values]), allow_fill=True)


def plain_values(cells: Cells) -> Any:
    if cells.texts is not None or not cells.nulls.any():
        return cells.to_numpy()
    if cells.values.dtype.kind == "f":
        return np.where(cells.nulls, np.nan, cells.values)
    masked = pd.arrays.BooleanArray if cells.values.dtype.kind == "b" else pd.arrays.IntegerArray
    return masked(cells.values, cells.nulls)
