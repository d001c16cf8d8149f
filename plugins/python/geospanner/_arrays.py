"""Layers and rasters as the flat arrays that cross to the library and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The kinds of part.
POINT, LINE, OUTER_RING, HOLE = range(4)


class Cells(NamedTuple):
    """One value for each feature."""

    # Booleans, 64-bit whole numbers or real numbers; with `texts`, indices into those.
    values: NDArray[Any]
    nulls: NDArray[np.bool_]
    texts: Sequence[Any] | None = None
    # What the `texts` are: text, date, datetime, json, or binary for bytes.
    kind: str = "text"

    @classmethod
    def of_numbers(cls, values: NDArray[Any]) -> Cells:
        return cls(values, np.zeros(len(values), bool))

    def take(self, rows: NDArray[Any]) -> Cells:
        return self._replace(values=self.values[rows], nulls=self.nulls[rows])

    def to_numpy(self) -> NDArray[Any]:
        """Return the values. Texts are objects, and so is everything if some cells are None."""
        values = self.values if self.texts is None else objects([*self.texts, None])[self.values]
        return np.where(self.nulls, np.array(None), values.astype(object)) if self.nulls.any() else values


def objects(items: Sequence[Any]) -> NDArray[Any]:
    """Return a flat array of the items, even if they are tuples."""
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


class Features(NamedTuple):
    """Features made of parts made of vertices."""

    feature_count: int
    # x and y of each vertex in turn.
    coordinates: Floats
    # For each part: its feature, its number of vertices, and its kind.
    owners: NDArray[np.uint32]
    sizes: NDArray[np.uint32]
    kinds: NDArray[np.uint8]
    crs: str | None = None
    # Whether the lack of a CRS is no reason to suspect degrees.
    is_meant_as_plane: bool = False
    ids: Cells | None = None
    fields: Sequence[tuple[str, Cells]] = ()

    @classmethod
    def of_array(cls, vertices: Floats) -> Features:
        """Return points from an array of shape (n, 2), or lines from one of shape (m, k, 2)."""
        count, (size, kind) = len(vertices), (1, POINT) if vertices.ndim == 2 else (vertices.shape[1], LINE)
        return cls(
            count,
            vertices.ravel(),
            owners=np.arange(count, dtype=np.uint32),
            sizes=np.full(count, size, np.uint32),
            kinds=np.full(count, kind, np.uint8),
            is_meant_as_plane=True,
            ids=Cells.of_numbers(np.arange(count, dtype=np.int64)),
        )


class Raster(NamedTuple):
    """One band, with its position."""

    # Row by row, with NaN where there is no data.
    values: Floats
    columns: int
    # In GDAL's order.
    transform: Sequence[float]
    crs: str | None
