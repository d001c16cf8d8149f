"""CRSs as text, and layers without one, which memory layers, GeoPackage and GeoJSON take for degrees."""

from __future__ import annotations

import json
import re
import shutil
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProcessingException

from .enums import PREFERRED_WKT

# GeoPackage's name for a plane that is not tied to the Earth. GDAL and the program know it in any format.
UNDEFINED_PLANE = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]'
UNDEFINED_NAMES = re.compile(r'\w+\["(gcs.)?undefined.((cartesian|geographic).)?srs"', re.IGNORECASE)
# The custom property of a layer that is known to be plain x and y, such as one from a TSPLIB file.
PLAIN_MARK = "geospanner/plain"


def real_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Return the CRS with its whole definition, or an invalid one if it is a placeholder for no CRS."""
    crs = restored(crs)
    return QgsCoordinateReferenceSystem() if UNDEFINED_NAMES.match(crs_text(crs)) else crs


def restored(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Make a CRS again if it has lost its definition.

    When the thread that first made a CRS ends, QGIS drops the definition, although the CRS stays valid. The
    thread of a background task ends about 30 seconds after the task.
    """
    if not crs.isValid() or crs.toWkt(PREFERRED_WKT):
        return crs
    name = crs.authid() or f"PROJ:{crs.toProj()}"
    if not QgsCoordinateReferenceSystem(name).toWkt(PREFERRED_WKT):
        # QGIS's cache holds the same broken object.
        QgsCoordinateReferenceSystem.invalidateCache()
    again = QgsCoordinateReferenceSystem(name)
    if not again.toWkt(PREFERRED_WKT):
        raise QgsProcessingException(
            "QGIS has lost the definition of a layer's custom CRS. Assign it again in the layer's properties."
        )
    return again


def keep_crs_alive(systems: list[QgsCoordinateReferenceSystem]) -> None:
    """Make some CRSs in this thread, so that a run finds them in QGIS's cache and does not make its own."""
    for code in ("EPSG:4326", *(crs.authid() for crs in systems)):
        restored(QgsCoordinateReferenceSystem(code))
    for crs in systems:
        restored(crs)


def is_plain(layer: QgsMapLayer) -> bool:
    """Whether a layer rightly has no CRS, so that it needs no warning if its values look like degrees."""
    return bool(layer.customProperty(PLAIN_MARK)) and not real_crs(layer.crs()).isValid()


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return the whole definition, since the code of a custom CRS means nothing outside this profile."""
    if not crs.isValid():
        return UNDEFINED_PLANE
    return str(restored(crs).toWkt(PREFERRED_WKT))


def crs_member(crs: QgsCoordinateReferenceSystem) -> str:
    """Return GeoJSON's legacy "crs" member."""
    return '"crs": ' + json.dumps({"type": "name", "properties": {"name": crs_text(crs)}})


def crs_for_sink(crs: QgsCoordinateReferenceSystem, destination: str) -> QgsCoordinateReferenceSystem:
    """Return the CRS to create a sink with. Given none, GDAL before 3.9 makes a GeoPackage geographic."""
    if not crs.isValid() and re.search(r"\.gpkg($|['\"|\s])", destination, re.IGNORECASE):
        return QgsCoordinateReferenceSystem.fromWkt(UNDEFINED_PLANE)
    return crs


def declare_in_geojson(path: Path, crs: QgsCoordinateReferenceSystem, scratch: Path) -> None:
    """Name a CRS without a code in a finished GeoJSON file. GDAL leaves it out, which means WGS 84."""
    if crs.authid().startswith(("EPSG:", "OGC:")) or path.suffix.lower() not in (".geojson", ".json"):
        return
    copy = scratch / "undeclared.geojson"
    with path.open("rb") as written:
        head = written.read(4096).partition(b'"features"')[0]
        if not head.startswith(b"{") or b'"crs":' in head:
            return
    shutil.copyfile(path, copy)
    with copy.open("rb") as old, path.open("wb") as new:
        new.write(old.read(1) + f"\n{crs_member(crs)},".encode())
        shutil.copyfileobj(old, new)
