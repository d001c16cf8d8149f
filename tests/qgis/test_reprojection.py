"""Points and a network in different CRSs."""

import random
import re
from collections.abc import Callable
from pathlib import Path

from case import Case, sample, shapes, values
from headless import Log, layer_of, run
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsProject,
    QgsVectorLayer,
)

NEW_ZEALAND, BRITAIN = (170, -45, 175, -40), (-4, 51, 0, 57)
# Two CRSs and an area. QGIS shifts by a grid, by seven parameters, or not at all. The last pair shares a
# datum, but its projection misses by a millimetre on a round trip.
PAIRS = [
    (27200, 2193, NEW_ZEALAND),
    (4272, 4326, NEW_ZEALAND),
    (27700, 4326, BRITAIN),
    (27700, 3857, BRITAIN),
    (31467, 25832, (8, 48, 10, 53)),
    (25832, 4326, (8, 48, 10, 53)),
    (3035, 4258, (0, 44, 6, 49)),
]
BOTH_WAYS = [*PAIRS, *((second, first, area) for first, second, area in PAIRS)]


def reprojected(layer: QgsVectorLayer, code: int) -> QgsVectorLayer:
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=f"EPSG:{code}")["OUTPUT"]


def towns(code: int, area: tuple[float, ...], count: int = 30) -> QgsVectorLayer:
    draw, (west, south, east, north) = random.Random(1).uniform, area
    points = [f"Point({draw(west, east)!r} {draw(south, north)!r})" for _ in range(count)]
    return reprojected(layer_of(points, "EPSG:4326"), code)


def merged(network: QgsVectorLayer, additions: QgsVectorLayer) -> QgsVectorLayer:
    return run("native:mergevectorlayers", LAYERS=[network, additions])["OUTPUT"]


def choose_operation(
    source: int, target: int, is_wanted: Callable[[str], bool], grid: Path | None = None
) -> None:
    """Set one of the known transformations in the project's properties."""
    pair = [QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (source, target)]
    operations = (each.proj for each in QgsDatumTransform.operations(*pair))
    choices = QgsCoordinateTransformContext()
    steps = next(filter(is_wanted, operations))
    choices.addCoordinateOperation(*pair, re.sub(r"grids=\S+", f'grids="{grid}"', steps) if grid else steps)
    QgsProject.instance().setTransformContext(choices)


class Reprojection(Case):
    def assert_fits(self, points: QgsVectorLayer, network: QgsVectorLayer, stretch: float) -> None:
        """See that the points need no link, and that the check finds this stretch without a warning."""
        log = Log()
        self.assertEqual(shapes(run("build", log, INPUT=points, EXISTING=network, STRETCH=3)["OUTPUT"]), [])
        found = run("check", log, INPUT=network, POINTS=points)
        self.assertAlmostEqual(found["MAX_STRETCH"], stretch, places=6)
        self.assertEqual(log.warnings, [])

    def test_a_reprojected_network_fits_its_points(self) -> None:
        for own, other, area in BOTH_WAYS:
            with self.subTest(points=own, network=other):
                points = towns(own, area)
                network = reprojected(run("build", INPUT=points)["OUTPUT"], other)
                self.assert_fits(points, network, run("check", INPUT=network)["MAX_STRETCH"])

    def test_reprojected_points_fit_their_network(self) -> None:
        for own, other, area in BOTH_WAYS:
            with self.subTest(network=own, points=other):
                points = towns(own, area)
                network = run("build", INPUT=points)["OUTPUT"]
                stretch = run("check", INPUT=network)["MAX_STRETCH"]
                self.assert_fits(reprojected(points, other), network, stretch)

    def test_points_between_the_vertices_of_a_long_road(self) -> None:
        road = layer_of(["LineString(300000 200000, 500000 600000)"], "EPSG:27700")
        stops = [f"Point({300000 + 20000 * step} {200000 + 40000 * step})" for step in range(1, 10)]
        self.assert_fits(reprojected(layer_of(stops, "EPSG:27700"), 4326), road, 1)

    def test_a_true_offset_of_a_centimetre_keeps_its_link(self) -> None:
        road = layer_of(["LineString(400000 300000, 401000 300000)"], "EPSG:27700")
        houses = layer_of(["MultiPoint((400100 300000), (400500 300000.01))", ""], "EPSG:27700")
        links = run("build", INPUT=reprojected(houses, 4326), EXISTING=road)["OUTPUT"]
        ((kind, length),) = values(links, "kind", "length")
        self.assertEqual(kind, "link")
        self.assertAlmostEqual(length, 0.01, delta=0.003)

    def test_the_projects_choice_of_transformation(self) -> None:
        points = towns(27200, NEW_ZEALAND)
        network = run("build", INPUT=points)["OUTPUT"]
        by_default = reprojected(network, 2193)
        # The program knows no grid, and would take the shift of seven parameters.
        choose_operation(27200, 2193, lambda steps: "helmert" in steps and "+rx=" not in steps)
        by_choice = reprojected(network, 2193)
        self.assert_fits(points, by_choice, run("check", INPUT=by_choice)["MAX_STRETCH"])
        # On the map of this project, the other network does miss the points.
        links = run("build", INPUT=points, EXISTING=by_default, STRETCH=3)["OUTPUT"]
        self.assertEqual(values(links, "kind"), [("link",)] * 30)

    def test_a_point_outside_the_chosen_grid_draws_a_warning(self) -> None:
        # Not every PROJ has New Zealand's grid, so this one stands in for it. It shifts by a second of arc.
        file = self.folder / "grid.tif"
        grid = gdal.GetDriverByName("GTiff").Create(str(file), 14, 14, 2, gdal.GDT_Float32)
        grid.SetGeoTransform((166, 1, 0, -34, 0, -1))
        grid.SetProjection(QgsCoordinateReferenceSystem("EPSG:4272").toWkt())
        grid.GetRasterBand(1).Fill(1)
        del grid
        choose_operation(4272, 2193, lambda steps: "hgridshift" in steps, grid=file)
        road, log = layer_of(["LineString(1700000 5500000, 1700000 6500000)"], "EPSG:2193"), Log()
        run("build", log, INPUT=layer_of(["Point(174 -40)", "Point(174 -36)"], "EPSG:4272"), EXISTING=road)
        self.assertEqual(log.warnings, [])
        points = layer_of(["Point(174 -40)", "Point(174 -33)"], "EPSG:4272")
        run("build", log, INPUT=points, EXISTING=road)
        self.assertRegex(log.warnings[0], '^"towns": the preferred transformation .* rougher one')

    def test_additions_end_on_the_points_and_leave_no_gap(self) -> None:
        for own, other, area in BOTH_WAYS:
            with self.subTest(network=own, points=other):
                network = run("build", INPUT=towns(own, area, 20), STRETCH=4, STRAIGHT=True)["OUTPUT"]
                points = reprojected(towns(own, area), other)
                added = run("build", INPUT=points, EXISTING=network, STRETCH=1.3)["OUTPUT"]
                self.assertEqual(added.crs(), points.crs())
                places, rows = shapes(points), values(added, "from_id", "to_id")
                self.assertEqual([end for _, end in rows].count(None), 10)
                for (start, end), line in zip(rows, shapes(added)):
                    self.assertEqual(line[:1], places[start - 1])
                    self.assertTrue(end is None or line[-1:] == places[end - 1])
                self.assertTrue(
                    run("check", INPUT=merged(network, added), POINTS=points, STRETCH=1.3)["PASSES"]
                )

    def test_short_links_still_touch_the_network_when_merged(self) -> None:
        road = layer_of(["LineString(400000 300000, 401000 300000)"], "EPSG:27700")
        houses = reprojected(layer_of(["Point(400100 300005)", "Point(400900 300005)"], "EPSG:27700"), 4326)
        links = run("build", INPUT=houses, EXISTING=road)["OUTPUT"]
        found = run("check", INPUT=merged(road, links), POINTS=houses)
        self.assertAlmostEqual(found["MAX_STRETCH"], 810 / 800, places=4)

    def test_violations_end_on_the_points(self) -> None:
        points = towns(27200, NEW_ZEALAND)
        network = reprojected(run("build", INPUT=points, STRETCH=3)["OUTPUT"], 2193)
        violations, places = run("check", INPUT=network, POINTS=points, STRETCH=1.3)["OUTPUT"], shapes(points)
        self.assertEqual(violations.crs(), points.crs())
        pairs = values(violations, "from_id", "to_id")
        self.assertTrue(pairs)
        self.assertEqual(shapes(violations), [places[start - 1] + places[end - 1] for start, end in pairs])

    def test_lines_are_cut_at_the_edge_of_the_points_map(self) -> None:
        # The project shifts Fiji's datum as the program would not, so QGIS moves the points.
        choices, wgs84 = QgsCoordinateTransformContext(), QgsCoordinateReferenceSystem("EPSG:4326")
        operation = "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad"
        operation += " +step +proj=merc +lon_0=150.001 +ellps=WGS84"
        choices.addCoordinateOperation(wgs84, QgsCoordinateReferenceSystem("EPSG:3832"), operation)
        QgsProject.instance().setTransformContext(choices)
        for own, other, width in [(4326, 3832, 360), (3832, 4326, 0)]:
            with self.subTest(points=own):
                points = reprojected(sample("fiji.csv"), own)
                network = reprojected(run("build", INPUT=points, STRETCH=9, STRAIGHT=True)["OUTPUT"], other)
                added = run("build", INPUT=points, EXISTING=network, STRETCH=1.05)["OUTPUT"]
                self.assertEqual(set(values(added, "kind")), {("edge",)})
                lines = [row.geometry().asGeometryCollection() for row in added.getFeatures()]
                cuts = [(a.asPolyline()[-1], b.asPolyline()[0]) for a, *rest in lines for b in rest]
                self.assertEqual({round(a.distance(b), 9) for a, b in cuts}, {width} - {0})
                widest = max(part.boundingBox().width() for parts in lines for part in parts)
                self.assertLess(widest, 10 if own == 4326 else 1e6)
                self.assertTrue(
                    run("check", INPUT=merged(added, network), POINTS=points, STRETCH=1.06)["PASSES"]
                )
                straight = run("build", INPUT=points, EXISTING=network, STRETCH=1.05, STRAIGHT=True)["OUTPUT"]
                self.assertEqual(set(map(len, shapes(straight))), {2})

    def test_impossible_points_are_named_in_their_own_crs(self) -> None:
        road = layer_of(["LineString(400000 300000, 401000 300000)"], "EPSG:27700")
        points = layer_of(["Point(-2 52)", "Point(400000 300000)"], "EPSG:4326")
        self.assertRegex(
            self.refusal("build", INPUT=points, EXISTING=road), '^"towns": feature 2: .*out of range'
        )

    def test_no_points(self) -> None:
        road = layer_of(["LineString(400000 300000, 401000 300000)"], "EPSG:27700")
        self.assertEqual(run("build", INPUT=layer_of([], "EPSG:4326"), EXISTING=road)["EDGE_COUNT"], 0)


class SnapDistance(Case):
    def test_it_is_metres_on_the_ground(self) -> None:
        # The ends are 8 m apart, near Oslo, where Mercator doubles lengths.
        gap = ["LineString(500000 6650000, 500100 6650000)", "LineString(500108 6650000, 500200 6650000)"]
        feet = "PROJ:+proj=utm +zone=32 +datum=WGS84 +units=us-ft"
        for crs in ("EPSG:32632", feet, "EPSG:3857", "EPSG:3395", "EPSG:4326"):
            with self.subTest(crs):
                lines = run("native:reprojectlayer", INPUT=layer_of(gap, "EPSG:32632"), TARGET_CRS=crs)[
                    "OUTPUT"
                ]
                parts = [run("check", INPUT=lines, SNAP=snap)["COMPONENTS"] for snap in (7.9, 8.1)]
                self.assertEqual(parts, [2, 1])
                ends = layer_of(["Point(500000 6650000)", "Point(500200 6650000)"], "EPSG:32632")
                added = [
                    run("build", INPUT=ends, EXISTING=lines, SNAP=snap)["EDGE_COUNT"] for snap in (7.9, 8.1)
                ]
                self.assertEqual(added, [1, 0])
