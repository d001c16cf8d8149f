"""geospanner:build, from points to a network."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from qgis.core import (
    QgsField,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsWkbTypes,
)

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .crs import real_crs
from .inputs import as_label, export, located_points, points_json
from .job import Job
from .outputs import Outputs, Result
from .parameters import PLACES, Parameters, field_index, setting_of
from .reprojection import export_network
from .results import Table, new_field, open_table
from .styles import network_style, point_style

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
        self.addOutput(QgsProcessingOutputNumber("EDGE_COUNT", "Number of edges"))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_LENGTH", "Total length"))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        stretch = self.parameterAsDouble(parameters, "STRETCH", context)
        if not 1 < stretch < math.inf:
            raise QgsProcessingException("The stretch must be above 1. Try 1.5 or 2.")
        # Later versions of QGIS deprecate the second name.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        places = Places(
            self.source(parameters, "INPUT", context),
            self.parameterAsString(parameters, "ID_FIELD", context),
            [name for name in as_names(parameters, "FIELDS", context) if name],
            keeps_all=outputs.wants("NODES"),
        )
        extends = bool(setting_of(parameters, "EXISTING", context))
        arguments = ["build", "points.geojson", "edges.gpkg", f"--stretch={stretch!r}"]
        arguments += self.measuring(parameters, context, snaps=extends)

        places.read(job, until=10 if extends else 20)
        reprojection = None
        if extends:
            existing = self.source(parameters, "EXISTING", context)
            reprojection = export_network(job, existing, places.source, context.transformContext(), until=20)
            arguments.append("--existing=network.geojson")
        if places.keeps_all:
            arguments.append("--nodes=nodes.gpkg")
        _, summary = job.run(arguments, until=60)

        title = f"{places.source.sourceName() or 'Network'}, stretch {stretch:.15g}"
        is_plain = self.has_plain_inputs(parameters, context)
        with open_table(job, "edges.gpkg") as table:
            edges = places.edges(table, until=80 if places.keeps_all else 95)._replace(is_plain=is_plain)
            if reprojection:
                straight = self.parameterAsBoolean(parameters, "STRAIGHT", context)
                edges = reprojection.restore_lines(edges, straight=straight)
            outputs.stage("OUTPUT", f"{title}: additions" if extends else title, edges)
        if places.keeps_all:
            with open_table(job, "nodes.gpkg") as table:
                outputs.stage(
                    "NODES", f"{title}: nodes", places.nodes(job, table)._replace(is_plain=is_plain)
                )
        return {"EDGE_COUNT": summary["edges"], "TOTAL_LENGTH": summary["total_length"]}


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
        # Record numbers count from 1. Record 0 stands for a link's end on the network, which is not a point.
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
