"""Arrays in, and arrays and graphs out."""

import itertools
import math

import networkx
import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import distance_matrix
from support import SAMPLES, built_by_command, places, uniform

import geospanner

ANGLES = np.linspace(0, 2 * math.pi, 60, endpoint=False)
SHAPES = {
    "uniform": uniform(300),
    "grid": np.array(list(itertools.product(range(0, 1200, 100), repeat=2))),
    "line": np.arange(50)[:, None] * [300, 400],
    "circle": 500 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]),
    "clusters": (uniform(6)[:, None] + uniform(30, seed=2) / 100).reshape(-1, 2),
    "duplicates": uniform(40)[np.random.default_rng(3).integers(0, 40, 100)],
}


@pytest.mark.filterwarnings("ignore::geospanner.DataWarning")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("stretch", [1.1, 2, math.inf])
def test_edges_are_the_command_lines_and_the_definitions(shape, stretch, tmp_path):
    points = SHAPES[shape]
    np.savetxt(tmp_path / "points.xy", points, fmt="%.17g")
    expected = built_by_command(tmp_path, tmp_path / "points.xy", "-t", stretch, "--input-crs", "none")
    # Each option beyond the engine's takes the array by way of a layer.
    for options in ({}, {"algorithm": "naive"}, {"straight": True}):
        found = geospanner.build(points, stretch, **options)
        assert (found.edges + 1).tolist() == expected[["from_id", "to_id"]].to_numpy().tolist()
        assert found.lengths.tolist() == expected["length"].tolist()
        assert found.mst.tolist() == expected["mst"].tolist()
        assert found.summary["edges"] == len(found) == len(expected)


def test_both_ways_for_an_array_give_one_summary_and_frame():
    quick, by_layer = geospanner.build(uniform(100)), geospanner.build(uniform(100), straight=True)
    timeless = [
        {key: value for key, value in it.summary.items() if "seconds" not in key} for it in (quick, by_layer)
    ]
    assert timeless[0] == timeless[1]
    assert quick.to_geopandas().equals(by_layer.to_geopandas())
    assert (quick.edges.dtype, quick.lengths.dtype, quick.mst.dtype) == (np.int64, np.float64, bool)


@pytest.mark.filterwarnings("ignore::geospanner.DataWarning")
def test_no_points_give_no_edges():
    assert geospanner.build([]).edges.shape == (0, 2)


def test_any_layout_and_type_of_number():
    points = np.round(uniform(50))
    expected = geospanner.build(points).edges
    wide = np.zeros((100, 4))
    wide[::2, 1::2] = points
    others = [points.astype(kind) for kind in ("i4", "u2", "f4", ">f8", object)]
    for same in [*others, np.asfortranarray(points), wide[::2, 1::2], points.tolist()]:
        assert np.array_equal(geospanner.build(same).edges, expected)


def test_one_point_has_no_edges():
    assert geospanner.build([(1, 2)]).edges.shape == (0, 2)


def test_degrees_are_measured_on_the_ground_if_the_crs_says_so():
    towns = places("world.csv")
    found = geospanner.build(towns.get_coordinates().to_numpy(), input_crs=4326)
    assert found.lengths.tolist() == geospanner.build(towns)["length"].tolist()


def test_a_path_gives_the_files_ids(tmp_path):
    found = geospanner.build(SAMPLES / "germany.shp", 1.5, id_field="name", output=tmp_path / "roads.geojson")
    expected = built_by_command(tmp_path, SAMPLES / "germany.shp", "-t", 1.5, "--id-field", "name")
    assert found.edges.tolist() == expected[["from_id", "to_id"]].to_numpy().tolist()
    assert geospanner.check(tmp_path / "roads.geojson", 1.51).passes


def test_scipy_finds_the_stretch_that_check_does():
    points = uniform(200)
    network = geospanner.build(points, 1.3)
    ratios = dijkstra(geospanner.to_scipy(network)) / (distance_matrix(points, points) + np.eye(200))
    assert ratios.max() <= 1.3
    assert geospanner.check(network).max_stretch == pytest.approx(ratios.max(), rel=1e-12)
    assert geospanner.check(network).mean_stretch == pytest.approx(ratios.sum() / (200 * 199))


def test_graphs_of_a_frame_have_its_ids():
    towns = places("germany.csv").set_index("name")
    roads = geospanner.build(towns, 1.5)
    graph = geospanner.to_networkx(roads)
    assert set(graph) == set(towns.index)
    assert networkx.minimum_spanning_tree(graph).size("weight") == pytest.approx(
        roads["length"][roads["mst"]].sum()
    )
    by_scipy = dijkstra(geospanner.to_scipy(roads, towns.index), indices=0)[towns.index.get_loc("Hamburg")]
    assert by_scipy == pytest.approx(networkx.shortest_path_length(graph, "Berlin", "Hamburg", "weight"))
