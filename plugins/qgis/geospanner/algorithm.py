"""What the algorithms share: common parameters, the frame of a run, and writing to a sink."""

from __future__ import annotations

import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Dict, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRenderer,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsProperty,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QIcon

from .crs import crs_for_sink, declare_in_geojson
from .inputs import as_label
from .job import Job
from .program import CanceledError
from .styles import Styler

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
