"""Conditions and the rules of streets, with frames as the layers."""

import geopandas
import pytest
import shapely

import geospanner

# These small drawings have no CRS.
pytestmark = pytest.mark.filterwarnings("ignore:.*look like degrees")


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(shapes))


POINTS = frame(["POINT (0 15)", "POINT (300 45)", "POINT (0 900)", "POINT (900 0)"], pupils=[90, 80, 70, 5])
STREETS = frame(
    ["LINESTRING (-3000 0, 3000 0)", "LINESTRING (3000 0, 3000 40, 0 40)", "LINESTRING (0 15, 300 45)"],
    highway=["motorway", "residential", "steps"],
    tunnel=[True, False, False],
)


def test_frames_give_the_columns_that_the_options_name():
    rules = {
        "along": STREETS,
        "where": ["pupils>10", "pupils<100"],
        "along_where": "highway!=steps,ladder",
        "no_links_to": "tunnel=yes",
        "max_link": 100,
        "cost_field": "highway",
        "costs": {"motorway": 0.5, "*": 2},
    }
    with pytest.warns(UserWarning, match="left out 1 point|highway=ladder"):
        sections = geospanner.build(POINTS, line_fields="highway", **rules)
        report = geospanner.check(sections, points=POINTS, stretch=1, **rules)
    assert list(sections["highway"].dropna()) == ["residential"]
    assert (sections["length"].sum(), sections["cost"].sum(), report.passes) == (330, 660, True)
    with pytest.raises(geospanner.Error, match="pupils"):
        geospanner.build(POINTS, where="size>10")


def test_a_new_line_joins_the_old_one_that_it_ends_on():
    old = frame(["LINESTRING (0 0, 40 0, 40 90, 60 90, 60 0, 100 0)"])
    new = frame(["LINESTRING (40 1, 60 1)"], kind=["edge"])
    towns = frame(["POINT (0 0)", "POINT (100 0)"])
    assert geospanner.check([old, new], points=towns).max_stretch == pytest.approx(1.02)
    assert geospanner.check([old, new.drop(columns="kind")], points=towns).max_stretch == pytest.approx(2.8)
