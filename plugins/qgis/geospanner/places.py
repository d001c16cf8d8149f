"""The points of a build, and the layers that carry their ids and fields."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from qgis.core import QgsField, QgsGeometry, QgsProcessingException, QgsProcessingFeatureSource, QgsWkbTypes

from .crs import real_crs
from .inputs import as_label, export, located_points, points_json
from .job import Job
from .outputs import Result
from .parameters import field_index
from .results import Table, new_field
from .styles import network_style, point_style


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
