"""Feature sources as files for the program.

They are GeoJSON, with a feature for each feature, so that a record number leads back to its attributes.
Python prints a float with the digits that give the same bits back.
"""

from __future__ import annotations

import json
import math
import struct
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Tuple

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .crs import crs_member, real_crs
from .enums import ANY_VALIDITY, POLYGON_GEOMETRY
from .job import Job
from .wording import Origin

Xy = Tuple[float, float]

PLAIN_POINT = b"\x01\x01\x00\x00\x00"


# The property that is 1 in the marked features of a scratch file.
MARK = "marked_by_qgis"


class Labels(NamedTuple):
    """What a scratch file holds besides geometry."""

    # The indices of the source's fields.
    fields: Sequence[int]
    has_ids: bool = True
    # The ids of the features to mark.
    marked: Collection[int] = ()


class GeometryError(Exception):
    """A geometry that cannot be passed on, and why."""


def export(
    job: Job,
    file: str,
    source: QgsProcessingFeatureSource,
    as_json: Callable[[QgsGeometry], str],
    until: float,
    *,
    fetched: Sequence[int] = (),
    labels: Labels | None = None,
    named_by: int | None = None,
    crs: QgsCoordinateReferenceSystem | None = None,
) -> Iterator[QgsFeature]:
    """Write a source to a scratch file, yielding each feature with the fields in `fetched`.

    Messages name a feature by the field `named_by`.
    `crs` is that which `as_json` gives, if it is not the source's.
    """
    origin = job.origins[file] = Origin(source.sourceName(), [], [])
    job.begin(f'Reading "{origin.name}"')
    names = source.fields().names()
    is_areas = QgsWkbTypes.geometryType(source.wkbType()) == POLYGON_GEOMETRY
    if is_areas and as_json is points_json:
        job.feedback.pushInfo(f'"{origin.name}": each polygon is taken as a point inside it.')
    request = QgsFeatureRequest().setSubsetOfAttributes(
        list({*fetched, *(labels.fields if labels else ()), named_by} - {None})
    )
    # What GEOS calls invalid, such as a line of no length, does no harm here.
    features = source.getFeatures(request, ANY_VALIDITY)
    with (job.folder / file).open("w", encoding="ascii") as out:
        out.write(collection_start(real_crs(source.sourceCrs()) if crs is None else crs))
        separator = more = ""
        for feature in job.track(features, source.featureCount(), until):
            origin.feature_ids.append(feature.id())
            if named_by is not None:
                origin.feature_names.append(as_label(feature[named_by]))
            try:
                geometry = as_json(feature.geometry())
            except GeometryError as cause:
                if not job.skips_invalid:
                    fault = f'"{origin.name}": {origin.feature(len(origin.feature_ids))}: {cause}'
                    raise QgsProcessingException(fault) from None
                # The program counts it among the features without a location.
                geometry = "null"
            if labels is not None:
                properties = {names[index]: as_label(feature[index]) for index in labels.fields}
                if feature.id() in labels.marked:
                    properties[MARK] = 1
                more = f',"id":{feature.id()}' if labels.has_ids else ""
                more += f',"properties":{json.dumps(properties)}'
            out.write(f'{separator}{{"type":"Feature","geometry":{geometry}{more}}}\n')
            separator = ","
            yield feature
        out.write("]}\n")


def collection_start(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a scratch file's first line. Each feature then has a line, which starts with any comma."""
    return f'{{"type":"FeatureCollection",{crs_member(crs)},"features":[\n'


def export_all(features: Iterator[QgsFeature]) -> None:
    """Carry out an `export` whose features are not needed."""
    for _ in features:
        pass


def points_in(file: Path) -> dict[int, list[Xy]]:
    """Return the coordinates of each feature with a location in a GeoJSON file, by its id or its number."""
    features = enumerate(json.loads(file.read_bytes())["features"], start=1)
    return {
        each.get("id", number): members(each["geometry"]) for number, each in features if each["geometry"]
    }


def move_points(job: Job, file: str, crs: QgsCoordinateReferenceSystem, moved: dict[Xy, Xy]) -> None:
    """Rewrite a scratch file of points in another CRS. A feature that was not moved loses its location."""
    _, *features, end = (job.folder / file).read_text(encoding="ascii").splitlines()
    with (job.folder / file).open("w", encoding="ascii") as out:
        out.write(collection_start(crs))
        for index, line in enumerate(job.watch(features)):
            feature = json.loads(line.lstrip(","))
            if feature["geometry"]:
                coordinates = [moved.get(point) for point in members(feature["geometry"])]
                geometry = {"type": "MultiPoint", "coordinates": coordinates}
                feature["geometry"] = geometry if all(coordinates) else None
            out.write(f"{',' if index else ''}{json.dumps(feature)}\n")
        out.write(end)


def members(geometry: dict[str, Any]) -> list[Xy]:
    points = [geometry["coordinates"]] if geometry["type"] == "Point" else geometry["coordinates"]
    return [(float(point[0]), float(point[1])) for point in points]


def points_json(geometry: QgsGeometry) -> str:
    # Nearly all points are plain ones, and their WKB is the quickest way to their coordinates.
    wkb = b"" if geometry.isNull() else bytes(geometry.asWkb())
    if wkb.startswith(PLAIN_POINT):
        x, y = struct.unpack_from("<dd", wkb, len(PLAIN_POINT))
        if math.isfinite(x + y):
            return f'{{"type":"Point","coordinates":[{x!r},{y!r}]}}'
    return geometry_json("MultiPoint", [[point.x(), point.y()] for point in located_points(geometry)])


def located_points(geometry: QgsGeometry) -> list[QgsPoint]:
    """Return the members of a point geometry that have a location, or a point inside a polygon."""
    if geometry.type() == POLYGON_GEOMETRY:
        polygons = parts_of(geometry, 2, "polygons")
        return [point_inside(max(polygons, key=lambda polygon: polygon.area()))] if polygons else []
    parts = parts_of(geometry, 0, "points or polygons")
    return [point for part in parts for point in part.vertices() if not point.isEmpty()]


def point_inside(polygon: Any) -> QgsPoint:
    """Return a point in a polygon, with the Z and M of its first vertex, or else that vertex."""
    point = next(polygon.vertices())
    inside = QgsGeometry(polygon.clone()).pointOnSurface()
    if not inside.isEmpty():
        point.setX(inside.asPoint().x())
        point.setY(inside.asPoint().y())
    return point


def lines_json(geometry: QgsGeometry) -> str:
    return geometry_json("MultiLineString", lines_of(geometry))


def lines_of(geometry: QgsGeometry) -> list[list[Xy]]:
    """Return the parts of a line geometry that have two vertices or more, with curves made into segments."""
    lines = []
    for part in parts_of(geometry, 1, "lines"):
        line = part if isinstance(part, QgsLineString) else part.curveToLine()
        lines.append([(line.xAt(index), line.yAt(index)) for index in range(line.numPoints())])
    return [line for line in lines if len(line) > 1]


def parts_of(geometry: QgsGeometry, dimension: int, wanted: str) -> list[Any]:
    """Return the parts that are not empty. They live only as long as the geometry."""
    parts = [] if geometry.isNull() else [part for part in geometry.constParts() if not part.isEmpty()]
    for part in parts:
        if part.dimension() != dimension:
            raise GeometryError(
                f"it is a {QgsWkbTypes.displayString(part.wkbType())}, but {wanted} are needed"
            )
    return parts


def geometry_json(kind: str, coordinates: list[Any]) -> str:
    try:
        return json.dumps(
            {"type": kind, "coordinates": coordinates} if coordinates else None, allow_nan=False
        )
    except ValueError:
        raise GeometryError("a coordinate is not a finite number; mend or remove the feature") from None


def as_label(value: Any) -> str | float | None:
    """Return an attribute as a number, text or nothing."""
    if isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    # An empty attribute is NULL with Qt 5, and None with Qt 6.
    if value is None or value == NULL:
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    return str(value)
