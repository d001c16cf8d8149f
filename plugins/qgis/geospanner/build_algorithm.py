"""geospanner:build, from points to a network."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .ground import Ground, add_barriers, add_rasters, add_streets
from .job import Job
from .outputs import Outputs
from .parameters import PLACES, Parameters
from .places import Places
from .results import open_table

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
