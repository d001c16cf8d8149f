"""Stop geospanner at seeded moments while it writes into a GeoPackage, and let GDAL or a signal interfere.

Usage: shared_geopackage.py PROGRAM SCENARIO JOURNAL_MODE, in an empty folder.

A moment is a number of bytes that the folder has grown by. On a busy machine the program may get past it
before it is stopped, so rounds go on until enough of them have fallen within its transaction.
"""

import contextlib
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

PROGRAM, SCENARIO, MODE = sys.argv[1:]
FILE = Path("work/a.gpkg")
OLD_ROWS, NEW_ROWS, TEXT_BYTES = 7, 1000, 3000
MOST_ROUNDS = 100


def folder_bytes() -> int:
    """Add up the files in the work folder, hidden or not."""
    total = 0
    for folder, _, names in os.walk(FILE.parent):
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                total += os.stat(f"{folder}/{name}").st_size
    return total


def is_mid_transaction() -> bool:
    """Tell whether a journal holds pages."""
    journals = (Path(f"{FILE}{suffix}") for suffix in ("-journal", "-wal"))
    return any(journal.exists() and journal.stat().st_size > 0 for journal in journals)


def start_and_stop(moment: int) -> "subprocess.Popen[str]":
    """Start to replace the layer `roads`, and freeze the run at the moment, unless it ends before."""
    goal = folder_bytes() + moment
    call = [PROGRAM, "convert", "large.csv", str(FILE), "--output-layer=roads", "--overwrite"]
    run = subprocess.Popen(call, stderr=subprocess.PIPE, text=True)
    while run.poll() is None and folder_bytes() < goal:
        time.sleep(0.0005)
    run.send_signal(signal.SIGSTOP)
    if run.returncode is None:
        os.waitid(os.P_PID, run.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
    return run


def finish(run: "subprocess.Popen[str]") -> tuple[int, str]:
    """Let the run go on to its end."""
    run.send_signal(signal.SIGCONT)
    messages = run.communicate()[1]
    return run.returncode, messages


def add_town(source: Any, name: str) -> None:
    """Insert a feature through GDAL."""
    layer = source.GetLayerByName("towns")
    if layer is None:
        raise RuntimeError("GDAL could not list the layers")
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["name"] = name
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (1 2)"))
    if layer.CreateFeature(feature) != ogr.OGRERR_NONE:
        raise RuntimeError("GDAL could not insert")


def open_to_edit() -> Any:
    """Open the file as QGIS does."""
    source = gdal.OpenEx(str(FILE), gdal.OF_VECTOR | gdal.OF_UPDATE)
    source.ReleaseResultSet(source.ExecuteSQL("PRAGMA busy_timeout = 20"))
    return source


def flush(source: Any) -> None:
    """After an insert that met a lock, GDAL complains once that its own triggers are still there."""
    with contextlib.suppress(RuntimeError):
        if source is not None:
            source.FlushCache()


def inspect() -> tuple[int, set[str]]:
    """Check the whole file, and return the number of roads and the names of the towns."""
    with contextlib.closing(sqlite3.connect(FILE)) as database:

        def one(query: str) -> Any:
            return database.execute(query).fetchone()[0]

        assert one("PRAGMA integrity_check") == "ok"
        assert one("PRAGMA journal_mode") == MODE
        assert one("SELECT rtreecheck('rtree_roads_geom')") == "ok"
        assert one("SELECT count(*) FROM gpkg_contents") == 2
        roads = one("SELECT count(*) FROM roads")
        assert roads == one("SELECT count(*) FROM rtree_roads_geom")
        assert roads in (OLD_ROWS, NEW_ROWS)
        return roads, {name for (name,) in database.execute("SELECT name FROM towns")}


def gdal_reads(moment: int) -> bool:
    """GDAL sees the old layer or the new, or is told to wait. A read that is half done does not change."""
    run = start_and_stop(moment)
    is_within = is_mid_transaction()
    rows = None
    with contextlib.suppress(RuntimeError):
        source = gdal.OpenEx(str(FILE), gdal.OF_VECTOR)
        layer = source.GetLayerByName("roads")
        if layer is not None and layer.GetNextFeature():
            run.send_signal(signal.SIGCONT)
            time.sleep(0.1)
            rows = 1 + sum(1 for _ in iter(layer.GetNextFeature, None))
    layer = source = None
    assert rows in (OLD_ROWS, NEW_ROWS) or (rows is None and MODE == "delete")
    status, messages = finish(run)
    assert status == 0, messages
    assert inspect() == (NEW_ROWS, {"first"})
    return is_within


def gdal_commits(moment: int) -> bool:
    """What GDAL commits meanwhile stays, and its connection, idle in between, can write afterwards."""
    source, towns = open_to_edit(), {"first", "before", "after"}
    add_town(source, "before")
    if MODE == "wal":
        # An empty log lets `is_mid_transaction` tell our pages from GDAL's.
        source.ReleaseResultSet(source.ExecuteSQL("PRAGMA wal_checkpoint(TRUNCATE)"))
    run = start_and_stop(moment)
    is_within = is_mid_transaction()
    with contextlib.suppress(RuntimeError):
        add_town(source, "during")
        towns.add("during")
    status, messages = finish(run)
    assert status == 0, messages
    add_town(source, "after")
    flush(source)
    source = None
    assert inspect() == (NEW_ROWS, towns)
    return is_within


def gdal_holds_a_lock(moment: int) -> bool:
    """GDAL opens the file and starts an edit meanwhile, which it commits while the run goes on."""
    run, towns, source = start_and_stop(moment), {"first"}, None
    is_within = is_mid_transaction()
    with contextlib.suppress(RuntimeError):
        source = open_to_edit()
        source.StartTransaction()
        add_town(source, "held")
        run.send_signal(signal.SIGCONT)
        time.sleep(0.3)
        source.CommitTransaction()
        towns.add("held")
    flush(source)
    source = None
    status, messages = finish(run)
    # Only a machine that stalls for seconds makes the run give up.
    assert status == 0 or "locked" in messages, messages
    assert inspect() == (NEW_ROWS if status == 0 else OLD_ROWS, towns)
    return is_within


def killed(moment: int) -> bool:
    """The file holds the old layer or the new, for geospanner as for the program that mends it."""
    run = start_and_stop(moment)
    is_within = is_mid_transaction()
    run.kill()
    status, _ = finish(run)
    call = [PROGRAM, "convert", str(FILE), "-", "--layer=roads", "--format=xy"]
    seen = len(subprocess.run(call, capture_output=True, check=True).stdout.splitlines())
    assert inspect() == (seen, {"first"})
    assert status != 0 or seen == NEW_ROWS
    return is_within and seen == OLD_ROWS


def interrupted(moment: int) -> bool:
    """Ctrl-C leaves no journal, so that even a program that may only read can open the file."""
    run = start_and_stop(moment)
    is_within = is_mid_transaction()
    run.send_signal(signal.SIGINT)
    status, messages = finish(run)
    assert status in (0, 130), messages
    assert os.listdir(FILE.parent) == [FILE.name]
    roads, towns = inspect()
    assert towns == {"first"}
    assert status != 0 or roads == NEW_ROWS
    return is_within and roads == OLD_ROWS


def moments() -> Iterator[int]:
    """The layer is written twice, aside and into the file. Rounds take turns between the two."""
    seeded, layer_bytes = random.Random(f"{SCENARIO} {MODE}"), NEW_ROWS * TEXT_BYTES
    for round_ in range(MOST_ROUNDS):
        yield int(layer_bytes * (seeded.uniform(1.4, 2.6) if round_ % 2 else seeded.uniform(0.01, 1.4)))


def main() -> None:
    """Play one scenario at many moments."""
    gdal.UseExceptions()
    ogr.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    # The run may be frozen with the lock in hand, so waiting is of no use.
    gdal.SetConfigOption("SQLITE_BUSY_TIMEOUT", "20")
    rows = [f"{row},{row % 50},{'x' * TEXT_BYTES}\n" for row in range(NEW_ROWS)]
    Path("large.csv").write_text("x,y,name\n" + "".join(rows))
    for layer, body in (("towns", "0,0,first\n"), ("roads", "1,1,old\n" * OLD_ROWS)):
        Path("in.csv").write_text("x,y,name\n" + body)
        options = "-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -f GPKG -nln " + layer
        update = ["-update"] if layer == "roads" else []
        subprocess.run(["ogr2ogr", *update, *options.split(), "start.gpkg", "in.csv"], check=True)
    with contextlib.closing(sqlite3.connect("start.gpkg")) as database:
        database.execute(f"PRAGMA journal_mode = {MODE}")
    scenarios = (gdal_reads, gdal_commits, gdal_holds_a_lock, killed, interrupted)
    play = {scenario.__name__: scenario for scenario in scenarios}[SCENARIO]
    rounds_within = 0
    for moment in moments():
        shutil.rmtree(FILE.parent, ignore_errors=True)
        FILE.parent.mkdir()
        shutil.copy("start.gpkg", FILE)
        print("moment", moment, file=sys.stderr)
        rounds_within += play(moment)
        if rounds_within == 3:
            return
    sys.exit("too few moments fell within the transaction")


if __name__ == "__main__":
    main()
