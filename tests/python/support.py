"""What the tests share. Their Python has the wheel installed, and GEOSPANNER names the binary."""

import os
import subprocess
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
BINARY = Path(os.environ["GEOSPANNER"]).resolve()


def command(*arguments, program=BINARY, **more):
    """Run the command line, and return its standard output."""
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, text=True, check=False, **more
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def built_by_command(folder, *arguments):
    command("build", arguments[0], folder / "expected.gpkg", "--overwrite", *arguments[1:])
    return geopandas.read_file(folder / "expected.gpkg")


def places(name):
    """Read a sample table whose last columns are longitude and latitude."""
    table = pd.read_csv(SAMPLES / name, converters={"longitude": float, "latitude": float})
    points = geopandas.points_from_xy(table.iloc[:, -2], table.iloc[:, -1], crs=4326)
    return geopandas.GeoDataFrame(table.iloc[:, :-2], geometry=points)


def uniform(count, seed=1):
    return np.random.default_rng(seed).uniform(0, 1000, (count, 2))


def assert_same_lines(found, expected):
    """Compare every field and vertex, bit for bit."""
    assert len(found) > 0
    assert list(found.columns) == list(expected.columns)
    for name in found.columns.drop("geometry"):
        ours, theirs = (
            [None if pd.isna(cell) else cell for cell in frame[name]] for frame in (found, expected)
        )
        assert ours == theirs, name
    assert np.array_equal(*(shapely.get_coordinates(frame.geometry) for frame in (found, expected)))
