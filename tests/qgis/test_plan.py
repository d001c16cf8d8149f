"""The three algorithms that plan, against the command line."""

from pathlib import Path
from typing import Any

from case import Case, sample, shapes, values, widths
from headless import Log, layer_of, run
from home import SAMPLES
from qgis.core import QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtCore import Qt


def legend(layer: QgsVectorLayer) -> list[str]:
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def reprojected(layer: QgsVectorLayer, code: int) -> QgsVectorLayer:
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=f"EPSG:{code}")["OUTPUT"]


class Plan(Case):
    def assert_plans(self, algorithm: str, file: str, *options: str | Path, **given: Any) -> QgsVectorLayer:
        """Compare a plan with the command line's, in all its fields, and return it as it loads."""
        expected = self.command_line("plan", SAMPLES / file, "--id-field", "name", *options)
        plan = self.loaded(f"geospanner:{algorithm}", INPUT=sample(file), ID_FIELD="name", **given)
        self.assert_same(plan, expected, [name for name in expected[0]["properties"] if name != "line_id"])
        self.assertEqual(len(widths(plan)), len(expected))
        return plan

    def test_points_alone_give_three_tiers_like_a_road_atlas(self) -> None:
        plan = self.assert_plans("plantowns", "germany.shp")
        self.assertEqual(plan.name(), "germany, plan")
        self.assertEqual(legend(plan), ["Tier 1, stretch 1.25", "Tier 2, stretch 1.5", "Tier 3, stretch 2"])
        drawn = [width for _, width in sorted(set(zip(values(plan, "tier"), widths(plan))))]
        self.assertTrue(drawn[0] > 1.5 * drawn[1] > 2.25 * drawn[2], drawn)

    def test_weights_and_tiers(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"EQUAL_WEIGHTS": True}, "--weight none"),
            (
                {"WEIGHT": "population", "TIERS": "500000", "STRETCHES": "1.3, inf"},
                "--tiers 500000 -t 1.3,inf",
            ),
            ({"TIER_FIELD": "name", "TIERS": "Berlin, Hamburg"}, "--tier-field name --tiers Berlin,Hamburg"),
            ({"STRETCHES": "1.2,1.3,1.4,1.5,1.6,1.7,2"}, "-t 1.2,1.3,1.4,1.5,1.6,1.7,2"),
        ]
        for parameters, options in cases:
            with self.subTest(options):
                self.assert_plans("plantowns", "germany.shp", *options.split(), **parameters)

    def test_a_budget_buys_the_first_priorities(self) -> None:
        plan = self.assert_plans("plantowns", "germany.shp", "--budget", "2000km", BUDGET=2000)
        self.assertTrue(1.5e6 < max(values(plan, "length_sum"))[0] <= 2e6)
        results = run("plantowns", INPUT=sample("germany.shp"), BUDGET=2000)
        self.assertEqual((results["SERVED"],), max(values(plan, "served")))
        self.assertIn('"Budget"', self.refusal("plantowns", INPUT=sample("germany.shp"), BUDGET=0.5))

    def test_a_table_of_trips_decides_the_order(self) -> None:
        towns = layer_of(
            ["Point(0 0)", "Point(30 0)", "Point(30 40)"], "", "code:string", [["a"], ["b"], ["c"]]
        )
        for start, end in ("ab", "bc"):
            trips = layer_of(["None"], "", "origin:string destination:string trips:long", [[start, end, 9]])
            plan = run("plantowns", INPUT=towns, TRIPS=trips, ID_FIELD="code", COST_BUDGET=45)["OUTPUT"]
            self.assertEqual(
                [(set(row[:2]), row[2]) for row in values(plan, "from_id", "to_id", "flow")],
                [({start, end}, 9)],
            )

    def test_ferries_are_dashed(self) -> None:
        land = SAMPLES / "greece_land.geojson"
        options = ["--within", str(land), "--ferries", "150km"]
        plan = self.assert_plans("plantowns", "greece.csv", *options, WITHIN=str(land), FERRIES=150)
        symbols = dict(zip(legend(plan), plan.renderer().symbols(QgsRenderContext())))
        self.assertEqual(symbols["Ferry"].symbolLayer(1).penStyle(), Qt.PenStyle.DashLine)

    def test_along_streets(self) -> None:
        streets = SAMPLES / "streets.geojson"
        along = ["--along", str(streets), "--main-component"]
        self.assert_plans("planstreets", "stops.csv", *along, ALONG=str(streets))
        old = run(
            "build",
            INPUT=sample("stops.csv"),
            ALONG=str(streets),
            BACKBONE=True,
            OUTPUT=str(self.folder / "old.gpkg"),
        )["OUTPUT"]
        given = {"ALONG": str(streets), "EXISTING": old, "STRETCHES": "1.2", "COST_FIELD": "minutes"}
        options = ["--existing", old, "-t", "1.2", "--cost-field", "minutes"]
        self.assert_plans("planstreets", "stops.csv", *along, *options, **given)

    def test_over_terrain(self) -> None:
        heights = self.hills()
        options = ["--elevation", heights, "--cell-size", "160", "--neighbours", "16"]
        self.assert_plans("planterrain", "hills.csv", *options, ELEVATION=heights, CELL_SIZE=160)

    def test_the_guarantee_holds_with_an_existing_network_in_another_datum(self) -> None:
        towns = sample("germany.shp")
        motorway = reprojected(
            layer_of(["LineString(9.9 53.5, 9.7 52.3, 8.7 50, 11.5 48.2)"], "EPSG:4326"), 31467
        )
        log = Log()
        results = run(
            "plantowns",
            log,
            INPUT=towns,
            EXISTING=motorway,
            NODES="memory:",
            ROUTES="memory:",
            FIELDS=["name"],
        )
        self.assertEqual(results["OUTPUT"].crs(), towns.crs())
        self.assertIn("Planning the network", log.stages)
        self.assertEqual(dict(values(results["NODES"], "name", "tier"))["Berlin"], 1)
        self.assertIn(
            ("Berlin",), values(results["OUTPUT"], "from_name") + values(results["OUTPUT"], "to_name")
        )
        ends = {line[end] for line in shapes(results["OUTPUT"]) for end in (0, -1)}
        self.assertLessEqual({point for (point,) in shapes(towns)}, ends)
        both = run("native:mergevectorlayers", LAYERS=[motorway, results["OUTPUT"]])["OUTPUT"]
        self.assertTrue(run("check", INPUT=both, POINTS=towns, STRETCH=2)["PASSES"])

    def test_refusals(self) -> None:
        rows = [["Ulm", 5], ["Hof", -1]]
        towns = layer_of(["Point(0 0)", "Point(9 9)"], "", "town:string people:long", rows)
        cases: list[tuple[dict[str, Any], str]] = [
            (
                {"INPUT": towns, "WEIGHT": "people", "ID_FIELD": "town"},
                r'^"towns": feature 2 \(Hof\).*at least 0',
            ),
            ({"WEIGHT": "population", "EQUAL_WEIGHTS": True}, '^Set either "Weight field" or'),
            ({"TIERS": "1000, 500000"}, '"Least weights or classes of the tiers" are out of order'),
            ({"TIERS": "500000", "STRETCHES": "1.2, 1.5, 2"}, '"Stretch of each tier"'),
        ]
        for parameters, pattern in cases:
            with self.subTest(pattern):
                self.assertRegex(
                    self.refusal("plantowns", **{"INPUT": sample("germany.shp"), **parameters}), pattern
                )
        self.assertIn('Choose an "Elevation"', self.refusal("planterrain", INPUT=towns))
