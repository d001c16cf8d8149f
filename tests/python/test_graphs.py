"""Graphs of NetworkX and SciPy, held against `check`."""

import itertools
import json
import pickle

import geopandas
import networkx
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

import geospanner

SIDE = 12


def streets(random):
    """Return a shaken grid of streets with travel times."""
    corners = np.stack(np.mgrid[: SIDE + 1, : SIDE + 1], -1) + random.uniform(
        -0.2, 0.2, (SIDE + 1, SIDE + 1, 2)
    )
    ends = [(corners[1:], corners[:-1]), (corners[:, 1:], corners[:, :-1])]
    lines = shapely.linestrings(np.concatenate([np.stack(pair, 2).reshape(-1, 2, 2) for pair in ends]))
    return geopandas.GeoDataFrame({"minutes": random.uniform(1, 3, len(lines))}, geometry=lines)


def ground(name, random):
    """Return the options of a ground for `build`, and those that make `check` measure in its unit."""
    if name == "streets":
        return {"along": streets(random)}, {}
    if name == "streets with costs":
        return [{"along": streets(random), "cost_field": "minutes"}] * 2
    if name == "barriers":
        return {
            "avoid": shapely.buffer(shapely.points(random.uniform(1, SIDE - 1, (6, 2))), 1, quad_segs=1)
        }, {}
    if name == "terrain":
        # A metre costs 1 on level ground, so costs are lengths.
        cells = np.where(random.uniform(size=(2 * SIDE, 2 * SIDE)) < 0.1, np.nan, 1)
        return {"cost": (cells, (0, 0.5, 0, SIDE, 0, -0.5))}, {}
    return {}, {}


@pytest.mark.filterwarnings("ignore::geospanner.DataWarning")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["open", "streets", "streets with costs", "barriers", "terrain"])
def test_distances_are_those_that_check_finds(name, seed):
    random = np.random.default_rng(seed)
    (options, measuring), array = ground(name, random), random.uniform(0.5, SIDE - 0.5, (9, 2))
    array = np.concatenate([array, array[2:3]])
    points = geopandas.GeoSeries.from_xy(*array.T, index=list("jihgfedcba"))
    sections = geospanner.build(points, 1.2, **options)

    expected = np.zeros((10, 10))
    for pair in itertools.combinations(range(10), 2):
        worst = geospanner.check(sections, points=array[list(pair)], **measuring).summary["worst"]
        if pair != (2, 9):
            expected[pair] = expected[pair[::-1]] = worst["network_cost" if measuring else "network_length"]

    routes = geospanner.build(points, 1.2, routes=True, **options)
    results = [
        (sections, points.index),
        (routes.copy(), points.index),
        (pickle.loads(pickle.dumps(routes)), points.index),
    ]
    for network, ids in [*results, (geospanner.build(array, 1.2, **options), range(10))]:
        found = dict(networkx.all_pairs_dijkstra_path_length(geospanner.to_networkx(network)))
        assert np.allclose([[found[a][b] for b in ids] for a in ids], expected, rtol=1e-6)
        assert np.allclose(dijkstra(geospanner.to_scipy(network, ids))[:10, :10], expected, rtol=1e-6)
    assert np.allclose(dijkstra(geospanner.to_scipy(sections))[9::-1, 9::-1], expected, rtol=1e-6)


def towns(index, xs=(0, 1000, 5000, 6000), crs=None):
    return geopandas.GeoSeries.from_xy(np.add(xs, 500_000), [5e6] * len(xs), index=index, crs=crs)


@pytest.mark.parametrize("convert", [geospanner.to_networkx, geospanner.to_scipy])
@pytest.mark.parametrize(
    "points",
    [
        towns(list("abcb")),
        towns(list("abcb"), [0, 1000, 5000, 0]),
        pd.concat(
            [towns(list("ac"), [0, 10]), geopandas.GeoSeries({"b": shapely.MultiPoint([(1, 2), (3, 4)])})]
        ),
    ],
    ids=["index", "merged", "multipoint"],
)
def test_a_repeated_id_is_refused_by_name(points, convert):
    with pytest.raises(geospanner.Error, match="'b' is repeated"):
        convert(geospanner.build(points))


@pytest.mark.filterwarnings("error")
def test_a_point_on_the_edge_of_the_map_is_one_node():
    points = geopandas.GeoSeries.from_xy([179, 180, -179], [5, 5, 5], crs=4326)
    assert len(geospanner.to_networkx(geospanner.build(points))) == 3


def test_times_stay_times():
    times = pd.date_range("2020", periods=4).as_unit("ns")
    assert set(geospanner.to_networkx(geospanner.build(towns(times, [0, 0, 10, 30])))) == set(times)


def test_points_that_no_edge_reaches_are_nodes():
    assert list(geospanner.to_networkx(geospanner.build([(1, 2)]))) == [0]
    apart = shapely.linestrings([[(0, 0), (9, 0)], [(0, 5), (9, 5)]])
    with pytest.warns(geospanner.DataWarning):
        network = geospanner.build([(1, 0), (5, 5), (8, 0)], along=apart)
    assert set(geospanner.to_networkx(network)) == {0, 1, 2}
    assert network.summary["unreachable"] == [2]


def test_a_graph_that_cannot_be_whole_comes_with_a_warning():
    fork = shapely.linestrings([[(0, 0), (10, 0)], [(10, 0), (20, 0)], [(10, 0), (10, 9)]])
    stops = geopandas.GeoSeries.from_xy([0, 10, 20], [0, 9, 0])
    routes = geospanner.build(stops, 1.1, along=fork, routes=True)
    assert networkx.shortest_path_length(geospanner.to_networkx(routes), 0, 2, "weight") == 20
    routes.attrs = json.loads(json.dumps(routes.attrs))
    with pytest.warns(geospanner.DataWarning, match="no junctions"):
        geospanner.to_networkx(routes)
    with pytest.warns(geospanner.DataWarning, match="only the new edges"):
        geospanner.to_networkx(geospanner.build(stops, 1.1, existing=fork))
    with pytest.warns(geospanner.DataWarning, match="only the new edges"):
        geospanner.to_networkx(geospanner.plan(stops, 1.1, existing=fork))


@pytest.mark.filterwarnings("ignore::geospanner.DataWarning")
@pytest.mark.parametrize("name", ["open", "streets"])
def test_a_plan_converts_too(name):
    random = np.random.default_rng(1)
    options, array = ground(name, random)[0], random.uniform(0.5, SIDE - 0.5, (20, 2))
    network = geospanner.plan(array, 1.3, **options)
    worst = geospanner.check(network, points=array).summary["worst"]
    found = dijkstra(geospanner.to_scipy(network))[worst["from_id"], worst["to_id"]]
    assert found == pytest.approx(worst["network_length"])
