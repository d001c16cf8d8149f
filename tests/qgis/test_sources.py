"""Every sort of point source, and of CRS."""

import json

from case import Case, sample, shapes, values
from headless import HOME, Log, layer_of, run
from home import BINARY, SAMPLES
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

ROW = ["Point(0 0)", "Point(3 4)", "Point(6 8)", "Point(9 12)"]


class Sources(Case):
    def test_selected_features_only(self) -> None:
        points = QgsProject.instance().addMapLayer(layer_of(ROW, crs=""))
        points.selectByIds([2, 4])
        edges = run("build", INPUT=QgsProcessingFeatureSourceDefinition(points.id(), True))["OUTPUT"]
        self.assertEqual(
            [(set(row[:2]), row[2]) for row in values(edges, "from_id", "to_id", "length")], [({2, 4}, 10)]
        )

    def test_polygons_are_places(self) -> None:
        areas = [
            "MultiPolygon(((0 0, 9 0, 9 1, 2 1, 2 9, 0 9, 0 0)))",
            "MultiPolygon(((50 0, 80 0, 80 0.1, 50 0)), ((20 3, 24 3, 24 7, 20 7, 20 3)))",
            "MultiPolygon(((40 5, 41 6, 42 7, 40 5)))",
        ]
        polygons, log = layer_of(areas, crs=""), Log()
        results = run("build", log, INPUT=polygons, NODES="memory:")
        self.assertEqual(
            sorted(map(sorted, shapes(results["OUTPUT"]))), [[(1, 5), (22, 5)], [(22, 5), (40, 5)]]
        )
        self.assertEqual(shapes(results["NODES"]), [[(1, 5)], [(22, 5)], [(40, 5)]])
        self.assertIn("each polygon is taken as a point inside it", " ".join(log.notes))
        self.assertEqual(run("check", INPUT=results["OUTPUT"], POINTS=polygons)["MAX_STRETCH"], 1)

    def test_a_filter(self) -> None:
        cities = sample("germany.shp")
        cities.setSubsetString('"population" > 1500000')
        edges = run("build", INPUT=cities, ID_FIELD="name")["OUTPUT"]
        ends = {name for pair in values(edges, "from_id", "to_id") for name in pair}
        self.assertEqual(ends, {name for (name,) in values(cities, "name")})
        self.assertLess(len(ends), 5)

    def test_unsaved_edits(self) -> None:
        path = run("native:savefeatures", INPUT=layer_of(ROW[:3]), OUTPUT=str(self.folder / "row.gpkg"))[
            "OUTPUT"
        ]
        points = QgsVectorLayer(path)
        points.startEditing()
        points.deleteFeature(1)
        points.changeGeometry(2, QgsGeometry.fromWkt("Point(5 8)"))
        added = QgsFeature(points.fields())
        added.setGeometry(QgsGeometry.fromWkt("Point(9 8)"))
        points.addFeature(added)
        edges = run("build", INPUT=points)["OUTPUT"]
        self.assertEqual(list(map(sorted, shapes(edges))), [[(5, 8), (6, 8)], [(6, 8), (9, 8)]])
        points.rollBack()

    def test_multipoints_and_features_without_a_location(self) -> None:
        points = layer_of(
            ["MultiPoint((9 9))", "MultiPoint((0 0), (3 4))", "", "MultiPoint EMPTY", "MultiPoint((9 12))"],
            "",
        )
        points.dataProvider().deleteFeatures([1])
        log = Log()
        edges = run("build", log, INPUT=points)["OUTPUT"]
        self.assertEqual(values(edges, "from_id", "to_id", "length"), [(2, 2, 5), (2, 5, 10)])
        self.assertEqual(
            log.warnings, ['"towns": skipped 2 features without a location (the first is feature 3)']
        )

    def test_none_one_or_two_points(self) -> None:
        for count in range(3):
            results = run("build", INPUT=layer_of(ROW[:count]), NODES="memory:")
            self.assertEqual(results["OUTPUT"].featureCount(), count // 2)
            self.assertEqual(results["NODES"].featureCount(), count)

    def test_coordinates_come_back_bit_for_bit(self) -> None:
        ends = [(0.1 + 0.2, 1.2345678901234567e-25), (1e15 / 3, -2 / 3)]
        edges = run("build", INPUT=layer_of([f"Point({x!r} {y!r})" for x, y in ends], crs=""))["OUTPUT"]
        self.assertEqual(shapes(edges), [ends])

    def test_a_custom_crs_in_feet(self) -> None:
        points = layer_of(
            ["Point(0 0)", "Point(0 1000)"], "PROJ:+proj=tmerc +lat_0=50 +lon_0=7.3 +ellps=GRS80 +units=ft"
        )
        self.assertEqual(points.crs().authid(), "")
        edges = run("build", INPUT=points)["OUTPUT"]
        self.assertEqual(edges.crs(), points.crs())
        self.assertAlmostEqual(values(edges, "length")[0][0], 304.8, places=5)
        file = run("build", INPUT=points, OUTPUT=str(self.folder / "feet.geojson"))["OUTPUT"]
        self.assertRegex(QgsVectorLayer(file).crs().toProj(), "tmerc .*lon_0=7.3 .*units=ft")

    def test_the_layers_crs_outranks_the_files(self) -> None:
        cities = sample("germany.geojson")
        cities.setCrs(QgsCoordinateReferenceSystem())
        expected = self.command_line("build", SAMPLES / "germany.geojson", "--input-crs", "none")
        self.assert_same(run("build", INPUT=cities)["OUTPUT"], expected, ["length"])

    def test_no_crs_is_never_degrees(self) -> None:
        points = layer_of(ROW, crs="")
        edges = run("build", INPUT=points)["OUTPUT"]
        self.assertFalse(edges.crs().isValid())
        self.assertEqual(values(edges, "length"), [(5,)] * 3)
        self.assertFalse(self.loaded("geospanner:build", INPUT=points).crs().isValid())
        for extension in ("gpkg", "geojson", "shp", "fgb"):
            with self.subTest(extension):
                file = str(self.folder / f"plain.{extension}")
                self.assertFalse(self.loaded("geospanner:build", file, INPUT=points).crs().isValid())
                self.assertNotRegex(QgsVectorLayer(file).crs().toWkt(), "GEOG")
                self.assertEqual(
                    json.loads(HOME.run(BINARY, "check", file, "--summary", "-"))["unit"], "file"
                )
                self.assertFalse(run("check", INPUT=file)["OUTPUT"].crs().isValid())

    def test_bad_points_are_named(self) -> None:
        lines = layer_of(["LineString(0 0, 1 1)"])
        self.assertIn(
            '"towns": feature 1: it is a LineString, but points', self.refusal("build", INPUT=lines)
        )
        metres = layer_of(["Point(0 0)", "Point(1 1)", "Point(500000 5000000)"], "EPSG:4326")
        metres.dataProvider().deleteFeatures([1])
        self.assertRegex(self.refusal("build", INPUT=metres), '^"towns": feature 3: .*layer\'s properties')
        self.assertIn("The sphere needs", self.refusal("build", INPUT=layer_of(ROW, crs=""), METRIC=2))
        self.assertIn("above 1", self.refusal("build", INPUT=layer_of(ROW), STRETCH=1))
