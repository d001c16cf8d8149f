"""The peers of benches/traffic.rs.

Usage: traffic_peers.py scipy|aequilibrae EDGES.csv [ZONES.csv]. It prints the seconds of the search.
"""

import sys
import time

import numpy as np
import pandas as pd

# SciPy needs minutes for all sources, and each takes as long. So it is given one in this many.
SOURCE_STEP = 10
SOURCES_PER_CALL = 100
THREADS = 2


def time_scipy(edges: pd.DataFrame) -> float:
    """Find the distances between all nodes."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    ids, ends = np.unique(edges[["from_id", "to_id"]], return_inverse=True)
    start, end = ends.reshape(-1, 2).T
    graph = csr_matrix((edges["length"], (start, end)), (len(ids), len(ids)))
    graph += graph.T
    sources = np.arange(0, len(ids), SOURCE_STEP)
    started = time.perf_counter()
    for first in range(0, len(sources), SOURCES_PER_CALL):
        distances = dijkstra(graph, indices=sources[first : first + SOURCES_PER_CALL])
    elapsed = time.perf_counter() - started
    assert np.isfinite(distances).all()
    return elapsed * len(ids) / len(sources)


def time_aequilibrae(edges: pd.DataFrame, zones: pd.DataFrame) -> float:
    """Send one trip between each two zones by its shortest path: an all-or-nothing assignment."""
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    centroids = np.sort(zones["geonameid"].to_numpy(np.int64))
    links = {"a_node": edges["from_id"], "b_node": edges["to_id"], "time": edges["length"]}
    graph = Graph()
    graph.network = pd.DataFrame(links).assign(link_id=np.arange(len(edges)) + 1, direction=0, capacity=1.0)
    graph.prepare_graph(centroids)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(False)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(centroids), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = centroids
    matrix.matrices[:, :, 0] = 1 - np.eye(len(centroids))
    matrix.computational_view(["trips"])

    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", graph, matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("all-or-nothing")
    assignment.set_cores(THREADS)
    started = time.perf_counter()
    assignment.execute()
    elapsed = time.perf_counter() - started
    assert assignment.results()["trips_tot"].max() > len(centroids)
    return elapsed


if __name__ == "__main__":
    tables = [pd.read_csv(path) for path in sys.argv[2:]]
    print(time_scipy(*tables) if sys.argv[1] == "scipy" else time_aequilibrae(*tables))
