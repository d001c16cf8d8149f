"""geospanner:build against the command line, with its options, sinks and style."""

import itertools
from typing import Any

from case import EDGE_FIELDS, Case, sample, shapes, values, widths
from headless import Log, layer_of, run
from home import SAMPLES
from qgis.core import QgsDistanceArea, QgsProcessingContext, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QDate


class Build(Case):
    def test_edges_equal_the_command_lines(self) -> None:
        names = [*EDGE_FIELDS, "from_population", "to_population"]
        for file in ("germany.shp", "germany.geojson", "paris.csv", "fiji.csv", "arctic.csv", "world.csv"):
            with self.subTest(file):
                options = ["-t", "1.5", "--id-field", "name", "--fields", "population"]
                expected = self.command_line("build", SAMPLES / file, *options)
                points = sample(file)
                results = run("build", INPUT=points, STRETCH=1.5, ID_FIELD="name", FIELDS=["population"])
                self.assertEqual(results["OUTPUT"].fields().names(), names)
                self.assertEqual(results["OUTPUT"].crs(), points.crs())
                self.assert_same(results["OUTPUT"], expected, names)
                self.assertEqual(results["EDGE_COUNT"], len(expected))
                total = sum(edge["properties"]["length"] for edge in expected)
                self.assertAlmostEqual(results["TOTAL_LENGTH"], total, places=3)

    def test_metric_and_straight(self) -> None:
        cases: list[tuple[dict[str, Any], list[str]]] = [
            ({"METRIC": 1}, ["--metric", "plane"]),
            ({"METRIC": 2, "STRAIGHT": True}, ["--metric", "sphere", "--straight"]),
        ]
        for parameters, options in cases:
            expected = self.command_line("build", SAMPLES / "world.csv", *options)
            self.assert_same(
                run("build", INPUT=sample("world.csv"), **parameters)["OUTPUT"], expected, ["rank"]
            )

    def test_existing_network_in_another_crs(self) -> None:
        roads = self.folder / "roads.gpkg"
        run("build", INPUT=sample("germany.shp"), STRETCH=4, OUTPUT=str(roads))
        points = SAMPLES / "germany.geojson"
        expected = self.command_line("build", points, "--existing", roads, "-t", "1.3", "--id-field", "name")
        added = run("build", INPUT=str(points), EXISTING=str(roads), STRETCH=1.3, ID_FIELD="name")["OUTPUT"]
        self.assert_same(added, expected, [*EDGE_FIELDS, "kind"])

    def test_links_to_an_existing_network_have_one_end(self) -> None:
        street = layer_of(["LineString(0 0, 100 0)"], crs="")
        houses = layer_of(["Point(10 5)", "Point(90 5)"], "", "name:string", [["a"], ["b"]])
        links = self.loaded("geospanner:build", INPUT=houses, EXISTING=street, FIELDS="name")
        self.assertEqual(
            values(links, "from_id", "to_id", "rank", "kind", "from_name", "to_name"),
            [(1, None, None, "link", "a", None), (2, None, None, "link", "b", None)],
        )
        self.assertEqual(shapes(links), [[(10, 5), (10, 0)], [(90, 5), (90, 0)]])
        self.assertEqual(len(widths(links)), 2)

    def test_fields_keep_their_types_and_odd_names(self) -> None:
        rows = [[QDate(2020, 2, 29), 2**60 + 1, "007", True], [QDate(1999, 1, 1), None, "=1+1", False]]
        points = layer_of(
            ["Point(0 0)", "Point(3 4)"], "", "day:date big:long text:string flag:boolean", rows
        )
        odd = '--a,b "c" $(touch x)'
        points.dataProvider().renameAttributes({2: odd})
        points.updateFields()
        points.setName("'; $(touch x) %s {0} \\1")
        edges = run("build", INPUT=points, ID_FIELD="day", FIELDS=["big", odd, "flag"])["OUTPUT"]
        for end, row in zip(("from", "to"), rows):
            names = [f"{end}_{name}" for name in ("id", "big", odd, "flag")]
            self.assertEqual(values(edges, *names), [tuple(row)])
            self.assertEqual(
                [edges.fields().field(n).type() for n in names], [f.type() for f in points.fields()]
            )

    def test_fields_that_cannot_be_carried(self) -> None:
        points = layer_of(["Point(0 0)", "Point(3 4)"], "", "id:integer", [[7], [7]])
        self.assertIn("Make it the ID field", self.refusal("build", INPUT=points, FIELDS=["id"]))
        self.assertIn('no field "nom"', self.refusal("build", INPUT=points, ID_FIELD="nom"))
        log = Log()
        edges = run("build", log, INPUT=points, FIELDS=["id"], ID_FIELD="id")["OUTPUT"]
        self.assertEqual(edges.fields().names(), EDGE_FIELDS)
        self.assertIn("empty or repeated in 1 of the features (the first is feature 2)", log.warnings[0])

    def test_nodes(self) -> None:
        members = ["MultiPointZ((0 0 7), (10 0 8))", "", "MultiPointZ((0 0 9))", "MultiPointZ((20 0 1))"]
        points = layer_of(members, "", "fid:long degree:string", [[5, "a"], [6, "b"], [7, "c"], [8, "d"]])
        nodes = QgsVectorLayer(run("build", INPUT=points, NODES=str(self.folder / "nodes.gpkg"))["NODES"])
        self.assertEqual(
            values(nodes, "point_id", "node_id", "degree", "in_degree"),
            [(1, 1, 1, "a"), (1, 1, 2, "a"), (3, 1, 1, "c"), (4, 4, 1, "d")],
        )
        self.assertEqual(nodes.wkbType(), QgsWkbTypes.Type.PointZ)
        self.assertEqual([node.geometry().vertexAt(0).z() for node in nodes.getFeatures()], [7, 8, 9, 1])

    def test_any_sink_loads_with_a_heavier_backbone(self) -> None:
        expected = self.command_line("build", SAMPLES / "germany.shp")
        files = [str(self.folder / f"a 'b' é.{end}") for end in ("gpkg", "shp", "fgb", "geojson", "sqlite")]
        table = f"ogr:dbname='{self.folder}/many.gpkg' table=\"my roads\" (geom)"
        for sink in ["TEMPORARY_OUTPUT", table, *files]:
            with self.subTest(sink):
                edges = self.loaded("geospanner:build", sink, INPUT=sample("germany.shp"))
                self.assertEqual(edges.crs().authid(), "EPSG:25832")
                self.assertCountEqual(
                    shapes(edges), [list(map(tuple, e["geometry"]["coordinates"])) for e in expected]
                )
                drawn = {(bool(mst), width) for (mst,), width in zip(values(edges, "mst"), widths(edges))}
                (_, shortcut), (_, backbone) = sorted(drawn)
                self.assertGreater(backbone, 2 * shortcut)

    def test_qgis_routes_over_the_result_within_the_stretch(self) -> None:
        import processing

        for file in ("germany.shp", "germany.geojson"):
            cities = sample(file)
            roads = run("build", INPUT=cities, STRETCH=1.3)["OUTPUT"]
            context, ruler = QgsProcessingContext(), QgsDistanceArea()
            context.setProject(QgsProject.instance())
            QgsProject.instance().setCrs(cities.crs())
            QgsProject.instance().setEllipsoid("EPSG:7030")
            context.setEllipsoid("EPSG:7030")
            ruler.setSourceCrs(cities.crs(), context.transformContext())
            ruler.setEllipsoid("EPSG:7030")
            largest = [city.geometry() for city in itertools.islice(cities.getFeatures(), 5)]
            for start, end in itertools.combinations(largest, 2):
                trip = {"INPUT": roads, "START_POINT": start, "END_POINT": end, "OUTPUT": "memory:"}
                route = processing.run("native:shortestpathpointtopoint", trip, context=context)
                (path,) = route["OUTPUT"].getFeatures()
                stretch = ruler.measureLength(path.geometry()) / ruler.measureLine(
                    start.asPoint(), end.asPoint()
                )
                self.assertTrue(1 <= stretch <= 1.3, stretch)
