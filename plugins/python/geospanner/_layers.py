"""Layers from frames, shapely geometries and arrays."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from ._arrays import Features, Floats
from ._messages import Error
from ._results import Spanner


def is_instance(value: object, package: str, *classes: str) -> bool:
    """Test a value against the classes of a package, without importing that."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, name, ()) for name in classes))


def is_frame(value: object) -> bool:
    return is_instance(value, "geopandas", "GeoDataFrame", "GeoSeries")


def is_geometry(value: object) -> bool:
    return is_instance(value, "shapely", "Geometry")


def holds_geometries(value: Any) -> bool:
    if is_instance(value, "geopandas.array", "GeometryArray"):
        return True
    is_list = isinstance(value, (list, tuple)) or (
        getattr(value, "dtype", None) == np.dtype(object) and value.ndim == 1
    )
    return is_list and is_geometry(next((item for item in value if item is not None), None))


def coordinates_or_none(name: str, layer: Any) -> Floats | None:
    """Return a copy of a layer that is an array of points or of lines, and None for any other layer."""
    if is_frame(layer) or is_geometry(layer) or holds_geometries(layer) or isinstance(layer, Spanner):
        return None
    if is_instance(layer, "pandas", "DataFrame"):
        raise TypeError(
            f"{name} is a DataFrame without geometry; give a GeoDataFrame, as from "
            'geopandas.points_from_xy(), or its coordinates, as table[["x", "y"]].to_numpy()'
        )
    array = real_numbers(name, layer)
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim not in {2, 3} or array.shape[-1] != 2:
        raise Error(
            f"{name}: the array has shape {array.shape}; give x and y alone, "
            "as (n, 2) for points or (lines, vertices, 2) for lines"
        )
    return array


def real_numbers(name: str, values: Any) -> Floats:
    """Return a copy of an array in C order, with NaN where it is masked."""
    try:
        array = np.asanyarray(values)
        if array.dtype.kind not in "biufO" or array.ndim == 0:
            raise TypeError
        return np.asarray(np.ma.filled(array.astype(np.float64, order="C"), np.nan))
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a GeoDataFrame, shapely geometries, a path or a rectangular array of "
            f"real numbers, and this {type(values).__name__} is not"
        ) from None


def features_of(name: str, layer: Any) -> Features:
    """Return any layer that is in memory as arrays. A frame's columns follow when a run asks for them."""
    array = coordinates_or_none(name, layer)
    if array is not None:
        return Features.of_array(array)
    if isinstance(layer, Spanner):
        return layer._lines()
    # Both import shapely, which is there if the layer is one of these.
    if is_frame(layer):
        from ._frames import features_of_frame

        return features_of_frame(name, layer)
    from ._geometries import features_of_geometries

    return features_of_geometries(name, [layer] if is_geometry(layer) else layer)
