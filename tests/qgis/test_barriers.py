"""Areas to stay within and to avoid, in both algorithms."""

from case import Case, sample, shapes, values, widths
from headless import Log, layer_of, run
from home import SAMPLES
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

FIELDS = ["from_id", "to_id", "from_node", "to_node", "length", "rank", "mst", "kind"]


class Barriers(Case):
    def test_the_result_is_the_command_lines_and_passes_the_check(self) -> None:
        towns, land = sample("greece.csv"), sample("greece_land.geojson")
        options = ["--within", SAMPLES / "greece_land.geojson", "-t", "1.5", "--id-field", "name"]
        expected = self.command_line("build", SAMPLES / "greece.csv", *options)
        roads = self.loaded("geospanner:build", INPUT=towns, WITHIN=land, STRETCH=1.5, ID_FIELD="name")
        self.assert_same(roads, expected, FIELDS)
        self.assertEqual(len(widths(roads)), len(expected))
        passed, failed = (run("check", INPUT=roads, POINTS=towns, WITHIN=land, STRETCH=t) for t in (1.5, 1.2))
        self.assertEqual((passed["PASSES"], failed["PASSES"]), (True, False))
        self.assertGreater(passed["COMPONENTS"], 1)

    def test_the_points_on_islands_as_a_layer(self) -> None:
        rows = [[name] for name in ("gone", "isle", "nowhere", "a", "b", "rock", "c", "unselected")]
        spots = [
            "Point(1 1)",
            "Point(21 1)",
            "",
            "Point(2 2)",
            "Point(8 8)",
            "Point(41 1)",
            "Point(8 2)",
            "Point(22 2)",
        ]
        towns = layer_of(spots, "", "name:string", rows)
        QgsProject.instance().addMapLayer(towns)
        towns.selectByIds(list(range(2, 8)))
        chosen = QgsProcessingFeatureSourceDefinition(towns.id(), True)
        land = layer_of([f"Polygon(({x} 0, {x + 9} 0, {x + 9} 9, {x} 9, {x} 0))" for x in (0, 20, 40)], "")
        built = run("build", INPUT=chosen, WITHIN=land, UNREACHABLE="memory:")
        roads = layer_of([f"LineString({x} 1, {x + 9} 1)" for x in (0, 20, 40)], "")
        checked = run("check", INPUT=roads, POINTS=chosen, UNREACHABLE="memory:")
        for found in (built["UNREACHABLE"], checked["UNREACHABLE"]):
            self.assertCountEqual(
                zip(values(found, "name"), shapes(found)), [(("isle",), [(21, 1)]), (("rock",), [(41, 1)])]
            )
        self.assertEqual(run("build", INPUT=chosen, UNREACHABLE="memory:")["UNREACHABLE"].featureCount(), 0)
        self.assertIn("needs points", self.refusal("check", INPUT=built["OUTPUT"], UNREACHABLE="memory:"))

    def test_several_layers_of_polygons_curves_and_lines(self) -> None:
        points = layer_of(["Point(0 0)", "Point(80 0)"], crs="")
        bow_tie = layer_of(["Polygon((30 -30, 50 10, 50 -30, 30 10, 30 -30))"], crs="")
        wall = layer_of(["LineString(40 -90, 40 30)"], crs="")
        pond = layer_of(["CurvePolygon(CircularString(40 30, 40 50, 40 30))"], crs="")
        QgsProject.instance().addMapLayers([bow_tie, wall, pond])
        log = Log()
        found = run("build", log, INPUT=points, AVOID=[bow_tie, wall], ROUTES="memory:")
        self.assertEqual(shapes(found["ROUTES"]), [[(0, 0), (40, 30), (80, 0)]])
        self.assertRegex("".join(log.warnings), '"towns": 1 feature with rings that cross')
        (route,) = shapes(run("build", INPUT=points, AVOID=[wall.id(), pond.id()])["OUTPUT"])
        self.assertAlmostEqual(max(y for _, y in route), 50, places=2)
        self.assertEqual(values(run("build", INPUT=points, AVOID=[])["OUTPUT"], "length"), [(80,)])

    def test_refusals(self) -> None:
        towns, land = sample("greece.csv"), str(SAMPLES / "greece_land.geojson")
        self.assertIn(
            "polygons or lines", self.refusal("build", INPUT=towns, AVOID=[str(SAMPLES / "germany.shp")])
        )
        self.assertIn("no free space", self.refusal("build", INPUT=towns, WITHIN=land, AVOID=[land]))
        self.assertIn("sphere", self.refusal("build", INPUT=towns, WITHIN=land, METRIC=2))
        self.assertIn("one region at a time", self.refusal("build", INPUT=sample("world.csv"), WITHIN=land))
        roads = layer_of(["LineString(0 0, 1 1)"])
        self.assertIn("needs points", self.refusal("check", INPUT=roads, WITHIN=land))

    def test_a_layer_to_avoid_is_not_overwritten(self) -> None:
        lakes = self.folder / "lakes.geojson"
        lakes.write_bytes((SAMPLES / "greece_land.geojson").read_bytes())
        with self.assertRaisesRegex(Exception, "lakes"):
            run("build", INPUT=sample("germany.shp"), AVOID=[str(lakes)], OUTPUT=str(lakes))
        self.assertEqual(lakes.read_bytes(), (SAMPLES / "greece_land.geojson").read_bytes())
