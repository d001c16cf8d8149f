"""GeoPandas, whose GDAL writes GeoPackage 1.4, as another user of a file."""

import contextlib
import json
import sqlite3
import sys
from typing import Any

import geopandas
import pyogrio
import shapely


def create(path: str) -> None:
    frame = geopandas.GeoDataFrame(geometry=[shapely.Point(7, 50)], crs=4326)
    frame.to_file(path, layer="first", VERSION="1.4")


def edit(path: str) -> list[Any]:
    """Change the three points of the layer `added` in every way, and return the corners in its index."""

    def blob(x: int) -> bytes:
        return bytes(b"GP\0\1" + (4326).to_bytes(4, "little") + shapely.Point(x, x + 1).wkb)

    upsert = (
        "INSERT INTO added (fid, geom) VALUES (?, ?) ON CONFLICT (fid) DO UPDATE SET geom = excluded.geom"
    )
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.create_function("ST_IsEmpty", 1, lambda cell: cell is None)
        for side, name in enumerate(["ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY"]):
            database.create_function(name, 1, lambda cell, side=side: shapely.from_wkb(cell[8:]).bounds[side])
        database.executemany(upsert, [(1, blob(10)), (2, None), (2, blob(20)), (3, blob(30))])
        database.execute("UPDATE added SET fid = 9 WHERE fid = 3")
        return database.execute("SELECT id, minx, maxy FROM rtree_added_geom ORDER BY id").fetchall()


def layers(path: str) -> list[str]:
    return [name for name, _ in pyogrio.list_layers(path)]


if __name__ == "__main__":
    actions: dict[str, Any] = {"create": create, "edit": edit, "list": layers}
    json.dump(actions[sys.argv[1]](sys.argv[2]), sys.stdout)
