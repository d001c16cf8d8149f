"""GeoPackage and SQLite files, which hold several layers and which QGIS may have open.

Such a file is changed in place, in one transaction. It is opened only through GDAL, as QGIS opens it: closing
any other handle on it would release the locks that QGIS holds.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsProcessingException

from .job import Job

DATABASE_DRIVERS = ("GPKG", "SQLite")


@contextmanager
def opened(file: Path, *, update: bool) -> Iterator[gdal.Dataset]:
    """Open a database, and report GDAL's failures as those of the algorithm."""
    flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR | (gdal.OF_UPDATE if update else 0)
    try:
        yield gdal_made(gdal.OpenEx(str(file), flags, list(DATABASE_DRIVERS)))
    except RuntimeError as error:
        cause = str(error)
    else:
        return
    cure = "Save or stop other edits to it, and run again." if "locked" in cause else "Choose another file."
    raise QgsProcessingException(f"Could not write to {file}: {cause.rstrip('.')}. {cure}")


# GDAL raises RuntimeError itself only if some plugin has switched that on for the whole process.
def gdal_made(thing: Any) -> Any:
    if thing is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return thing


def gdal_did(status: int) -> None:
    if status != ogr.OGRERR_NONE:
        raise RuntimeError(gdal.GetLastErrorMsg())


def layer_names(database: gdal.Dataset) -> list[str]:
    return [database.GetLayer(index).GetName() for index in range(database.GetLayerCount())]


def readable_features(file: str, table: str) -> int:
    """Return how many features a layer has, or 0 if its last one is cut off. Any format will do."""
    try:
        dataset = gdal_made(gdal.OpenEx(file, gdal.OF_VECTOR))
        layer = gdal_made(dataset.GetLayerByName(table) if table else dataset.GetLayer(0))
        count: int = layer.GetFeatureCount()
        gdal_did(layer.SetNextByIndex(count - 1))
        gdal_made(gdal_made(layer.GetNextFeature()).GetGeometryRef())
    except RuntimeError:
        return 0
    return count


@contextmanager
def transaction(file: Path) -> Iterator[gdal.Dataset]:
    """Open a database so that it keeps all the changes made to it, or none."""
    with opened(file, update=True) as database:
        # Keep the changes in memory until the commit. If a write failed earlier, SQLite would end the
        # transaction, and GDAL would then store the new layer's extent and count outside it.
        pragma(database, "cache_spill = OFF")
        pragma(database, "temp_store = MEMORY")
        gdal_did(database.StartTransaction())
        try:
            yield database
            gdal_did(database.CommitTransaction())
        except BaseException:
            # GDAL finishes a new layer when it closes the file, even after a rollback, so forbid all writing.
            with suppress(RuntimeError):
                pragma(database, "query_only = ON")
            # After a full disk, SQLite has rolled back by itself.
            with suppress(RuntimeError):
                database.RollbackTransaction()
            raise


def pragma(database: gdal.Dataset, setting: str) -> None:
    rows = database.ExecuteSQL(f"PRAGMA {setting}")
    if rows is not None:
        database.ReleaseResultSet(rows)


def copy_layer(job: Job, staged: Path, name: str, database: gdal.Dataset, until: float) -> None:
    """Copy a layer of a staged database into an open one, in place of any layer of that name."""
    origin = gdal_made(gdal.OpenEx(str(staged), gdal.OF_VECTOR))
    source = gdal_made(origin.GetLayerByName(name))
    names = [each.lower() for each in layer_names(database)]
    if name.lower() in names:
        gdal_did(database.DeleteLayer(names.index(name.lower())))
    options = [f"FID={source.GetFIDColumn()}", f"GEOMETRY_NAME={source.GetGeometryColumn()}"]
    if database.GetDriver().ShortName == "SQLite":
        options.append("LAUNDER=NO")
    copy = gdal_made(database.CreateLayer(name, source.GetSpatialRef(), source.GetGeomType(), options))
    for field in source.schema:
        gdal_did(copy.CreateField(field))
    definition = copy.GetLayerDefn()
    for feature in job.track(source, source.GetFeatureCount(), until):
        new = ogr.Feature(definition)
        gdal_did(new.SetFrom(feature))
        gdal_did(copy.CreateFeature(new))
    # GDAL creates a table without features only when it must.
    gdal_did(copy.SyncToDisk())
