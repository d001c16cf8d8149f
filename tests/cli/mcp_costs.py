"""Print the cost that scikit-image finds for each route.

Usage: mcp_costs.py RASTER ROUTES.geojson CLASS=COST,...
Routes must run between centres of cells, in the raster's CRS.
"""

import json
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal
from skimage.graph import MCP_Geometric


def main() -> None:
    raster = gdal.Open(sys.argv[1])
    west, width, _, north, _, height = raster.GetGeoTransform()
    of_class = np.full(256, np.inf)
    for entry in sys.argv[3].split(","):
        of_class[int(entry.split("=")[0])] = float(entry.split("=")[1])
    cells = np.frombuffer(raster.GetRasterBand(1).ReadRaster(), np.uint8).reshape(-1, raster.RasterXSize)
    search = MCP_Geometric(of_class[cells], sampling=(-height, width))
    for route in json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))["features"]:
        line = route["geometry"]["coordinates"]
        start, end = ((int((y - north) / height), int((x - west) / width)) for x, y in (line[0], line[-1]))
        print(repr(float(search.find_costs([start], [end])[0][end])))


if __name__ == "__main__":
    main()
