"""The peers of benches/ground.rs, and the reference data as plain arrays of floats for both sides.

Usage: ground_peers.py export|scipy|skimage FOLDER. A peer prints the seconds that its search alone takes.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from skimage.graph import MCP_Geometric

# Water, developed, barren, forest, shrubland, herbaceous, cultivated and wetlands.
ZION_COSTS = {1: np.inf, 2: 1.0, 3: 2.0, 4: 4.0, 5: 2.0, 6: 1.5, 7: 3.0, 8: 8.0}
# All rows of the result at once would take more than a gigabyte.
SOURCES_PER_CALL = 100


def vertices(source: str) -> list[list[tuple[float, float]]]:
    """Return those of each feature."""
    dataset = ogr.Open(source)
    return [feature.GetGeometryRef().GetPoints(2) for feature in dataset.GetLayer()]


def export(folder: Path) -> None:
    """Write the segments and places of Liège, and the columns, cell size and costs of Zion."""
    data = Path(os.environ["GEOSPANNER_DATA"]) / "ground"
    lines = vertices(f"/vsizip/{data}/roads/liege_roads.zip")
    np.array([segment for line in lines for segment in zip(line, line[1:])]).tofile(folder / "liege_segments")
    np.array(vertices(f"{data}/roads/liege_junctions.fgb")).tofile(folder / "liege_places")
    raster = gdal.Open(f"{data}/rasters/zion_landcover.tif")
    of_class = np.array([ZION_COSTS.get(value, np.inf) for value in range(256)])
    costs = of_class[np.frombuffer(raster.GetRasterBand(1).ReadRaster(), np.uint8)]
    _, width, _, _, _, height = raster.GetGeoTransform()
    np.concatenate([[raster.RasterXSize, width, -height], costs]).tofile(folder / "zion")


def time_scipy(folder: Path) -> float:
    """Find the distances between all places of Liège."""
    spots, ends = np.unique(np.fromfile(folder / "liege_segments", complex), return_inverse=True)
    pairs = ends.reshape(-1, 2)
    start, end = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0).T
    graph = csr_matrix((abs(spots[start] - spots[end]), (start, end)))
    wanted = np.fromfile(folder / "liege_places", complex)
    places = np.searchsorted(spots, wanted)
    assert (spots[places] == wanted).all()
    started = time.perf_counter()
    for first in range(0, len(places), SOURCES_PER_CALL):
        distances = dijkstra(graph, indices=places[first : first + SOURCES_PER_CALL])[:, places]
    elapsed = time.perf_counter() - started
    assert np.isfinite(distances).all()
    return elapsed


def time_skimage(folder: Path) -> float:
    """Find the cost of every cell of Zion from the middle one."""
    numbers = np.fromfile(folder / "zion")
    columns, width, height = numbers[:3]
    costs = numbers[3:].reshape(-1, int(columns))
    search = MCP_Geometric(costs, sampling=(height, width))
    started = time.perf_counter()
    totals, _ = search.find_costs([(costs.shape[0] // 2, costs.shape[1] // 2)])
    elapsed = time.perf_counter() - started
    assert np.isfinite(totals).mean() > 0.99
    return elapsed


if __name__ == "__main__":
    if sys.argv[1] == "export":
        export(Path(sys.argv[2]))
    else:
        print({"scipy": time_scipy, "skimage": time_skimage}[sys.argv[1]](Path(sys.argv[2])))
