"""Building over any raster that QGIS opens."""

import math
import os
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

from case import Case, sample, shapes, values, widths
from headless import Log, layer_of, run
from home import SAMPLES
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

SIDE, WEST, NORTH = 21, 500_000.0, 5_600_000.0
UTM = QgsCoordinateReferenceSystem("EPSG:25832")
# Straight across 20 cells of 10 m, and diagonally through the gate in the wall.
STRAIGHT, THROUGH_GATE = 200.0, 200 * math.sqrt(2)


def wall(column: int, row: int) -> float:
    """Return 1, but 9 in the middle column, which has a gate in the last row."""
    return 9 if column == SIDE // 2 and row < SIDE - 1 else 1


def ramp(column: int, _: int) -> float:
    """Return heights that rise eastward by 10%."""
    return column


def farms() -> QgsVectorLayer:
    """Return the centres of the first and the last cell of the middle row."""
    return layer_of([f"Point({WEST + east} {NORTH - 105})" for east in (5, 205)])


class Terrain(Case):
    def raster(self, name: str, *bands: Callable[[int, int], float], **options: Any) -> str:
        """Write cells of 10 m in UTM, with the options of gdal.Translate."""
        source = gdal.GetDriverByName("MEM").Create("", SIDE, SIDE, len(bands), gdal.GDT_Float32)
        source.SetGeoTransform((WEST, 10, 0, NORTH, 0, -10))
        source.SetProjection(UTM.toWkt())
        for number, value in enumerate(bands, start=1):
            cells = [value(column, row) for row in range(SIDE) for column in range(SIDE)]
            source.GetRasterBand(number).WriteRaster(0, 0, SIDE, SIDE, struct.pack(f"{len(cells)}f", *cells))
        self.assertTrue(gdal.Translate(str(self.folder / name), source, **options))
        return str(self.folder / name)

    def assert_costs(self, expected: float, share: float = 1e-9, **parameters: Any) -> None:
        log = Log()
        results = run("build", log, **{"INPUT": farms(), **parameters})
        self.assertAlmostEqual(results["TOTAL_COST"], expected, delta=share * expected)
        self.assertEqual(log.warnings, [])

    def test_the_hills_equal_the_command_lines(self) -> None:
        sites, heights = SAMPLES / "hills.csv", self.hills()
        options = ["--id-field", "name", "--grade", "15", "--cell-size", "160m"]
        expected = self.command_line("build", sites, "--elevation", heights, *options)
        given: dict[str, Any] = {"ELEVATION": heights, "ID_FIELD": "name", "GRADE": 15, "CELL_SIZE": 160}
        tracks = self.loaded("geospanner:build", INPUT=sample("hills.csv"), **given)
        self.assert_same(tracks, expected, list(expected[0]["properties"]))
        self.assertEqual(len(set(widths(tracks))), 2)

    def test_formats_that_the_program_does_not_read(self) -> None:
        lerc = self.raster("lerc.tif", ramp, creationOptions=["COMPRESS=LERC"])
        gdal.BuildVRT(str(self.folder / "mosaic.vrt"), [lerc]).FlushCache()
        others = [self.raster(f"a 'b' é.{end}", ramp) for end in ("img", "nc", "gpkg", "asc")]
        for path in [lerc, str(self.folder / "mosaic.vrt"), *others]:
            with self.subTest(path):
                self.assert_costs(2 * STRAIGHT, ELEVATION=path)

    def test_a_rotated_grid(self) -> None:
        for path in (self.raster("turned.tif", wall, noData=9), self.raster("scaled.tif", wall, noData=9)):
            dataset, scale = gdal.Open(path, gdal.GA_Update), 3 if "scaled" in path else 1
            # A quarter turn, after which the wall runs from west to east.
            dataset.SetGeoTransform((WEST, 0, 10, NORTH, -10, 0))
            dataset.GetRasterBand(1).SetScale(scale)
            del dataset
            ends = layer_of([f"Point({WEST + 105} {NORTH - south})" for south in (5, 205)])
            self.assert_costs(scale * THROUGH_GATE, INPUT=ends, COST=path)

    def test_cells_without_data_are_impassable(self) -> None:
        self.assert_costs(STRAIGHT + 80, COST=self.raster("open.tif", wall))
        self.assert_costs(THROUGH_GATE, COST=self.raster("declared.tif", wall, noData=9))

        def clear(column: int, row: int) -> float:
            return 255 * (wall(column, row) == 1)

        for name, options in (("masked.tif", {"bandList": [1], "maskBand": 2}), ("alpha.tif", {})):
            with self.subTest(name):
                alpha = [] if options else ["ALPHA=YES"]
                path = self.raster(
                    name, wall, clear, outputType=gdal.GDT_Byte, creationOptions=alpha, **options
                )
                self.assert_costs(THROUGH_GATE, COST=path)
                layer = QgsRasterLayer(path)
                layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(77, 77)])
                self.assert_costs(THROUGH_GATE, COST=layer)

    def test_no_data_as_it_is_set_in_qgis(self) -> None:
        for options in ({}, {"outputType": gdal.GDT_Byte}):
            layer = QgsRasterLayer(self.raster(f"open{len(options)}.tif", wall, **options))
            layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(8, 10)])
            self.assert_costs(THROUGH_GATE, COST=layer)
        layer = QgsRasterLayer(self.raster("tenths.tif", lambda *cell: wall(*cell) / 10))
        layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0.9, 0.9)])
        self.assert_costs(THROUGH_GATE / 10, 1e-6, COST=layer)
        layer = QgsRasterLayer(self.raster("declared.tif", wall, noData=9))
        layer.dataProvider().setUseSourceNoDataValue(1, False)
        self.assert_costs(STRAIGHT + 80, COST=layer)

    def test_scale_offset_and_feet(self) -> None:
        path = self.raster("scaled.tif", ramp, outputType=gdal.GDT_Int16)
        dataset = gdal.Open(path, gdal.GA_Update)
        dataset.GetRasterBand(1).SetScale(2)
        dataset.GetRasterBand(1).SetOffset(5)
        dataset.GetRasterBand(1).SetUnitType("ft")
        del dataset
        in_vertical_crs = self.raster("vertical.tif", ramp, outputSRS="EPSG:25832+8228")
        for no_data in ([], [QgsRasterRange(-77, -77)]):
            with self.subTest(no_data=len(no_data)):
                layers = [QgsRasterLayer(path), QgsRasterLayer(in_vertical_crs)]
                for layer, feet in zip(layers, (2, 1)):
                    layer.dataProvider().setUserNoDataValue(1, no_data)
                    self.assert_costs(STRAIGHT * (1 + (feet * 0.3048) ** 2), ELEVATION=layer)
                self.assert_costs(STRAIGHT * 25, COST=layers[0])

    def test_what_the_file_does_not_declare(self) -> None:
        self.assert_costs(THROUGH_GATE, COST=self.raster("open.tif", wall), NODATA="-9999, 9")
        self.assert_costs(STRAIGHT * (1 + 0.3048**2), ELEVATION=self.raster("feet.tif", ramp), HEIGHT_UNIT=4)

    def test_a_grade_limit_and_more_directions(self) -> None:
        heights = self.raster("ramp.tif", ramp)
        for neighbours, limit in ((0, 8), (1, 5), (2, 4)):
            tracks = run("build", INPUT=farms(), ELEVATION=heights, MAX_GRADE=limit, NEIGHBOURS=neighbours)[
                "OUTPUT"
            ]
            self.assertTrue(3 < max(values(tracks, "max_grade"))[0] <= limit)
        log = Log()
        run("build", log, INPUT=farms(), ELEVATION=heights, MAX_GRADE=5)
        self.assertIn('"Steepest grade allowed" 7.1% joins', "".join(log.warnings))

    def test_a_road_of_cells_that_touch_at_corners(self) -> None:
        road = self.raster("road.tif", lambda column, row: 1 if column == row else 9, noData=9)
        ends, log = layer_of([f"Point({WEST + at} {NORTH - at})" for at in (5, 205)]), Log()
        run("build", log, INPUT=ends, COST=road)
        self.assertIn('tick "Pass between cells', "".join(log.warnings))
        self.assert_costs(THROUGH_GATE, INPUT=ends, COST=road, CROSS_CORNERS=True)

    def test_bands_and_classes(self) -> None:
        path = self.raster("both.tif", wall, ramp, lambda *_: 3)
        self.assert_costs(6 * STRAIGHT, ELEVATION=path, BAND=2, COST=path, COST_BAND=3)
        self.assert_costs(2 * THROUGH_GATE, COST=path, COST_BAND=-1, COSTS="1=2, 9=blocked")

    def test_land_cover_and_rivers(self) -> None:
        def strip(west: float, east: float) -> str:
            corners = [(west, 500), (east, 500), (east, -900), (west, -900), (west, 500)]
            return "Polygon((" + ", ".join(f"{WEST + x} {NORTH + y}" for x, y in corners) + "))"

        cover = layer_of(
            [strip(20, 60), strip(60, 80)],
            fields="kind:string price:double",
            rows=[["forest", 2], ["field", 4]],
        )
        river = layer_of([f"LineString({WEST + 155} {NORTH + 500}, {WEST + 155} {NORTH - 900})"])
        classes = {"COVER": cover, "COVER_FIELD": "kind", "COVER_COSTS": "forest=3,*=1"}
        rivers = {"COST_LINES": river, "COST_LINES_COSTS": "*=21"}
        level, walled = self.raster("level.tif", lambda *_: 0), self.raster("cover.tif", wall)
        self.assert_costs(STRAIGHT + 80, ELEVATION=level, **classes)
        self.assert_costs(STRAIGHT + 100, ELEVATION=level, COVER=cover, COVER_FIELD="price")
        self.assert_costs(STRAIGHT + 80 + 200 + 10, COST=walled, COSTS="1=1,9=2", **classes, **rivers)
        self.assert_costs(STRAIGHT + 200, 0.1, CELL_SIZE=10, **rivers)
        self.assertIn('"Cell size"', self.refusal("planterrain", INPUT=farms(), **rivers))
        message = self.refusal(
            "build", INPUT=farms(), ELEVATION=level, **{**classes, "COVER_COSTS": "forest=3"}
        )
        self.assertRegex(message, 'field.*"Land cover: costs of the classes"')

    def test_a_barrier_on_terrain_and_a_check_there(self) -> None:
        fence = layer_of([f"LineString({WEST + 100} {NORTH + 50}, {WEST + 100} {NORTH - 200})"])
        ground = {"ELEVATION": self.raster("level.tif", lambda *_: 0)}
        built = run("build", INPUT=farms(), AVOID=[fence], **ground)
        self.assertGreater(built["TOTAL_COST"], 1.4 * STRAIGHT)
        fenced, free = (
            run("check", INPUT=built["OUTPUT"], POINTS=farms(), AVOID=avoid, **ground)
            for avoid in ([fence], [])
        )
        self.assertAlmostEqual(fenced["MAX_STRETCH"], 1)
        self.assertAlmostEqual(free["MAX_STRETCH"], built["TOTAL_COST"] / STRAIGHT)

    def test_two_different_grids(self) -> None:
        heights = self.raster("heights.tif", ramp)
        fine = self.raster("fine.tif", wall, noData=9, width=3 * SIDE, height=3 * SIDE)
        log = Log()
        found = run("build", log, INPUT=farms(), ELEVATION=heights, COST=fine)
        same = run("build", INPUT=farms(), ELEVATION=heights, COST=self.raster("same.tif", wall, noData=9))
        self.assertEqual(
            (found["TOTAL_COST"], shapes(found["OUTPUT"])), (same["TOTAL_COST"], shapes(same["OUTPUT"]))
        )
        self.assertIn('"fine" is resampled to the cells of "heights"', log.notes)
        wide = self.raster("wide.tif", lambda *_: 3, outputSRS="EPSG:4326", outputBounds=[8, 51, 10, 50])
        self.assert_costs(6 * STRAIGHT, ELEVATION=heights, COST=wide)

    def test_the_crs_that_is_set_in_qgis(self) -> None:
        points = run("native:reprojectlayer", INPUT=farms(), TARGET_CRS="EPSG:31467")["OUTPUT"]
        layer = QgsRasterLayer(self.raster("mislabelled.tif", ramp, outputSRS="EPSG:32617"))
        self.assertIn("2 of 2 features are off", self.refusal("build", INPUT=farms(), ELEVATION=layer))
        layer.setCrs(UTM)
        self.assert_costs(2 * STRAIGHT, 1e-3, INPUT=points, ELEVATION=layer)
        tracks = run("build", INPUT=points, ELEVATION=layer)["OUTPUT"]
        self.assertEqual(tracks.crs(), points.crs())
        self.assertLessEqual({it for (it,) in shapes(points)}, {it for line in shapes(tracks) for it in line})
        layer.setCrs(QgsCoordinateReferenceSystem())
        self.assertAlmostEqual(run("build", INPUT=farms(), ELEVATION=layer)["TOTAL_COST"], 2 * STRAIGHT)

    def test_a_provider_other_than_gdal(self) -> None:
        source = QgsRasterLayer(self.raster("walled.tif", wall, noData=9), "walled")
        parameters, walled = (
            QgsRasterDataProvider.VirtualRasterParameters(),
            QgsRasterDataProvider.VirtualRasterInputLayers(),
        )
        walled.name, walled.provider, walled.uri = "walled", "gdal", source.source()
        parameters.crs, parameters.extent, parameters.formula = UTM, source.extent(), '"walled@1" * 2'
        parameters.width = parameters.height = SIDE
        parameters.rInputLayers = [walled]
        uri = QgsRasterDataProvider.encodeVirtualRasterProviderUri(parameters)
        self.assert_costs(2 * THROUGH_GATE, COST=QgsRasterLayer(uri, "doubled", "virtualraster"))

    def test_refusals(self) -> None:
        costs, huge = self.raster("cover.tif", wall), str(self.folder / "huge.vrt")
        gdal.Translate(huge, costs, width=20_000, height=20_000).FlushCache()
        outside = layer_of([f"Point({WEST + east} {NORTH - 5})" for east in (5, 15, 900)])
        cases: list[tuple[dict[str, Any], str]] = [
            ({"COSTS": "1=2"}, r'^"cover": .*class 9 has no cost.*"Costs of the classes"'),
            ({"COSTS": "forest"}, r"'forest' is not a class with a cost"),
            ({"COST": self.raster("debts.tif", lambda *_: -1)}, r'^"debts": row 1, column 1: .*negative'),
            ({"COST": huge}, r'^"huge": 20,000 by 20,000 cells.*"Cell size"'),
            ({"INPUT": outside}, r'^"towns": 1 of 3 features is off "cover": feature 3'),
            ({"COST_BAND": 2}, "has no band 2"),
            ({"METRIC": 2}, "cannot be used on the sphere"),
            ({"COST": None, "COSTS": "1=2"}, 'needs a "Cost raster"'),
            ({"COST": self.raster("void.tif", lambda *_: 9, noData=9)}, r'^"void": .*none of its cells'),
        ]
        for parameters, pattern in cases:
            with self.subTest(pattern):
                self.assertRegex(
                    self.refusal("build", **{"INPUT": farms(), "COST": costs, **parameters}), pattern
                )

    def large_rasters(self, name: str) -> list[dict[str, Any]]:
        """Return parameters for each way in which a raster is copied: as it is, with gaps, and resampled."""
        path = self.raster(name, ramp, width=1500, height=1500)
        with_gaps = QgsRasterLayer(path, Path(name).stem)
        with_gaps.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-5, -5)])
        plain = QgsRasterLayer(path, Path(name).stem)
        return [
            {"ELEVATION": plain},
            {"ELEVATION": with_gaps},
            {"ELEVATION": self.raster("s.tif", ramp), "COST": plain},
        ]

    def test_a_file_that_is_cut_off(self) -> None:
        cases = self.large_rasters("cut.tif")
        os.truncate(self.folder / "cut.tif", 3_000_000)
        for parameters in cases:
            self.assertRegex(
                self.refusal("build", INPUT=farms(), **parameters), '^"cut" could not be read.*cut off'
            )

    def test_cancel_while_a_raster_is_copied(self) -> None:
        class Canceling(Log):
            def setProgressText(self, text: str) -> None:
                if text == 'Reading "large"':
                    self.cancel()

        for parameters in self.large_rasters("large.tif"):
            log = Canceling()
            self.assertEqual((run("build", log, INPUT=farms(), **parameters), log.errors), ({}, []))

    def test_a_wall_without_a_gate_parts_the_points(self) -> None:
        log = Log()
        closed = self.raster("closed.tif", lambda column, _: wall(column, 0), noData=9)
        self.assertEqual(values(run("build", log, INPUT=farms(), COST=closed)["OUTPUT"], "rank"), [])
        self.assertIn("no route between 2 groups", log.warnings[0])
