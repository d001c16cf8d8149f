"""`traffic` against NetworkX and the command line, with trips as pandas has them."""

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import SAMPLES, assert_same_lines, command, places, uniform

import geospanner


def test_equal_trips_give_the_edge_betweenness():
    points = uniform(300)
    spanner = geospanner.build(points, 1.5)
    flows = geospanner.traffic(spanner, points, decay=0)
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(flows.from_id, flows.to_id, flows["length"]))
    betweenness = nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")
    pairs = [betweenness.get((a, b)) or betweenness[b, a] for a, b in zip(flows.from_id, flows.to_id)]
    assert len(flows) == len(spanner)
    # The 300 trips are shared among 300 * 299 / 2 pairs.
    np.testing.assert_allclose(flows.flow * 299 / 2, pairs, rtol=1e-12)


def test_frames_give_what_the_command_does(tmp_path):
    towns = places("germany.csv")
    towns.index += 1
    roads = geospanner.build(towns, 1.5, output=tmp_path / "roads.gpkg")
    roads.index += 1
    command("traffic", tmp_path / "roads.gpkg", tmp_path / "flows.gpkg", "--points", SAMPLES / "germany.csv")
    flows = geospanner.traffic(roads, towns)
    assert_same_lines(flows, geopandas.read_file(tmp_path / "flows.gpkg"))
    assert flows.attrs["summary"]["trips"] == towns.population.sum()


def test_trips_are_a_list_a_series_or_a_matrix():
    towns = geopandas.GeoSeries.from_xy([0, 400, 900], [0, 0, 0], index=["007", "7", "x"], crs=25832)
    roads = geospanner.build(towns)
    rows = pd.DataFrame(
        {"home": ["7", "007", "x", "x"], "work": ["007", "x", "7", "7"], "n": [1, 10, 100, 0]}
    )
    matrix = pd.DataFrame([[0, 0, 10], [1, 0, np.nan], [0, 100, 0]], towns.index, towns.index)
    by_pair = rows.groupby(["home", "work"]).n.sum()
    for trips in [rows, rows[rows.n > 0], rows.set_index("home"), by_pair, by_pair.unstack(), matrix]:
        assert geospanner.traffic(roads, towns, trips=trips).flow.tolist() == [11, 110]
    assert geospanner.traffic(roads, towns, trips=rows, trip_fields=["home", "work"]).flow.tolist() == [2, 3]
    report = geospanner.check(roads, points=towns, trips=rows)
    assert report.summary["mean_stretch_by_trips"] == report.summary["median_stretch"] == 1
    with pytest.raises(geospanner.Error, match="trips: row 2"):
        geospanner.traffic(roads, towns, trips=rows.assign(n=[1, -1, 1, 1]))
    with pytest.raises(geospanner.Error, match="id_field"):
        geospanner.traffic(roads, towns.reset_index(drop=True), trips=rows.replace("7", "y"))


def test_a_plan_takes_trips_and_a_budget():
    points = np.array([[0, 0], [10, 0], [13, 0]], float)
    trips = pd.DataFrame({"origin": [0, 1], "destination": [1, 2], "trips": [90, 10]})
    frame = geospanner.plan(geopandas.GeoSeries.from_xy(*points.T * 1000), trips=trips).sort_values(
        "priority"
    )
    assert frame[["flow", "length_sum", "served"]].to_numpy().tolist() == [[90, 10000, 0.9], [10, 13000, 1]]
    first = geospanner.plan(points, trips=trips, budget=12)
    assert (np.sort(first.edges).tolist(), first.summary["served"]) == ([[0, 1]], 0.9)
    with pytest.raises(geospanner.Error, match=r"budget=.*10"):
        geospanner.plan(points, trips=trips, budget=9)
