"""Points and a network in different CRSs, brought together by the project's datum transformations.

The program has no datum grids and does not know the project, so it may put a point metres from where QGIS
draws it. QGIS then moves the points into the network's CRS, and the results back. The network is not the one
to move, because a segment that is straight in one CRS is curved in another.
"""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
)

from .crs import crs_text, real_crs
from .enums import LINE_WKB, METRES, MULTI_LINE_WKB
from .inputs import (
    Labels,
    Xy,
    export,
    export_all,
    geometry_json,
    lines_json,
    lines_of,
    move_points,
    points_in,
)
from .job import Job
from .outputs import Result
from .snapping import Snapper, distance

# In metres. Floats near the Earth's radius are a nanometre apart, and a transformation rounds many times.
ROUNDING = 1e-6
# In metres. Datum shifts return to within a few millimetres. A round trip that misses by more than this has
# left a grid or the projection's area, and is no reason to move a line.
WORST_ROUND_TRIP = 0.025
# The program takes a point to be on a line within 1e-11 of the largest coordinate in its plane, which is at
# least half the network's width. So it overlooks an error of this share of the width.
NEGLIGIBLE = 1e-12


class Reprojection:
    """From the points' CRS to the network's, and back."""

    def __init__(
        self,
        name: str,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self.name = name
        self.there = QgsCoordinateTransform(source, target, context)
        self.back = QgsCoordinateTransform(target, source, context)
        self.units_per_metre: float = QgsUnitTypes.fromUnitToUnitFactor(METRES, target.mapUnits())
        # For each point in the network's CRS, its coordinates in its own layer.
        self.originals: dict[Xy, Xy] = {}
        self.used_fallback = False

    def apply(self, transform: QgsCoordinateTransform, point: Xy) -> Xy:
        try:
            moved = transform.transform(*point)
        except QgsCsException:
            target = transform.destinationCrs().description()
            raise QgsProcessingException(
                f'"{self.name}": QGIS cannot transform {point} to {target}; '
                "check the CRS of both layers, and Project > Properties > Transformations"
            ) from None
        self.used_fallback |= transform.fallbackOperationOccurred()
        return moved.x(), moved.y()

    def move(self, point: Xy) -> Xy:
        moved = self.apply(self.there, point)
        self.originals.setdefault(moved, point)
        return moved

    def round_trip(self, spot: Xy) -> Xy:
        """Return where a spot in the network's CRS lands after going to the points' CRS and back."""
        return self.apply(self.there, self.apply(self.back, spot))

    def restore(self, spot: Xy) -> Xy:
        """Return the coordinates in the points' CRS that QGIS transforms to this spot."""
        if spot in self.originals:
            return self.originals[spot]
        # Allow for the error of the round trip, so that a link merged with the network still touches it.
        x, y = self.round_trip(spot)
        if distance(spot, (x, y)) <= WORST_ROUND_TRIP * self.units_per_metre:
            spot = (spot[0] - (x - spot[0]), spot[1] - (y - spot[1]))
        return self.apply(self.back, spot)

    def restore_lines(self, result: Result, *, straight: bool) -> Result:
        """Return the program's lines in the points' CRS, where they end exactly on the points."""
        rows = [
            (self.restore_line(lines_of(geometry), straight), values) for geometry, values in result.features
        ]
        is_multi = any(len(parts) > 1 for parts, _ in rows)

        def geometry_of(parts: list[list[Xy]]) -> QgsGeometry:
            lines = [[QgsPointXY(*vertex) for vertex in part] for part in parts]
            return (
                QgsGeometry.fromMultiPolylineXY(lines) if is_multi else QgsGeometry.fromPolylineXY(lines[0])
            )

        wkb_type = MULTI_LINE_WKB if is_multi else LINE_WKB
        features = ((geometry_of(parts), values) for parts, values in rows)
        return result._replace(wkb_type=wkb_type, features=features)

    def restore_line(self, parts: list[list[Xy]], straight: bool) -> list[list[Xy]]:
        """Restore one line. It is cut at the edge of the points' map, and not at that of the network's."""
        restored = [[self.restore(parts[0][0])]]
        for part in parts:
            # A further part starts where the last one ended on the ground, so its first vertex is left out.
            for start, end in zip(part, part[1:]):
                crossing = None if straight else self.edge_crossing(start, end)
                if crossing:
                    restored[-1].append(crossing[0])
                    restored.append([crossing[1]])
                restored[-1].append(self.restore(end))
        return restored

    def edge_crossing(self, start: Xy, end: Xy) -> tuple[Xy, Xy] | None:
        """Return where a segment leaves the points' map and where it enters again, if it does.

        Halving a segment halves the distance between its ends on the map, unless the map's edge is between.
        """
        first, last = self.apply(self.back, start), self.apply(self.back, end)
        # In a very short segment, rounding could pass for a jump. No map is as narrow as one unit.
        least_jump = max(0.6 * distance(first, last), 1.0)
        if distance(first, last) <= least_jump:
            return None
        for _ in range(50):
            middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
            on_map = self.apply(self.back, middle)
            if distance(first, on_map) > distance(on_map, last):
                end, last = middle, on_map
            else:
                start, first = middle, on_map
            if distance(first, last) <= least_jump:
                return None
        return first, last


def export_network(
    job: Job,
    file: str,
    network: QgsProcessingFeatureSource,
    points: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
    *,
    until: float,
    labels: Labels,
) -> Reprojection | None:
    """Write lines to go with points.geojson. If the points had to be moved, return the way back."""
    source, target = real_crs(points.sourceCrs()), real_crs(network.sourceCrs())
    reprojection = snapper = None
    if source.isValid() and target.isValid() and source != target:
        reprojection = Reprojection(points.sourceName(), source, target, context)
        snapper = reproject_points(job, reprojection, network.sourceExtent())
    if snapper is None:
        export_all(export(job, file, network, lines_json, until, labels=labels))
        return None
    snap = snapper.snap

    def snapped_json(geometry: QgsGeometry) -> str:
        return geometry_json("MultiLineString", [snap(line) for line in lines_of(geometry)])

    export_all(export(job, file, network, snapped_json, until, labels=labels))
    return reprojection


def export_beside(
    job: Job,
    file: str,
    network: QgsProcessingFeatureSource,
    like: Reprojection | None,
    context: QgsCoordinateTransformContext,
    *,
    until: float,
    labels: Labels,
) -> None:
    """Write further lines. If the points were moved, the lines move too, so that they still end on them."""
    if like is None:
        export_all(export(job, file, network, lines_json, until, labels=labels))
        return
    source, target = real_crs(network.sourceCrs()), like.there.destinationCrs()
    own = Reprojection(network.sourceName(), source, target, context) if source.isValid() else like

    def moved_json(geometry: QgsGeometry) -> str:
        lines = [[own.apply(own.there, vertex) for vertex in line] for line in lines_of(geometry)]
        return geometry_json("MultiLineString", lines)

    export_all(export(job, file, network, moved_json, until, labels=labels, crs=target))


def warn_of_other_transformation(
    job: Job,
    points: QgsProcessingFeatureSource,
    layer: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
) -> None:
    """Warn of a layer that the program reprojects, which cannot use the project's transformation."""
    source, target = real_crs(points.sourceCrs()), real_crs(layer.sourceCrs())
    if context.hasTransform(source, target):
        job.feedback.pushWarning(
            f'"{layer.sourceName()}" is brought to the points without the project\'s transformation; '
            'if a few metres matter, run "Reproject layer" on it first'
        )


def meet_raster(
    job: Job,
    raster: QgsRasterLayer,
    points: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
) -> Reprojection | None:
    """Bring points.geojson to a raster. If the points had to be moved, return the way back."""
    source, target = real_crs(points.sourceCrs()), real_crs(raster.crs())
    if not (source.isValid() and target.isValid()) or source == target:
        return None
    reprojection = Reprojection(points.sourceName(), source, target, context)
    return None if reproject_points(job, reprojection, raster.extent()) is None else reprojection


def reproject_points(job: Job, reprojection: Reprojection, extent: QgsRectangle) -> Snapper | None:
    """Move points.geojson into the network's CRS, and return what fits the network's lines to it.

    If the program would put the points where QGIS does, they are left for it to move. The results are then
    those of the command line, bit for bit.
    """
    target = reprojection.there.destinationCrs()
    (job.folder / "network.wkt").write_text(crs_text(target), encoding="utf-8")
    # This also refuses points that are impossible in their own CRS, with the cure.
    convert = ["convert", "points.geojson", "converted.geojson", "--output-crs=network.wkt"]
    job.run([*convert, "--skip-invalid"] if job.skips_invalid else convert, until=job.percent, logged=False)
    features, converted = (points_in(job.folder / f"{name}.geojson") for name in ("points", "converted"))
    if len(converted) < len(features):
        features = {key: features[key] for key in converted}
    given = [point for points in features.values() for point in points]
    moved = {point: reprojection.move(point) for point in job.watch(given)}
    if reprojection.used_fallback:
        job.feedback.pushWarning(
            f'"{reprojection.name}": the preferred transformation to {target.description()} failed for some '
            "points, so QGIS used a rougher one; see Project > Properties > Transformations"
        )
    pairs = zip(given, (point for points in converted.values() for point in points))
    disagreement = max((distance(moved[point], theirs) for point, theirs in pairs), default=0.0)
    spots = list(reprojection.originals)
    error = max((distance(spot, reprojection.round_trip(spot)) for spot in job.watch(spots)), default=0.0)
    if max(disagreement, error) <= NEGLIGIBLE * max(extent.width(), extent.height(), 0.0):
        return None

    move_points(job, "points.geojson", target, moved)
    # Points that were made from the network have now made the round trip, and miss it by that error. The
    # error was measured beside the network and not on it, hence the factor 2.
    unit = reprojection.units_per_metre
    return Snapper(spots, 2 * min(error, WORST_ROUND_TRIP * unit) + ROUNDING * unit)
