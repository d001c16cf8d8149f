"""Writing a run's results, so that Cancel or a failure leaves every destination as it was.

Each result is first written aside. When all are whole, files are renamed into place, and layers are copied
into the databases that exist already.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .crs import PLAIN_MARK, crs_for_sink, declare_in_geojson
from .databases import (
    STYLE_TABLE,
    copy_layer,
    layer_names,
    opened,
    readable_features,
    save_style,
    transaction,
)
from .destinations import Destination, file_set, has_content, plan_outputs
from .enums import NO_WKB
from .job import Job
from .settings import Settings
from .styles import Style, Styler, style_text

# The names that GDAL gives the key and the geometry in each kind of database.
OWN_COLUMNS = {"GPKG": ("fid", "geom"), "SQLite": ("ogc_fid", "GEOMETRY")}
# The formats that GDAL reads back as one layer, with a feature for each that was written.
VERIFIED_DRIVERS = ("GPKG", "SQLite", "ESRI Shapefile", "FlatGeobuf", "GeoJSON", "GeoJSONSeq")


class Result(NamedTuple):
    """A layer on its way to a destination."""

    fields: list[QgsField]
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: Iterable[tuple[QgsGeometry, list[Any]]]
    # A table without geometry has no style.
    renderer: Style | None
    # Whether it is known to be plain x and y.
    is_plain: bool = False

    def free_name(self, name: str) -> str:
        """Return the name, changed if one of the fields has it."""
        taken = {field.name().lower() for field in self.fields}
        while name.lower() in taken:
            name += "_1"
        return name

    def field_list(self) -> QgsFields:
        fields = QgsFields()
        for field in self.fields:
            fields.append(field)
        return fields


class Outputs:
    """The outputs of one run: `stage` each, then `commit`. Whatever is not committed goes with `cleanup`."""

    def __init__(self, settings: Settings, job: Job, cleanup: ExitStack) -> None:
        self.algorithm, self.context, self.job, self.cleanup = (
            settings.algorithm,
            settings.context,
            job,
            cleanup,
        )
        self.destinations = plan_outputs(settings)
        self.is_plain = settings.is_plain()
        # These are by parameter name. Only the results that are to be loaded have a title.
        self.results: dict[str, Result] = {}
        self.titles: dict[str, str] = {}
        self.memory_layers: dict[str, QgsVectorLayer] = {}
        # For each destination file, the file written in its stead.
        self.staged: dict[Path, Path] = {}

    def wants(self, name: str) -> bool:
        return name in self.destinations

    def stage(self, name: str, title: str, result: Result, *, loads: bool = True) -> None:
        """Write the result for this parameter aside. It gets the title, unless the user has named it."""
        destination = self.destinations[name]
        file, _, table = destination.storage
        title = destination.definition.destinationName or table or (file.stem if file else title)
        if loads:
            self.titles[name] = title
        self.job.begin(f'Writing "{title}"')
        result = result._replace(is_plain=result.is_plain or self.is_plain)
        if not destination.address:
            self.write(name, f"memory:{title}", result)
            # A new memory layer takes no CRS for WGS 84, and makes its own copy of any other. That copy
            # may be only similar, and lasts no longer than this thread. QGIS keeps it if given an equal one.
            self.memory_layers[name].setCrs(QgsCoordinateReferenceSystem())
            self.memory_layers[name].setCrs(result.crs)
            if result.is_plain:
                self.memory_layers[name].setCustomProperty(PLAIN_MARK, True)
        elif file is None or not destination.driver:
            # This cannot be written aside, so its features wait for `commit`.
            result = result._replace(features=list(result.features))
        elif destination.is_database():
            self.write_table(destination, self.staged_file(file, destination), result)
        else:
            staged = self.staged_file(file, destination).with_suffix(Path(destination.address).suffix)
            written = Path(self.write(name, str(staged), result))
            declare_in_geojson(written, result.crs, self.job.folder)
            if written != staged:
                # QGIS adds a format's usual extension, as in roads.json.geojson.
                self.destinations[name] = destination._replace(address=str(file.with_name(written.name)))
        self.results[name] = result

    def stage_page(self, name: str, html: str) -> None:
        destination = self.destinations[name]
        if destination.storage.file:
            self.staged_file(destination.storage.file, destination).write_text(html, encoding="utf-8")

    def commit(self) -> dict[str, str]:
        """Put all results in place, have them loaded if the user asked for that, and return their ids."""
        self.job.stop_if_canceled()
        ids = {}
        for name, destination in self.destinations.items():
            if destination.address and not destination.driver:
                # A server's table, or one that is appended to, cannot be restored. So the run must finish.
                self.job.can_cancel = False
                ids[name] = self.write(name, None, self.results[name])
        self.place_files()
        for name, destination in self.destinations.items():
            if name in self.memory_layers:
                ids[name] = self.context.temporaryLayerStore().addMapLayer(self.memory_layers[name]).id()
            elif destination.driver:
                ids[name] = self.file_id(destination)
            self.load_on_completion(name, ids[name])
        self.job.finish(100)
        return ids

    def place_files(self) -> None:
        tables = {name: each.storage for name, each in self.destinations.items() if each.is_database()}
        existing = {file for file, _, _ in tables.values() if file and has_content(file)}
        for name, (file, _, _) in tables.items():
            if file and file not in existing:
                self.style_staged(name, file)
        # The transactions end first, so that a lock which stops one of them also undoes the renames.
        with ExitStack() as renames, ExitStack() as transactions:
            databases = {file: transactions.enter_context(transaction(file)) for file in existing}
            for name, (file, _, table) in tables.items():
                if file in databases:
                    copy_layer(self.job, self.staged[file], table, databases[file], until=99)
                    self.store_style(name, databases[file])
            for file in self.staged.keys() - existing:
                renames.enter_context(replacing(file, self.staged[file].parent))

    def style_staged(self, name: str, file: Path) -> None:
        """Store a style in a staged database. GDAL closes it on return, which must precede its renaming."""
        with transaction(self.staged[file], shown_as=file) as database:
            self.store_style(name, database)

    def store_style(self, name: str, database: gdal.Dataset) -> None:
        destination, result = self.destinations[name], self.results[name]
        if destination.driver == "GPKG" and result.renderer:
            save_style(database, destination.storage.table, style_text(result.renderer, result.wkb_type))

    def staged_file(self, file: Path, destination: Destination) -> Path:
        if file not in self.staged:
            # A file that will be renamed must be on the same disk as its destination.
            parent = self.job.folder if destination.is_database() and has_content(file) else file.parent
            folder = tempfile.mkdtemp("", ".geospanner-", parent)
            self.cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
            self.staged[file] = Path(folder, "new", file.name)
            self.staged[file].parent.mkdir()
        return self.staged[file]

    def write(self, name: str, address: str | None, result: Result) -> str:
        """Fill a Processing sink at this address, or else at the user's own, and return its id."""
        destination = self.destinations[name]
        definition = QgsProcessingOutputLayerDefinition(address or destination.definition)
        definition.createOptions = destination.definition.createOptions
        definition.destinationProject = None
        fields, crs = result.field_list(), crs_for_sink(result.crs, destination.address)
        # A server's table would take an input's field for its key, though the values may repeat.
        is_direct = bool(destination.address) and not destination.driver
        flags = [QgsFeatureSink.SinkFlag.RegeneratePrimaryKey] if is_direct else []
        sink, sink_id = self.algorithm.parameterAsSink(
            {name: definition}, name, self.context, fields, result.wkb_type, crs, *flags
        )
        if sink is None:
            raise QgsProcessingException(self.algorithm.invalidSinkError({name: definition}, name))
        if not destination.address:
            self.memory_layers[name] = self.context.takeResultLayer(sink_id)
        count = fill(sink, result, destination)
        # This closes the file.
        del sink
        verify_written(sink_id, count, result, destination)
        return str(sink_id)

    def write_table(self, destination: Destination, staged: Path, result: Result) -> None:
        """Add a layer to a staged database, which may hold another result."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = destination.driver, destination.storage.table
        options.fileEncoding = "UTF-8"
        options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(destination.driver)
        # A field that is called like the key or the geometry keeps its name and values, and those give way.
        key, geometry = OWN_COLUMNS[destination.driver]
        own = [
            f"FID={result.free_name(key)}",
            f"GEOMETRY_NAME={result.free_name(destination.geometry_column or geometry)}",
        ]
        options.layerOptions = [*own, "LAUNDER=NO"] if destination.driver == "SQLite" else own
        if staged.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        fields, crs = result.field_list(), crs_for_sink(result.crs, destination.address)
        writer = QgsVectorFileWriter.create(
            str(staged), fields, result.wkb_type, crs, self.context.transformContext(), options
        )
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise QgsProcessingException(f"Could not write to {destination.address}. {writer.errorMessage()}")
        count = fill(writer, result, destination)
        # This closes the file.
        del writer
        verify_written(str(staged), count, result, destination)

    def file_id(self, destination: Destination) -> str:
        """Return what opens a result: its path, with its layer's name if the path alone is not enough."""
        file, _, table = destination.storage
        if file is None or not destination.is_database():
            return destination.address
        if not destination.names_table:
            with opened(file, update=False) as database:
                if set(layer_names(database)) - {STYLE_TABLE} == {table}:
                    return destination.address
            self.job.feedback.pushInfo(f'"{destination.label}" is the layer "{table}" of {file.name}')
        return f"{destination.address}|layername={table}"

    def load_on_completion(self, name: str, layer_id: str) -> None:
        project = self.destinations[name].definition.destinationProject
        if project is None or name not in self.titles:
            return
        result, hint = self.results[name], QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(self.titles[name], project, name, hint)
        self.context.addLayerToLoadOnCompletion(layer_id, details)
        styler = Styler(result.renderer, result.crs, is_plain=result.is_plain)
        self.context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(styler)


def fill(sink: QgsFeatureSink, result: Result, destination: Destination) -> int:
    """Add a result's features to a sink, and return their number. GDAL's last error is then clear."""
    feature, fast = QgsFeature(result.field_list()), QgsFeatureSink.Flag.FastInsert
    count = 0
    for count, (geometry, attributes) in enumerate(result.features, 1):  # noqa: B007
        feature.setGeometry(geometry)
        feature.setAttributes(attributes)
        if not sink.addFeature(feature, fast):
            break
    else:
        if sink.flushBuffer():
            gdal.ErrorReset()
            return count
    target = destination.address or destination.label
    raise QgsProcessingException(f"Could not write to {target}. {sink.lastError()}")


def verify_written(file: str, count: int, result: Result, destination: Destination) -> None:
    """Test a file that `fill` has filled. QGIS does not report a disk that fills up as it closes the file."""
    if destination.driver not in VERIFIED_DRIVERS:
        return
    table, has_geometry = destination.storage.table, result.wkb_type != NO_WKB
    closed_badly = gdal.GetLastErrorType() >= gdal.CE_Failure
    if closed_badly or (count and readable_features(file, table, has_geometry=has_geometry) != count):
        raise QgsProcessingException(f"Could not write all of {destination.address}. Is the disk full?")


@contextmanager
def replacing(file: Path, staged: Path) -> Iterator[None]:
    """Put a staging folder's files in place of a file and its companions. A later failure undoes that."""
    new = {file.parent / each.relative_to(staged): each for each in staged.rglob("*") if each.is_file()}
    # SQLite would apply a log that a deleted database has left behind to the new one.
    logs = [Path(f"{file}-{kind}") for kind in ("wal", "shm", "journal")]
    old = [each for each in dict.fromkeys([*file_set(file), *logs, *new]) if each.is_file()]
    for each in new.keys() & old:
        shutil.copymode(each, new[each])
    moves = [(each, staged.with_name(f"old-{index}")) for index, each in enumerate(old)]
    moves += [(source, target) for target, source in new.items()]
    with ExitStack() as undo:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            undo.callback(os.replace, target, source)
        yield
        undo.pop_all()
