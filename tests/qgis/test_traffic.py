"""geospanner:traffic, and trips in a check."""

import json
from typing import Any

from case import Case, sample, values, widths
from headless import HOME, layer_of, run
from home import BINARY, SAMPLES
from qgis.core import QgsExpressionContext, QgsRenderContext

from geospanner.enums import STROKE_WIDTH


def valley(
    *trips: list[Any], fields: str = "origin:string destination:string people:double"
) -> dict[str, Any]:
    """Return three towns on a road with a bend at the second, and a table of trips."""
    road = ["LineString(0 0, 30 0)", "LineString(30 0, 30 40)"]
    towns = ["Point(0 0)", "Point(30 0)", "Point(30 40)"]
    table = layer_of(["None"] * len(trips), "", fields, list(trips))
    table.setName("commuters")
    return {
        "INPUT": layer_of(road, "", "minutes:double", [[2], [5]]),
        "POINTS": layer_of(
            towns, "", "code:string name:string", [["007", "Ulm"], ["7", "Hof"], ["x", "Aue"]]
        ),
        "ID_FIELD": "code",
        "TRIPS": table,
    }


class Traffic(Case):
    def test_flows_equal_the_command_lines_and_give_the_widths(self) -> None:
        towns = SAMPLES / "germany.shp"
        roads = run("build", INPUT=str(towns), OUTPUT=str(self.folder / "roads.gpkg"))["OUTPUT"]
        cases: list[tuple[dict[str, Any], list[str]]] = [
            ({}, []),
            ({"WEIGHT": "population", "DECAY": 0}, ["--decay", "0"]),
            ({"EQUAL_WEIGHTS": True, "DECAY": 2}, ["--weight", "none", "--decay", "2"]),
        ]
        for parameters, options in cases:
            expected = self.command_line("traffic", roads, "--points", towns, "--id-field", "name", *options)
            flows = self.loaded(
                "geospanner:traffic", INPUT=roads, POINTS=str(towns), ID_FIELD="name", **parameters
            )
            self.assert_same(flows, expected, list(expected[0]["properties"]))
        self.assertEqual((flows.name(), len(widths(flows))), ("roads: traffic", len(expected)))
        (largest,), context = max(values(flows, "flow")), QgsExpressionContext()
        context.setFields(flows.fields())
        for symbol in flows.renderer().symbols(QgsRenderContext())[1:]:
            width = symbol.symbolLayer(1).dataDefinedProperties().property(STROKE_WIDTH)
            for line in flows.getFeatures():
                context.setFeature(line)
                self.assertAlmostEqual(width.valueAsDouble(context)[0], max(0.2, 3 * line["flow"] / largest))

    def test_a_table_of_trips(self) -> None:
        given = valley(["007", "x", 10], ["x", "7", 5])
        saved = run("native:savefeatures", INPUT=given["TRIPS"], OUTPUT=str(self.folder / "trips.gpkg"))[
            "OUTPUT"
        ]
        unnamed = valley([10, "x", "007"], [5, "x", "7"], fields="c:long b:string a:string")["TRIPS"]
        matrix = valley(
            ["007", 0, 0, 10], ["7", 0, 0, 0], ["x", 0, 5, 0], fields="zone:string 007:long 7:long x:long"
        )["TRIPS"]
        for more in (
            {},
            {"TRIPS": saved},
            {"TRIPS": unnamed, "TRIP_FIELDS": ["a", "b", "c"]},
            {"TRIPS": matrix},
        ):
            results = run("traffic", **{**given, **more}, FIELDS=["name"], NODES="memory:")
            found = {
                (frozenset(row[:2]), *row[2:])
                for row in values(results["OUTPUT"], "from_name", "to_name", "line_id", "flow")
            }
            self.assertEqual(found, {(frozenset(["Ulm", "Hof"]), 1, 10), (frozenset(["Hof", "Aue"]), 2, 15)})
            self.assertEqual(
                values(results["NODES"], "point_id", "name"), values(given["POINTS"], "code", "name")
            )
            self.assertEqual(
                [results[name] for name in ("TRIP_COUNT", "TOTAL_TRAVEL", "MAX_FLOW")], [15, 900, 15]
            )
        self.assertEqual(run("traffic", **given, COST_FIELD="minutes")["TOTAL_TRAVEL"], 95)
        self.assertEqual(run("traffic", **given, COST_FIELD="minutes", COSTS="2=3,*=1")["TOTAL_TRAVEL"], 1500)

    def test_trips_by_feature_ids_and_lines_without_trips(self) -> None:
        given = {**valley([1, 2, 4], fields="origin:long destination:long people:long"), "ID_FIELD": None}
        flows = self.loaded("geospanner:traffic", **given)
        self.assertEqual(sorted(zip(values(flows, "flow"), widths(flows))), [((0,), 0.2), ((4,), 3)])

    def test_a_plan_with_its_existing_lines(self) -> None:
        towns = sample("germany.shp")
        old = run("build", INPUT=towns, STRETCH=5)["OUTPUT"]
        new = run("plantowns", INPUT=towns, EXISTING=old)["OUTPUT"]
        alone, both = (
            run("traffic", INPUT=old, POINTS=towns, EXISTING=more, DECAY=0) for more in (None, new)
        )
        self.assertLess(both["TOTAL_TRAVEL"], 0.9 * alone["TOTAL_TRAVEL"])

    def test_a_check_gives_the_mean_by_trips(self) -> None:
        results = run("check", **valley(["007", "x", 10], ["x", "7", 30]))
        self.assertAlmostEqual(results["MEAN_STRETCH_BY_TRIPS"], (10 * 1.4 + 30) / 40)
        towns = SAMPLES / "germany.shp"
        roads = run("build", INPUT=str(towns), OUTPUT=str(self.folder / "roads.gpkg"))["OUTPUT"]
        summary = json.loads(
            HOME.run(BINARY, "check", roads, "--points", towns, "--decay", "2", "--summary", "-")
        )
        results = run("check", INPUT=roads, POINTS=str(towns), DECAY=2)
        for key in ("mean_stretch_by_trips", "median_stretch", "p95_stretch"):
            self.assertEqual(results[key.upper()], summary[key])

    def test_refusals(self) -> None:
        twins = layer_of(["Point(0 0)", "Point(30 0)"], "", "code:string", [["7"], ["7"]])
        cases = [
            (valley(["007", "x", 1], ["x", "7", -5]), '^"commuters": row 2.*at least 0'),
            ({**valley(["007", "x", 1]), "ID_FIELD": "name"}, '"ID field of the points"'),
            ({**valley(["007", "x", 1]), "POINTS": twins}, "repeated.*needs an ID field that does"),
            ({**valley(["007", "x", 1]), "DECAY": 2}, "cannot be combined"),
        ]
        for parameters, pattern in cases:
            with self.subTest(pattern):
                self.assertRegex(self.refusal("traffic", **parameters), pattern)
