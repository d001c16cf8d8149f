"""Making lines pass exactly through the points that they miss by no more than a tolerance."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsRectangle, QgsSpatialIndex

from .inputs import Xy


class Snapper:
    def __init__(self, points: Sequence[Xy], tolerance: float) -> None:
        self.points = points
        self.tolerance = tolerance
        self.index = QgsSpatialIndex()
        for number, (x, y) in enumerate(points):
            self.index.addFeature(number, QgsRectangle(x, y, x, y))

    def snap(self, line: list[Xy]) -> list[Xy]:
        """Move each vertex onto a point near it, and add a vertex for each point near a segment.

        Where a vertex goes does not depend on its line, so lines that shared a vertex still do.
        """
        if not self.near(line):
            return line
        vertices = [self.snap_vertex(vertex) for vertex in line]
        snapped = vertices[:1]
        for start, end in zip(vertices, vertices[1:]):
            snapped += [*self.between(start, end), end]
        return snapped

    def near(self, vertices: list[Xy]) -> list[Xy]:
        """Return the points in the bounding box of some vertices, widened by the tolerance."""
        xs, ys = zip(*vertices)
        box = QgsRectangle(min(xs), min(ys), max(xs), max(ys))
        return [self.points[number] for number in self.index.intersects(box.buffered(self.tolerance))]

    def snap_vertex(self, vertex: Xy) -> Xy:
        found = [(distance(vertex, point), point) for point in self.near([vertex])]
        gap, nearest = min(found, default=(0.0, vertex))
        return nearest if gap <= self.tolerance else vertex

    def between(self, start: Xy, end: Xy) -> list[Xy]:
        """Return the points that lie on a segment between its ends, in order."""
        length, dx, dy = distance(start, end), end[0] - start[0], end[1] - start[1]
        found = []
        for point in self.near([start, end]):
            x, y = point[0] - start[0], point[1] - start[1]
            # The distances along and across the segment, each times its length.
            along, across = x * dx + y * dy, abs(x * dy - y * dx)
            if point != end and 0 < along < length * length and across <= self.tolerance * length:
                found.append((along, point))
        return [point for _, point in sorted(found)]


def distance(a: Xy, b: Xy) -> float:
    return math.hypot(a[0] - b[0], a[1] - b[1])
