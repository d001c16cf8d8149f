"""Options, errors and warnings, in Python's terms."""

import ast
import graphlib
import inspect
import re
import sqlite3
import warnings

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SAMPLES, command, places, uniform

import geospanner
from geospanner import _options
from geospanner._commands import OPTIONS
from geospanner._messages import reworded


@pytest.mark.parametrize("name", OPTIONS)
def test_every_option_of_the_command_is_a_typed_argument(name):
    listed = re.findall(r"(?m)^ {2,6}(?:-\w, )?--([a-z-]+)", command(name, "--help"))
    left_out = {"help", "version", "quiet"}
    of_command = {flag.replace("-", "_") for flag in listed} - left_out
    assert of_command == OPTIONS[name].keys() - {"output"} | {"progress"}
    typed = getattr(_options, f"{name.title()}Options").__annotations__.keys()
    named = inspect.signature(getattr(geospanner, name)).parameters.keys() & OPTIONS[name].keys()
    assert typed | named == OPTIONS[name].keys() | {"progress"}


def test_no_modules_import_each_other():
    """Imports inside functions and for type checkers count too."""
    imports = {}
    for file in (ROOT / "plugins/python/geospanner").glob("*.py*"):
        found = [
            it for it in ast.walk(ast.parse(file.read_text())) if isinstance(it, ast.ImportFrom) and it.level
        ]
        imports[file.stem] = {it.module or name.name for it in found for name in it.names}
    assert "_frames" in imports["_results"]
    graphlib.TopologicalSorter(imports).prepare()


def test_no_cure_keeps_a_flag():
    cures = re.findall(
        r'"((?:[^"\\\n]|\\.)*--(?:[^"\\\n]|\\.)*)"', (ROOT / "src/commands/cures.rs").read_text()
    )
    assert len(cures) > 30
    # Only `convert` has --geometry.
    assert [cure for cure in cures if "--" in reworded(cure) and "--geometry" not in cure] == []


def with_a_hole(points):
    points[3, 0] = np.nan
    return points


TOWNS = places("paris.csv")
LAND = SAMPLES / "greece_land.geojson"
REFUSALS = [
    (uniform(5), {"stretch": 1}, "stretch"),
    (uniform(5), {"stretch": np.nan}, "stretch"),
    (uniform(5), {"threads": 0}, "threads"),
    (uniform(5), {"metric": "round"}, "metric.*plane"),
    (uniform(5), {"allowance": -1}, "allowance"),
    (uniform(5), {"cost_field": "minutes"}, "along"),
    (uniform(5), {"grade": 5}, "elevation"),
    (uniform(5), {"along": LAND, "elevation": LAND}, "along.*elevation|elevation.*along"),
    (uniform(5), {"input_crs": 4326}, "^points: row 0"),
    (with_a_hole(uniform(5)), {}, "^points: row 3.*skip_invalid=True"),
    (np.zeros((5, 3)), {}, r"shape \(5, 3\)"),
    (TOWNS, {"id_field": "title"}, "^points: .*title.*'name', 'country', 'population'"),
    (TOWNS, {"within": TOWNS}, "^within: "),
    (TOWNS, {"along": TOWNS}, "^along: "),
    (TOWNS, {"elevation": (np.ones((2, 2)), [0, 1])}, "^elevation: the transform"),
    (TOWNS, {"output": SAMPLES / "paris.csv"}, "paris.csv: exists.*overwrite=True"),
    ("no/such.gpkg", {}, "no/such.gpkg"),
]


@pytest.mark.filterwarnings("ignore::geospanner.DataWarning")
@pytest.mark.parametrize(("points", "options", "words"), REFUSALS, ids=[words for _, _, words in REFUSALS])
def test_refusals_name_pythons_arguments(points, options, words):
    with pytest.raises(geospanner.Error, match=words) as caught:
        geospanner.build(points, **options)
    assert not re.search(r"--|<[A-Z]+>|\0", str(caught.value))


@pytest.mark.parametrize(
    ("points", "options", "words"),
    [
        (uniform(5), {"t": 2}, "did you mean 'stretch'"),
        (uniform(5), {"main_component": "yes"}, "True or False"),
        (uniform(5), {"elevation": np.ones((2, 2))}, r"\(array, transform\)"),
        (pd.DataFrame(uniform(5)), {}, "points_from_xy"),
        ([(0, 0), (1,)], {}, "rectangular"),
        (uniform(5) * 1j, {}, "real numbers"),
    ],
)
def test_wrong_types(points, options, words):
    with pytest.raises(TypeError, match=words):
        geospanner.build(points, **options)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(geospanner.DataWarning) as caught:
        found = geospanner.build(with_a_hole(uniform(5)), skip_invalid=True)
    assert {warning.filename for warning in caught} == {__file__}
    assert set(found.edges.ravel()) == {0, 1, 2, 4}


def test_a_warning_that_is_an_error_leaves_no_file(tmp_path):
    with warnings.catch_warnings(), pytest.raises(geospanner.DataWarning):
        warnings.simplefilter("error")
        geospanner.build(with_a_hole(uniform(5)), skip_invalid=True, output=tmp_path / "roads.gpkg")
    assert list(tmp_path.iterdir()) == []


def test_a_geopackage_that_another_sqlite_has_open_is_left_alone(tmp_path):
    file = tmp_path / "plan.gpkg"
    geospanner.build(TOWNS, output=file)
    database, before = sqlite3.connect(file), file.read_bytes()
    database.execute("SELECT * FROM gpkg_contents").fetchall()
    assert geospanner.check(file, 2.01).passes
    with pytest.raises(geospanner.Error, match="open in another library"):
        geospanner.build(TOWNS, output=file, output_layer="second")
    assert file.read_bytes() == before
    database.close()
    geospanner.build(TOWNS, output=file, output_layer="second")
