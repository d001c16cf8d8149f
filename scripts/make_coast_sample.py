"""Write samples/greece.csv, samples/greece_land.geojson and samples/germany_land.geojson.

The arguments are GeoNames' places of 5,000 people or more, as a CSV file with the
columns name, countrycode, population, longitude and latitude, and Natural Earth's
1:10m land. Needs GDAL's ogr2ogr.
"""

import argparse
import csv
import math
import subprocess
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
# West, south, east and north: the land that a picture of the towns shows.
WINDOWS = {"greece": ["18", "34", "30", "43"], "germany": ["3", "46", "18", "56"]}
TOWNS = 110
GAP_KM = 18
KM_PER_DEGREE = 111.2


def kilometres(a: dict[str, str], b: dict[str, str]) -> float:
    """Return the distance between two towns that are not far apart."""
    north, east = (float(a[axis]) - float(b[axis]) for axis in ("latitude", "longitude"))
    return KM_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(float(a["latitude"]))))


def write_towns(source: Path) -> None:
    """Write the most populous towns, passing over any that is near one already taken."""
    with source.open(encoding="utf-8", newline="") as file:
        greek = [row for row in csv.DictReader(file) if row["countrycode"] == "GR"]
    taken: list[dict[str, str]] = []
    for town in sorted(greek, key=lambda row: (-int(row["population"]), row["name"])):
        if len(taken) < TOWNS and all(kilometres(town, other) >= GAP_KM for other in taken):
            taken.append(town)
    with (SAMPLES / "greece.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "country", "population", "longitude", "latitude"])
        columns = ["name", "countrycode", "population", "longitude", "latitude"]
        table.writerows([town[column] for column in columns] for town in taken)


def write_land(source: str, country: str) -> None:
    """Write the land in a country's window, to about 10 m."""
    target = SAMPLES / f"{country}_land.geojson"
    target.unlink(missing_ok=True)
    options = ["-clipsrc", *WINDOWS[country], "-explodecollections", "-select", "", "-nln", "land"]
    layout = ["-lco", "COORDINATE_PRECISION=4", "-lco", "RFC7946=YES"]
    subprocess.run(["ogr2ogr", *options, *layout, target, source], check=True)
    target.write_text(target.read_text(encoding="ascii").replace(" ", ""), encoding="ascii")


def main() -> None:
    """Write the samples."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", type=Path)
    parser.add_argument("land")
    arguments = parser.parse_args()
    write_towns(arguments.places)
    for country in WINDOWS:
        write_land(arguments.land, country)


if __name__ == "__main__":
    main()
