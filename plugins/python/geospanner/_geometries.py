"""Shapely's geometries to flat arrays, and back."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ._arrays import HOLE, LINE, OUTER_RING, POINT, Cells, Features
from ._values import crs_text

Type = shapely.GeometryType


def features_of_geometries(name: str, geometries: Any) -> Features:
    """Return geometries as arrays, with their positions as ids. Empty and missing ones have no parts."""
    parts, owners = np.asarray(geometries, object), np.arange(len(geometries))
    if not shapely.is_valid_input(parts).all():
        row = np.flatnonzero(~shapely.is_valid_input(parts))[0]
        raise TypeError(f"{name}: row {row} is {type(parts[row]).__name__}, and not a geometry")
    types = shapely.get_type_id(parts)
    while (types >= Type.MULTIPOINT).any():
        parts, wholes = shapely.get_parts(parts, return_index=True)
        owners, types = owners[wholes], shapely.get_type_id(parts)
    kinds = np.where(types == Type.POINT, POINT, LINE)
    if (types == Type.POLYGON).any():
        parts, owners, kinds = with_rings(parts, owners, kinds, types == Type.POLYGON)
    sizes = shapely.get_num_coordinates(parts)
    crs = getattr(geometries, "crs", None)
    return Features(
        len(geometries),
        shapely.get_coordinates(parts).ravel(),
        owners=owners[sizes > 0].astype(np.uint32),
        sizes=sizes[sizes > 0].astype(np.uint32),
        kinds=kinds[sizes > 0].astype(np.uint8),
        crs=None if crs is None else crs_text(name, crs),
        ids=Cells.of_numbers(np.arange(len(geometries), dtype=np.int64)),
    )


def with_rings(
    parts: NDArray[Any], owners: NDArray[Any], kinds: NDArray[Any], is_polygon: NDArray[np.bool_]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Put each polygon's rings in its place among the parts."""
    rings, polygons = shapely.get_rings(parts, return_index=True)
    ring_kinds = np.where(np.diff(polygons, prepend=-1) > 0, OUTER_RING, HOLE)
    others = np.flatnonzero(~is_polygon)
    places = np.concatenate([others, polygons])
    order = np.argsort(places, kind="stable")
    return (
        np.concatenate([parts[others], rings])[order],
        owners[places[order]],
        np.concatenate([kinds[others], ring_kinds])[order],
    )


def lines_of(features: Features) -> NDArray[Any]:
    """Return a LineString for each feature, or a MultiLineString where it has several parts."""
    vertices, owners = features.coordinates.reshape(-1, 2), features.owners.astype(np.intp)
    geometries = np.empty(features.feature_count, object)
    if len(owners) == 0:
        return geometries
    if (features.sizes == 2).all():
        lines = shapely.linestrings(vertices.reshape(-1, 2, 2))
    else:
        lines = shapely.linestrings(vertices, indices=np.arange(len(owners)).repeat(features.sizes))
    geometries[owners] = lines
    is_shared = np.bincount(owners)[owners] > 1
    if is_shared.any():
        shapely.multilinestrings(lines[is_shared], indices=owners[is_shared], out=geometries)
    return geometries
