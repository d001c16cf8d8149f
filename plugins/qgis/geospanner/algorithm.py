"""What the algorithms share: their dialog, and the start and end of a run."""

from __future__ import annotations

import sqlite3
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from .crs import keep_crs_alive
from .databases import without_gdal_exceptions
from .enums import ADVANCED_FLAG
from .job import Job
from .outputs import Outputs
from .parameters import Layers, Option, Parameters, Raster, Source
from .process import CanceledError
from .settings import Settings

WHAT_IS_STRETCH = (
    "<p>The <b>stretch</b> of a trip is its length through the network divided by the straight distance. "
    "If two towns lie 100 km apart and the road takes 150 km, the stretch is 1.5.</p>"
)


def icon_path(name: str) -> str:
    return str(Path(__file__).parent / "icons" / f"{name}.svg")


class GeospannerAlgorithm(QgsProcessingAlgorithm):
    """An algorithm sets these attributes, and does its job in `work`."""

    ID = ""
    # The name in the toolbox, which is also the heading of its part of the manual.
    TITLE = ""
    ABOUT = ""
    HELP = ""
    TAGS: Sequence[str] = ()
    # The inputs that the dialog shows at once.
    MAIN: Sequence[Option] = ()
    # The inputs under Advanced. Those whose keys came earlier are passed over.
    ADVANCED: Sequence[Option] = ()
    SINKS: Sequence[Option] = ()
    # For each result that is no layer: its name, its label, and its key in the program's summary.
    RESULTS: Sequence[tuple[str, str, str]] = ()

    def createInstance(self) -> GeospannerAlgorithm:
        return type(self)()

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortDescription(self) -> str:
        return self.ABOUT

    def shortHelpString(self) -> str:
        return self.HELP

    def helpUrl(self) -> str:
        """Return the address of the manual's page, which the program adds when it packs the plugin."""
        page = Path(__file__).absolute().parent / "help" / "index.html"
        return page.as_uri() if page.is_file() else ""

    def tags(self) -> list[str]:
        return list(self.TAGS)

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.ID)

    def options(self) -> list[Option]:
        by_key: dict[str, Option] = {}
        for option in (*self.MAIN, *self.ADVANCED, *self.SINKS):
            by_key.setdefault(option.key, option)
        return list(by_key.values())

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        names = {option.key: option.name for option in self.options()}
        for option in self.options():
            parameter = option.parameter(names.get(option.parent))
            parameter.setHelp(option.hint)
            if option not in self.MAIN and option not in self.SINKS:
                parameter.setFlags(parameter.flags() | ADVANCED_FLAG)
            self.addParameter(parameter)
        for name, label, _ in self.RESULTS:
            kind = QgsProcessingOutputBoolean if name == "PASSES" else QgsProcessingOutputNumber
            self.addOutput(kind(name, label))

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> bool:
        """Open the inputs in the main thread, so that their CRSs outlive the thread of the run."""
        layers = Settings(self, self.options(), parameters, context).layers(Source, Layers, Raster)
        # The run meets the same fault again, and reports it.
        with suppress(QgsProcessingException):
            keep_crs_alive([layer.crs() for layer in layers])
        return True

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
        settings = Settings(self, self.options(), parameters, context)
        with without_gdal_exceptions(), ExitStack() as cleanup:
            scratch = tempfile.TemporaryDirectory("", "geospanner-", QgsProcessingUtils.tempFolder())
            folder = Path(cleanup.enter_context(scratch))
            job = Job(folder, feedback, settings.labels(), skips_invalid=bool(settings["SKIP_INVALID"]))
            outputs = Outputs(settings, job, cleanup)
            try:
                summary = self.work(settings, job, outputs)
                results = {name: summary[key] for name, _, key in self.RESULTS if key in summary}
                return {**results, **outputs.commit()}
            except Exception as error:
                # The traceback's variables keep files open, and Windows could then not remove them.
                traceback.clear_frames(error.__traceback__)
                raise

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        """Do what the algorithm is for, stage its layers in `outputs`, and return the program's summary."""
        raise NotImplementedError
