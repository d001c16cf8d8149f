"""GeoDataFrames in and out, on open ground and on each other ground."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import SAMPLES, assert_same_lines, built_by_command, command, places

import geospanner

pytestmark = pytest.mark.filterwarnings("ignore::geospanner.DataWarning")


def numbered(name):
    """Read a sample, with the ids that the command line gives its rows."""
    frame = places(name) if name.endswith(".csv") else geopandas.read_file(SAMPLES / name)
    return frame.set_axis(frame.index + 1)


@pytest.mark.parametrize("name", ["germany.shp", "germany.csv", "world.csv", "fiji.csv", "arctic.csv"])
def test_edges_are_the_command_lines(name, tmp_path):
    towns = numbered(name)
    roads = geospanner.build(towns, 1.5, fields="population")
    assert_same_lines(roads, built_by_command(tmp_path, SAMPLES / name, "-t", 1.5, "--fields", "population"))
    assert roads.crs is towns.crs
    assert roads.attrs["summary"]["edges"] == len(roads)


INDICES = {
    "text": pd.Index([f"Zoë {row}" for row in range(20)]),
    "shuffled": pd.Index(np.arange(20)[::-1] * 2**55),
    "unsigned": pd.Index(np.arange(20, dtype=np.uint64) + 2**63),
    "real": pd.Index(np.arange(20) / 3),
    "dates": pd.date_range("2020-01-01", periods=20, tz="Europe/Paris"),
    "categories": pd.CategoricalIndex(list("abcdefghijklmnopqrst")),
    "levels": pd.MultiIndex.from_product([list("ab"), range(10)]),
}


@pytest.mark.parametrize("kind", INDICES)
def test_the_index_comes_back_as_ids(kind):
    towns, index = places("germany.csv")[:20], INDICES[kind]
    by_row, found = geospanner.build(towns), geospanner.build(towns.set_axis(index))
    for end in ("from_id", "to_id"):
        assert found[end].tolist() == index[by_row[end]].tolist()


def test_fields_keep_their_values():
    towns = places("germany.csv")[:20].assign(
        founded=pd.date_range("1900-01-01", periods=20),
        kind=pd.Categorical(["town", None] * 10),
        schools=pd.array([1, None] * 10, "Int64"),
        capital=[True, False] * 10,
        area=[1.5, np.nan] * 10,
    )
    fields = ["founded", "kind", "schools", "capital", "area"]
    roads = geospanner.build(towns, fields=fields)
    for name in fields:
        expected = towns[name].take(roads["to_id"]).reset_index(drop=True)
        pd.testing.assert_series_equal(roads[f"to_{name}"], expected, check_names=False)


def test_other_geometries_count_as_in_a_file(tmp_path):
    towns = numbered("germany.shp")[:30]
    towns.geometry = towns.buffer(1000).difference(towns.buffer(300))
    towns.loc[2, "geometry"] = shapely.MultiPolygon([towns.geometry[2], shapely.box(0, 0, 1, 1)])
    towns.to_file(tmp_path / "rings.geojson", COORDINATE_PRECISION=17)
    assert_same_lines(
        geospanner.build(towns.geometry), built_by_command(tmp_path, tmp_path / "rings.geojson")
    )


def test_output_crs_reprojects_as_pyproj_does():
    towns = numbered("germany.shp")
    found, expected = (
        geospanner.build(towns, output_crs=4326, straight=True),
        geospanner.build(towns).to_crs(4326),
    )
    assert found.crs == expected.crs
    assert np.allclose(found.get_coordinates(), expected.get_coordinates(), rtol=0, atol=1e-9)


def test_within_and_avoid(tmp_path):
    towns, land = numbered("greece.csv"), numbered("greece_land.geojson")
    wall = geopandas.GeoSeries([shapely.LineString([(21.5, 39.2), (22.6, 39.25)])], crs=4326).to_crs(2100)
    wall.to_file(tmp_path / "wall.gpkg")
    ground = ["--within", SAMPLES / "greece_land.geojson", "--avoid", tmp_path / "wall.gpkg"]
    expected = built_by_command(tmp_path, SAMPLES / "greece.csv", "-t", 1.5, *ground)
    assert_same_lines(geospanner.build(towns, 1.5, within=land, avoid=wall), expected)
    assert_same_lines(geospanner.build(towns, 1.5, within=[land], avoid=[tmp_path / "wall.gpkg"]), expected)
    assert geospanner.check(expected, 1.501, points=towns, within=land, avoid=wall).passes


def test_along_with_costs_and_routes(tmp_path):
    stops, options = numbered("stops.csv"), {"along": numbered("streets.geojson"), "main_component": True}
    ground = ["--along", SAMPLES / "streets.geojson", "--main-component", "--cost-field", "minutes"]
    expected = built_by_command(
        tmp_path, SAMPLES / "stops.csv", *ground, "--routes", tmp_path / "routes.gpkg"
    )
    assert_same_lines(geospanner.build(stops, cost_field="minutes", **options), expected)
    routes = geospanner.build(stops, cost_field="minutes", routes=True, **options)
    assert_same_lines(routes, geopandas.read_file(tmp_path / "routes.gpkg"))
    assert geospanner.to_networkx(routes).size("weight") == pytest.approx(expected["cost"].sum())


def test_elevation_as_a_path_or_an_array(tmp_path):
    sites, hills = numbered("hills.csv"), SAMPLES / "hills.tif"
    expected = built_by_command(tmp_path, SAMPLES / "hills.csv", "--elevation", hills, "--grade", "20%")
    with rasterio.open(hills) as file:
        bands, transform, crs = file.read(masked=True), file.transform, file.crs
    for source in (
        hills,
        (bands, transform, crs),
        (bands[0], transform.to_gdal(), crs),
        (bands[0], transform[:6], crs),
    ):
        assert_same_lines(geospanner.build(sites, elevation=source, grade=20), expected)


def test_classes_of_cost_in_an_array():
    cells = np.ones((9, 9), int)
    cells[:8, 4] = 2
    points, raster = [(1.5, 7.5), (7.5, 7.5)], (cells, (0, 1, 0, 9, 0, -1))
    across = geospanner.build(points, cost=raster, costs={1: 1, 2: 3})
    around = geospanner.build(points, cost=raster, costs={1: 1, 2: None})
    assert (across.lengths[0], across.costs[0]) == (6, pytest.approx(8))
    assert around.lengths[0] > 14


def test_a_terrain_of_arrays_and_frames_passes_its_check():
    heights = np.tile(np.arange(20.0), (20, 1))
    heights[0, 0] = -9999
    frame = lambda shape, **fields: geopandas.GeoDataFrame(fields, geometry=[shape], crs=25832)  # noqa: E731
    forest = frame(shapely.box(500050, 5e6, 500100, 5000200), cover=["forest"])
    river = frame(shapely.LineString([(500155, 5e6), (500155, 5000200)]))
    ground = {
        "elevation": (heights, (500000, 10, 0, 5000200, 0, -10), 25832),
        "cost": [forest, river],
        "cost_field": ["cover", None],
        "costs": [{"forest": 3}, {"*": 11}],
        "height_unit": "dm",
        "max_grade": 5,
        "neighbours": 16,
    }
    points = geopandas.GeoSeries.from_xy([500005, 500195], [5000105] * 2, crs=25832)
    with pytest.warns(geospanner.DataWarning, match="nodata=-9999"):
        geospanner.build(points, **ground)
    tracks = geospanner.build(points, nodata=-9999, **ground)
    assert tracks["cost"].sum() == pytest.approx((190 + 2 * 50 + 10 * 10) * 1.01)
    assert tracks["max_grade"].max() == pytest.approx(1)
    assert geospanner.check(tracks, 1, points=points, nodata=-9999, **ground).passes


def test_existing(tmp_path):
    towns = numbered("germany.shp")
    old = geospanner.build(towns[:50], 3)
    old.to_file(tmp_path / "old.gpkg")
    added = geospanner.build(towns, 1.5, existing=old)
    expected = built_by_command(
        tmp_path, SAMPLES / "germany.shp", "-t", 1.5, "--existing", tmp_path / "old.gpkg"
    )
    assert_same_lines(added, expected)
    assert geospanner.check([old, added], 1.5, points=towns).passes


def test_check_and_its_violations(tmp_path):
    roads = built_by_command(tmp_path, SAMPLES / "germany.shp", "--id-field", "name")
    command("check", tmp_path / "expected.gpkg", "-t", 2, "--summary", tmp_path / "summary.json")
    expected = json.loads((tmp_path / "summary.json").read_text())
    report = geospanner.check(roads, 1.8, violations=True)
    assert (report.max_stretch, report.passes) == (expected["max_stretch"], False)
    assert report.violations["stretch"].max() == pytest.approx(report.max_stretch)
    assert report.violations.crs == roads.crs
    assert report.violations["from_id"][0] in str(report)
    assert geospanner.check(roads).passes is None
    assert geospanner.check(roads[roads["mst"]][1:]).max_stretch == np.inf


def test_sweep():
    towns = numbered("germany.shp")
    rows = geospanner.sweep(towns, [np.inf, 1.5])
    assert [(row["stretch"], row["edges"]) for row in rows] == [
        (1.5, len(geospanner.build(towns, 1.5))),
        (np.inf, 199),
    ]


def test_files_beside_the_result(tmp_path):
    files = {"output": "roads.gpkg", "nodes": "nodes.fgb", "picture": "roads.png", "summary": "roads.json"}
    roads = geospanner.build(numbered("germany.shp"), **{key: tmp_path / name for key, name in files.items()})
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(files.values())
    assert_same_lines(roads, geopandas.read_file(tmp_path / "roads.gpkg"))
    assert {"name", "population", "degree"} <= set(geopandas.read_file(tmp_path / "nodes.fgb"))
