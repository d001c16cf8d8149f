"""Rasters from arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import Raster
from ._layers import real_numbers
from ._messages import Error
from ._values import crs_text

CELLS_AT_ONCE = 1 << 22


def raster_of(name: str, source: object, band: int | None) -> Raster:
    """Return a band of `(array, transform)` or `(array, transform, crs)`."""
    if not isinstance(source, tuple) or len(source) not in {2, 3}:
        raise TypeError(
            f"{name} must be a path, (array, transform) or (array, transform, crs), "
            f"not {type(source).__name__}"
        )
    array, transform, crs = (*source, None)[:3]
    values = as_reals(name, one_band(name, np.asanyarray(array), 1 if band is None else band))
    return Raster(
        values.ravel(),
        columns=values.shape[1],
        transform=in_gdal_order(name, transform),
        crs=None if crs is None else crs_text(f"the CRS of {name}", crs),
    )


def as_reals(name: str, cells: Any) -> Any:
    """Convert the cells a few rows at a time, since Python notices Ctrl-C only between two calls of NumPy."""
    values, rows = np.empty(cells.shape), max(1, CELLS_AT_ONCE // max(1, cells.shape[1]))
    for first in range(0, len(cells), rows):
        values[first : first + rows] = real_numbers(name, cells[first : first + rows])
    return values


def one_band(name: str, array: Any, band: int) -> Any:
    if array.ndim not in {2, 3}:
        raise Error(
            f"{name}: the array has shape {array.shape}; give (rows, columns) or (bands, rows, columns)"
        )
    bands = array if array.ndim == 3 else array[np.newaxis]
    if band not in range(1, len(bands) + 1):
        raise Error(f"{name}: there is no band {band}; give band= a number from 1 to {len(bands)}")
    return bands[int(band) - 1]


def in_gdal_order(name: str, transform: Any) -> list[float]:
    if hasattr(transform, "to_gdal"):
        return [float(number) for number in transform.to_gdal()]
    numbers = real_numbers(f"the transform of {name}", transform).ravel().tolist()
    if len(numbers) not in {6, 9}:
        raise Error(f"{name}: the transform has {len(numbers)} numbers; give an Affine, or GDAL's six")
    # In GDAL's order the second number is a cell's width, which is never 0. In rasterio's it is rotation.
    order = (2, 0, 1, 5, 3, 4) if len(numbers) == 9 or numbers[1] == 0 else range(6)
    return [float(numbers[index]) for index in order]
