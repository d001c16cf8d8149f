"""The jobs of benches/python.rs. Each line of input names one, and the answer is its seconds."""

import sys
import time
from collections.abc import Callable

import geopandas
import numpy as np
from libpysal.graph import Graph

import geospanner

points = np.fromfile(sys.argv[1]).reshape(-1, 2)
# A square of 100 km in UTM, so that the frame's lengths are taken on the ground.
metres = (points - points.min()) / np.ptp(points) * 1e5 + (45e4, 55e5)
frame = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*metres.T), crs=25832)

JOBS: dict[str, Callable[[], object]] = {
    "array": lambda: geospanner.build(points, 2, threads=2),
    "frame": lambda: geospanner.build(frame, 2, threads=2),
    "libpysal": lambda: Graph.build_triangulation(frame, method="delaunay", clip=None),
}

for line in sys.stdin:
    start = time.perf_counter()
    result = JOBS[line.strip()]()
    print(time.perf_counter() - start, flush=True)
    del result
