"""GeoPackage and SQLite files, which hold several layers and which QGIS may have open.

Such a file is changed in place, in one transaction. It is opened only through GDAL, as QGIS opens it: closing
any other handle on it would release the locks that QGIS holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsProcessingException

from .job import Job

DATABASE_DRIVERS = ("GPKG", "SQLite")

# The table in which QGIS looks for the styles of a GeoPackage's layers, and its columns of text.
STYLE_TABLE = "layer_styles"
STYLE_COLUMNS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
    "description",
    "owner",
    "ui",
)
STYLE_NAME = "geospanner"


@contextmanager
def without_gdal_exceptions() -> Iterator[None]:
    """Turn GDAL's exceptions off in this thread, where GDAL can do that.

    Processing turns them on in later versions of QGIS. GDAL then raises even for errors that it recovers
    from, as when its SQLite and it disagree about the capital of a letter in a table's name.
    """
    with ExitStack() as stack:
        for module in (gdal, ogr):
            if hasattr(module, "ExceptionMgr"):
                stack.enter_context(module.ExceptionMgr(useExceptions=False))
        yield


@contextmanager
def opened(file: Path, *, update: bool, shown_as: Path | None = None) -> Iterator[gdal.Dataset]:
    """Open a database, and report GDAL's failures as those of the algorithm."""
    flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR | (gdal.OF_UPDATE if update else 0)
    try:
        yield gdal_made(gdal.OpenEx(str(file), flags, list(DATABASE_DRIVERS)))
    except RuntimeError as error:
        cause = str(error)
    else:
        return
    cure = "Save or stop other edits to it, and run again." if "locked" in cause else "Choose another file."
    raise QgsProcessingException(f"Could not write to {shown_as or file}: {cause.rstrip('.')}. {cure}")


# GDAL raises RuntimeError itself only if its exceptions are on, which an older GDAL cannot undo.
def gdal_made(thing: Any) -> Any:
    if thing is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return thing


def gdal_did(status: int) -> None:
    if status != ogr.OGRERR_NONE:
        raise RuntimeError(gdal.GetLastErrorMsg())


def layer_names(database: gdal.Dataset) -> list[str]:
    return [database.GetLayer(index).GetName() for index in range(database.GetLayerCount())]


def readable_features(file: str, table: str, *, has_geometry: bool) -> int:
    """Return how many features a layer has, or 0 if its last one is cut off. Any format will do."""
    try:
        dataset = gdal_made(gdal.OpenEx(file, gdal.OF_VECTOR))
        layer = gdal_made(dataset.GetLayerByName(table) if table else dataset.GetLayer(0))
        count: int = layer.GetFeatureCount()
        gdal_did(layer.SetNextByIndex(count - 1))
        last = gdal_made(layer.GetNextFeature())
        if has_geometry:
            gdal_made(last.GetGeometryRef())
    except RuntimeError:
        return 0
    return count


@contextmanager
def transaction(file: Path, *, shown_as: Path | None = None) -> Iterator[gdal.Dataset]:
    """Open a database so that it keeps all the changes made to it, or none."""
    with opened(file, update=True, shown_as=shown_as) as database:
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


def is_spatialite(database: gdal.Dataset) -> bool:
    rows = database.ExecuteSQL("SELECT name FROM sqlite_master WHERE name = 'spatialite_history'")
    found = rows.GetNextFeature() is not None
    database.ReleaseResultSet(rows)
    return found


def copy_layer(job: Job, staged: Path, name: str, database: gdal.Dataset, until: float) -> None:
    """Copy a layer of a staged database into an open one, in place of any layer of that name."""
    origin = gdal_made(gdal.OpenEx(str(staged), gdal.OF_VECTOR))
    source = gdal_made(origin.GetLayerByName(name))
    names = [each.lower() for each in layer_names(database)]
    if name.lower() in names:
        gdal_did(database.DeleteLayer(names.index(name.lower())))
    if re.search("['\"]", name) and is_spatialite(database):
        raise RuntimeError("a SpatiaLite database takes no quote in the name of a layer")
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


def save_style(database: gdal.Dataset, table: str, style: str) -> None:
    """Store a layer's style in an open GeoPackage. It is the default, unless the user has saved another.

    QGIS's own function for this cannot be part of a transaction, and may open a dialog.
    """
    if STYLE_TABLE not in layer_names(database):
        styles = gdal_made(database.CreateLayer(STYLE_TABLE, None, ogr.wkbNone, ["FID=id"]))
        is_default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
        is_default.SetSubType(ogr.OFSTBoolean)
        updated = ogr.FieldDefn("update_time", ogr.OFTDateTime)
        updated.SetDefault("CURRENT_TIMESTAMP")
        for field in [*(ogr.FieldDefn(name, ogr.OFTString) for name in STYLE_COLUMNS), is_default, updated]:
            gdal_did(styles.CreateField(field))
    styles, has_default = gdal_made(database.GetLayerByName(STYLE_TABLE)), False
    for old in [each for each in styles if each["f_table_name"] == table]:
        if old["styleName"] == STYLE_NAME:
            gdal_did(styles.DeleteFeature(old.GetFID()))
        elif old["useAsDefault"]:
            has_default = True
    row = ogr.Feature(styles.GetLayerDefn())
    column = gdal_made(database.GetLayerByName(table)).GetGeometryColumn()
    for name, value in zip(STYLE_COLUMNS, ("", "", table, column, STYLE_NAME, style)):
        row.SetField(name, value)
    row.SetField("useAsDefault", int(not has_default))
    gdal_did(styles.CreateFeature(row))
    gdal_did(styles.SyncToDisk())
