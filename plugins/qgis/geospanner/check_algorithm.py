"""geospanner:check, the largest detour in a network."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .crs import real_crs
from .ground import Exported, Ground, add_barriers, add_streets
from .inputs import export, export_all, lines_json, points_json
from .job import Job
from .outputs import Outputs, Result
from .parameters import PLACES, Parameters, field_index, setting_of
from .reprojection import export_moved, export_network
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
    "<p>Given points, and <b>streets</b> or areas to <b>stay within</b> or to <b>avoid</b>, trips are "
    "measured against the best routes there, and not against straight lines.</p>"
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
        add_streets(
            self, "Streets to compare with", "Measure trips against the best routes along these lines."
        )
        self.add_joining()
        add_barriers(self)
        self.addOutput(QgsProcessingOutputNumber("MAX_STRETCH", "Largest stretch"))
        self.addOutput(QgsProcessingOutputNumber("COMPONENTS", "Number of separate parts"))
        self.addOutput(QgsProcessingOutputBoolean("PASSES", "Connected, and within the stretch"))
        self.addOutput(QgsProcessingOutputNumber("MEAN_STRETCH", "Mean stretch"))
        self.addOutput(
            QgsProcessingOutputNumber("MAX_STRETCH_WITHIN_COMPONENTS", "Largest stretch within parts")
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        network = self.source(parameters, "INPUT", context)
        points = (
            self.source(parameters, "POINTS", context) if setting_of(parameters, "POINTS", context) else None
        )
        arguments = ["check", "network.geojson", *self.measuring(parameters, context, has_lines=True)]
        ground = Ground(self, parameters, context)
        ground.refuse_sphere(arguments)
        if ground.has_routes and points is None:
            raise QgsProcessingException("A comparison with streets or barriers needs points.")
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
            options, reprojection = export_lines(job, network, points, ground)
            arguments += ["--points=points.geojson", *options]
            arguments += [f"--id-field={points.fields()[index].name()}" for index in labels]
        status, summary = job.run(arguments, until=90)

        is_connected = summary["components"] <= 1 or summary["max_stretch"] is not None
        if outputs.wants("OUTPUT"):
            crs = real_crs((network if points is None else points).sourceCrs())
            with open_table(job, "violations.gpkg") as table:
                columns = [column for column in table.types if column not in ("fid", "geom")]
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
            # An older program gives neither.
            "MEAN_STRETCH": summary.get("mean_stretch"),
            "MAX_STRETCH_WITHIN_COMPONENTS": summary.get("max_stretch_within_components"),
        }


def export_lines(
    job: Job, network: QgsProcessingFeatureSource, points: QgsProcessingFeatureSource, ground: Ground
) -> Exported:
    """Write network.geojson and any ground, to go with points.geojson."""
    transforms = ground.context.transformContext()
    if not ground.has_routes:
        return Exported([], export_network(job, network, points, transforms, until=40))
    exported = ground.export(job, points, until=30)
    # The program chooses the network's costs from among these fields.
    names = [ground.cost_field(), "cost", "from_node"] if ground.cost_field() else []
    labels = [index for index in map(network.fields().lookupField, names) if index >= 0]
    if exported.reprojection:
        export_moved(job, network, exported.reprojection, transforms, 40, labels)
    else:
        export_all(export(job, "network.geojson", network, lines_json, until=40, labels=labels))
    return exported
