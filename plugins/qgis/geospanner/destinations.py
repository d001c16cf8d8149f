"""Where each output goes, and the refusal of outputs that would replace an input or each other."""

from __future__ import annotations

import itertools
import os
import re
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from .databases import DATABASE_DRIVERS, layer_names, opened
from .enums import OPTIONAL_FLAG
from .parameters import setting_of
from .settings import Settings

# The extensions of files that make up one layer, and so are replaced together.
FILE_SETS = (
    (".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
    (".tab", ".dat", ".map", ".id", ".ind"),
    (".mif", ".mid"),
    (".gml", ".xsd", ".gfs"),
)


class Storage(NamedTuple):
    """Where a layer is kept: in a file or on a server, and in which table if that holds several layers."""

    file: Path | None = None
    server: str = ""
    table: str = ""

    def overlaps(self, other: Storage) -> bool:
        if self.file and other.file:
            pairs = itertools.product(file_set(self.file), file_set(other.file))
            is_shared = any(is_same_file(*pair) for pair in pairs)
        else:
            is_shared = bool(self.server) and self.server == other.server
        return is_shared and (not self.table or not other.table or self.table.lower() == other.table.lower())


class Destination(NamedTuple):
    """What an output parameter asks for."""

    label: str
    definition: QgsProcessingOutputLayerDefinition
    # The path or address as the user gave it. It is empty for a temporary layer.
    address: str = ""
    storage: Storage = Storage()
    # GDAL's name for the format, if this is an ordinary file that can be written aside first.
    driver: str = ""
    names_table: bool = False
    geometry_column: str = ""

    def is_database(self) -> bool:
        return self.driver in DATABASE_DRIVERS

    def appends(self) -> bool:
        return bool(self.definition.useRemapping())


def plan_outputs(settings: Settings) -> dict[str, Destination]:
    """Return the destination of each output that is wanted, or refuse those that cannot be written."""
    planned: dict[str, Destination] = {}
    for parameter in settings.algorithm.destinationParameterDefinitions():
        name = parameter.name()
        setting = setting_of(settings.parameters, name, settings.context)
        if not setting and parameter.flags() & OPTIONAL_FLAG:
            continue
        value = settings.parameters.get(name)
        is_definition = isinstance(value, QgsProcessingOutputLayerDefinition)
        definition = QgsProcessingOutputLayerDefinition(value if is_definition else setting)
        if parameter.type() == "fileDestination":
            path = settings.algorithm.parameterAsFileOutput(settings.parameters, name, settings.context)
            new = Destination(
                parameter.description(), definition, path, Storage(Path(os.path.realpath(path))), "HTML"
            )
        else:
            new = parse_destination(parameter.description(), definition, setting)
        is_taken = any(new.storage.overlaps(old.storage) for old in planned.values())
        if is_taken and new.is_database() and not new.names_table:
            new = new._replace(storage=new.storage._replace(table=f"{new.storage.table}_{name.lower()}"))
        for old in planned.values():
            if new.storage.overlaps(old.storage):
                raise QgsProcessingException(
                    f'"{new.label}" would replace "{old.label}" in {old.address}. Give each its own file, '
                    "or its own layer of a GeoPackage."
                )
        planned[name] = new

    for name, storage in input_storages(settings):
        for destination in planned.values():
            if destination.storage.overlaps(storage) and not destination.appends():
                raise QgsProcessingException(
                    f'"{destination.label}" would replace the input "{name}" in {destination.address}. '
                    "Choose another file, or another layer of a GeoPackage."
                )
    for destination in planned.values():
        refuse_unwritable(destination)
    return planned


def parse_destination(label: str, definition: QgsProcessingOutputLayerDefinition, text: str) -> Destination:
    """Read an output's setting, in any of the forms that Processing takes."""
    if text in ("", "TEMPORARY_OUTPUT") or text.startswith("memory:"):
        definition.destinationName = definition.destinationName or text.partition(":")[2]
        return Destination(label, definition)

    # A provider's name has three letters or more, which tells it from a Windows drive.
    with_provider = re.match(r"(\w{3,}):(?://)?(.*)", text)
    if with_provider is None:
        if not QgsVectorFileWriter.driverForExtension(Path(text).suffix[1:]):
            text += ".gpkg"
        path, table, column = text, "", ""
    else:
        provider, uri = with_provider.group(1), QgsDataSourceUri(with_provider.group(2))
        if provider not in ("ogr", "spatialite"):
            return Destination(label, definition, f"the table {uri.table()}", server_storage(uri))
        path, table, column = uri.database() or with_provider.group(2), uri.table(), uri.geometryColumn()

    file = Path(os.path.realpath(path))
    driver = QgsVectorFileWriter.driverForExtension(Path(path).suffix[1:])
    storage = Storage(file, table=table or (Path(path).stem if driver in DATABASE_DRIVERS else ""))
    is_ordinary_file = not path.startswith("/vsi") and (file.is_file() or not file.exists())
    is_own_format = with_provider is None or (text.startswith("ogr:") and driver in DATABASE_DRIVERS)
    if definition.useRemapping() or not (is_ordinary_file and is_own_format):
        driver = ""
    return Destination(label, definition, path, storage, driver, bool(table), column)


def input_storages(settings: Settings) -> list[tuple[str, Storage]]:
    """Return the name of each input, and where it is kept."""
    found = [(layer.name(), layer_storage(layer)) for layer in settings.layers()]
    for parameter in settings.algorithm.parameterDefinitions():
        setting = setting_of(settings.parameters, parameter.name(), settings.context)
        if setting and parameter.type() == "file":
            found.append((Path(setting).name, Storage(Path(os.path.realpath(setting)))))
    return found


def layer_storage(layer: QgsMapLayer) -> Storage:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return server_storage(QgsDataSourceUri(layer.source()))
    file, table = Path(os.path.realpath(parts["path"])), parts.get("layerName") or ""
    if not table and layer.dataProvider().storageType() in DATABASE_DRIVERS and file.is_file():
        with opened(file, update=False) as database:
            table = layer_names(database)[parts.get("layerId") or 0]
    return Storage(file, table=table)


def server_storage(uri: QgsDataSourceUri) -> Storage:
    if not uri.table():
        return Storage()
    server = [uri.service(), uri.host(), uri.port(), uri.database(), uri.schema()]
    return Storage(server="/".join(server), table=uri.table())


def refuse_unwritable(destination: Destination) -> None:
    file = destination.storage.file
    if file is None or not destination.driver:
        return
    if not file.parent.is_dir():
        raise QgsProcessingException(f"Could not write to {destination.address}: its folder does not exist.")
    if not all(os.access(path, os.W_OK) for path in (file.parent, file) if path.exists()):
        raise QgsProcessingException(f"Could not write to {destination.address}: it is read-only.")
    if destination.is_database() and has_content(file):
        with opened(file, update=False):
            pass


def has_content(file: Path) -> bool:
    return file.is_file() and file.stat().st_size > 0


def file_set(file: Path) -> list[Path]:
    """Return a file, and the files beside it that would belong to the same layer."""
    extensions = next((each for each in FILE_SETS if file.suffix.lower() in each), ())
    cased = [extension.upper() if file.suffix.isupper() else extension for extension in extensions]
    return [file, *map(file.with_suffix, cased)]


def is_same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.normcase(first) == os.path.normcase(second)
