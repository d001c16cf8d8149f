"""GeoPandas and PyArrow as the outside judge of our Parquet files, and as writers of those that we read."""

import datetime
import json
import sys
import uuid
from decimal import Decimal
from typing import Any

import geopandas
import pyarrow
import shapely
from pyarrow import parquet

SHAPES = {
    "point": ["POINT (1 2)", None, "POINT (3.25 4)"],
    "multipoint": ["MULTIPOINT (1 2, 3 4)", None, "MULTIPOINT (5 6)"],
    "linestring": ["LINESTRING Z (0 0 1, 1 1 2)", None, "LINESTRING Z (2 2 3, 3 3 4, 4 2 5)"],
    "multilinestring": ["MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))", None, "MULTILINESTRING ((5 5, 6 6))"],
    "polygon": [
        "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1))",
        None,
        "POLYGON ((0 0, 1 0, 1 1, 0 0))",
    ],
    "multipolygon": [
        "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1)), ((20 0, 21 0, 21 1, 20 0)))",
        None,
        "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)))",
    ],
}


def describe(path: str) -> dict[str, Any]:
    """Gather all that the tests compare."""
    frame = geopandas.read_parquet(path)
    table = parquet.read_table(path).drop_columns(frame.geometry.name)
    return {
        "code": frame.crs and frame.crs.to_epsg(),
        "wkt": frame.crs and frame.crs.to_wkt(),
        "types": {field.name: str(field.type) for field in table.schema},
        "columns": table.to_pydict(),
        "coordinates": [shape and shapely.geometry.mapping(shape)["coordinates"] for shape in frame.geometry],
    }


def write_layers() -> None:
    """Write each shape in both encodings with GeoJSON to compare, and points in each compression."""
    for name, shapes in SHAPES.items():
        frame = geopandas.GeoDataFrame({"n": [1, 2, 3]}, geometry=shapely.from_wkt(shapes), crs=25832)
        frame.to_file(f"{name}.geojson")
        frame.to_parquet(f"{name}.wkb.parquet", write_covering_bbox=True, row_group_size=2)
        frame.to_parquet(f"{name}.geoarrow.parquet", geometry_encoding="geoarrow", row_group_size=2)
    points = geopandas.read_file("point.geojson")
    for codec in ["none", "gzip", "brotli", "lz4", "zstd"]:
        points.to_parquet(f"point.{codec}.parquet", compression=codec, data_page_version="2.0")
    points.set_crs(None, allow_override=True).to_parquet("plane.parquet")


class Wkb(pyarrow.ExtensionType):
    """A column of this type is written in Parquet's own type for geometry."""

    def __init__(self) -> None:
        super().__init__(pyarrow.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self) -> bytes:
        return b'{"crs": "EPSG:25832"}'

    @classmethod
    def __arrow_ext_deserialize__(cls, *_: Any) -> "Wkb":
        return cls()


def write_native() -> None:
    """Write the points without GeoParquet's metadata."""
    cells = pyarrow.array(shapely.to_wkb(shapely.from_wkt(SHAPES["point"])), pyarrow.binary())
    table = pyarrow.table({"n": [1, 2, 3], "place": Wkb().wrap_array(cells)})
    parquet.write_table(table, "point.native.parquet")


def write_types() -> None:
    """Write a plain table with a column of each type, whose second row is null."""
    noon = datetime.datetime(2024, 2, 29, 12, 30, 0, 250000)
    firsts = {
        "tiny": (-3, pyarrow.int8()),
        "unsigned": (4_000_000_000, pyarrow.uint32()),
        "huge": (2**64 - 1, pyarrow.uint64()),
        "single": (0.5, pyarrow.float32()),
        "half": (1.5, pyarrow.float16()),
        "price": (Decimal("-12.50"), pyarrow.decimal128(9, 2)),
        "parcel": (Decimal("12345678901234567890123"), pyarrow.decimal128(30, 0)),
        "code": ("007", pyarrow.dictionary(pyarrow.int32(), pyarrow.string())),
        "day": (datetime.date(1960, 2, 29), pyarrow.date32()),
        "clock": (noon.time(), pyarrow.time64("us")),
        "local": (noon, pyarrow.timestamp("ns")),
        "utc": (noon, pyarrow.timestamp("ms", "UTC")),
        "key": (uuid.UUID(int=255).bytes, pyarrow.uuid()),
        "list": ([1, None, 3], pyarrow.list_(pyarrow.int64())),
        "tags": ([("a", "b")], pyarrow.map_(pyarrow.string(), pyarrow.string())),
        "names": ({"main": "Köln"}, pyarrow.struct([("main", pyarrow.string())])),
    }
    columns = {name: pyarrow.array([first, None], kind) for name, (first, kind) in firsts.items()}
    table = pyarrow.table({"lat": [50.125, 51.0], "lon": [7.5, 8.0], **columns})
    parquet.write_table(table, "types.parquet")
    parquet.write_table(table.select(["lat", "lon", "local"]), "spark.parquet", flavor="spark")


if __name__ == "__main__":
    if sys.argv[1:]:
        json.dump([describe(path) for path in sys.argv[1:]], sys.stdout, default=str)
    else:
        write_layers()
        write_native()
        write_types()
