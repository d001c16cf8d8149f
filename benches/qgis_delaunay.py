"""What `cargo bench --bench qgis` runs: each algorithm from one memory layer to another, as users run it.

The layer is seeded uniform points in UTM. Times are wall-clock medians of repeats, which take turns.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable

from headless import random_points, run
from qgis.core import Qgis, QgsApplication, QgsFeature, QgsGeometry, QgsVectorLayer


def delaunay(points: QgsVectorLayer) -> QgsVectorLayer:
    is_native = QgsApplication.processingRegistry().algorithmById("native:delaunaytriangulation")
    return run(f"{'native' if is_native else 'qgis'}:delaunaytriangulation", INPUT=points)["OUTPUT"]


def delaunay_by_geos(points: QgsVectorLayer) -> QgsVectorLayer:
    """Triangulate in C++: a harder rival than QGIS 3.22's own algorithm, which is written in Python."""
    together = QgsGeometry.collectGeometry([point.geometry() for point in points.getFeatures()])
    triangles = []
    for shape in together.delaunayTriangulation().asGeometryCollection():
        triangles.append(QgsFeature())
        triangles[-1].setGeometry(shape)
    layer = QgsVectorLayer("Polygon", "triangles", "memory")
    layer.dataProvider().addFeatures(triangles)
    return layer


def main(count: int = 100_000, repeats: int = 3) -> None:
    points = random_points(count)
    rivals: dict[str, Callable[[QgsVectorLayer], QgsVectorLayer]] = {
        "geospanner:build, t = 2": lambda points: run("build", INPUT=points)["OUTPUT"],
        "QGIS's Delaunay triangulation": delaunay,
        "GEOS's Delaunay, to a layer of triangles": delaunay_by_geos,
    }
    print(f"{count} points, median of {repeats}, {os.cpu_count()} cores, QGIS {Qgis.version()}\n", flush=True)
    seconds: dict[str, list[float]] = {name: [] for name in rivals}
    features = {}
    for _ in range(repeats):
        for name, rival in rivals.items():
            start = time.perf_counter()
            layer = rival(points)
            seconds[name].append(time.perf_counter() - start)
            features[name] = layer.featureCount()
            assert features[name] >= count - 1
            del layer
    medians = {name: statistics.median(times) for name, times in seconds.items()}
    ours = next(iter(medians.values()))
    print("| Algorithm | Features | Seconds | The plugin's time over this |\n|---|---|---|---|")
    for name, median in medians.items():
        print(f"| {name} | {features[name]} | {median:.2f} | {ours / median:.3f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
