"""Titles, backgrounds and the worst sites."""

import geopandas
from support import SAMPLES

import geospanner


def test_a_frame_is_a_background(tmp_path):
    land = geopandas.read_file(SAMPLES / "germany_land.geojson")
    towns = geopandas.read_file(SAMPLES / "germany.shp").head(20)
    geospanner.build(towns, picture=tmp_path / "map.svg", title="Option B", background=land)
    drawn = (tmp_path / "map.svg").read_text()
    assert "<title>Option B</title>" in drawn
    assert 'class="coast"' in drawn


def test_the_worst_sites_are_the_violations():
    report = geospanner.check(SAMPLES / "streets.geojson", main_component=True, top=4, violations=True)
    assert list(report.violations["rank"]) == [1, 2, 3, 4]
    assert list(report.violations["stretch"]) == [pair["stretch"] for pair in report.summary["top"]]
    assert report.summary["top"][0] == report.summary["worst"]
