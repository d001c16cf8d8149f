"""geospanner's "Build network" as a Processing script, for QGIS 3.22 to 4.x.

In the Processing toolbox choose Scripts > Add Script to Toolbox, and pick this file. It needs the
geospanner program, on PATH or in the profile folder.

Generated from the plugin by scripts/make_qgis_script.py: edit the plugin, not this file.
SPDX-License-Identifier: MIT OR Apache-2.0
"""

from __future__ import annotations
import contextlib
import itertools
import json
import math
import numpy
import os
import queue
import re
import shutil
import sqlite3
import stat
import struct
import subprocess
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from osgeo import gdal, ogr
from pathlib import Path
from typing import Any, Dict, NamedTuple, Tuple, TypeVar
from qgis.PyQt import QtCore, sip
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.core import (
    NULL,
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsGraduatedSymbolRenderer,
    QgsLineString,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPoint,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsRasterRange,
    QgsRectangle,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSettings,
    QgsSingleSymbolRenderer,
    QgsSpatialIndex,
    QgsUnitTypes,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)


# CRSs as text, and layers without one, which memory layers, GeoPackage and GeoJSON take for degrees.

# GeoPackage's name for a plane that is not tied to the Earth. GDAL and the program know it in any format.
UNDEFINED_PLANE = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]'
UNDEFINED_NAMES = re.compile(r'\w+\["(gcs.)?undefined.((cartesian|geographic).)?srs"', re.IGNORECASE)
# The custom property of a layer that is known to be plain x and y, such as one from a TSPLIB file.
PLAIN_MARK = "geospanner/plain"


def real_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Return the CRS, or an invalid one if it is a placeholder for no CRS."""
    return QgsCoordinateReferenceSystem() if UNDEFINED_NAMES.match(crs_text(crs)) else crs


def is_plain(layer: QgsMapLayer) -> bool:
    """Whether a layer rightly has no CRS, so that it needs no warning if its values look like degrees."""
    return bool(layer.customProperty(PLAIN_MARK)) and not real_crs(layer.crs()).isValid()


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return the whole definition, since the code of a custom CRS means nothing outside this profile."""
    if not crs.isValid():
        return UNDEFINED_PLANE
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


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


# Running a program so that it can be cancelled.

POLL_SECONDS = 0.05


class CanceledError(Exception):
    """The user pressed Cancel."""


def start(command: list[str], folder: Path | None, output: int) -> subprocess.Popen[bytes]:
    """Start a command, with its standard error in a pipe."""
    # The command that pip installs runs in another Python, which QGIS's settings for its own would break.
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")
    }
    return subprocess.Popen(  # nosec B603
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.PIPE,
        # Without this flag, which only Windows has, each run would flash a console window.
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def answer_of(command: list[str]) -> tuple[str, str]:
    """Return the standard output and error of a quick command. Raise OSError if it cannot be run."""
    with start(command, None, subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            raise OSError("it does not answer") from None
    return output.decode(errors="replace"), errors.decode(errors="replace")


def run_program(
    command: list[str],
    folder: Path,
    is_canceled: Callable[[], bool],
    on_event: Callable[[dict[str, Any]], None],
) -> tuple[int, dict[str, Any]]:
    """Run a command in a folder, pass on what it reports, and return its exit status and summary event."""
    with start([*command, "--progress=json"], folder, subprocess.DEVNULL) as process:
        summary, other_lines = None, []
        try:
            for line in error_lines(process, is_canceled):
                try:
                    event = json.loads(line)
                    kind = event["type"]
                except (ValueError, TypeError, KeyError):
                    other_lines.append(line.decode(errors="replace").strip())
                    continue
                if kind == "summary":
                    summary = dict(event)
                else:
                    on_event(event)
        except BaseException:
            # The program writes only in the folder, which the caller removes, so killing it leaves nothing.
            process.kill()
            raise
    if summary is None:
        said = " ".join(other_lines[:5]) or "It may have run out of memory."
        raise QgsProcessingException(f"geospanner stopped early, with status {process.returncode}. {said}")
    return process.returncode, summary


def error_lines(process: subprocess.Popen[bytes], is_canceled: Callable[[], bool]) -> Iterator[bytes]:
    """Yield the lines of standard error. A thread reads them, as Windows cannot poll a pipe."""
    lines: queue.Queue[bytes | None] = queue.Queue()

    def read() -> None:
        # After a cancel, the pipe may be closed between two lines.
        with contextlib.suppress(ValueError, OSError):
            for line in process.stderr or ():
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while not is_canceled():
        try:
            line = lines.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line
    raise CanceledError


# Finding the geospanner program, and telling whether it is new enough.

PROGRAM_SETTING = "GEOSPANNER_BINARY"
PROGRAM_NAME = "geospanner.exe" if os.name == "nt" else "geospanner"
OLDEST_VERSION = "0.1.0"

HOW_TO_GET = (
    "Install the plugin's zip for this system, which holds the program, or get the program and run "
    '"geospanner qgis install". A path under Settings > Options > Processing > Providers > geospanner '
    "comes before both: correct or empty it."
)


class Program(NamedTuple):
    path: Path
    version: str

    def refuse_if_too_old(self, message: str) -> None:
        """Raise if this error of the program's says that it does not know an option."""
        unknown = re.search(r"unexpected argument '--([\w-]+)", message)
        if unknown:
            raise QgsProcessingException(
                f"{self.path} is too old for this run: version {self.version} has no option "
                f'"{unknown[1].replace("-", " ")}". {HOW_TO_GET}'
            )


def find_program(feedback: QgsProcessingFeedback) -> Program:
    """Return a geospanner that is new enough, or say how to get one."""
    chosen = QgsSettings().value(f"Processing/Configuration/{PROGRAM_SETTING}", "", type=str)
    if chosen and os.path.isfile(chosen):
        return verified_program(Path(chosen).absolute())
    gone = f"{chosen}, which the settings name, is not there. " if chosen else ""
    for program in [*own_program(), *(folder / PROGRAM_NAME for folder in usual_folders())]:
        if os.path.isfile(program):
            if gone:
                feedback.pushWarning(f"{gone}Using {program}.")
            return verified_program(program)
    raise QgsProcessingException(f"The geospanner program was not found. {gone}{HOW_TO_GET}")


def own_program() -> list[Path]:
    """Return the program that came in the plugin's zip, if one did."""
    # The single-file script is in no package.
    if not globals().get("__package__"):
        return []
    program = Path(__file__).absolute().with_name("bin") / PROGRAM_NAME
    if not os.access(program, os.X_OK):
        # QGIS drops the run bit when it unpacks a zip. If it cannot be set, starting the program says so.
        with contextlib.suppress(OSError):
            program.chmod(program.stat().st_mode | stat.S_IXUSR)
    return [program]


def usual_folders() -> list[Path]:
    # On Windows and macOS, QGIS does not start with the PATH of the user's terminal.
    cargo = os.environ.get("CARGO_HOME") or os.path.expanduser("~/.cargo")
    others = [
        os.path.join(cargo, "bin"),
        os.path.expanduser("~/.local/bin"),
        "/usr/local/bin",
        "/opt/homebrew/bin",
    ]
    folders = map(Path, [QgsApplication.qgisSettingsDirPath(), *os.get_exec_path(), *others])
    # A relative folder could lead to a program inside a project that somebody else sent.
    return [folder for folder in folders if folder.is_absolute()]


def verified_program(path: Path) -> Program:
    try:
        output, errors = answer_of([str(path), "--version"])
    except OSError as error:
        raise QgsProcessingException(f"{path} cannot be run: {error}. {HOW_TO_GET}") from None
    found = re.match(r"geospanner (\d+\.\d+\.\d+)", output)
    if not found:
        said = errors.strip()[:300]
        cause = f"does not start ({said})" if said else "is not the geospanner program"
        raise QgsProcessingException(f"{path} {cause}. {HOW_TO_GET}")
    has, needs = ([int(part) for part in version.split(".")] for version in (found[1], OLDEST_VERSION))
    if has < needs:
        raise QgsProcessingException(
            f"{path} is too old: it is version {found[1]}, and {OLDEST_VERSION} or later is needed. "
            f"{HOW_TO_GET}"
        )
    return Program(path, found[1])


# The program's messages, which speak of files and options, in terms of layers and the dialog.

OTHER_METRIC = 'try another choice of "Measure distances"'
SWAP = 'run "Swap X and Y coordinates" on the layer, and use the result'

# The words for each kind of cure in src/commands/cures.rs. The kind "advice" brings its own.
CURES = {
    "assign_crs": "assign the true CRS in the layer's properties",
    "assign_no_crs": 'for plain x and y, assign "No CRS" to the layer',
    "assign_wgs84": "assign EPSG:4326 in the layer's properties",
    "build_first": '"Build network" makes a network from points',
    "choose_output_crs": "check the CRS of both layers",
    "choose_plane": OTHER_METRIC,
    "coarsen_raster": 'set a larger "Cell size"',
    "give_class_costs": 'give every class a cost under "Costs of the classes", as in 1=blocked,2=1,3=2.5',
    "join_crossings": 'tick "Join lines where they cross"',
    "keep_main_component": 'tick "Use only the largest connected part of the lines"',
    "measure_as_built": 'choose the same under "Measure distances"',
    "name_encoding": "save the file as UTF-8",
    "name_input_format": "other formats open with Layer > Add Layer",
    "raise_stretch": 'raise "Largest stretch allowed"',
    "read_as_xy": "open it with Layer > Add Layer > Add Delimited Text Layer",
    "skip_invalid": 'to leave out such features, select the others and tick "Selected features only"',
    "swap_xy": SWAP,
    "swap_xy_in_layer": SWAP,
    "use_plane": 'set "Measure distances" to a plane',
    "use_projected_plane": OTHER_METRIC,
    "use_snap": '"Snap distance" also closes gaps at the ends of lines',
    "use_sphere": 'set "Measure distances" to the sphere',
    # The command line assigns a CRS with +lon_wrap, but QGIS reads that as EPSG:4326. A projection wraps
    # longitudes, and Web Mercator is measured just as degrees are.
    "wrap_longitudes": (
        "for longitudes from 0 to 360, assign EPSG:4326 if the layer has no CRS, then "
        'run "Reproject layer" to EPSG:3857, and use the result'
    ),
}
# Import TSPLIB reads a file, which is not yet a layer that could be changed.
PLAIN_TSPLIB = "for plain x and y, set the file's EDGE_WEIGHT_TYPE to EUC_2D"
FILE_CURES = {
    "assign_crs": PLAIN_TSPLIB,
    "assign_no_crs": PLAIN_TSPLIB,
    "skip_invalid": "correct those nodes in the file",
    "swap_xy": "put each node's latitude before its longitude",
    "wrap_longitudes": "subtract 360 from the file's longitudes above 180",
}
# These change settings that only the plugin makes: the layers, fields and names of its scratch files.
LEFT_OUT = {
    "choose_band",
    "choose_geometry",
    "choose_layer",
    "name_coordinate_fields",
    "name_output_format",
    "name_suitable_plane",
    "number_coordinate_fields",
    "overwrite",
    "overwrite_layer",
    "rename_output_layer",
    "use_as_id_field",
    "use_as_raster",
    "use_bare_allowance",
    "use_bare_snap",
    "use_default_algorithm",
    "use_known_encoding",
    "use_known_field",
    "use_known_layer",
}

# The messages of version 0.1.0 are plain text, in which an option shows the kind of a cure.
OPTION_KINDS = {
    "+lon_wrap": "wrap_longitudes",
    "--x-field": "swap_xy",
    "--input-crs 4326": "assign_wgs84",
    "--input-crs": "assign_crs",
    "--input-format": "name_input_format",
    "--metric sphere": "use_sphere",
    "--metric": "choose_plane",
    "--output-crs": "choose_output_crs",
    "--plane-crs": "choose_plane",
    "--snap": "use_snap",
    "--stretch": "raise_stretch",
}


class Origin(NamedTuple):
    """The layer that an exchange file was written from, and the id of each feature in the file's order."""

    name: str
    feature_ids: list[int]


def reword(event: dict[str, Any], origins: dict[str, Origin]) -> str:
    """Return a message with layers for files, feature ids for record numbers, and cures that work in QGIS."""
    words = CURES if origins else {**CURES, **FILE_CURES}
    if "statement" in event:
        # A summary is a report of several lines, so each of its cures gets a line too.
        separator = "\n" if event["type"] == "summary" else "; "
        message = separator.join([event["statement"], *worded_cures(event.get("cures", []), words)])
    else:
        lines = (line.split("; ") for line in event["message"].split("\n"))
        message = "\n".join(
            "; ".join([first, *worded_cures(map(as_advice, rest), words)]) for first, *rest in lines
        )
    for file, origin in origins.items():
        if message.startswith(file):
            message = with_feature_ids(message, origin.feature_ids)
    if not origins:
        return message
    files = "|".join(map(re.escape, origins))
    return re.sub(files, lambda file: f'"{origins[file.group()].name}"', message)


def worded_cures(cures: Iterable[dict[str, str]], words: dict[str, str]) -> list[str]:
    worded = []
    for cure in cures:
        kind = kind_of(cure["text"]) if cure["kind"] == "advice" else cure["kind"]
        condition = cure.get("condition")
        if kind in words:
            worded.append(f"{condition}, {words[kind]}" if condition else words[kind])
        elif kind == "advice":
            worded.append(cure["text"])
        elif kind not in LEFT_OUT:
            # The program is newer than the plugin.
            worded.append(f"on geospanner's command line: {cure['text']}")
    return list(dict.fromkeys(worded))


def as_advice(text: str) -> dict[str, str]:
    return {"kind": "advice", "text": text}


def kind_of(advice: str) -> str:
    return next((kind for option, kind in OPTION_KINDS.items() if option in advice), "advice")


def with_feature_ids(message: str, feature_ids: Sequence[int]) -> str:
    def name(found: re.Match[str]) -> str:
        record = int(found.group(1))
        return f"feature {feature_ids[record - 1]}" if 1 <= record <= len(feature_ids) else found.group()

    return re.sub(r"\bfeature (\d+)\b", name, message)


# One run of an algorithm: its scratch folder, its progress and its call of the program.

Item = TypeVar("Item")


class Job:
    """Each step moves the progress bar from where it stands to the percentage `until`."""

    def __init__(self, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.folder = folder
        self.feedback = feedback
        self.origins: dict[str, Origin] = {}
        self.program = find_program(feedback)
        self.percent = 0.0
        self.can_cancel = True

    def stop_if_canceled(self) -> None:
        if self.can_cancel and self.feedback.isCanceled():
            raise CanceledError

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield items until the user presses Cancel."""
        is_canceled = self.feedback.isCanceled
        for item in items:
            if self.can_cancel and is_canceled():
                raise CanceledError
            yield item

    def track(self, items: Iterable[Item], count: int, until: float) -> Iterator[Item]:
        """Yield about `count` items as `watch` does, and show the progress."""
        for index, item in enumerate(self.watch(items)):
            if index % 1000 == 0 and index < count:
                self.show(index / count, until)
            yield item
        self.finish(until)

    def run(self, arguments: list[str], until: float, *, logged: bool = True) -> tuple[int, dict[str, Any]]:
        """Run the program in the scratch folder, and return its exit status and its summary."""

        def on_event(event: dict[str, Any]) -> None:
            if event["type"] == "progress":
                self.show(event["fraction"], until)
            elif event["type"] == "warning" and logged:
                self.feedback.pushWarning(reword(event, self.origins))
            elif event["type"] == "error":
                self.program.refuse_if_too_old(event["message"])
                raise QgsProcessingException(reword(event, self.origins))

        command = [str(self.program.path), *arguments]
        status, last = run_program(command, self.folder, self.feedback.isCanceled, on_event)
        if logged:
            # The summary ends with the name of a scratch file, which is of no use to the user.
            words = re.sub(r"(?m); wrote .*$", "", reword(last, self.origins))
            for line in words.split("\n"):
                self.feedback.pushInfo(line)
        self.finish(until)
        return status, last["summary"]

    def show(self, fraction: float, until: float) -> None:
        self.feedback.setProgress(self.percent + fraction * (until - self.percent))

    def finish(self, until: float) -> None:
        self.percent = until
        self.feedback.setProgress(until)


# GeoPackage and SQLite files, which hold several layers and which QGIS may have open.
#
# Such a file is changed in place, in one transaction. It is opened only through GDAL, as QGIS opens it: closing
# any other handle on it would release the locks that QGIS holds.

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


# Making and reading Processing parameters.

Parameters = Dict[str, Any]

# The layers that can be places.
PLACES = [QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorPolygon]


def real_parameter(
    name: str, label: str, default: float | None, least: float
) -> QgsProcessingParameterNumber:
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, least)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


def setting_of(parameters: Parameters, name: str, context: QgsProcessingContext) -> str:
    """Return what a parameter is set to, as text. The text is empty if the parameter is left out."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return "" if value is None or value == NULL else str(value)


def input_layers(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
) -> list[QgsMapLayer]:
    """Return the layers behind an algorithm's feature sources and lists of layers."""
    layers = []
    for parameter in algorithm.parameterDefinitions():
        setting = setting_of(parameters, parameter.name(), context)
        if setting and parameter.type() == "source":
            value = parameters[parameter.name()]
            is_layer = isinstance(value, QgsMapLayer)
            layers.append(value if is_layer else QgsProcessingUtils.mapLayerFromString(setting, context))
        elif setting and parameter.type() == "multilayer":
            layers += algorithm.parameterAsLayerList(parameters, parameter.name(), context)
    return [layer for layer in layers if layer is not None]


def field_index(source: QgsProcessingFeatureSource, name: str) -> int:
    index: int = source.fields().lookupField(name)
    if index < 0:
        raise QgsProcessingException(f'"{source.sourceName()}" has no field "{name}".')
    return index


# Where each output goes, and the refusal of outputs that would replace an input or each other.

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


def plan_outputs(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
) -> dict[str, Destination]:
    """Return the destination of each output that is wanted, or refuse those that cannot be written."""
    planned: dict[str, Destination] = {}
    for parameter in algorithm.destinationParameterDefinitions():
        name = parameter.name()
        setting = setting_of(parameters, name, context)
        if not setting and parameter.flags() & parameter.Flag.FlagOptional:
            continue
        value = parameters.get(name)
        is_definition = isinstance(value, QgsProcessingOutputLayerDefinition)
        definition = QgsProcessingOutputLayerDefinition(value if is_definition else setting)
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

    for name, storage in input_storages(algorithm, parameters, context):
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


def input_storages(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
) -> list[tuple[str, Storage]]:
    """Return the name of each input, and where it is kept."""
    found = [(layer.name(), layer_storage(layer)) for layer in input_layers(algorithm, parameters, context)]
    for parameter in algorithm.parameterDefinitions():
        setting = setting_of(parameters, parameter.name(), context)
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


# How results look when they load. Classes of line differ in weight as well as in colour.

# Violations are drawn over a network, so they are dashed and share no hue with it.
DETOUR_PENS = [("#e879d6", 0.35), ("#d941c0", 0.55), ("#b5109c", 0.8), ("#82006e", 1.15)]

# QGIS owns a styler's C++ object, but the Python object would be freed without this list.
STYLERS: list[Styler] = []


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once it is loaded, in the main thread."""

    def __init__(
        self, renderer: Callable[[], QgsFeatureRenderer], crs: QgsCoordinateReferenceSystem, *, is_plain: bool
    ) -> None:
        super().__init__()
        self.renderer = renderer
        self.crs = crs
        self.is_plain = is_plain
        STYLERS[:] = [*(styler for styler in STYLERS if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        # Not every format can say "no CRS", or hold any.
        if not (self.crs.isValid() and layer.crs().isValid()):
            layer.setCrs(self.crs)
        if self.is_plain:
            layer.setCustomProperty(PLAIN_MARK, True)
        layer.setRenderer(self.renderer())
        layer.triggerRepaint()


def pen(colour: str, millimetres: float, dashes: str = "solid") -> QgsLineSymbol:
    # Round caps would nearly close the spaces between dashes.
    cap = "flat" if dashes == "dash" else "round"
    look = {"line_color": colour, "line_width": str(millimetres), "line_style": dashes, "capstyle": cap}
    return QgsLineSymbol.createSimple(look)


def network_style(has_links: bool) -> QgsFeatureRenderer:
    backbone = pen("#1f4e79", 0.8)
    backbone.symbolLayer(0).setRenderingPass(1)
    # A shapefile has no Booleans, but a bare "mst" is true for 1 as well.
    is_edge = " AND \"kind\" = 'edge'" if has_links else ""
    rules = [
        ("Backbone", f'"mst"{is_edge}', backbone),
        ("Shortcut", f'NOT "mst"{is_edge}', pen("#e8862e", 0.35)),
    ]
    if has_links:
        rules.append(("Link to the network", "\"kind\" = 'link'", pen("#009e73", 0.35, "dot")))
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
    return QgsRuleBasedRenderer(root)


def detour_style(stretches: list[float]) -> QgsFeatureRenderer:
    """Grade by stretch, with about as many lines in each class. With no stretches, the lines are gaps."""
    if not stretches:
        return gap_style()
    ordered, steps = sorted(stretches), len(DETOUR_PENS)
    tops = sorted({ordered[(len(ordered) * step - 1) // steps] for step in range(1, steps + 1)})
    ranges = [
        # The outer limits are widened, so that values which a file format has rounded are still drawn.
        QgsRendererRange(
            low - 1e-6 * (top == tops[0]),
            top * (1 + 1e-6 * (top == tops[-1])),
            pen(*look, "dash"),
            f"{low:.3f} to {top:.3f}",
        )
        for low, top, look in zip([ordered[0], *tops], tops, DETOUR_PENS[-len(tops) :])
    ]
    return QgsGraduatedSymbolRenderer("stretch", ranges)


def gap_style() -> QgsFeatureRenderer:
    """Ring each gap, as most are too narrow to see."""
    colour, millimetres = DETOUR_PENS[-2]
    ring = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
    look = {"color": "0,0,0,0", "size": "4", "outline_color": colour, "outline_width": "0.5"}
    ring.setSubSymbol(QgsMarkerSymbol.createSimple(look))
    symbol = pen(colour, millimetres, "dash")
    symbol.appendSymbolLayer(ring)
    return QgsSingleSymbolRenderer(symbol)


def point_style() -> QgsFeatureRenderer:
    look = {"color": "#1c2430", "size": "1.6", "outline_color": "#ffffff", "outline_width": "0.2"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


# Writing a run's results, so that Cancel or a failure leaves every destination as it was.
#
# Each result is first written aside. When all are whole, files are renamed into place, and layers are copied
# into the databases that exist already.

# Members of one MultiPoint share a "fid", which a GeoPackage would take for its key.
OWN_KEYS = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
# The formats that GDAL reads back as one layer, with a feature for each that was written.
VERIFIED_DRIVERS = ("GPKG", "SQLite", "ESRI Shapefile", "FlatGeobuf", "GeoJSON", "GeoJSONSeq")


class Result(NamedTuple):
    """A layer on its way to a destination."""

    fields: list[QgsField]
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    features: Iterable[tuple[QgsGeometry, list[Any]]]
    renderer: Callable[[], QgsFeatureRenderer]
    # Whether it is known to be plain x and y.
    is_plain: bool = False

    def field_list(self) -> QgsFields:
        fields = QgsFields()
        for field in self.fields:
            fields.append(field)
        return fields


class Outputs:
    """The outputs of one run: `stage` each, then `commit`. Whatever is not committed goes with `cleanup`."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: Parameters,
        context: QgsProcessingContext,
        job: Job,
        cleanup: ExitStack,
    ) -> None:
        self.algorithm, self.context, self.job, self.cleanup = algorithm, context, job, cleanup
        self.destinations = plan_outputs(algorithm, parameters, context)
        # These three are by parameter name.
        self.results: dict[str, Result] = {}
        self.titles: dict[str, str] = {}
        self.memory_layers: dict[str, QgsVectorLayer] = {}
        # For each destination file, the file written in its stead.
        self.staged: dict[Path, Path] = {}

    def wants(self, name: str) -> bool:
        return name in self.destinations

    def stage(self, name: str, title: str, result: Result) -> None:
        """Write the result for this parameter aside. It gets the title, unless the user has named it."""
        destination = self.destinations[name]
        file, _, table = destination.storage
        self.titles[name] = destination.definition.destinationName or table or (file.stem if file else title)
        if not destination.address:
            self.write(name, f"memory:{self.titles[name]}", result)
            # A new memory layer takes no CRS for WGS 84, and may swap a custom one for a similar one.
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
        tables = [each.storage for each in self.destinations.values() if each.is_database()]
        existing = {file for file, _, _ in tables if file and has_content(file)}
        # The transactions end first, so that a lock which stops one of them also undoes the renames.
        with ExitStack() as renames, ExitStack() as transactions:
            databases = {file: transactions.enter_context(transaction(file)) for file in existing}
            for file, _, table in tables:
                if file in databases:
                    copy_layer(self.job, self.staged[file], table, databases[file], until=99)
            for file in self.staged.keys() - existing:
                renames.enter_context(replacing(file, self.staged[file].parent))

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
        sink, sink_id = self.algorithm.parameterAsSink(
            {name: definition}, name, self.context, fields, result.wkb_type, crs, OWN_KEYS
        )
        if sink is None:
            raise QgsProcessingException(self.algorithm.invalidSinkError({name: definition}, name))
        if not destination.address:
            self.memory_layers[name] = self.context.takeResultLayer(sink_id)
        count = fill(sink, result, destination)
        # This closes the file.
        del sink
        verify_written(sink_id, count, destination)
        return str(sink_id)

    def write_table(self, destination: Destination, staged: Path, result: Result) -> None:
        """Add a layer to a staged database, which may hold another result."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = destination.driver, destination.storage.table
        options.fileEncoding = "UTF-8"
        options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(destination.driver)
        own = [f"GEOMETRY_NAME={destination.geometry_column}"] if destination.geometry_column else []
        options.layerOptions = [*own, "LAUNDER=NO"] if destination.driver == "SQLite" else own
        if staged.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        fields, crs = result.field_list(), crs_for_sink(result.crs, destination.address)
        writer = QgsVectorFileWriter.create(
            str(staged), fields, result.wkb_type, crs, self.context.transformContext(), options, OWN_KEYS
        )
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise QgsProcessingException(f"Could not write to {destination.address}. {writer.errorMessage()}")
        count = fill(writer, result, destination)
        # This closes the file.
        del writer
        verify_written(str(staged), count, destination)

    def file_id(self, destination: Destination) -> str:
        """Return what opens a result: its path, with its layer's name if the path alone is not enough."""
        file, _, table = destination.storage
        if file is None or not destination.is_database():
            return destination.address
        if not destination.names_table:
            with opened(file, update=False) as database:
                if layer_names(database) == [table]:
                    return destination.address
            self.job.feedback.pushInfo(f'"{destination.label}" is the layer "{table}" of {file.name}')
        return f"{destination.address}|layername={table}"

    def load_on_completion(self, name: str, layer_id: str) -> None:
        project, result = self.destinations[name].definition.destinationProject, self.results[name]
        if project is None:
            return
        hint = QgsProcessingUtils.LayerHint.Vector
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


def verify_written(file: str, count: int, destination: Destination) -> None:
    """Test a file that `fill` has filled. QGIS does not report a disk that fills up as it closes the file."""
    if destination.driver not in VERIFIED_DRIVERS:
        return
    closed_badly = gdal.GetLastErrorType() >= gdal.CE_Failure
    if closed_badly or (count and readable_features(file, destination.storage.table) != count):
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


# What the algorithms share: common parameters, and the start and end of a run.

# Models and scripts choose a metric by its index here, so the order is fixed.
METRICS = {"auto": "Automatically", "plane": "In a plane", "sphere": "On the sphere (great circles)"}

WHAT_IS_STRETCH = (
    "<p>The <b>stretch</b> of a trip is its length through the network divided by the straight distance. "
    "If two towns lie 100 km apart and the road takes 150 km, the stretch is 1.5.</p>"
)


def icon_path(name: str) -> str:
    return str(Path(__file__).parent / "icons" / f"{name}.svg")


class GeospannerAlgorithm(QgsProcessingAlgorithm):
    def createInstance(self) -> GeospannerAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.name())

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        try:
            return self.run_job(parameters, context, feedback or QgsProcessingFeedback())
        except CanceledError:
            return {}
        except QgsProcessingException as error:
            message = str(error)
        except (OSError, sqlite3.Error) as error:
            message = f"A file could not be read or written: {error}"
        # QGIS never frees a traceback, so this one must not hold a source or an open sink.
        del parameters, context, feedback
        raise QgsProcessingException(message)

    def run_job(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with ExitStack() as cleanup:
            scratch = tempfile.TemporaryDirectory("", "geospanner-", QgsProcessingUtils.tempFolder())
            job = Job(Path(cleanup.enter_context(scratch)), feedback)
            outputs = Outputs(self, parameters, context, job, cleanup)
            try:
                return {**self.work(parameters, context, job, outputs), **outputs.commit()}
            except Exception as error:
                # The traceback's variables keep files open, and Windows could then not remove them.
                traceback.clear_frames(error.__traceback__)
                raise

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        """Do what the algorithm is for, stage its layers in `outputs`, and return its other results."""
        raise NotImplementedError

    def add(self, parameter: QgsProcessingParameterDefinition, hint: str, *, advanced: bool = False) -> None:
        parameter.setHelp(hint)
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_stretch(self, hint: str, *, optional: bool) -> None:
        stretch = real_parameter("STRETCH", "Largest stretch allowed", None if optional else 2.0, least=1.0)
        self.add(stretch, hint)

    def add_measuring(self) -> None:
        self.add(
            real_parameter("SNAP", "Snap distance (metres on the ground)", 0.0, least=0.0),
            "Also join the end of a line to any line this near. Without a CRS, in the layer's units.",
            advanced=True,
        )
        self.add(
            QgsProcessingParameterEnum("METRIC", "Measure distances", list(METRICS.values()), defaultValue=0),
            "Automatically means a projected layer's own plane. For degrees and Web Mercator it means a "
            "local plane where that is accurate, and else the sphere.",
            advanced=True,
        )
        self.add(
            QgsProcessingParameterBoolean("STRAIGHT", "Give every line just two vertices", False),
            "Do not follow great circles or cut lines at 180°. Use this to route across 180° in QGIS.",
            advanced=True,
        )

    def add_joining(self) -> None:
        self.add(
            QgsProcessingParameterBoolean(
                "MAIN_COMPONENT", "Use only the largest connected part of the lines", False
            ),
            "Points then join that part, and not a stray fragment that is nearer.",
        )
        self.add(
            QgsProcessingParameterBoolean("JOIN_CROSSINGS", "Join lines where they cross", False),
            "Also where they share no vertex. Bridges become junctions too.",
            advanced=True,
        )
        self.add(
            real_parameter("ALLOWANCE", "Allowance (metres on the ground)", 0.0, least=0.0),
            "A trip may be this much longer besides, so that near neighbours do not decide everything. With "
            "a cost field it is in that field's unit, and without a CRS in the layer's.",
            advanced=True,
        )

    def measuring(
        self, parameters: Parameters, context: QgsProcessingContext, *, has_lines: bool
    ) -> list[str]:
        """Return the options for measuring and joining, and for layers without a CRS."""
        metric = list(METRICS)[self.parameterAsEnum(parameters, "METRIC", context)]
        layers = input_layers(self, parameters, context)
        if metric == "sphere" and layers and not any(real_crs(layer.crs()).isValid() for layer in layers):
            raise QgsProcessingException(
                f'The sphere needs to know where on Earth "{layers[0].name()}" lies. '
                "Assign its CRS in the layer's properties."
            )
        options = [f"--metric={metric}"]
        if self.has_plain_inputs(parameters, context):
            options.append("--input-crs=none")
        snap = self.parameterAsDouble(parameters, "SNAP", context)
        if has_lines and snap > 0:
            options.append(f"--snap={snap!r}")
        for name, option in (("JOIN_CROSSINGS", "--join-crossings"), ("MAIN_COMPONENT", "--main-component")):
            if has_lines and self.parameterAsBoolean(parameters, name, context):
                options.append(option)
        allowance = self.parameterAsDouble(parameters, "ALLOWANCE", context)
        if allowance > 0:
            options.append(f"--allowance={allowance!r}")
        if self.parameterAsBoolean(parameters, "STRAIGHT", context):
            options.append("--straight")
        return options

    def has_plain_inputs(self, parameters: Parameters, context: QgsProcessingContext) -> bool:
        layers = input_layers(self, parameters, context)
        return bool(layers) and all(map(is_plain, layers))

    def source(
        self, parameters: Parameters, name: str, context: QgsProcessingContext
    ) -> QgsProcessingFeatureSource:
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        return source


# Feature sources as files for the program.
#
# They are GeoJSON, with a feature for each feature, so that a record number leads back to its attributes.
# Python prints a float with the digits that give the same bits back.

Xy = Tuple[float, float]

PLAIN_POINT = b"\x01\x01\x00\x00\x00"


class GeometryError(Exception):
    """A geometry that cannot be passed on, and why."""


def export(
    job: Job,
    file: str,
    source: QgsProcessingFeatureSource,
    as_json: Callable[[QgsGeometry], str],
    until: float,
    *,
    fetched: Sequence[int] = (),
    labels: Sequence[int] | None = None,
    crs: QgsCoordinateReferenceSystem | None = None,
) -> Iterator[QgsFeature]:
    """Write a source to a scratch file, yielding each feature with the fields in `fetched`.

    With `labels`, the file also has the feature ids and those fields, for the program to name places by.
    `crs` is that which `as_json` gives, if it is not the source's.
    """
    origin = job.origins[file] = Origin(source.sourceName(), [])
    names = source.fields().names()
    is_areas = QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PolygonGeometry
    if is_areas and as_json is points_json:
        job.feedback.pushInfo(f'"{origin.name}": each polygon is taken as a point inside it.')
    request = QgsFeatureRequest().setSubsetOfAttributes([*fetched, *(labels or ())])
    # What GEOS calls invalid, such as a line of no length, does no harm here.
    features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    with (job.folder / file).open("w", encoding="ascii") as out:
        out.write(collection_start(real_crs(source.sourceCrs()) if crs is None else crs))
        separator = more = ""
        for feature in job.track(features, source.featureCount(), until):
            try:
                geometry = as_json(feature.geometry())
            except GeometryError as cause:
                raise QgsProcessingException(f'"{origin.name}": feature {feature.id()}: {cause}') from None
            if labels is not None:
                properties = json.dumps({names[index]: as_label(feature[index]) for index in labels})
                more = f',"id":{feature.id()},"properties":{properties}'
            out.write(f'{separator}{{"type":"Feature","geometry":{geometry}{more}}}\n')
            separator = ","
            origin.feature_ids.append(feature.id())
            yield feature
        out.write("]}\n")


def collection_start(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a scratch file's first line. Each feature then has a line, which starts with any comma."""
    return f'{{"type":"FeatureCollection",{crs_member(crs)},"features":[\n'


def export_all(features: Iterator[QgsFeature]) -> None:
    """Carry out an `export` whose features are not needed."""
    for _ in features:
        pass


def points_in(file: Path) -> list[Xy]:
    """Return the coordinates in a GeoJSON file of Points and MultiPoints."""
    found: list[Xy] = []

    def collect(member: dict[str, Any]) -> None:
        if member.get("type") in ("Point", "MultiPoint") and isinstance(member.get("coordinates"), list):
            found.extend(members(member))

    json.loads(file.read_bytes(), object_hook=collect)
    return found


def move_points(job: Job, file: str, crs: QgsCoordinateReferenceSystem, moved: dict[Xy, Xy]) -> None:
    """Rewrite a scratch file of points in another CRS."""
    _, *features, end = (job.folder / file).read_text(encoding="ascii").splitlines()
    with (job.folder / file).open("w", encoding="ascii") as out:
        out.write(collection_start(crs))
        for index, line in enumerate(job.watch(features)):
            feature = json.loads(line.lstrip(","))
            if feature["geometry"]:
                coordinates = [moved[point] for point in members(feature["geometry"])]
                feature["geometry"] = {"type": "MultiPoint", "coordinates": coordinates}
            out.write(f"{',' if index else ''}{json.dumps(feature)}\n")
        out.write(end)


def members(geometry: dict[str, Any]) -> list[Xy]:
    points = [geometry["coordinates"]] if geometry["type"] == "Point" else geometry["coordinates"]
    return [(float(point[0]), float(point[1])) for point in points]


def points_json(geometry: QgsGeometry) -> str:
    # Nearly all points are plain ones, and their WKB is the quickest way to their coordinates.
    wkb = b"" if geometry.isNull() else bytes(geometry.asWkb())
    if wkb.startswith(PLAIN_POINT):
        x, y = struct.unpack_from("<dd", wkb, len(PLAIN_POINT))
        if math.isfinite(x + y):
            return f'{{"type":"Point","coordinates":[{x!r},{y!r}]}}'
    return geometry_json("MultiPoint", [[point.x(), point.y()] for point in located_points(geometry)])


def located_points(geometry: QgsGeometry) -> list[QgsPoint]:
    """Return the members of a point geometry that have a location, or a point inside a polygon."""
    if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
        polygons = parts_of(geometry, 2, "polygons")
        return [point_inside(max(polygons, key=lambda polygon: polygon.area()))] if polygons else []
    parts = parts_of(geometry, 0, "points or polygons")
    return [point for part in parts for point in part.vertices() if not point.isEmpty()]


def point_inside(polygon: Any) -> QgsPoint:
    """Return a point in a polygon, with the Z and M of its first vertex, or else that vertex."""
    point = next(polygon.vertices())
    inside = QgsGeometry(polygon.clone()).pointOnSurface()
    if not inside.isEmpty():
        point.setX(inside.asPoint().x())
        point.setY(inside.asPoint().y())
    return point


def lines_json(geometry: QgsGeometry) -> str:
    return geometry_json("MultiLineString", lines_of(geometry))


def lines_of(geometry: QgsGeometry) -> list[list[Xy]]:
    """Return the parts of a line geometry that have two vertices or more, with curves made into segments."""
    lines = []
    for part in parts_of(geometry, 1, "lines"):
        line = part if isinstance(part, QgsLineString) else part.curveToLine()
        lines.append([(line.xAt(index), line.yAt(index)) for index in range(line.numPoints())])
    return [line for line in lines if len(line) > 1]


def parts_of(geometry: QgsGeometry, dimension: int, wanted: str) -> list[Any]:
    """Return the parts that are not empty. They live only as long as the geometry."""
    parts = [] if geometry.isNull() else [part for part in geometry.constParts() if not part.isEmpty()]
    for part in parts:
        if part.dimension() != dimension:
            raise GeometryError(
                f"it is a {QgsWkbTypes.displayString(part.wkbType())}, but {wanted} are needed"
            )
    return parts


def geometry_json(kind: str, coordinates: list[Any]) -> str:
    try:
        return json.dumps(
            {"type": kind, "coordinates": coordinates} if coordinates else None, allow_nan=False
        )
    except ValueError:
        raise GeometryError("a coordinate is not a finite number; mend or remove the feature") from None


def as_label(value: Any) -> str | float | None:
    """Return an attribute as a number, text or nothing."""
    if isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    # An empty attribute is NULL with Qt 5, and None with Qt 6.
    if value is None or value == NULL:
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    return str(value)


# Layers of barriers as files for the program.

def export_barriers(job: Job, file: str, source: QgsProcessingFeatureSource, until: float) -> None:
    """Write polygons or lines as they are: the program mends those that are invalid."""
    export_all(export(job, file, source, barrier_json, until))


def barrier_json(geometry: QgsGeometry) -> str:
    if geometry.type() == QgsWkbTypes.GeometryType.LineGeometry:
        return lines_json(geometry)
    polygons = []
    for part in parts_of(geometry, 2, "polygons or lines"):
        holes = (part.interiorRing(index) for index in range(part.numInteriorRings()))
        polygons.append([ring_of(ring) for ring in (part.exteriorRing(), *holes) if not ring.isEmpty()])
    return geometry_json("MultiPolygon", polygons)


def ring_of(curve: Any) -> list[Xy]:
    line = curve.curveToLine()
    return [(line.xAt(index), line.yAt(index)) for index in range(line.numPoints())]


# Raster layers as GeoTIFFs for the program, which reads far fewer formats than QGIS does.

# The program's limit, which is tested here too so that no huge raster is copied in vain.
MAX_CELLS = 100_000_000
CREATION_OPTIONS = ["COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "BIGTIFF=IF_SAFER"]
TILE_SIDE = 256
# The lowest 32-bit float, which QGIS's raster calculator gives for no data without declaring it.
CALCULATOR_NO_DATA = -3.4028234663852886e38


def export_raster(
    job: Job, file: str, layer: QgsRasterLayer, band: int, context: QgsCoordinateTransformContext
) -> None:
    """Write one band to a scratch file, with the CRS and the no-data values that the layer has in QGIS."""
    job.origins[file] = Origin(layer.name(), [])
    provider = layer.dataProvider()
    if not 1 <= band <= layer.bandCount():
        raise QgsProcessingException(f'"{layer.name()}" has no band {band}.')
    if layer.width() <= 0:
        raise QgsProcessingException(
            f'"{layer.name()}" has no cells of its own. Save it first with Export > Save As.'
        )
    # GDAL also keeps masks and the unit of heights, but knows nothing of what was set in QGIS.
    source = gdal_open(layer.source()) if provider.name() == "gdal" else None
    gaps = provider.userNoDataValues(band)
    ignores_no_data = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    # QGIS shows a mask as one more band.
    if source is None or band > source.RasterCount:
        source = gdal_open(str(saved_by_qgis(job, f"whole-{file}", layer, context)))
        refuse_unless(source, job, layer.name())
        gaps, ignores_no_data = [*gaps, QgsRasterRange(-math.inf, CALCULATOR_NO_DATA)], False
    if gaps or ignores_no_data:
        source, band = with_gaps(job, file, source, band, gaps, ignores_no_data=ignores_no_data), 1
    if source is not None and not is_upright(source):
        source = gdal.Warp("", source, format="VRT", outputType=gdal.GDT_Float64, dstNodata=math.nan)
    crs = real_crs(layer.crs())
    written = source and gdal.Translate(
        str(job.folder / file),
        source,
        bandList=[band],
        maskBand=f"mask,{band}",
        outputSRS=crs_text(crs) if crs.isValid() else None,
        creationOptions=CREATION_OPTIONS,
        callback=lambda *_: not job.feedback.isCanceled(),
    )
    refuse_unless(written, job, layer.name())
    if written and not crs.isValid():
        written.SetProjection("")


def with_gaps(
    job: Job, file: str, source: gdal.Dataset, band: int, gaps: list[QgsRasterRange], *, ignores_no_data: bool
) -> gdal.Dataset:
    """Return a copy of one band, with NaN wherever it has no data or its value is in one of the gaps."""
    own, columns, rows = source.GetRasterBand(band), source.RasterXSize, source.RasterYSize
    path, name = str(job.folder / f"gaps-{file}"), job.origins[file].name
    copy = gdal.GetDriverByName("GTiff").Create(path, columns, rows, 1, gdal.GDT_Float64, CREATION_OPTIONS)
    refuse_unless(copy, job, name)
    if source.GetGeoTransform(can_return_null=True):
        copy.SetGeoTransform(source.GetGeoTransform())
    elif source.GetGCPCount():
        copy.SetGCPs(source.GetGCPs(), source.GetGCPProjection())
    target = copy.GetRasterBand(1)
    target.SetNoDataValue(math.nan)
    target.SetUnitType(own.GetUnitType())
    has_mask = not (ignores_no_data and own.GetMaskFlags() & gdal.GMF_NODATA)
    for row in range(0, rows, TILE_SIDE):
        window = (0, row, columns, min(TILE_SIDE, rows - row))
        cells = own.ReadRaster(*window, buf_type=gdal.GDT_Float64)
        mask = own.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte)
        refuse_unless(cells and mask, job, name)
        values = numpy.frombuffer(cells) * (own.GetScale() or 1.0) + (own.GetOffset() or 0.0)
        if has_mask:
            values[numpy.frombuffer(mask, numpy.uint8) == 0] = math.nan
        for gap in gaps:
            values[is_in_gap(values, gap, is_single=own.DataType == gdal.GDT_Float32)] = math.nan
        refuse_unless(target.WriteRaster(*window, values.tobytes()) == gdal.CE_None, job, name)
    copy.FlushCache()
    return copy


def is_in_gap(values: Any, gap: QgsRasterRange, *, is_single: bool) -> Any:
    """Tell for each value of an array whether it is in a range, whose open ends are NaN."""
    low, high, bounds = gap.min(), gap.max(), QgsRasterRange.BoundsType
    if is_single:
        # Such a band has not the 0.1 that the user wrote, but the nearest that it can hold.
        with numpy.errstate(over="ignore"):
            values, (low, high) = values.astype(numpy.float32), numpy.array([low, high], numpy.float32)
    is_below = values < low if gap.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMin) else values <= low
    is_above = (
        values > high if gap.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMax) else values >= high
    )
    return ~(is_below | is_above)


def refuse_if_too_large(layer: QgsRasterLayer) -> None:
    if layer.width() * layer.height() > MAX_CELLS:
        raise QgsProcessingException(
            f'"{layer.name()}": {layer.width():,} by {layer.height():,} cells are more than the limit of '
            f'{MAX_CELLS:,}; set a "Cell size", or clip the raster to the part that is needed'
        )


def align(job: Job, file: str, model: str) -> None:
    """Put one scratch raster on the grid of another, where each cell takes the nearest value."""
    source, grid = (gdal.Open(str(job.folder / name)) for name in (file, model))
    size, transform = (grid.RasterXSize, grid.RasterYSize), grid.GetGeoTransform()
    crs, own_crs = grid.GetSpatialRef(), source.GetSpatialRef()
    is_same_crs = not (crs and own_crs) or crs.IsSame(own_crs)
    if is_same_crs and (size, transform) == (
        (source.RasterXSize, source.RasterYSize),
        source.GetGeoTransform(),
    ):
        return
    names = [job.origins[name].name for name in (file, model)]
    job.feedback.pushInfo(f'"{names[0]}" is resampled to the cells of "{names[1]}"')
    aligned = job.folder / f"aligned-{file}"
    target = gdal.GetDriverByName("GTiff").Create(str(aligned), *size, 1, gdal.GDT_Float64, CREATION_OPTIONS)
    target.SetGeoTransform(transform)
    target.SetProjection(grid.GetProjection())
    band, own = target.GetRasterBand(1), source.GetRasterBand(1)
    band.SetNoDataValue(math.nan)
    band.SetScale(own.GetScale() or 1.0)
    band.SetOffset(own.GetOffset() or 0.0)
    options = {"warpOptions": ["INIT_DEST=NO_DATA"], "callback": lambda *_: not job.feedback.isCanceled()}
    refuse_unless(gdal.Warp(target, source, **options), job, names[0])
    # GDAL closes a file when nothing refers to it any more.
    del band, own, target, source
    gdal.GetDriverByName("GTiff").Delete(str(job.folder / file))
    aligned.rename(job.folder / file)


def gdal_open(source: str) -> gdal.Dataset | None:
    try:
        return gdal.Open(source)
    except RuntimeError:
        # Another plugin has turned GDAL's exceptions on.
        return None


def is_upright(source: gdal.Dataset) -> bool:
    transform = source.GetGeoTransform(can_return_null=True)
    return not source.GetGCPCount() if transform is None else transform[2] == transform[4] == 0


def saved_by_qgis(job: Job, file: str, layer: QgsRasterLayer, context: QgsCoordinateTransformContext) -> Path:
    pipe, writer = QgsRasterPipe(), QgsRasterFileWriter(str(job.folder / file))
    pipe.set(layer.dataProvider().clone())
    feedback = QgsRasterBlockFeedback()
    job.feedback.canceled.connect(feedback.cancel)
    error = writer.writeRaster(
        pipe, layer.width(), layer.height(), layer.extent(), layer.crs(), context, feedback
    )
    refuse_unless(error == 0, job, layer.name())
    return job.folder / file


def refuse_unless(outcome: object, job: Job, name: str) -> None:
    job.stop_if_canceled()
    if not outcome:
        raise QgsProcessingException(
            f'"{name}" could not be read as a grid of numbers. {gdal.GetLastErrorMsg()}'
        )


# Making lines pass exactly through the points that they miss by no more than a tolerance.

class Snapper:
    def __init__(self, points: Sequence[Xy], tolerance: float) -> None:
        self.points = points
        self.tolerance = tolerance
        self.index = QgsSpatialIndex()
        for number, (x, y) in enumerate(points):
            self.index.addFeature(number, QgsRectangle(x, y, x, y))

    def snap(self, line: list[Xy]) -> list[Xy]:
        """Move each vertex onto a point near it, and add a vertex for each point near a segment.

        Where a vertex goes does not depend on its line, so lines that shared a vertex still do.
        """
        if not self.near(line):
            return line
        vertices = [self.snap_vertex(vertex) for vertex in line]
        snapped = vertices[:1]
        for start, end in zip(vertices, vertices[1:]):
            snapped += [*self.between(start, end), end]
        return snapped

    def near(self, vertices: list[Xy]) -> list[Xy]:
        """Return the points in the bounding box of some vertices, widened by the tolerance."""
        xs, ys = zip(*vertices)
        box = QgsRectangle(min(xs), min(ys), max(xs), max(ys))
        return [self.points[number] for number in self.index.intersects(box.buffered(self.tolerance))]

    def snap_vertex(self, vertex: Xy) -> Xy:
        found = [(distance(vertex, point), point) for point in self.near([vertex])]
        gap, nearest = min(found, default=(0.0, vertex))
        return nearest if gap <= self.tolerance else vertex

    def between(self, start: Xy, end: Xy) -> list[Xy]:
        """Return the points that lie on a segment between its ends, in order."""
        length, dx, dy = distance(start, end), end[0] - start[0], end[1] - start[1]
        found = []
        for point in self.near([start, end]):
            x, y = point[0] - start[0], point[1] - start[1]
            # The distances along and across the segment, each times its length.
            along, across = x * dx + y * dy, abs(x * dy - y * dx)
            if point != end and 0 < along < length * length and across <= self.tolerance * length:
                found.append((along, point))
        return [point for _, point in sorted(found)]


def distance(a: Xy, b: Xy) -> float:
    return math.hypot(a[0] - b[0], a[1] - b[1])


# Points and a network in different CRSs, brought together by the project's datum transformations.
#
# The program has no datum grids and does not know the project, so it may put a point metres from where QGIS
# draws it. QGIS then moves the points into the network's CRS, and the results back. The network is not the one
# to move, because a segment that is straight in one CRS is curved in another.

# In metres. Floats near the Earth's radius are a nanometre apart, and a transformation rounds many times.
ROUNDING = 1e-6
# In metres. Datum shifts return to within a few millimetres. A round trip that misses by more than this has
# left a grid or the projection's area, and is no reason to move a line.
WORST_ROUND_TRIP = 0.025
# The program takes a point to be on a line within 1e-11 of the largest coordinate in its plane, which is at
# least half the network's width. So it overlooks an error of this share of the width.
NEGLIGIBLE = 1e-12


class Reprojection:
    """From the points' CRS to the network's, and back."""

    def __init__(
        self,
        name: str,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self.name = name
        self.there = QgsCoordinateTransform(source, target, context)
        self.back = QgsCoordinateTransform(target, source, context)
        metres = QgsUnitTypes.DistanceUnit.DistanceMeters
        self.units_per_metre: float = QgsUnitTypes.fromUnitToUnitFactor(metres, target.mapUnits())
        # For each point in the network's CRS, its coordinates in its own layer.
        self.originals: dict[Xy, Xy] = {}
        self.used_fallback = False

    def apply(self, transform: QgsCoordinateTransform, point: Xy) -> Xy:
        try:
            moved = transform.transform(*point)
        except QgsCsException:
            target = transform.destinationCrs().description()
            raise QgsProcessingException(
                f'"{self.name}": QGIS cannot transform {point} to {target}; '
                "check the CRS of both layers, and Project > Properties > Transformations"
            ) from None
        self.used_fallback |= transform.fallbackOperationOccurred()
        return moved.x(), moved.y()

    def move(self, point: Xy) -> Xy:
        moved = self.apply(self.there, point)
        self.originals.setdefault(moved, point)
        return moved

    def round_trip(self, spot: Xy) -> Xy:
        """Return where a spot in the network's CRS lands after going to the points' CRS and back."""
        return self.apply(self.there, self.apply(self.back, spot))

    def restore(self, spot: Xy) -> Xy:
        """Return the coordinates in the points' CRS that QGIS transforms to this spot."""
        if spot in self.originals:
            return self.originals[spot]
        # Allow for the error of the round trip, so that a link merged with the network still touches it.
        x, y = self.round_trip(spot)
        if distance(spot, (x, y)) <= WORST_ROUND_TRIP * self.units_per_metre:
            spot = (spot[0] - (x - spot[0]), spot[1] - (y - spot[1]))
        return self.apply(self.back, spot)

    def restore_lines(self, result: Result, *, straight: bool) -> Result:
        """Return the program's lines in the points' CRS, where they end exactly on the points."""
        rows = [
            (self.restore_line(lines_of(geometry), straight), values) for geometry, values in result.features
        ]
        is_multi = any(len(parts) > 1 for parts, _ in rows)

        def geometry_of(parts: list[list[Xy]]) -> QgsGeometry:
            lines = [[QgsPointXY(*vertex) for vertex in part] for part in parts]
            return (
                QgsGeometry.fromMultiPolylineXY(lines) if is_multi else QgsGeometry.fromPolylineXY(lines[0])
            )

        wkb_type = QgsWkbTypes.Type.MultiLineString if is_multi else QgsWkbTypes.Type.LineString
        features = ((geometry_of(parts), values) for parts, values in rows)
        return result._replace(wkb_type=wkb_type, features=features)

    def restore_line(self, parts: list[list[Xy]], straight: bool) -> list[list[Xy]]:
        """Restore one line. It is cut at the edge of the points' map, and not at that of the network's."""
        restored = [[self.restore(parts[0][0])]]
        for part in parts:
            # A further part starts where the last one ended on the ground, so its first vertex is left out.
            for start, end in zip(part, part[1:]):
                crossing = None if straight else self.edge_crossing(start, end)
                if crossing:
                    restored[-1].append(crossing[0])
                    restored.append([crossing[1]])
                restored[-1].append(self.restore(end))
        return restored

    def edge_crossing(self, start: Xy, end: Xy) -> tuple[Xy, Xy] | None:
        """Return where a segment leaves the points' map and where it enters again, if it does.

        Halving a segment halves the distance between its ends on the map, unless the map's edge is between.
        """
        first, last = self.apply(self.back, start), self.apply(self.back, end)
        # In a very short segment, rounding could pass for a jump. No map is as narrow as one unit.
        least_jump = max(0.6 * distance(first, last), 1.0)
        if distance(first, last) <= least_jump:
            return None
        for _ in range(50):
            middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
            on_map = self.apply(self.back, middle)
            if distance(first, on_map) > distance(on_map, last):
                end, last = middle, on_map
            else:
                start, first = middle, on_map
            if distance(first, last) <= least_jump:
                return None
        return first, last


def export_network(
    job: Job,
    network: QgsProcessingFeatureSource,
    points: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
    until: float,
    *,
    file: str = "network.geojson",
    labels: Sequence[int] | None = None,
) -> Reprojection | None:
    """Write lines to go with points.geojson. If the points had to be moved, return the way back."""
    source, target = real_crs(points.sourceCrs()), real_crs(network.sourceCrs())
    reprojection = snapper = None
    if source.isValid() and target.isValid() and source != target:
        reprojection = Reprojection(points.sourceName(), source, target, context)
        snapper = reproject_points(job, reprojection, network.sourceExtent())
    if snapper is None:
        export_all(export(job, file, network, lines_json, until, labels=labels))
        return None
    snap = snapper.snap

    def snapped_json(geometry: QgsGeometry) -> str:
        return geometry_json("MultiLineString", [snap(line) for line in lines_of(geometry)])

    export_all(export(job, file, network, snapped_json, until, labels=labels))
    return reprojection


def export_moved(
    job: Job,
    network: QgsProcessingFeatureSource,
    like: Reprojection,
    context: QgsCoordinateTransformContext,
    until: float,
    labels: Sequence[int] | None,
) -> None:
    """Write network.geojson in the CRS that the points were moved to, so that it still ends on them."""
    source, target = real_crs(network.sourceCrs()), like.there.destinationCrs()
    own = Reprojection(network.sourceName(), source, target, context) if source.isValid() else like

    def moved_json(geometry: QgsGeometry) -> str:
        lines = [[own.apply(own.there, vertex) for vertex in line] for line in lines_of(geometry)]
        return geometry_json("MultiLineString", lines)

    export_all(export(job, "network.geojson", network, moved_json, until, labels=labels, crs=target))


def warn_of_other_transformation(
    job: Job,
    points: QgsProcessingFeatureSource,
    barriers: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
) -> None:
    """The program reprojects barriers, and cannot use a transformation that the project has chosen."""
    source, target = real_crs(points.sourceCrs()), real_crs(barriers.sourceCrs())
    if context.hasTransform(source, target):
        job.feedback.pushWarning(
            f'"{barriers.sourceName()}" is brought to the points without the project\'s transformation; '
            'if a few metres matter, run "Reproject layer" on it first'
        )


def meet_raster(
    job: Job,
    raster: QgsRasterLayer,
    points: QgsProcessingFeatureSource,
    context: QgsCoordinateTransformContext,
) -> Reprojection | None:
    """Bring points.geojson to a raster. If the points had to be moved, return the way back."""
    source, target = real_crs(points.sourceCrs()), real_crs(raster.crs())
    if not (source.isValid() and target.isValid()) or source == target:
        return None
    reprojection = Reprojection(points.sourceName(), source, target, context)
    return None if reproject_points(job, reprojection, raster.extent()) is None else reprojection


def reproject_points(job: Job, reprojection: Reprojection, extent: QgsRectangle) -> Snapper | None:
    """Move points.geojson into the network's CRS, and return what fits the network's lines to it.

    If the program would put the points where QGIS does, they are left for it to move. The results are then
    those of the command line, bit for bit.
    """
    target = reprojection.there.destinationCrs()
    (job.folder / "network.wkt").write_text(crs_text(target), encoding="utf-8")
    # This also refuses points that are impossible in their own CRS, with the cure.
    convert = ["convert", "points.geojson", "converted.geojson", "--output-crs=network.wkt"]
    job.run(convert, until=job.percent, logged=False)
    given = points_in(job.folder / "points.geojson")
    moved = {point: reprojection.move(point) for point in job.watch(given)}
    if reprojection.used_fallback:
        job.feedback.pushWarning(
            f'"{reprojection.name}": the preferred transformation to {target.description()} failed for some '
            "points, so QGIS used a rougher one; see Project > Properties > Transformations"
        )
    pairs = zip(given, points_in(job.folder / "converted.geojson"))
    disagreement = max((distance(moved[point], converted) for point, converted in pairs), default=0.0)
    spots = list(reprojection.originals)
    error = max((distance(spot, reprojection.round_trip(spot)) for spot in job.watch(spots)), default=0.0)
    if max(disagreement, error) <= NEGLIGIBLE * max(extent.width(), extent.height(), 0.0):
        return None

    move_points(job, "points.geojson", target, moved)
    # Points that were made from the network have now made the round trip, and miss it by that error. The
    # error was measured beside the network and not on it, hence the factor 2.
    unit = reprojection.units_per_metre
    return Snapper(spots, 2 * min(error, WORST_ROUND_TRIP * unit) + ROUNDING * unit)


# The parameters that name a ground or an existing network, and the files and options that they give.

class Exported(NamedTuple):
    """The program's options for some scratch files, and the way back if the points had to be moved."""

    options: list[str]
    reprojection: Reprojection | None = None


def add_streets(algorithm: GeospannerAlgorithm, label: str, hint: str) -> None:
    lines = QgsProcessing.SourceType.TypeVectorLine
    algorithm.add(QgsProcessingParameterFeatureSource("ALONG", label, [lines], optional=True), hint)
    algorithm.add(
        QgsProcessingParameterField("COST_FIELD", "Cost field of the streets", None, "ALONG", optional=True),
        "A value for each whole line, such as its travel time, that takes the place of its length.",
    )


def add_barriers(algorithm: GeospannerAlgorithm) -> None:
    kinds = QgsProcessing.SourceType
    algorithm.add(
        QgsProcessingParameterFeatureSource(
            "WITHIN", "Stay within", [kinds.TypeVectorPolygon], optional=True
        ),
        "Areas that routes keep inside, such as land. They need no clipping.",
    )
    algorithm.add(
        QgsProcessingParameterMultipleLayers("AVOID", "Avoid", kinds.TypeVectorAnyGeometry, optional=True),
        "Layers of areas or lines that routes go round, such as lakes, buildings or walls.",
    )


def add_rasters(algorithm: GeospannerAlgorithm) -> None:
    algorithm.add(
        QgsProcessingParameterRasterLayer("ELEVATION", "Elevation", optional=True),
        "Heights to cross. The steeper a step, the more it costs. Cells without data are impassable.",
    )
    algorithm.add(
        QgsProcessingParameterRasterLayer("COST", "Cost raster", optional=True),
        "What a metre costs in each cell, or classes such as land cover. Cells without data are impassable.",
    )
    algorithm.add(
        QgsProcessingParameterString("COSTS", "Costs of the classes", optional=True),
        "A cost for every class in the cost raster, as in 1=blocked,2=1,3=2.5",
    )
    algorithm.add(
        real_parameter("GRADE", "Grade at which a metre costs double (%)", 10.0, least=0.001),
        "Lower it for railways, and raise it for footpaths.",
        advanced=True,
    )
    for name, label, layer in (("BAND", "elevation", "ELEVATION"), ("COST_BAND", "cost raster", "COST")):
        band = QgsProcessingParameterBand(name, f"Band of the {label}", None, layer, optional=True)
        algorithm.add(band, "If not set, the first.", advanced=True)
    algorithm.add(
        real_parameter("CELL_SIZE", "Cell size (metres on the ground)", None, least=0.0),
        "Make the rasters' cells about this large, which is quicker. Without a CRS, in their own units.",
        advanced=True,
    )


class Ground:
    """What one run has under its points."""

    def __init__(
        self, algorithm: GeospannerAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.extends, self.has_streets = self.has("EXISTING"), self.has("ALONG")
        self.has_rasters = self.has("ELEVATION") or self.has("COST")
        self.avoided = (
            algorithm.parameterAsLayerList(parameters, "AVOID", context) if self.has("AVOID") else []
        )
        if self.has("AVOID") and len(self.avoided) < max(count_of(parameters["AVOID"]), 1):
            raise QgsProcessingException('One of the layers to "Avoid" could not be opened.')
        self.has_barriers = self.has("WITHIN") or bool(self.avoided)
        self.has_routes = self.has_streets or self.has_barriers or self.has_rasters
        if self.extends + self.has_streets + self.has_barriers + self.has_rasters > 1:
            raise QgsProcessingException(
                "An existing network, streets, barriers and rasters cannot be combined. Choose one of them."
            )
        if self.has("COSTS") and not self.has("COST"):
            raise QgsProcessingException('"Costs of the classes" needs a cost raster.')

    def has(self, name: str) -> bool:
        return self.parameters.get(name) != [] and bool(setting_of(self.parameters, name, self.context))

    def refuse_sphere(self, options: list[str]) -> None:
        if (self.has_barriers or self.has_rasters) and "--metric=sphere" in options:
            raise QgsProcessingException(
                'Barriers and rasters cannot be used on the sphere. Set "Measure distances" to automatic.'
            )

    def cost_field(self) -> str:
        return self.text("COST_FIELD") if self.has_streets else ""

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def number(self, name: str) -> float:
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def export(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        """Write what goes with points.geojson."""
        if self.has_rasters:
            return self.export_rasters(job, points, until)
        if self.has_barriers:
            return self.export_barriers(job, points, until)
        if not (self.extends or self.has_streets):
            return Exported([])
        name, file = ("EXISTING", "network.geojson") if self.extends else ("ALONG", "streets.geojson")
        lines = self.algorithm.source(self.parameters, name, self.context)
        costs = [field_index(lines, self.cost_field())] if self.cost_field() else []
        # With labels, the streets have their feature ids, which the result gives as line_id.
        labels = None if self.extends else costs
        transforms = self.context.transformContext()
        reprojection = export_network(job, lines, points, transforms, until, file=file, labels=labels)
        options = [f"--{name.lower()}={file}", *(f"--cost-field={lines.fields()[at].name()}" for at in costs)]
        return Exported(options, reprojection)

    def export_barriers(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        sources = (
            [("within", self.algorithm.source(self.parameters, "WITHIN", self.context))]
            if self.has("WITHIN")
            else []
        )
        for layer in self.avoided:
            if not isinstance(layer, QgsVectorLayer):
                raise QgsProcessingException(f'"{layer.name()}" is no layer of polygons or lines.')
            sources.append(("avoid", QgsProcessingFeatureSource(layer, self.context)))
        options = []
        for index, (option, source) in enumerate(sources):
            file, share = f"barriers-{index}.geojson", 1 / (len(sources) - index)
            export_barriers(job, file, source, job.percent + share * (until - job.percent))
            options.append(f"--{option}={file}")
            warn_of_other_transformation(job, points, source, self.context.transformContext())
        return Exported(options)

    def export_rasters(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        options, layers, transforms = [], [], self.context.transformContext()
        cell_size = self.number("CELL_SIZE") if self.has("CELL_SIZE") else 0.0
        for name, band in (("ELEVATION", "BAND"), ("COST", "COST_BAND")):
            if self.has(name):
                layers.append(self.raster(name))
                if not cell_size:
                    refuse_if_too_large(layers[-1])
                # The dialog gives -1 for a band that is not set.
                number = max(int(self.number(band)), 1) if self.has(band) else 1
                export_raster(job, f"{name.lower()}.tif", layers[-1], number, transforms)
                options.append(f"--{name.lower()}={name.lower()}.tif")
        if len(layers) > 1:
            align(job, "cost.tif", "elevation.tif")
        if self.has("ELEVATION"):
            options.append(f"--grade={self.number('GRADE')!r}%")
        if self.has("COSTS"):
            options.append(f"--costs={self.text('COSTS')}")
        if cell_size:
            options.append(f"--cell-size={cell_size!r}")
        reprojection = meet_raster(job, layers[0], points, transforms)
        job.finish(until)
        return Exported(options, reprojection)

    def raster(self, name: str) -> QgsRasterLayer:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(self.algorithm.invalidRasterError(self.parameters, name))
        return layer


def count_of(setting: object) -> int:
    return len(setting) if isinstance(setting, list) else 1


# The layers that the program writes.
#
# They are GeoPackages read with SQLite alone: values come typed, and geometry is WKB, which is exact and
# which QGIS takes without parsing text.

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

    def fields(self, columns: Sequence[str]) -> list[QgsField]:
        return [new_field(column, self.types[column]) for column in columns]

    def rows(self, columns: Sequence[str]) -> sqlite3.Cursor:
        self.cursors.append(self.select(", ".join(map(quoted, columns))))
        return self.cursors[-1]

    def features(self, columns: Sequence[str], until: float) -> Iterator[tuple[QgsGeometry, list[Any]]]:
        """Yield each row's geometry, and its values in these columns."""
        flags = [index for index, column in enumerate(columns) if self.types[column] == "BOOLEAN"]
        for blob, *values in self.job.track(self.rows(["geom", *columns]), self.count, until):
            for index in flags:
                values[index] = bool(values[index])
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


# The points of a build, and the layers that carry their ids and fields.

class Places:
    """The input points. Their attributes stay here, with their types; the program sees record numbers."""

    def __init__(
        self, source: QgsProcessingFeatureSource, id_field: str, carried: list[str], *, keeps_all: bool
    ) -> None:
        self.source = source
        self.fields = source.fields()
        self.crs = real_crs(source.sourceCrs())
        self.keeps_all = keeps_all
        self.id_index = field_index(source, id_field) if id_field else None
        self.id_field = new_field("id", "INTEGER") if self.id_index is None else self.fields[self.id_index]
        self.carried: list[int] = []
        for index in dict.fromkeys(field_index(source, name) for name in carried):
            name = self.fields[index].name()
            if name.lower() != "id":
                self.carried.append(index)
            elif index != self.id_index:
                raise QgsProcessingException(
                    f'Carrying over "{name}" would make a second from_id and to_id. Make it the ID field.'
                )
        # Record numbers count from 1. Record 0 stands for an end that is no point, such as a link's foot.
        self.ids: list[Any] = [None]
        self.attributes: list[list[Any]] = [[None] * len(self.fields)]
        self.geometries: list[QgsGeometry] = []

    def read(self, job: Job, until: float) -> None:
        fetched = list(range(len(self.fields))) if self.keeps_all else list(self.carried)
        has_attributes = bool(fetched)
        if self.id_index is not None and self.id_index not in fetched:
            fetched.append(self.id_index)
        seen: set[str | float | None] = {None}
        unclear = []
        for feature in export(job, "points.geojson", self.source, points_json, until, fetched=fetched):
            if self.id_index is None:
                self.ids.append(feature.id())
            else:
                self.ids.append(feature[self.id_index])
                label = as_label(self.ids[-1])
                if label in seen and feature.hasGeometry():
                    unclear.append(feature.id())
                seen.add(label)
            if has_attributes:
                self.attributes.append(feature.attributes())
            if self.keeps_all:
                self.geometries.append(feature.geometry())
        if unclear:
            job.feedback.pushWarning(
                f'"{self.id_field.name()}" is empty or repeated in {len(unclear)} of the features '
                f"(the first is feature {unclear[0]}), so it does not tell all of them apart"
            )

    def edges(self, table: Table, until: float) -> Result:
        own = [column for column in table.types if column not in ("fid", "geom", "from_id", "to_id")]
        fields = [renamed(self.id_field, "from_id"), renamed(self.id_field, "to_id"), *table.fields(own)]
        for field in (self.fields[index] for index in self.carried):
            if f"from_{field.name().lower()}" in own:
                raise QgsProcessingException(
                    f'Carrying over "{field.name()}" would make a second from_node. Make it the ID field.'
                )
            fields += [renamed(field, f"{end}_{field.name()}") for end in ("from", "to")]

        def features() -> Iterator[tuple[QgsGeometry, list[Any]]]:
            for geometry, values in table.features(["from_id", "to_id", *own], until):
                start, end = values[0] or 0, values[1] or 0
                values[0], values[1] = self.ids[start], self.ids[end]
                for index in self.carried:
                    values.extend((self.attributes[start][index], self.attributes[end][index]))
                yield geometry, values

        return Result(fields, table.wkb_type, self.crs, features(), partial(network_style, "kind" in own))

    def nodes(self, job: Job, table: Table) -> Result:
        fields = [
            renamed(self.id_field, "point_id"),
            renamed(self.id_field, "node_id"),
            *table.fields(["degree"]),
        ]
        own = {field.name() for field in fields}
        taken = own | {name.lower() for name in self.fields.names()}
        for field in self.fields:
            name = field.name()
            if name.lower() in own:
                while name.lower() in taken:
                    name = f"in_{name}"
                job.feedback.pushWarning(
                    f'The nodes have their own "{field.name()}", so the input\'s is "{name}"'
                )
            fields.append(renamed(field, name))

        def features() -> Iterator[tuple[QgsGeometry, list[Any]]]:
            # The input's own points, which may have Z and M, in the order of the program's.
            points = (point for geometry in self.geometries for point in located_points(geometry))
            rows = job.track(table.rows(["point_id", "node_id", "degree"]), table.count, until=95)
            for (record, node, degree), point in zip(rows, points):
                attributes = self.attributes[record] if len(self.fields) else []
                yield QgsGeometry(point), [self.ids[record], self.ids[node], degree, *attributes]

        given = self.source.wkbType()
        wkb_type = QgsWkbTypes.zmType(table.wkb_type, QgsWkbTypes.hasZ(given), QgsWkbTypes.hasM(given))
        return Result(fields, wkb_type, self.crs, features(), point_style)


def renamed(field: QgsField, name: str) -> QgsField:
    """Return a field of the same type, without the constraints and defaults that suit only the original."""
    return QgsField(
        name, field.type(), field.typeName(), field.length(), field.precision(), "", field.subType()
    )


# geospanner:build, from points to a network.

BUILD_HELP = (
    "<p>Joins points with few lines, so that no trip between two of them makes a long detour: a first "
    "sketch of a road, cable or pipe network.</p>"
    f"{WHAT_IS_STRETCH}"
    "<p>No trip will have a stretch above the one you allow. At 1.1 the network is dense and trips are "
    "nearly straight. At 2 it looks like a map of main roads. At 5 it is nearly a tree.</p>"
    "<p>Heavy lines are the <b>backbone</b>, the shortest network that joins all points (field <i>mst</i>). "
    "Thin lines are the <b>shortcuts</b> that keep detours down. Each line also has <i>from_id</i>, "
    "<i>to_id</i> and its <i>length</i> in metres, or in the layer's units if that has no CRS.</p>"
    "<p>Given an <b>existing network</b>, the result is only what must be added to it.</p>"
    "<p>Given <b>streets to follow</b>, the result is a choice among those. Given areas to <b>stay "
    "within</b> or to <b>avoid</b>, it goes round the sea, lakes or buildings. Given an <b>elevation</b> or "
    "a <b>cost raster</b>, it crosses that by the cheapest ways. Trips are then measured against the best "
    "route there, and not against the straight distance.</p>"
    "<p>The method is known as the greedy t-spanner.</p>"
)


class BuildAlgorithm(GeospannerAlgorithm):
    def name(self) -> str:
        return "build"

    def displayName(self) -> str:
        return "Build network"

    def shortDescription(self) -> str:
        return "Joins points into a sparse network without long detours."

    def shortHelpString(self) -> str:
        return BUILD_HELP

    def tags(self) -> list[str]:
        return ["spanner", "greedy", "graph", "roads", "skeleton", "connect", "minimum spanning tree", "mst"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        points, lines = QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorLine
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", "Points", PLACES),
            "The places to join. Each member of a MultiPoint counts, and a polygon as a point inside it.",
        )
        self.add_stretch(
            "No trip is longer than this many times the straight distance. Above 1.", optional=False
        )
        self.add(
            QgsProcessingParameterField("ID_FIELD", "ID field", None, "INPUT", optional=True),
            "The field for from_id and to_id. Without it they are feature ids, as $id gives them.",
        )
        self.add(
            QgsProcessingParameterField(
                "FIELDS", "Fields to carry over", None, "INPUT", allowMultiple=True, optional=True
            ),
            "Each is copied from both ends of a line, as from_NAME and to_NAME.",
        )
        self.add(
            QgsProcessingParameterFeatureSource("EXISTING", "Existing network", [lines], optional=True),
            "Lines to start from. They join where they share a vertex.",
        )
        self.add_measuring()
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Network", lines), "One line for each edge.")
        self.add(
            QgsProcessingParameterFeatureSink("NODES", "Nodes", points, optional=True, createByDefault=False),
            "Every point with its fields, the node that it became, and the number of lines there.",
        )
        add_streets(self, "Streets to follow", "Lines to choose among. They join where they share a vertex.")
        self.add_joining()
        add_barriers(self)
        add_rasters(self)
        self.add(
            QgsProcessingParameterBoolean("BACKBONE", "Backbone only", False),
            "Allow any stretch: join the points, and add no shortcuts.",
            advanced=True,
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "ROUTES", "Routes", lines, optional=True, createByDefault=False
            ),
            "With streets, barriers or rasters: each route whole, from point to point.",
        )
        self.addOutput(QgsProcessingOutputNumber("EDGE_COUNT", "Number of edges"))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_LENGTH", "Total length"))
        self.addOutput(QgsProcessingOutputNumber("ROUTE_COUNT", "Number of routes"))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_COST", "Total cost"))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        stretch = self.parameterAsDouble(parameters, "STRETCH", context)
        if self.parameterAsBoolean(parameters, "BACKBONE", context):
            stretch = math.inf
        if not stretch > 1:
            raise QgsProcessingException("The stretch must be above 1. Try 1.5 or 2.")
        # Later versions of QGIS deprecate the second name.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        places = Places(
            self.source(parameters, "INPUT", context),
            self.parameterAsString(parameters, "ID_FIELD", context),
            [name for name in as_names(parameters, "FIELDS", context) if name],
            keeps_all=outputs.wants("NODES"),
        )
        ground = Ground(self, parameters, context)
        has_lines = ground.extends or ground.has_streets
        arguments = ["build", "points.geojson", "edges.gpkg", f"--stretch={stretch!r}"]
        arguments += self.measuring(parameters, context, has_lines=has_lines)
        ground.refuse_sphere(arguments)
        if outputs.wants("ROUTES"):
            if not ground.has_routes:
                raise QgsProcessingException("Routes need streets to follow, barriers, or a raster.")
            arguments.append("--routes=routes.gpkg")
        if places.keeps_all:
            arguments.append("--nodes=nodes.gpkg")

        places.read(job, until=10 if ground.extends or ground.has_routes else 20)
        options, reprojection = ground.export(job, places.source, until=20)
        _, summary = job.run([*arguments, *options], until=60)

        bound = f"stretch {stretch:.15g}" if stretch < math.inf else "backbone"
        title = f"{places.source.sourceName() or 'Network'}, {bound}"
        is_plain = self.has_plain_inputs(parameters, context)
        layers = [("OUTPUT", "edges.gpkg", f"{title}: additions" if ground.extends else title)]
        layers += [("ROUTES", "routes.gpkg", f"{title}: routes")] if outputs.wants("ROUTES") else []
        for done, (name, file, layer_title) in enumerate(layers, start=1):
            with open_table(job, file) as table:
                until = 60 + (20 if places.keeps_all else 35) * done / len(layers)
                edges = places.edges(table, until)._replace(is_plain=is_plain)
                if reprojection:
                    straight = self.parameterAsBoolean(parameters, "STRAIGHT", context)
                    edges = reprojection.restore_lines(edges, straight=straight)
                outputs.stage(name, layer_title, edges)
        if places.keeps_all:
            with open_table(job, "nodes.gpkg") as table:
                outputs.stage(
                    "NODES", f"{title}: nodes", places.nodes(job, table)._replace(is_plain=is_plain)
                )
        on_ground = {"ROUTE_COUNT": "routes", "TOTAL_COST": "total_cost"}
        return {
            "EDGE_COUNT": summary["edges"],
            "TOTAL_LENGTH": summary["total_length"],
            **{name: summary[key] for name, key in on_ground.items() if key in summary},
        }


class BuildScript(BuildAlgorithm):
    def name(self) -> str:
        return "geospanner_build"

    def group(self) -> str:
        return "geospanner"

    def groupId(self) -> str:
        return "geospanner"

    def svgIconPath(self) -> str:
        return str(QgsApplication.iconPath("processingScript.svg"))


# QGIS takes the first algorithm class that it finds in a script.
del GeospannerAlgorithm, BuildAlgorithm
