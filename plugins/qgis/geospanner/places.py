"""The points of a run, and the layers that carry their ids and fields."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from qgis.core import QgsFeatureRequest, QgsField, QgsGeometry, QgsPoint, QgsProcessingException, QgsWkbTypes

from .crs import real_crs
from .enums import ANY_VALIDITY, POINT_WKB
from .inputs import Labels, as_label, export, located_points, points_json
from .job import Job
from .outputs import Outputs, Result
from .results import Table, new_field
from .settings import Settings, field_index
from .styles import Style, point_style, unreachable_style


class Places:
    """The input points. Their attributes stay here, with their types; the program sees record numbers."""

    def __init__(self, settings: Settings, *, keeps_all: bool = False, passes_ids: bool = False) -> None:
        """With `keeps_all`, `nodes` can be made. With `passes_ids`, the program names points by their ids."""
        self.source = source = settings["POINTS"]
        id_field, carried = settings["ID_FIELD"], settings["FIELDS"] or []
        self.passed = settings.passed_fields("POINTS")
        seeks_weights = settings["EQUAL_WEIGHTS"] is False or settings.has("DECAY")
        if seeks_weights and not settings["WEIGHT"]:
            # The program looks for the weights among all fields. Given a field "name", it would use that in
            # its messages, in place of the ID field.
            self.passed += [at for at, field in enumerate(source.fields()) if field.name().lower() != "name"]
        self.passes_ids = passes_ids
        self.needs_clear_ids = settings.has("TRIPS")
        self.node_columns = ["degree", "tier"] if "TIERS" in settings.options else ["degree"]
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
        self.records: dict[Any, int] = {}
        self.feature_ids: list[int] = []

    def arguments(self) -> list[str]:
        has_field = self.passes_ids and self.id_index is not None
        return [f"--id-field={self.id_field.name()}"] if has_field else []

    def read(self, job: Job, until: float) -> None:
        fetched = list(range(len(self.fields))) if self.keeps_all else list(self.carried)
        has_attributes = bool(fetched)
        labels = [*self.passed, *([self.id_index] if self.passes_ids and self.id_index is not None else [])]
        features = export(
            job,
            "points.geojson",
            self.source,
            points_json,
            until,
            fetched=fetched,
            labels=Labels(labels, self.passes_ids) if labels or self.passes_ids else None,
            named_by=self.id_index,
        )
        seen: set[str | float | None] = {None}
        unclear = []
        for feature in features:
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
        self.feature_ids = job.origins["points.geojson"].feature_ids
        if self.passes_ids:
            self.records = {as_label(value): record for record, value in enumerate(self.ids) if record}
        if unclear:
            fault = (
                f'"{self.id_field.name()}" is empty or repeated in {len(unclear)} of the features '
                f"(the first is feature {unclear[0]}), so it does not tell all of them apart"
            )
            if self.needs_clear_ids:
                raise QgsProcessingException(f"{fault}. A table of trips needs an ID field that does.")
            # The program itself warns of the ids that it is given.
            if not self.passes_ids:
                job.feedback.pushWarning(fault)

    def record(self, name: Any) -> int:
        """Return the record number of the point that the program has named, or 0 for none."""
        if name is None:
            return 0
        return self.records[name] if self.passes_ids else int(name)

    def edges(self, table: Table, style: Style, until: float) -> Result:
        own = table.columns("from_id", "to_id")
        fields = [renamed(self.id_field, "from_id"), renamed(self.id_field, "to_id"), *table.fields(own)]
        for field in (self.fields[index] for index in self.carried):
            if f"from_{field.name().lower()}" in own:
                raise QgsProcessingException(
                    f'Carrying over "{field.name()}" would make a second from_node. Make it the ID field.'
                )
            fields += [renamed(field, f"{end}_{field.name()}") for end in ("from", "to")]

        def features() -> Iterator[tuple[QgsGeometry, list[Any]]]:
            for geometry, values in table.features(["from_id", "to_id", *own], until):
                start, end = self.record(values[0]), self.record(values[1])
                values[0], values[1] = self.ids[start], self.ids[end]
                for index in self.carried:
                    values.extend((self.attributes[start][index], self.attributes[end][index]))
                yield geometry, values

        return Result(fields, table.wkb_type, self.crs, features(), style)

    def nodes(self, job: Job, table: Table) -> Result:
        fields = [
            renamed(self.id_field, "point_id"),
            renamed(self.id_field, "node_id"),
            *table.fields(self.node_columns),
        ]
        own_names = {field.name() for field in fields}
        taken = own_names | {name.lower() for name in self.fields.names()}
        for field in self.fields:
            name = field.name()
            if name.lower() in own_names:
                while name.lower() in taken:
                    name = f"in_{name}"
                job.feedback.pushWarning(
                    f'The nodes have their own "{field.name()}", so the input\'s is "{name}"'
                )
            fields.append(renamed(field, name))

        def features() -> Iterator[tuple[QgsGeometry, list[Any]]]:
            rows = job.track(table.rows(["point_id", "node_id", *self.node_columns]), table.count, until=95)
            for record, members in groupby(rows, key=lambda row: self.record(row[0])):
                attributes = self.attributes[record] if len(self.fields) else []
                # These are the input's own points, which may have Z and M.
                for (_, node, *own), point in zip(members, located_points(self.geometries[record - 1])):
                    yield (
                        QgsGeometry(point),
                        [self.ids[record], self.ids[self.record(node)], *own, *attributes],
                    )

        given = self.source.wkbType()
        wkb_type = QgsWkbTypes.zmType(table.wkb_type, QgsWkbTypes.hasZ(given), QgsWkbTypes.hasM(given))
        return Result(fields, wkb_type, self.crs, features(), point_style)

    def stage_unreachable(self, outputs: Outputs, summary: dict[str, Any]) -> None:
        """Stage the points outside the largest group, if the user wants them."""
        if not outputs.wants("UNREACHABLE"):
            return
        wanted = {self.feature_ids[record - 1] for record in summary.get("unreachable", [])}
        request = QgsFeatureRequest().setFilterFids(list(wanted))
        rows = [
            (QgsGeometry(QgsPoint(point.x(), point.y())), feature.attributes())
            for feature in self.source.getFeatures(request, ANY_VALIDITY)
            # A source of selected features may ignore the request's filter.
            if feature.id() in wanted
            for point in located_points(feature.geometry())
        ]
        fields = [renamed(field, field.name()) for field in self.fields]
        title = f"{self.source.sourceName() or 'Points'}: unreachable"
        result = Result(fields, POINT_WKB, self.crs, rows, unreachable_style)
        outputs.stage("UNREACHABLE", title, result, loads=bool(rows))


def renamed(field: QgsField, name: str) -> QgsField:
    """Return a field of the same type, without the constraints and defaults that suit only the original."""
    return QgsField(
        name, field.type(), field.typeName(), field.length(), field.precision(), "", field.subType()
    )
