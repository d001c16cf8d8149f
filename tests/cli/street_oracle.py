"""Write seeded streets, barriers and points, and print the greedy spanner along them, found by all pairs.

The rules are those of the options in street_rules.rs. This shares no code with geospanner.
"""

import itertools
import json
import math
import sys
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely

COSTS = {"cycleway": 0.5, "street": 1.0, "track": 2.5}
MAX_LINK, STRETCH = 40.0, 1.3
Spot = tuple[float, float]
Street = dict[str, Any]


def write(name: str, rows: list[dict[str, Any]]) -> None:
    lines = [",".join(f'"{cell}"' for cell in row.values()) for row in rows]
    Path(name).write_text("\n".join([",".join(rows[0]), *lines]), encoding="utf-8")


def random_street(random: np.random.Generator) -> Street:
    return {
        "wkt": shapely.LineString(
            random.uniform(0, 1000, 2) + np.cumsum(random.normal(0, 130, (5, 2)), axis=0)
        ),
        "highway": str(random.choice([*COSTS, *COSTS, "motorway"])),
        "layer": str(random.choice(["", "0", "0", "1"])),
        "tunnel": str(random.choice(["yes", "", "", ""])),
        "width": int(random.integers(1, 10)),
    }


def usable_segments(streets: list[Street], free: Any, wall: Any) -> list[Street]:
    """Return each segment that may be used, with the spots at which it is cut so far."""
    segments = [
        street | {"wkt": shapely.LineString(ends), "spots": list(ends)}
        for street in streets
        if street["highway"] in COSTS and street["width"] >= 2
        for ends in itertools.pairwise(street["wkt"].coords)
    ]
    segments = [one for one in segments if free.covers(one["wkt"]) and not wall.intersects(one["wkt"])]
    for first, second in itertools.combinations(segments, 2):
        if (first["layer"] == "1") == (second["layer"] == "1") and first["wkt"].crosses(second["wkt"]):
            spot = first["wkt"].intersection(second["wkt"]).coords[0]
            first["spots"].append(spot)
            second["spots"].append(spot)
    return segments


def add_step(graph: nx.Graph, ends: tuple[Spot, Spot], street: Street, group: str) -> None:
    length = math.dist(*ends)
    graph.add_edge(*ends, length=length, cost=length * COSTS[street["highway"]], group=group)


def ground(segments: list[Street], points: list[Spot]) -> nx.Graph:
    graph, linkable = nx.Graph(), [one for one in segments if one["tunnel"] != "yes"]
    for point in points:
        nearest = linkable[
            int(np.argmin(shapely.distance(shapely.Point(point), [one["wkt"] for one in linkable])))
        ]
        foot = shapely.shortest_line(shapely.Point(point), nearest["wkt"]).coords[1]
        if math.dist(point, foot) <= MAX_LINK:
            nearest["spots"].append(foot)
            add_step(graph, (point, foot), nearest, "(none)")
    for segment in segments:
        spots = sorted((math.dist(segment["spots"][0], spot), spot) for spot in set(segment["spots"]))
        for (_, start), (_, end) in itertools.pairwise(spots):
            add_step(graph, (start, end), segment, segment["highway"])
    return graph


def greedy(graph: nx.Graph, points: list[Spot]) -> dict[str, Any]:
    kept = [number for number, point in enumerate(points) if point in graph]
    best = {number: nx.single_source_dijkstra(graph, points[number], weight="cost") for number in kept}
    pairs = [
        (best[a][0][points[b]], a, b) for a, b in itertools.combinations(kept, 2) if points[b] in best[a][0]
    ]
    network, routes = nx.Graph(), []
    network.add_nodes_from(points)
    for cost, a, b in sorted(pairs):
        trips = nx.single_source_dijkstra_path_length(network, points[a], weight="cost")
        if trips.get(points[b], math.inf) > STRETCH * cost:
            network.add_edges_from(
                (*ends, graph.edges[ends]) for ends in itertools.pairwise(best[a][1][points[b]])
            )
            routes.append([a + 1, b + 1, cost])
    classes = {
        name: {
            key: sum(step[key] for *_, step in network.edges(data=True) if step["group"] == name)
            for key in ["length", "cost"]
        }
        for name in [*COSTS, "(none)"]
    }
    return {"points": len(kept), "routes": routes, "classes": classes}


def main(seed: int) -> None:
    random = np.random.default_rng(seed)
    streets = [random_street(random) for _ in range(110)]
    points = [(float(x), float(y)) for x, y in random.uniform(0, 1000, (50, 2))]
    centre = shapely.Point(random.uniform(300, 700, 2))
    lake, land = (
        centre.buffer(130, 3).difference(centre.buffer(60, 2)),
        shapely.Point(500, 500).buffer(620, 4),
    )
    wall = shapely.LineString(random.uniform(100, 500, (3, 2)))
    write("s.csv", streets)
    write("p.csv", [{"x": x, "y": y} for x, y in points])
    for name, shape in [("lake", lake), ("land", land), ("wall", wall)]:
        write(f"{name}.csv", [{"wkt": shape}])
    graph = ground(usable_segments(streets, land.difference(lake), wall), points)
    json.dump(greedy(graph, points), sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
