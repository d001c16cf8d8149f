"""Write rasters with GDAL, and save what GDAL reads from them.

The tests add their own lines to this text and run it in an empty folder.
"""

import json
import struct
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
TRANSFORM = (500000, 30, 0, 4100000, 0, -20)
RANDOM = np.random.default_rng(1)


def noise(dtype="int16", shape=(37, 53), bits=None):
    """Return values from the whole range of a type, or of so many bits."""
    if np.dtype(dtype).kind == "f":
        return RANDOM.normal(0, 1000, shape).astype(dtype)
    low, high = (0, 2**bits - 1) if bits else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    return RANDOM.integers(low, high, shape, dtype, endpoint=True)


def make(name, values=None, options="", crs="EPSG:32612", transform=TRANSFORM, no_data=None, driver="GTiff"):
    """Write a raster, and return it open."""
    source = gdal_array.OpenArray(noise() if values is None else values)
    if crs:
        system = osr.SpatialReference()
        system.SetFromUserInput(crs)
        source.SetSpatialRef(system)
    if transform:
        source.SetGeoTransform(transform)
    if no_data is not None:
        for band in range(source.RasterCount):
            source.GetRasterBand(band + 1).SetNoDataValue(no_data)
    return gdal.GetDriverByName(driver).CreateCopy(name, source, options=options.split())


def first_band(raster):
    """Return a band that keeps its raster open."""
    band = raster.GetRasterBand(1)
    band.raster = raster
    return band


def by_hand(name, keys=None, tags=None, cells=b"\1\2\3\4"):
    """Write a GeoTIFF of 2 by 2 bytes as other programs do, with these GeoKeys and these tags changed."""
    shorts, reals, text = [1, 1, 0, len(keys or {})], [], ""
    for key, value in sorted((keys or {}).items()):
        if isinstance(value, int):
            shorts += [key, 0, 1, value]
        elif isinstance(value, float):
            shorts += [key, 34736, 1, len(reals)]
            reals.append(value)
        else:
            shorts += [key, 34737, len(value) + 1, len(text)]
            text += value + "|"
    entries = {256: [2], 257: [2], 258: [8], 262: [1], 273: [8], 279: [len(cells)]}
    entries |= {33550: [30.0, 20.0, 0.0], 33922: [0.0, 0.0, 0.0, 5e5, 4.1e6, 0.0]}
    entries |= {34735: shorts, 34736: reals, 34737: text} | (tags or {})
    body, directory = cells, []
    for tag, values in sorted(entry for entry in entries.items() if entry[1]):
        if isinstance(values, str):
            kind, data = 2, values.encode("latin-1") + b"\0"
        else:
            kind, letter = (
                (12, "d") if isinstance(values[0], float) else (3, "H") if tag == 34735 else (4, "I")
            )
            data = struct.pack(f"<{len(values)}{letter}", *values)
        field = data.ljust(4, b"\0") if len(data) <= 4 else struct.pack("<I", 8 + len(body))
        body += data if len(data) > 4 else b""
        directory.append(struct.pack("<HHI", tag, kind, len(values) + (kind == 2)) + field)
    start = b"II*\0" + struct.pack("<I", 8 + len(body))
    Path(name).write_bytes(start + body + struct.pack("<H", len(directory)) + b"".join(directory) + bytes(4))


def save_references(paths):
    """Write NAME.json for each raster, and NAME.BAND.f64 for each of its bands."""
    gdal.SetConfigOption("AAIGRID_DATATYPE", "Float64")
    for path in paths:
        raster, name = gdal.Open(path), Path(path).name
        for number in range(1, raster.RasterCount + 1):
            band = raster.GetRasterBand(number)
            stored = band.ReadAsArray()
            if band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE":
                stored = stored.view("int8")
            values = stored.astype("<f8") * (band.GetScale() or 1) + (band.GetOffset() or 0)
            values[(band.GetMaskBand().ReadAsArray() == 0) | ~np.isfinite(values)] = np.nan
            values.tofile(f"{name}.{number}.f64")
        system = raster.GetSpatialRef()
        description = {
            "size": [raster.RasterXSize, raster.RasterYSize, raster.RasterCount],
            "transform": raster.GetGeoTransform(),
            "crs": system and system.ExportToWkt(["FORMAT=WKT2_2019"]),
        }
        Path(f"{name}.json").write_text(json.dumps(description))
