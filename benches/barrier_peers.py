"""Print the seconds that a peer takes to prepare its graph of an island and to route some pairs.

Usage: barrier_peers.py PEER TASK.json PATIENCE

The peer is stopped after PATIENCE seconds.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path

Point = tuple[float, float]


def anticlockwise(ring: list[Point]) -> list[Point]:
    area = sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(ring, ring[1:] + ring[:1]))
    return ring if area > 0 else ring[::-1]


def extremitypathfinder(rings: list[list[Point]], pairs: list[list[Point]]) -> None:
    from extremitypathfinder import PolygonEnvironment

    environment = PolygonEnvironment()
    environment.store(anticlockwise(rings[0]), [anticlockwise(hole)[::-1] for hole in rings[1:]])
    for start, end in pairs:
        environment.find_shortest_path(start, end, verify=False)


def pyvisgraph(rings: list[list[Point]], pairs: list[list[Point]]) -> None:
    import pyvisgraph as peer

    # It knows only obstacles, so the sea is one: a frame that joins the coast at its westernmost point.
    coast = anticlockwise(rings[0])
    first = coast.index(min(coast))
    coast = coast[first:] + coast[:first]
    xs, ys = zip(*coast)
    west, south, east, north, y = min(xs) - 1e4, min(ys) - 1e4, max(xs) + 1e4, max(ys) + 1e4, coast[0][1]
    sea = [*coast, (west, y + 1), (west, north), (east, north), (east, south), (west, south), (west, y)]
    graph = peer.VisGraph()
    graph.build([[peer.Point(*vertex) for vertex in ring] for ring in (sea, *rings[1:])], status=False)
    for start, end in pairs:
        graph.shortest_path(peer.Point(*start), peer.Point(*end))


def main() -> None:
    name, file, patience = sys.argv[1:]
    task = json.loads(Path(file).read_text())
    rings = [[tuple(vertex) for vertex in ring[:-1]] for ring in task["rings"]]
    pairs = [[tuple(end) for end in pair] for pair in task["pairs"]]
    run = {"extremitypathfinder": extremitypathfinder, "pyvisgraph": pyvisgraph}[name]
    __import__(name)
    started = time.perf_counter()

    def finish() -> None:
        print(time.perf_counter() - started, flush=True)
        os._exit(0)

    timer = threading.Timer(float(patience), finish)
    timer.daemon = True
    timer.start()
    run(rings, pairs)
    finish()


if __name__ == "__main__":
    main()
