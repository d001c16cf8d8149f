"""What the algorithms share: common parameters, and the start and end of a run."""

from __future__ import annotations

import sqlite3
import tempfile
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from .crs import is_plain, real_crs
from .job import Job
from .outputs import Outputs
from .parameters import Parameters, input_layers, real_parameter
from .process import CanceledError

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
