"""Building and checking along streets."""

import itertools
import json
from typing import Any

from case import Case, sample, shapes, values, widths
from headless import HOME, Log, layer_of, run
from home import BINARY, SAMPLES
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

STOPS, STREETS = SAMPLES / "stops.csv", SAMPLES / "streets.geojson"
SECTION_FIELDS = ["from_id", "to_id", "from_node", "to_node", "length", "rank", "mst", "kind"]
ALONG = ["--along", str(STREETS), "--main-component", "--id-field", "name"]


def town(**more: Any) -> dict[str, Any]:
    layers = {"INPUT": sample("stops.csv"), "ALONG": sample("streets.geojson")}
    return {**layers, "MAIN_COMPONENT": True, "ID_FIELD": "name", "STRETCH": 1.3, **more}


def moved(layer: QgsVectorLayer, crs: str) -> QgsVectorLayer:
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=crs)["OUTPUT"]


def square(*minutes: Any) -> dict[str, Any]:
    """Return two corners of a block, a street between them, and another round the block."""
    lines = ["LineString(0 0, 100 0)", "LineString(0 0, 0 100, 100 100, 100 0)"]
    streets = layer_of(lines, "", "minutes:double", [[value] for value in minutes])
    streets.setName("roads")
    return {"INPUT": layer_of(["Point(0 0)", "Point(100 0)"], ""), "ALONG": streets}


class Streets(Case):
    def test_results_equal_the_command_lines(self) -> None:
        cases: list[tuple[dict[str, Any], list[str]]] = [
            ({}, ["-t", "1.3"]),
            ({"BACKBONE": True}, ["-t", "inf"]),
            ({"ALLOWANCE": 300}, ["-t", "1.3", "--allowance", "300m"]),
            ({"COST_FIELD": "minutes"}, ["-t", "1.3", "--cost-field", "minutes"]),
            (
                {"COST_FIELD": "class", "COSTS": "main=3,*=1"},
                ["-t", "1.3", "--cost-field", "class", "--costs", "main=3,*=1"],
            ),
            ({"SNAP": 70, "JOIN_CROSSINGS": True}, ["-t", "1.3", "--snap", "70m", "--join-crossings"]),
        ]
        lengths = set()
        for parameters, options in cases:
            with self.subTest(options):
                file, costs = self.folder / "routes.geojson", ["cost"] * ("COST_FIELD" in parameters)
                expected = self.command_line(
                    "build", STOPS, *ALONG, *options, "--routes", file, "--overwrite"
                )
                routes = json.loads(file.read_text())["features"]
                results = run("build", **town(ROUTES="memory:", **parameters))
                self.assertEqual(results["OUTPUT"].fields().names(), list(expected[0]["properties"]))
                self.assert_same(results["OUTPUT"], expected, SECTION_FIELDS + costs)
                self.assert_same(results["ROUTES"], routes, ["from_id", "to_id", "length", "rank", *costs])
                self.assertEqual(results["ROUTE_COUNT"], len(routes))
                total = sum(line["properties"].get("cost", 0) for line in expected)
                self.assertAlmostEqual(results.get("TOTAL_COST", 0), total)
                lengths.add(results["TOTAL_LENGTH"])
        self.assertEqual(len(lengths), len(cases))

    def test_line_id_is_the_feature_id_also_in_a_selection(self) -> None:
        streets = sample("streets.geojson")
        QgsProject.instance().addMapLayer(streets)
        streets.selectByIds([street.id() for street in streets.getFeatures() if street.id() % 9 != 4])
        selection = QgsProcessingFeatureSourceDefinition(streets.id(), True)
        network = run("build", **town(ALONG=selection, FIELDS=["longitude"]))["OUTPUT"]
        self.assertGreater(network.featureCount(), 200)
        for line, (kind, line_id, start, longitude) in zip(
            network.getFeatures(), values(network, "kind", "line_id", "from_id", "from_longitude")
        ):
            self.assertEqual((kind == "link", start is None), (line_id is None, longitude is None))
            if kind == "edge":
                self.assertIn(line_id, streets.selectedFeatureIds())
                street = streets.getFeature(line_id).geometry()
                self.assertTrue(street.buffer(1e-7, 2).contains(line.geometry()))

    def test_a_stray_fragment_is_named_with_its_cure(self) -> None:
        log = Log()
        run("build", log, **town(MAIN_COMPONENT=False))
        (warning,) = log.warnings
        self.assertRegex(
            warning, r'^"stops": there is no route between 2 groups.*feature 37 \(\w[^(]*largest connected'
        )
        self.assertNotIn("--", warning)

    def test_the_network_and_the_routes_load_with_a_style(self) -> None:
        import processing

        for sink in ("TEMPORARY_OUTPUT", str(self.folder / "trunk.shp"), str(self.folder / "trunk.gpkg")):
            network = self.loaded("geospanner:build", sink, **town())
            drawn = {
                (kind, bool(mst)): w
                for (kind, mst), w in zip(values(network, "kind", "mst"), widths(network))
            }
            self.assertGreater(drawn["edge", True], 2 * max(drawn["edge", False], drawn["link", True]))
        processing.runAndLoadResults("geospanner:build", town(OUTPUT="memory:", ROUTES="memory:"), Log())
        (routes,) = QgsProject.instance().mapLayersByName("stops, stretch 1.3: routes")
        self.assertEqual(len(set(widths(routes))), 2)

    def test_qgis_routes_over_the_result_within_the_stretch(self) -> None:
        stops, streets = (moved(sample(name), "EPSG:25832") for name in ("stops.csv", "streets.geojson"))
        QgsProject.instance().setCrs(stops.crs())
        results = run("build", **town(INPUT=stops, ALONG=streets, ROUTES="memory:"))
        network = results["OUTPUT"]
        links = run("native:extractbyexpression", INPUT=network, EXPRESSION="kind = 'link'")["OUTPUT"]
        link_of = {line["from_id"]: line.geometry() for line in links.getFeatures()}

        def trip(layer: QgsVectorLayer, names: tuple[str, str], vertex: int) -> float:
            start, end = (QgsGeometry.fromPointXY(link_of[name].asPolyline()[vertex]) for name in names)
            found = run("native:shortestpathpointtopoint", INPUT=layer, START_POINT=start, END_POINT=end)
            return float(next(found["OUTPUT"].getFeatures()).geometry().length())

        stretches = []
        for names in itertools.combinations([f"Stop {number}" for number in (2, 12, 16, 21, 27, 33)], 2):
            best = trip(streets, names, -1) + sum(link_of[name].length() for name in names)
            stretches.append(trip(network, names, 0) / best)
        self.assertTrue(min(stretches) > 1 - 1e-9 and 1.05 < max(stretches) <= 1.3, stretches)

    def test_a_check_equals_the_command_lines(self) -> None:
        trunk = str(self.folder / "trunk.gpkg")
        for field, distances in (("", ["length", "network_length"]), ("minutes", ["cost", "network_cost"])):
            run("build", **town(OUTPUT=trunk, COST_FIELD=field))
            check = [
                "check",
                trunk,
                "--points",
                str(STOPS),
                *ALONG,
                *(["--cost-field", field] if field else []),
            ]
            summary = json.loads(HOME.run(BINARY, *check, "--summary", "-"))
            given = town(INPUT=trunk, POINTS=sample("stops.csv"), COST_FIELD=field)
            self.assertTrue(run("check", **given)["PASSES"])
            self.assertFalse(run("check", **{**given, "STRETCH": 1.1})["PASSES"])
            results = run("check", **{**given, "STRETCH": None})
            for key in ("max_stretch", "mean_stretch", "max_stretch_within_components"):
                self.assertEqual(results[key.upper()], summary[key])
            expected = self.command_line(*check, "--violations", "-")
            self.assert_same(results["OUTPUT"], expected, ["from_id", "to_id", "stretch", *distances])

    def test_layers_in_different_systems_and_datums(self) -> None:
        inland = {
            name: run("native:translategeometry", INPUT=sample(name), DELTA_X=-8.0, DELTA_Y=-2.0)["OUTPUT"]
            for name in ("stops.csv", "streets.geojson")
        }
        plain = run("build", **town(INPUT=inland["stops.csv"], ALONG=inland["streets.geojson"]))
        for own, other in ((27700, 4326), (4326, 27700), (4277, 3857), (32630, 4326), (3035, 4326)):
            with self.subTest(points=own, streets=other):
                stops, streets = (
                    moved(it, f"EPSG:{code}") for it, code in zip(inland.values(), (own, other))
                )
                log = Log()
                built = run("build", log, **town(INPUT=stops, ALONG=streets, ROUTES="memory:"))
                self.assertAlmostEqual(built["TOTAL_LENGTH"] / plain["TOTAL_LENGTH"], 1, delta=0.01)
                for layer in (built["OUTPUT"], built["ROUTES"]):
                    self.assertEqual(layer.crs(), stops.crs())
                    ends = {line[end] for line in shapes(layer) for end in (0, -1)}
                    self.assertLessEqual({point for (point,) in shapes(stops)}, ends)
                for network in (built["OUTPUT"], moved(built["OUTPUT"], f"EPSG:{other}")):
                    found = run("check", log, **town(INPUT=network, POINTS=stops, ALONG=streets))
                    self.assertTrue(found["PASSES"] and found["MAX_STRETCH"] > 1.2, found)
                self.assertEqual(log.warnings, [])

    def test_the_script(self) -> None:
        HOME.run(BINARY, "qgis", "package", HOME.profile / "processing/scripts/roads.py", "--overwrite")
        QgsApplication.processingRegistry().providerById("script").refreshAlgorithms()
        network = self.loaded("script:geospanner_build", **town(COST_FIELD="minutes"))
        expected = self.command_line("build", STOPS, *ALONG, "-t", "1.3", "--cost-field", "minutes")
        self.assert_same(network, expected, [*SECTION_FIELDS, "cost"])
        self.assertEqual(len(set(widths(network))), 2)
        hills = {"INPUT": sample("hills.csv"), "ELEVATION": self.hills(), "CELL_SIZE": 400}
        self.assertEqual(
            shapes(run("script:geospanner_build", **hills)["OUTPUT"]), shapes(run("build", **hills)["OUTPUT"])
        )

    def test_which_streets_points_may_join(self) -> None:
        lines = ["LineString(0 0, 100 0)", "LineString(0 0, 0 10, 100 10)"]
        streets = layer_of(
            lines, "", "name:string tunnel:boolean", [["Deep Way", True], ["High Street", None]]
        )
        given = {"INPUT": layer_of(["Point(20 2)", "Point(80 2)", "Point(50 900)"], ""), "ALONG": streets}
        cases = [
            (None, "Deep Way", True),
            ("name = 'none'", "Deep Way", True),
            ("tunnel AND $length > 50", "High Street", None),
        ]
        for condition, name, tunnel in cases:
            log = Log()
            found = run(
                "build", log, **given, NO_LINKS_TO=condition, MAX_LINK=20, LINE_FIELDS=["name", "tunnel"]
            )
            edges = [row[1:] for row in values(found["OUTPUT"], "kind", "name", "tunnel") if row[0] == "edge"]
            self.assertEqual(edges, [(name, tunnel)])
            self.assertRegex("\n".join(log.warnings), "^[^\n]*feature 3[^\n]*$")
        for wrong in ("bridge = 'yes'", "name = = 1", "TRUE"):
            self.assertRegex(
                self.refusal("build", **given, NO_LINKS_TO=wrong), '^"Streets that no point may join":? .'
            )

    def test_only_lines_of_one_level_join_where_they_cross(self) -> None:
        for levels, components in (([[0], [0]], 1), ([[0], [1]], 2)):
            cross = layer_of(["LineString(0 5, 9 5)", "LineString(5 0, 5 9)"], "", "layer:integer", levels)
            found = run("check", INPUT=cross, JOIN_CROSSINGS=True, LEVEL_FIELD="layer")
            self.assertEqual(found["COMPONENTS"], components)

    def test_a_barrier_closes_a_street(self) -> None:
        works = layer_of(["Polygon((40 -5, 60 -5, 60 5, 40 5, 40 -5))"], "")
        self.assertEqual(values(run("build", **square(1, 1), AVOID=[works])["OUTPUT"], "line_id"), [(2,)])

    def test_costs_choose_the_street(self) -> None:
        for minutes, expected in (((9, 2), (2, 300, 2)), ((2, 9), (1, 100, 2))):
            network = run("build", **square(*minutes), COST_FIELD="minutes")["OUTPUT"]
            self.assertEqual(values(network, "line_id", "length", "cost"), [expected])

    def test_refusals(self) -> None:
        good, points = square(1, 1), layer_of(["Point(0 0)"], "")
        cases: list[tuple[dict[str, Any], str]] = [
            ({**square(1, -2), "COST_FIELD": "minutes"}, r'^"roads": feature 2: .*"minutes" is negative'),
            ({**square(None, 1), "COST_FIELD": "minutes"}, r'^"roads": feature 1: .*"minutes" is missing'),
            ({"COST_FIELD": "hours"}, 'no field "hours"'),
            ({"ALONG": layer_of([], "")}, "has no lines"),
            ({"ALONG": points}, "but lines are needed"),
            ({"EXISTING": good["ALONG"]}, 'a "Plan" algorithm can'),
            ({"ELEVATION": self.hills()}, '"Streets to follow"'),
            ({"ALONG": None, "ROUTES": "memory:"}, "Routes need streets"),
        ]
        for parameters, pattern in cases:
            with self.subTest(pattern):
                self.assertRegex(self.refusal("build", **{**good, **parameters}), pattern)
        self.assertIn("needs points", self.refusal("check", INPUT=good["ALONG"], ALONG=good["ALONG"]))
