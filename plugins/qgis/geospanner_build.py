"""geospanner's "Build network" as a Processing script, for QGIS 3.22 to 4.x.

In the Processing toolbox choose Scripts > Add Script to Toolbox, and pick this file. It needs the
geospanner program, on PATH or in the profile folder.

Generated from the plugin by scripts/make_qgis_script.py: edit the plugin, not this file.
SPDX-License-Identifier: MIT OR Apache-2.0
"""

from __future__ import annotations
import contextlib
import json
import math
import os
import queue
import re
import shutil
import sqlite3
import struct
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Dict, NamedTuple, TypeVar
from qgis.PyQt import QtCore, sip
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.core import (
    NULL,
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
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
    QgsMarkerSymbol,
    QgsPoint,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsProperty,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSettings,
    QgsSingleSymbolRenderer,
    QgsWkbTypes,
)


# Keeping "no CRS" from turning into degrees, as memory layers, GeoPackage and GeoJSON would have it.

# GeoPackage's name for a plane that is nowhere on Earth. GDAL and the program know it in any format.
NOWHERE = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]'
STAND_IN = re.compile(r'\w+\["(gcs.)?undefined.((cartesian|geographic).)?srs"', re.IGNORECASE)


def real_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Return the CRS, or an invalid one if it only stands in for none."""
    return QgsCoordinateReferenceSystem() if STAND_IN.match(crs_text(crs)) else crs


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return the whole definition, since the code of a custom CRS means nothing outside this profile."""
    if not crs.isValid():
        return NOWHERE
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def crs_member(crs: QgsCoordinateReferenceSystem) -> str:
    """Return GeoJSON's legacy "crs" member."""
    return '"crs": ' + json.dumps({"type": "name", "properties": {"name": crs_text(crs)}})


def crs_for_sink(crs: QgsCoordinateReferenceSystem, destination: str) -> QgsCoordinateReferenceSystem:
    """Return the CRS to create a sink with. Given none, GDAL before 3.9 makes a GeoPackage geographic."""
    if not crs.isValid() and re.search(r"\.gpkg($|['\"|\s])", destination, re.IGNORECASE):
        return QgsCoordinateReferenceSystem.fromWkt(NOWHERE)
    return crs


def declare_in_geojson(path: Path, crs: QgsCoordinateReferenceSystem, scratch: Path) -> None:
    """Name the CRS in a finished GeoJSON file. GDAL names only those with a code; silence means WGS 84."""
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


# Finding the geospanner program, and running it so that it can be cancelled.

PROGRAM_SETTING = "GEOSPANNER_BINARY"
OLDEST_VERSION = (0, 1, 0)
POLL_SECONDS = 0.05

# Without this flag, which only Windows has, each run would flash a console window.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)

HOW_TO_GET = (
    "Unpack geospanner's release archive, or run scripts/install in its source. Then run "
    '"geospanner qgis install", or copy the program into the folder that Settings > User Profiles > '
    "Open Active Profile Folder shows. The plugin also takes its path under Settings > Options > "
    "Processing > Providers > geospanner."
)


class CanceledError(Exception):
    """The user pressed Cancel."""


def find_program(feedback: QgsProcessingFeedback) -> Path:
    """Return a geospanner that is new enough, or say how to get one."""
    chosen = QgsSettings().value(f"Processing/Configuration/{PROGRAM_SETTING}", "", type=str)
    if chosen and os.path.isfile(chosen):
        return verified_program(Path(chosen).absolute())
    gone = f"{chosen}, which the settings name, is not there. " if chosen else ""
    name = "geospanner.exe" if os.name == "nt" else "geospanner"
    for program in (folder / name for folder in usual_folders()):
        if os.path.isfile(program):
            if gone:
                feedback.pushWarning(f"{gone}Using {program}.")
            return verified_program(program)
    raise QgsProcessingException(f"The geospanner program was not found. {gone}{HOW_TO_GET}")


def usual_folders() -> list[Path]:
    # On Windows and macOS, QGIS does not start with the PATH of the user's terminal.
    cargo = os.environ.get("CARGO_HOME") or os.path.expanduser("~/.cargo")
    others = [os.path.join(cargo, "bin"), "/usr/local/bin", "/opt/homebrew/bin"]
    folders = map(Path, [QgsApplication.qgisSettingsDirPath(), *os.get_exec_path(), *others])
    # A relative folder could be that of a project which somebody sent.
    return [folder for folder in folders if folder.is_absolute()]


def verified_program(program: Path) -> Path:
    try:
        answer = subprocess.run(
            [str(program), "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=30,
            check=False,
            creationflags=NO_WINDOW,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QgsProcessingException(f"{program} cannot be run: {error}. {HOW_TO_GET}") from None
    found = re.match(rb"geospanner (\d+)\.(\d+)\.(\d+)", answer.stdout)
    if not found:
        said = answer.stderr.decode(errors="replace").strip()[:300]
        cause = f"does not start ({said})" if said else "is not the geospanner program"
        raise QgsProcessingException(f"{program} {cause}. {HOW_TO_GET}")
    version = tuple(map(int, found.groups()))
    if version < OLDEST_VERSION:
        has, needs = (".".join(map(str, numbers)) for numbers in (version, OLDEST_VERSION))
        raise QgsProcessingException(
            f"{program} is too old: it is version {has}, and {needs} or later is needed. {HOW_TO_GET}"
        )
    return program


def run_program(
    command: list[str],
    folder: Path,
    is_canceled: Callable[[], bool],
    on_event: Callable[[dict[str, Any]], None],
) -> tuple[int, dict[str, Any]]:
    """Run a command in a folder, pass on what it reports, and return its exit status and summary event."""
    with subprocess.Popen(
        [*command, "--progress=json"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        creationflags=NO_WINDOW,
    ) as process:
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
            # All that it writes is in the folder, which the caller removes, so it need not tidy up.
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


# The program's messages, which speak of files and options, in terms of layers and the dialog.

ADVICE = {
    "--input-crs": "set the true CRS in the layer's properties, or no CRS for plain x and y",
    "--x-field": "x and y may be swapped",
    "--input-format": "other formats open with Layer > Add Layer",
    "--metric sphere": 'try setting "Measure distances" to the sphere',
    "--metric": 'try another choice of "Measure distances"',
    "--plane-crs": 'try another choice of "Measure distances"',
    "--snap": '"Snap distance" also closes gaps at their ends',
    "--stretch": "raise the stretch",
}
OPTION = re.compile("|".join(rf"(?<!\S){option}\b" for option in ADVICE))


class Origin(NamedTuple):
    """The layer that an exchange file was written from, and the id of each feature in the file's order."""

    name: str
    feature_ids: list[int]


def reword(message: str, origins: dict[str, Origin]) -> str:
    """Return a message with layers for files, feature ids for record numbers, and advice for options."""
    message = message.replace("--metric sphere needs", "The sphere needs")
    message = "\n".join(map(with_advice, message.split("\n")))
    for file, origin in origins.items():
        if message.startswith(file):
            message = with_feature_ids(message, origin.feature_ids)
    if not origins:
        return message
    files = "|".join(map(re.escape, origins))
    return re.sub(files, lambda file: f'"{origins[file.group()].name}"', message)


def with_advice(line: str) -> str:
    cause, *cures = line.split("; ")
    options = [OPTION.search(cure) for cure in cures]
    advice = [ADVICE[option.group()] if option else cure for cure, option in zip(cures, options)]
    return "; ".join([cause, *dict.fromkeys(advice)])


def with_feature_ids(message: str, feature_ids: Sequence[int]) -> str:
    def name(found: re.Match[str]) -> str:
        record = int(found.group(1))
        return f"feature {feature_ids[record - 1]}" if 1 <= record <= len(feature_ids) else found.group()

    return re.sub(r"\bfeature (\d+)\b", name, message)


# One run of an algorithm: its scratch folder, its progress and its call of the program.

Item = TypeVar("Item")


class Job:
    """Each step moves the progress bar on from where the last one left it, `until` its own percentage."""

    def __init__(self, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.folder = folder
        self.feedback = feedback
        self.origins: dict[str, Origin] = {}
        self.program = find_program(feedback)
        self.percent = 0.0

    def track(self, items: Iterable[Item], count: int, until: float) -> Iterator[Item]:
        """Yield about `count` items, with progress and a watch on Cancel."""
        is_canceled = self.feedback.isCanceled
        for index, item in enumerate(items):
            # One line may have very many vertices, so Cancel is not left to the next report.
            if is_canceled():
                raise CanceledError
            if index % 1000 == 0 and index < count:
                self.show(index / count, until)
            yield item
        self.finish(until)

    def run(self, arguments: list[str], until: float) -> tuple[int, dict[str, Any]]:
        """Run the program in the scratch folder, and return its exit status and its summary."""

        def on_event(event: dict[str, Any]) -> None:
            if event["type"] == "progress":
                self.show(event["fraction"], until)
            elif event["type"] == "warning":
                self.feedback.pushWarning(reword(event["message"], self.origins))
            elif event["type"] == "error":
                raise QgsProcessingException(reword(event["message"], self.origins))

        command = [str(self.program), *arguments]
        status, last = run_program(command, self.folder, self.feedback.isCanceled, on_event)
        # What the program wrote is only a scratch file.
        words = re.sub(r"; wrote .*$", "", last["message"])
        for line in reword(words, self.origins).split("\n"):
            self.feedback.pushInfo(line)
        self.finish(until)
        return status, last["summary"]

    def show(self, fraction: float, until: float) -> None:
        self.feedback.setProgress(self.percent + fraction * (until - self.percent))

    def finish(self, until: float) -> None:
        self.percent = until
        self.feedback.setProgress(until)


# Feature sources as files for the program.
#
# They are GeoJSON, with a feature for each feature, so that a record number leads back to its attributes.
# Python prints a float with the digits that give the same bits back.

PLAIN_POINT = b"\x01\x01\x00\x00\x00"


class UnfitError(Exception):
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
) -> Iterator[QgsFeature]:
    """Write a source to a scratch file, yielding each feature with the fields in `fetched`.

    With `labels`, the file also has the feature ids and those fields, for the program to name places by.
    """
    origin = job.origins[file] = Origin(source.sourceName(), [])
    names = source.fields().names()
    request = QgsFeatureRequest().setSubsetOfAttributes([*fetched, *(labels or ())])
    # What GEOS calls invalid, such as a line of no length, does no harm here.
    features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    with (job.folder / file).open("w", encoding="ascii") as out:
        out.write(f'{{"type":"FeatureCollection",{crs_member(real_crs(source.sourceCrs()))},"features":[')
        separator = more = ""
        for feature in job.track(features, source.featureCount(), until):
            try:
                geometry = as_json(feature.geometry())
            except UnfitError as cause:
                raise QgsProcessingException(f'"{origin.name}": feature {feature.id()}: {cause}') from None
            if labels is not None:
                properties = json.dumps({names[index]: as_label(feature[index]) for index in labels})
                more = f',"id":{feature.id()},"properties":{properties}'
            out.write(f'{separator}{{"type":"Feature","geometry":{geometry}{more}}}')
            separator = ",\n"
            origin.feature_ids.append(feature.id())
            yield feature
        out.write("]}\n")


def export_all(features: Iterator[QgsFeature]) -> None:
    """Carry out an `export` whose features are not needed."""
    for _ in features:
        pass


def points_json(geometry: QgsGeometry) -> str:
    # Nearly all points are plain ones, and their WKB is the quickest way to their coordinates.
    wkb = b"" if geometry.isNull() else bytes(geometry.asWkb())
    if wkb.startswith(PLAIN_POINT):
        x, y = struct.unpack_from("<dd", wkb, len(PLAIN_POINT))
        if math.isfinite(x + y):
            return f'{{"type":"Point","coordinates":[{x!r},{y!r}]}}'
    return geometry_json("MultiPoint", [[point.x(), point.y()] for point in located_points(geometry)])


def located_points(geometry: QgsGeometry) -> list[QgsPoint]:
    """Return the members of a point geometry that have a location."""
    parts = parts_of(geometry, 0, "points")
    return [point for part in parts for point in part.vertices() if not point.isEmpty()]


def lines_json(geometry: QgsGeometry) -> str:
    lines = []
    for part in parts_of(geometry, 1, "lines"):
        line = part if isinstance(part, QgsLineString) else part.curveToLine()
        lines.append([[line.xAt(index), line.yAt(index)] for index in range(line.numPoints())])
    return geometry_json("MultiLineString", [line for line in lines if len(line) > 1])


def parts_of(geometry: QgsGeometry, dimension: int, wanted: str) -> list[Any]:
    """Return the parts that are not empty. They live only as long as the geometry."""
    parts = [] if geometry.isNull() else [part for part in geometry.constParts() if not part.isEmpty()]
    for part in parts:
        if part.dimension() != dimension:
            raise UnfitError(f"it is a {QgsWkbTypes.displayString(part.wkbType())}, but {wanted} are needed")
    return parts


def geometry_json(kind: str, coordinates: list[Any]) -> str:
    try:
        return json.dumps(
            {"type": kind, "coordinates": coordinates} if coordinates else None, allow_nan=False
        )
    except ValueError:
        raise UnfitError("a coordinate is not a finite number; mend or remove the feature") from None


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


# How results look when they load. Classes of line differ in weight as well as in colour.

DETOUR_PENS = [("#f2b134", 0.3), ("#e8742e", 0.5), ("#c2183c", 0.8), ("#6d0f3a", 1.2)]

# QGIS owns a styler, but does not keep its Python half alive.
STYLERS: list[Styler] = []


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Dresses a layer once it is loaded, in the main thread."""

    def __init__(self, renderer: Callable[[], QgsFeatureRenderer], crs: QgsCoordinateReferenceSystem) -> None:
        super().__init__()
        self.renderer = renderer
        self.crs = crs
        STYLERS[:] = [*(styler for styler in STYLERS if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        # Not every format can say "no CRS", or hold any.
        if not (self.crs.isValid() and layer.crs().isValid()):
            layer.setCrs(self.crs)
        layer.setRenderer(self.renderer())
        layer.triggerRepaint()


def pen(colour: str, millimetres: float, dashes: str = "solid") -> QgsLineSymbol:
    look = {"line_color": colour, "line_width": str(millimetres), "line_style": dashes, "capstyle": "round"}
    return QgsLineSymbol.createSimple(look)


def network_style(has_links: bool) -> QgsFeatureRenderer:
    backbone = pen("#1f4e79", 0.8)
    backbone.symbolLayer(0).setRenderingPass(1)
    # A shapefile has no Booleans, but a bare "mst" is true for 1 as well.
    is_edge = " AND \"kind\" = 'edge'" if has_links else ""
    rules = [("Backbone", '"mst"', backbone), ("Shortcut", f'NOT "mst"{is_edge}', pen("#e8862e", 0.35))]
    if has_links:
        rules.append(("Link to the network", "\"kind\" = 'link'", pen("#009e73", 0.35, "dot")))
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
    return QgsRuleBasedRenderer(root)


def detour_style(stretches: list[float]) -> QgsFeatureRenderer:
    """Grade by stretch, with about as many lines in each class. With no stretches, the lines are gaps."""
    if not stretches:
        return QgsSingleSymbolRenderer(pen("#c2183c", 0.8, "dash"))
    ordered, steps = sorted(stretches), len(DETOUR_PENS)
    tops = sorted({ordered[(len(ordered) * step - 1) // steps] for step in range(1, steps + 1)})
    ranges = [
        # A format that rounds must not push a value out of the first class or the last.
        QgsRendererRange(
            low - 1e-6 * (top == tops[0]),
            top * (1 + 1e-6 * (top == tops[-1])),
            pen(*look),
            f"{low:.3f} to {top:.3f}",
        )
        for low, top, look in zip([ordered[0], *tops], tops, DETOUR_PENS[-len(tops) :])
    ]
    return QgsGraduatedSymbolRenderer("stretch", ranges)


def point_style() -> QgsFeatureRenderer:
    look = {"color": "#1c2430", "size": "1.6", "outline_color": "#ffffff", "outline_width": "0.2"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


# What the algorithms share: common parameters, the frame of a run, and writing to a sink.

Parameters = Dict[str, Any]

# Models and scripts name a metric by its place here.
METRICS = {"auto": "Automatically", "plane": "In a plane", "sphere": "On the sphere (great circles)"}

WHAT_IS_STRETCH = (
    "<p>The <b>stretch</b> of a trip is its length through the network divided by the straight distance. "
    "If two towns lie 100 km apart and the road takes 150 km, the stretch is 1.5.</p>"
)


class Result(NamedTuple):
    """A layer on its way to a sink."""

    fields: list[QgsField]
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    features: Iterable[tuple[QgsGeometry, list[Any]]]
    renderer: Callable[[], QgsFeatureRenderer]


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
            with tempfile.TemporaryDirectory("", "geospanner-", QgsProcessingUtils.tempFolder()) as folder:
                return self.work(parameters, context, Job(Path(folder), feedback or QgsProcessingFeedback()))
        except CanceledError:
            return {}
        except QgsProcessingException as error:
            message = str(error)
        except (OSError, sqlite3.Error) as error:
            message = f"A file could not be read or written: {error}"
        # QGIS never frees a traceback, so this one must not hold a source or an open sink.
        del parameters, context, feedback
        raise QgsProcessingException(message)

    def work(self, parameters: Parameters, context: QgsProcessingContext, job: Job) -> dict[str, Any]:
        """Do what the algorithm is for, and return its results."""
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
            real_parameter("SNAP", "Snap distance (metres)", 0.0, least=0.0),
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

    def measuring(self, parameters: Parameters, context: QgsProcessingContext, *, snaps: bool) -> list[str]:
        """Return the program's options for what `add_measuring` added."""
        options = [f"--metric={list(METRICS)[self.parameterAsEnum(parameters, 'METRIC', context)]}"]
        snap = self.parameterAsDouble(parameters, "SNAP", context)
        if snaps and snap > 0:
            options.append(f"--snap={snap!r}")
        if self.parameterAsBoolean(parameters, "STRAIGHT", context):
            options.append("--straight")
        return options

    def source(
        self, parameters: Parameters, name: str, context: QgsProcessingContext
    ) -> QgsProcessingFeatureSource:
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        return source

    def write(
        self, parameters: Parameters, name: str, context: QgsProcessingContext, job: Job, result: Result
    ) -> str:
        """Fill the sink of this parameter, have it styled if it loads, and return its id."""
        fields = QgsFields()
        for field in result.fields:
            fields.append(field)
        crs = crs_for_sink(result.crs, setting_of(parameters, name, context))
        # Members of one MultiPoint share a "fid", which a GeoPackage would take for its key.
        own_keys = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        sink, destination = self.parameterAsSink(
            parameters, name, context, fields, result.wkb_type, crs, own_keys
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, name))
        try:
            fill(sink, fields, result.features, destination)
        except CanceledError:
            job.feedback.pushWarning("Canceled while writing, so the output is incomplete.")
            raise
        finally:
            # This closes the file.
            del sink

        in_memory = context.temporaryLayerStore().mapLayer(destination)
        if in_memory is not None and in_memory.providerType() == "memory":
            # A new memory layer takes no CRS for WGS 84, and may swap a custom one for its like.
            in_memory.setCrs(result.crs)
        elif os.path.isfile(destination):
            declare_in_geojson(Path(destination), result.crs, job.folder)
        if context.willLoadLayerOnCompletion(destination):
            details = context.layerToLoadOnCompletionDetails(destination)
            details.setPostProcessor(Styler(result.renderer, result.crs))
        return str(destination)


def real_parameter(
    name: str, label: str, default: float | None, least: float
) -> QgsProcessingParameterNumber:
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, least)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


def setting_of(parameters: Parameters, name: str, context: QgsProcessingContext) -> str:
    """Return what a parameter is set to, as text; nothing if it is left out."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return "" if as_label(value) is None else str(value)


def field_index(source: QgsProcessingFeatureSource, name: str) -> int:
    index: int = source.fields().lookupField(name)
    if index < 0:
        raise QgsProcessingException(f'"{source.sourceName()}" has no field "{name}".')
    return index


def fill(
    sink: QgsFeatureSink,
    fields: QgsFields,
    features: Iterable[tuple[QgsGeometry, list[Any]]],
    destination: str,
) -> None:
    feature, fast = QgsFeature(fields), QgsFeatureSink.Flag.FastInsert
    for geometry, attributes in features:
        feature.setGeometry(geometry)
        feature.setAttributes(attributes)
        if not sink.addFeature(feature, fast):
            break
    else:
        if sink.flushBuffer():
            return
    raise QgsProcessingException(f"Could not write to {destination}. {sink.lastError()}")


# The layers that the program writes.
#
# They are GeoPackages read with SQLite alone: values come typed, and geometry is WKB, which is exact and
# which QGIS takes without parsing text.

# By the envelope code in a geometry's flags.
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
        self.count: int = database.execute(f"SELECT count(*) FROM {self.name}").fetchone()[0]
        self.types = {row[1]: row[2] for row in database.execute(f"PRAGMA table_info({self.name})")}
        self.cursors: list[sqlite3.Cursor] = []

    def fields(self, columns: Sequence[str]) -> list[QgsField]:
        return [new_field(column, self.types[column]) for column in columns]

    def rows(self, columns: Sequence[str]) -> sqlite3.Cursor:
        names = ", ".join(map(quoted, columns))
        self.cursors.append(self.database.execute(f"SELECT {names} FROM {self.name} ORDER BY fid"))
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
            QgsProcessingParameterFeatureSource("INPUT", "Points", [points]),
            "The places to join. Each member of a MultiPoint counts.",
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
        self.addOutput(QgsProcessingOutputNumber("EDGE_COUNT", "Number of edges"))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_LENGTH", "Total length"))

    def work(self, parameters: Parameters, context: QgsProcessingContext, job: Job) -> dict[str, Any]:
        stretch = self.parameterAsDouble(parameters, "STRETCH", context)
        if not 1 < stretch < math.inf:
            raise QgsProcessingException("The stretch must be above 1. Try 1.5 or 2.")
        # Later versions of QGIS deprecate the second name.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        places = Places(
            self.source(parameters, "INPUT", context),
            self.parameterAsString(parameters, "ID_FIELD", context),
            [name for name in as_names(parameters, "FIELDS", context) if name],
            keeps_all=bool(setting_of(parameters, "NODES", context)),
        )
        extends = bool(setting_of(parameters, "EXISTING", context))
        arguments = ["build", "points.geojson", "edges.gpkg", f"--stretch={stretch!r}"]
        arguments += self.measuring(parameters, context, snaps=extends)

        places.read(job, until=10 if extends else 20)
        if extends:
            existing = self.source(parameters, "EXISTING", context)
            export_all(export(job, "network.geojson", existing, lines_json, until=20))
            arguments.append("--existing=network.geojson")
        if places.keeps_all:
            arguments.append("--nodes=nodes.gpkg")
        _, summary = job.run(arguments, until=60)

        results = {"EDGE_COUNT": summary["edges"], "TOTAL_LENGTH": summary["total_length"]}
        with open_table(job, "edges.gpkg") as table:
            edges = places.edges(table, until=80 if places.keeps_all else 100)
            results["OUTPUT"] = self.write(parameters, "OUTPUT", context, job, edges)
        if places.keeps_all:
            with open_table(job, "nodes.gpkg") as table:
                results["NODES"] = self.write(parameters, "NODES", context, job, places.nodes(job, table))
        return results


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
        # Record numbers count from 1, so record 0 can stand for the foot of a link, which is no point.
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
        extends = "kind" in table.types
        own = ["length", "rank", "mst", "kind"] if extends else ["length", "rank", "mst"]
        fields = [renamed(self.id_field, "from_id"), renamed(self.id_field, "to_id"), *table.fields(own)]
        for field in (self.fields[index] for index in self.carried):
            fields += [renamed(field, f"{end}_{field.name()}") for end in ("from", "to")]

        def features() -> Iterator[tuple[QgsGeometry, list[Any]]]:
            for geometry, values in table.features(["from_id", "to_id", *own], until):
                start, end = values[0], values[1] or 0
                values[0], values[1] = self.ids[start], self.ids[end]
                for index in self.carried:
                    values.extend((self.attributes[start][index], self.attributes[end][index]))
                yield geometry, values

        return Result(fields, table.wkb_type, self.crs, features(), partial(network_style, extends))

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
            rows = job.track(table.rows(["point_id", "node_id", "degree"]), table.count, until=100)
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
