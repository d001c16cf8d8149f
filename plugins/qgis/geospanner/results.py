"""The layers that the program writes.

They are GeoPackages read with SQLite alone: values come typed, and geometry is WKB, which is exact and
which QGIS takes without parsing text.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from qgis.core import Qgis, QgsField, QgsGeometry, QgsWkbTypes
from qgis.PyQt import QtCore

from .job import Job

# The size of a geometry's header, for each envelope code in its flags.
HEADER_BYTES = (8, 40, 56, 56, 72)
FIELD_TYPES = {"BOOLEAN": "Bool", "INTEGER": "LongLong", "REAL": "Double", "TEXT": "String"}


def new_field(name: str, column_type: str) -> QgsField:
    """Return a field for values of a GeoPackage column type."""
    kind = FIELD_TYPES.get(column_type, "String")
    if Qgis.versionInt() < 33800:
        return QgsField(name, getattr(QtCore.QVariant, kind))
    return QgsField(name, getattr(QtCore.QMetaType.Type, "QString" if kind == "String" else kind))


class Table:
    """The one layer of a GeoPackage."""

    def __init__(self, job: Job, database: sqlite3.Connection) -> None:
        self.job = job
        self.database = database
        about = "SELECT table_name, geometry_type_name, srs_id FROM gpkg_geometry_columns"
        name, geometry_type, self.srs_id = database.execute(about).fetchone()
        self.name = quoted(name)
        self.wkb_type = QgsWkbTypes.parseType(geometry_type)
        self.count: int = self.select("count(*)").fetchone()[0]
        self.types = {row[1]: row[2] for row in database.execute(f"PRAGMA table_info({self.name})")}
        self.cursors: list[sqlite3.Cursor] = []

    def select(self, what: str) -> sqlite3.Cursor:
        # SQL takes no parameters for the names of tables and columns, so they are quoted.
        return self.database.execute(f"SELECT {what} FROM {self.name} ORDER BY fid")  # nosec B608

    def columns(self, *left_out: str) -> list[str]:
        """Return the names of the columns, without the key and the geometry."""
        return [column for column in self.types if column not in ("fid", "geom", *left_out)]

    def fields(self, columns: Sequence[str]) -> list[QgsField]:
        return [new_field(column, self.types[column]) for column in columns]

    def distinct(self, column: str) -> set[Any]:
        """Return the values in a column, which the table need not have."""
        return {value for (value,) in self.rows([column])} if column in self.types else set()

    def rows(self, columns: Sequence[str]) -> sqlite3.Cursor:
        self.cursors.append(self.select(", ".join(map(quoted, columns))))
        return self.cursors[-1]

    def features(self, columns: Sequence[str], until: float) -> Iterator[tuple[QgsGeometry, list[Any]]]:
        """Yield each row's geometry, and its values in these columns."""
        flags = [index for index, column in enumerate(columns) if self.types[column] == "BOOLEAN"]
        for blob, *values in self.job.track(self.rows(["geom", *columns]), self.count, until):
            for index in flags:
                values[index] = None if values[index] is None else bool(values[index])
            geometry = QgsGeometry()
            geometry.fromWkb(blob[HEADER_BYTES[blob[3] >> 1 & 7] :])
            yield geometry, values


@contextmanager
def open_table(job: Job, file: str) -> Iterator[Table]:
    with closing(sqlite3.connect(str(job.folder / file))) as database:
        table = Table(job, database)
        try:
            yield table
        finally:
            # An unfinished query would keep the file open, and Windows could then not remove it.
            for cursor in table.cursors:
                cursor.close()


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
