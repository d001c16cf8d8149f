"""Write samples/hills.tif, samples/hills.csv and samples/hills_road.geojson.

The argument is the Jacksboro fault elevation model of the USGS, which matplotlib
carries as sample data, saved as a GeoTIFF in WGS 84. Needs GDAL's programs.
"""

import argparse
import csv
import json
import math
import random
import subprocess
from pathlib import Path
from typing import NamedTuple

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
# The first column and row in the source, and the size of the sample.
LEFT, TOP, COLUMNS, ROWS = 20, 50, 340, 270
SITES = 30
# The rest are anywhere on the slopes.
VALLEY_SITES = 26
# These three are in cells.
GAP = 38
MARGIN = 10
VALLEY_RADIUS = 8
# An invented road along the main valley, in longitude and latitude.
ROAD = [
    (-84.276, 36.688),
    (-84.275, 36.678),
    (-84.274, 36.665),
    (-84.269, 36.651),
    (-84.256, 36.634),
    (-84.243, 36.618),
    (-84.232, 36.601),
    (-84.214, 36.592),
    (-84.213, 36.571),
    (-84.201, 36.559),
    (-84.189, 36.546),
    (-84.174, 36.529),
    (-84.161, 36.515),
    (-84.153, 36.503),
    (-84.157, 36.486),
    (-84.158, 36.470),
]


class Cell(NamedTuple):
    """A cell of the sample, with the coordinates of its centre."""

    column: int
    row: int
    longitude: float
    latitude: float
    height: float


def cut(source: Path, target: Path) -> None:
    """Write a window of the source."""
    window = [str(number) for number in (LEFT, TOP, COLUMNS, ROWS)]
    options = ["COMPRESS=DEFLATE", "PREDICTOR=2", "ZLEVEL=9", "BLOCKYSIZE=64"]
    flags = [word for option in options for word in ("-co", option)]
    subprocess.run(["gdal_translate", "-q", "-srcwin", *window, *flags, source, target], check=True)


def read_cells(raster: Path) -> list[list[Cell]]:
    """Return the cells, row by row."""
    text = subprocess.check_output(["gdal_translate", "-q", "-of", "XYZ", raster, "/vsistdout/"], text=True)
    cells = []
    for index, line in enumerate(text.splitlines()):
        longitude, latitude, height = map(float, line.split())
        cells.append(Cell(index % COLUMNS, index // COLUMNS, longitude, latitude, height))
    return [cells[start : start + COLUMNS] for start in range(0, len(cells), COLUMNS)]


def lowest_near(rows: list[list[Cell]], centre: Cell) -> Cell:
    """Return the lowest cell in a square around this one."""
    columns = slice(centre.column - VALLEY_RADIUS, centre.column + VALLEY_RADIUS + 1)
    near = rows[centre.row - VALLEY_RADIUS : centre.row + VALLEY_RADIUS + 1]
    return min((cell for row in near for cell in row[columns]), key=lambda cell: cell.height)


def choose_sites(rows: list[list[Cell]]) -> list[Cell]:
    """Draw cells at random, passing over any that is near one already taken."""
    inset = MARGIN + VALLEY_RADIUS
    candidates = [cell for row in rows[inset:-inset] for cell in row[inset:-inset]]
    random.Random(1).shuffle(candidates)
    sites: list[Cell] = []
    for candidate in candidates:
        site = lowest_near(rows, candidate) if len(sites) < VALLEY_SITES else candidate
        if all(math.hypot(site.column - other.column, site.row - other.row) >= GAP for other in sites):
            sites.append(site)
            if len(sites) == SITES:
                return sorted(sites, key=lambda cell: (cell.row, cell.column))
    raise SystemExit(f"only {len(sites)} sites fit")


def write_road() -> None:
    """Write the road as a layer of one line."""
    line = {"type": "LineString", "coordinates": ROAD}
    road = {"type": "Feature", "properties": {"name": "Valley road"}, "geometry": line}
    layer = json.dumps({"type": "FeatureCollection", "features": [road]}, separators=(",", ":"))
    (SAMPLES / "hills_road.geojson").write_text(layer + "\n", encoding="utf-8")


def main() -> None:
    """Write the three files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    raster = SAMPLES / "hills.tif"
    cut(parser.parse_args().source, raster)
    write_road()
    with (SAMPLES / "hills.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "lon", "lat"])
        for number, site in enumerate(choose_sites(read_cells(raster)), start=1):
            table.writerow([f"Site {number}", f"{site.longitude:.6f}", f"{site.latitude:.6f}"])


if __name__ == "__main__":
    main()
