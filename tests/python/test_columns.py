"""Columns of every type, into files and back into frames."""

import datetime
import decimal
import json
import sqlite3

import geopandas
import numpy as np
import pandas as pd
import pyarrow
import pytest

import geospanner

LONG = [np.r_[np.zeros(600), value, np.zeros(600)] for value in (1, 2)]
# Each column with its type in a GeoPackage, and its first value there.
COLUMNS = {
    "time": (pd.to_datetime(["2020-01-01 10:30", "2020-01-02 00:00"]), "DATETIME", "2020-01-01T10:30:00"),
    "date": ([datetime.date(2020, 1, 1), None], "DATE", "2020-01-01"),
    "whole categories": (pd.Categorical([5, 4]), "INTEGER", 5),
    "real objects": (pd.Series([1.5, 2], dtype=object), "REAL", 1.5),
    "truth objects": ([True, None], "BOOLEAN", 1),
    "bytes": ([b"\0", b"\1"], "BLOB", b"\0"),
    "dictionary": ([{"a": None}, {"a": np.int64(1)}], "TEXT", '{"a": null}'),
    "long arrays": (LONG, "TEXT", json.dumps(LONG[0].tolist())),
    "arrow lists": (pd.array([[1], [2]], pd.ArrowDtype(pyarrow.list_(pyarrow.int64()))), "TEXT", "[1]"),
    "mixed": (["1", 1], "TEXT", '"1"'),
    "huge": ([2**70, 1], "TEXT", str(2**70)),
    "decimal": ([decimal.Decimal("0.10"), decimal.Decimal(2)], "TEXT", "0.10"),
    "Population, total": ([1, 2], "INTEGER", 1),
    "empty": ([None, None], "TEXT", None),
}


def towns(**columns):
    return geopandas.GeoDataFrame(
        columns, geometry=geopandas.points_from_xy([5e5, 6e5], [5e6, 5e6]), crs=32632
    )


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_keeps_its_type_and_values(name, tmp_path):
    values, declared, first = COLUMNS[name]
    points = towns(**{name: values})
    edges = geospanner.build(points, fields=[name], nodes=tmp_path / "nodes.gpkg")
    for row, end in enumerate(["from", "to"]):
        found, given = edges[f"{end}_{name}"].iloc[0], points[name].iloc[row]
        assert pd.isna(found) if given is None else repr(found) == repr(given)
    database = sqlite3.connect(tmp_path / "nodes.gpkg")
    types = dict(database.execute("SELECT name, type FROM pragma_table_info('nodes')"))
    stored = database.execute(f'SELECT "{name}" FROM nodes').fetchone()[0]
    database.close()
    assert types[name] == declared
    assert stored.startswith(first) if name == "time" else stored == first


@pytest.mark.parametrize("fields", ["a, b", ["a", "b"], ["a,b"], iter("ab")])
def test_fields_may_be_text_or_any_iterable(fields):
    assert {"from_a", "to_b"} <= set(geospanner.build(towns(a=[1, 2], b=[3, 4]), fields=fields))
