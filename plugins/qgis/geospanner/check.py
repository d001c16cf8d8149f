"""geospanner:check, the largest detour in a network."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .crs import real_crs
from .inputs import export, export_all, lines_json, points_json
from .job import Job
from .outputs import Outputs, Result
from .parameters import PLACES, Parameters, field_index, setting_of
from .reprojection import export_network
from .results import open_table
from .styles import detour_style

CHECK_HELP = (
    "<p>Finds where a network of lines forces the longest detour.</p>"
    f"{WHAT_IS_STRETCH}"
    "<p>Trips count between the ends of the lines, or between the <b>points</b> if you give some. Each point "
    "joins the nearest spot on the network by a straight link. Lines join only where they share a vertex; "
    "a snap distance closes small gaps.</p>"
    "<p>The log gives the largest stretch and its two places. The <b>violations</b> are dashed lines "
    "that show each place's worst trip above the stretch you allow: the darker and heavier, the worse. If "
    "the network falls into separate parts, they show the narrowest gaps instead.</p>"
    "<p>To mend the detours, run <i>Build network</i> with this layer as the existing network.</p>"
)


class CheckAlgorithm(GeospannerAlgorithm):
    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return "Check network"

    def shortDescription(self) -> str:
        return "Finds the longest detours in a network of lines."

    def shortHelpString(self) -> str:
        return CHECK_HELP

    def tags(self) -> list[str]:
        return ["spanner", "stretch", "detour", "dilation", "circuity", "roads", "connected", "gaps"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        lines = QgsProcessing.SourceType.TypeVectorLine
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", "Network", [lines]),
            "Lines, which join where they share a vertex.",
        )
        self.add(
            QgsProcessingParameterFeatureSource("POINTS", "Points", PLACES, optional=True),
            "The places between which trips count. Without them, the ends of the lines.",
        )
        self.add(
            QgsProcessingParameterField("ID_FIELD", "ID field of the points", None, "POINTS", optional=True),
            "The field for from_id and to_id. Without it they are feature ids, as $id gives them.",
        )
        self.add_stretch(
            "A trip over this many times the straight distance is a violation. If not set, any detour is.",
            optional=True,
        )
        self.add_measuring()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", "Violations", lines, optional=True),
            "Each place's worst trip above the stretch, worst first.",
        )
        self.addOutput(QgsProcessingOutputNumber("MAX_STRETCH", "Largest stretch"))
        self.addOutput(QgsProcessingOutputNumber("COMPONENTS", "Number of separate parts"))
        self.addOutput(QgsProcessingOutputBoolean("PASSES", "Connected, and within the stretch"))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        network = self.source(parameters, "INPUT", context)
        points = (
            self.source(parameters, "POINTS", context) if setting_of(parameters, "POINTS", context) else None
        )
        arguments = ["check", "network.geojson", *self.measuring(parameters, context, snaps=True)]
        found = "detours"
        if setting_of(parameters, "STRETCH", context):
            stretch = self.parameterAsDouble(parameters, "STRETCH", context)
            arguments.append(f"--stretch={stretch!r}")
            found = f"violations of stretch {stretch:.15g}"
        if outputs.wants("OUTPUT"):
            arguments.append("--violations=violations.gpkg")

        reprojection = None
        if points is None:
            ends = [network.fields().lookupField(name) for name in ("from_id", "to_id")]
            ends = [index for index in ends if index >= 0]
            export_all(export(job, "network.geojson", network, lines_json, until=40, labels=ends))
        else:
            id_field = self.parameterAsString(parameters, "ID_FIELD", context)
            labels = [field_index(points, id_field)] if id_field else []
            export_all(export(job, "points.geojson", points, points_json, until=10, labels=labels))
            reprojection = export_network(job, network, points, context.transformContext(), until=40)
            arguments.append("--points=points.geojson")
            arguments += [f"--id-field={points.fields()[index].name()}" for index in labels]
        status, summary = job.run(arguments, until=90)

        is_connected = summary["components"] <= 1
        if outputs.wants("OUTPUT"):
            crs = real_crs((network if points is None else points).sourceCrs())
            with open_table(job, "violations.gpkg") as table:
                columns = ["from_id", "to_id", "stretch", "length", "network_length"]
                stretches = [stretch for (stretch,) in table.rows(["stretch"]) if stretch is not None]
                features, style = table.features(columns, until=95), partial(detour_style, stretches)
                violations = Result(table.fields(columns), table.wkb_type, crs, features, style)
                if reprojection:
                    straight = self.parameterAsBoolean(parameters, "STRAIGHT", context)
                    violations = reprojection.restore_lines(violations, straight=straight)
                title = f"{network.sourceName() or 'Network'}: {found if is_connected else 'gaps'}"
                outputs.stage("OUTPUT", title, violations)
        return {
            "MAX_STRETCH": summary["max_stretch"],
            "COMPONENTS": summary["components"],
            "PASSES": status == 0 and is_connected,
        }
