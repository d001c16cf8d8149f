"""GeoPandas's frames to flat arrays, and back."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import geopandas
import pandas as pd

from ._arrays import Cells, Features
from ._columns import Restorer, as_they_are, cells_of, is_plain, plain_values
from ._geometries import features_of_geometries, lines_of
from ._messages import Error


def features_of_frame(name: str, frame: Any) -> Features:
    """Return the geometries of a GeoDataFrame or GeoSeries as arrays, with its index as ids."""
    try:
        geometries = frame.geometry.array
    except AttributeError:
        raise Error(f"{name}: the frame has no active geometry; choose one with set_geometry()") from None
    return features_of_geometries(name, geometries)._replace(ids=cells_of(frame.index.to_flat_index()))


def fields_of(
    frame: Any, named: Collection[str] | None, optional: Collection[str]
) -> list[tuple[str, Cells]]:
    """Return the columns that a run asks for, or all if `named` is None.

    If one of the named ones is missing, all are returned too, so that the error can list them.
    """
    columns = columns_of(frame)
    known = {column.casefold() for column in columns}
    if named is not None and all(column.casefold() in known for column in named):
        kept = {column.casefold() for column in [*named, *optional]}
        columns = {column: values for column, values in columns.items() if column.casefold() in kept}
    return [(column, cells_of(values)) for column, values in columns.items()]


def columns_of(frame: Any) -> dict[str, Any]:
    """Return the named levels of the index, and the columns that are not geometries."""
    names = enumerate(frame.index.names)
    levels = {str(name): frame.index.get_level_values(level) for level, name in names if name is not None}
    columns = frame.items() if frame.ndim == 2 else ()
    return levels | {str(name): values for name, values in columns if values.dtype.name != "geometry"}


class Table:
    """Makes the columns of results. What they carry from a frame of `points` gets its type back."""

    def __init__(self, points: Any = None, id_field: str | None = None) -> None:
        self.sources: dict[str, Any] = {}
        self.restorers: dict[str, Restorer] = {}
        if points is not None:
            self.sources = sources = columns_of(points)
            named = [
                values for name, values in sources.items() if name.casefold() == (id_field or "").casefold()
            ]
            sources["id"] = sources.get(id_field or "", named[0] if named else points.index.to_flat_index())

    def column(self, name: str, cells: Cells) -> Any:
        end, _, carried = name.partition("_")
        source = self.sources.get(carried) if end in {"from", "to"} else None
        if source is None or is_plain(source):
            return plain_values(cells)
        if carried not in self.restorers:
            self.restorers[carried] = Restorer(source)
        return self.restorers[carried](cells)

    def with_own_ids(self, lines: Features) -> Features:
        """Return lines whose `from_id` and `to_id` are Python's own values, such as tuples or timestamps."""

        def restored(name: str, cells: Cells) -> Cells:
            if name not in {"from_id", "to_id"} or is_plain(self.sources["id"]):
                return cells
            return as_they_are(pd.Series(self.column(name, cells)))

        return lines._replace(fields=[(name, restored(name, cells)) for name, cells in lines.fields])

    def frame(self, lines: Features, crs: Any = None) -> Any:
        columns = {name: self.column(name, cells) for name, cells in lines.fields}
        return geopandas.GeoDataFrame(
            columns, geometry=lines_of(lines), crs=lines.crs if crs is None else crs
        )
