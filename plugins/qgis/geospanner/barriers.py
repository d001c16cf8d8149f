"""Layers of polygons or lines, such as barriers, as files for the program."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsProcessingFeatureSource

from .enums import LINE_GEOMETRY
from .inputs import Labels, Xy, export, export_all, geometry_json, lines_json, parts_of
from .job import Job


def export_barriers(
    job: Job, file: str, source: QgsProcessingFeatureSource, until: float, labels: Labels | None = None
) -> None:
    """Write polygons or lines as they are: the program mends those that are invalid."""
    export_all(export(job, file, source, barrier_json, until, labels=labels))


def barrier_json(geometry: QgsGeometry) -> str:
    if geometry.type() == LINE_GEOMETRY:
        return lines_json(geometry)
    polygons = []
    for part in parts_of(geometry, 2, "polygons or lines"):
        holes = (part.interiorRing(index) for index in range(part.numInteriorRings()))
        polygons.append([ring_of(ring) for ring in (part.exteriorRing(), *holes) if not ring.isEmpty()])
    return geometry_json("MultiPolygon", polygons)


def ring_of(curve: Any) -> list[Xy]:
    line = curve.curveToLine()
    return [(line.xAt(index), line.yAt(index)) for index in range(line.numPoints())]
