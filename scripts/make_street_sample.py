"""Write samples/streets.geojson, stops.csv and destinations.csv: an invented town on a river."""

import csv
import itertools
import json
import math
import random
from pathlib import Path
from typing import NamedTuple

Point = tuple[float, float]
# The column and the row of a junction, in a grid that is then bent.
Junction = tuple[int, int]

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
# The longitude and latitude of the middle, in the North Sea, and the metres in a degree of each.
MIDDLE, DEGREE = (6.5, 54.5), (64_790.0, 111_310.0)
COLUMNS, ROWS, BLOCK = 27, 19, 130.0
# The river runs between this row and the next.
RIVER_ROW, RIVER_WIDTH = 7, 110.0
MAIN_COLUMNS, MAIN_ROWS = (5, 13, 21), (3, 11, 15)
# In km/h.
SPEEDS = {"main": 50.0, "side": 25.0, "path": 5.0}
STOPS, STOP_GAP = 36, 330.0
# The chief destinations with their visitors a day, from the middle of the town outward. All others are homes.
CHIEF = {"Market": 5200, "Station": 6400, "Hospital": 2900, "College": 3800, "Works": 2600, "School": 2100}


class Street(NamedTuple):
    """A line in metres from the middle."""

    kind: str
    vertices: list[Point]


def bend(column: float, row: float) -> Point:
    """Return where a spot of the grid lies. Blocks grow toward the edge, and rows follow the river."""
    x, y = (column - COLUMNS // 2) * BLOCK, (row - ROWS // 2) * BLOCK
    growth = 0.8 + 0.25 * math.hypot(x / 1700, y / 1200)
    y += RIVER_WIDTH * (row > RIVER_ROW + 0.5)
    meander = 190 * math.sin(x / 520 + 0.6) * math.exp(-abs(row - RIVER_ROW) / 7)
    return x * growth + 110 * math.sin(y / 560) + 0.1 * y, y * growth + meander


def is_in_town(junction: Junction) -> bool:
    """Tell whether a junction is within the town's uneven outline."""
    x, y = 2 * junction[0] / (COLUMNS - 1) - 1, 2 * junction[1] / (ROWS - 1) - 1
    return math.hypot(x, y) < 0.97 + 0.12 * math.sin(5 * math.atan2(y, x))


def curve(start: Point, end: Point, bulge: float) -> list[Point]:
    """Return a parabola whose middle is off the chord by this share of the chord's length."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    offsets = [(step / 5, 4 * bulge * step / 5 * (1 - step / 5)) for step in range(1, 5) if bulge]
    inner = [(start[0] + along * dx - off * dy, start[1] + along * dy + off * dx) for along, off in offsets]
    return [start, *inner, end]


def largest_part(pairs: list[tuple[Junction, Junction]]) -> set[Junction]:
    """Return the junctions of the largest connected part."""
    parts = {junction: {junction} for pair in pairs for junction in pair}
    for a, b in pairs:
        joined = parts[a] | parts[b]
        parts.update(dict.fromkeys(joined, joined))
    return max(parts.values(), key=len)


def make_streets(draw: random.Random) -> list[Street]:
    """Return the connected streets, with three bridges."""
    spots = {
        (column, row): bend(column + draw.uniform(-0.2, 0.2), row + draw.uniform(-0.2, 0.2))
        for column, row in filter(is_in_town, itertools.product(range(COLUMNS), range(ROWS)))
    }
    streets: dict[tuple[Junction, Junction], Street] = {}
    for (column, row), start in spots.items():
        for other in filter(spots.__contains__, [(column + 1, row), (column, row + 1)]):
            is_main = row in MAIN_ROWS if other[1] == row else column in MAIN_COLUMNS
            chance, end = draw.random(), spots[other]
            if not is_main and (row == RIVER_ROW != other[1] or chance < 0.2):
                continue
            is_dead_end = not is_main and chance < 0.28
            if is_dead_end:
                end = (0.4 * start[0] + 0.6 * end[0], 0.4 * start[1] + 0.6 * end[1])
            pair = ((column, row), (-1, len(streets)) if is_dead_end else other)
            bulge = draw.uniform(-0.16, 0.16) if not is_main and draw.random() < 0.35 else 0.0
            streets[pair] = Street("main" if is_main else "side", curve(start, end, bulge))
    connected = largest_part(list(streets))
    return [street for (junction, _), street in streets.items() if junction in connected]


def choose_stops(streets: list[Street], draw: random.Random) -> list[Point]:
    """Return points a few metres beside streets, none near another."""
    stops: list[Point] = []
    for street in draw.sample(streets, len(streets)):
        start, end = street.vertices[:2]
        stop = curve(start, end, 12 / math.dist(start, end))[2]
        if all(math.dist(stop, other) >= STOP_GAP for other in stops):
            stops.append(stop)
    return stops[: STOPS - 1]


def in_degrees(point: Point) -> list[float]:
    """Return the longitude and the latitude."""
    return [round(middle + metres / degree, 6) for middle, metres, degree in zip(MIDDLE, point, DEGREE)]


def feature(street: Street) -> str:
    """Return a street as GeoJSON."""
    metres = sum(map(math.dist, street.vertices, street.vertices[1:]))
    properties = {"class": street.kind, "minutes": round(0.06 * metres / SPEEDS[street.kind], 3)}
    geometry = {"type": "LineString", "coordinates": [in_degrees(vertex) for vertex in street.vertices]}
    whole = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps(whole, separators=(",", ":"))


def write_destinations(stops: list[Point], draw: random.Random) -> None:
    """Write the same spots as the stops, each with a name and its visitors a day."""
    outward = sorted(stops, key=lambda stop: math.hypot(*stop))
    chief = dict(zip(outward[:: len(stops) // len(CHIEF)], CHIEF.items()))
    homes = [stop for stop in sorted(stops) if stop not in chief]
    others = {stop: (f"Block {number}", 10 * draw.randint(15, 90)) for number, stop in enumerate(homes, 1)}
    with (SAMPLES / "destinations.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "visitors", "longitude", "latitude"])
        table.writerows([*fields, *in_degrees(stop)] for stop, fields in (chief | others).items())


def main() -> None:
    """Write the three files."""
    draw = random.Random(3)
    streets = make_streets(draw)
    stops = choose_stops(streets, draw)
    write_destinations(stops, draw)
    # A path that joins nothing, east of the town, with a stop beside it.
    x, y = max(vertex for street in streets for vertex in street.vertices)
    streets.append(Street("path", curve((x + 60, y - 90), (x + 70, y + 110), -0.15)))
    stops.append((x + 80, y))
    features = ",\n".join(map(feature, streets))
    layer = f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'
    (SAMPLES / "streets.geojson").write_text(layer, encoding="utf-8")
    with (SAMPLES / "stops.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "longitude", "latitude"])
        table.writerows([f"Stop {number}", *in_degrees(stop)] for number, stop in enumerate(sorted(stops), 1))


if __name__ == "__main__":
    main()
