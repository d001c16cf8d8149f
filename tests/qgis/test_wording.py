"""The program's cures, as the dialog words them. Each that names a step in QGIS is then followed."""

import json
import re
from typing import Any

from case import Case, sample, values
from headless import Log, layer_of, run
from home import BINARY, ROOT
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)

from geospanner import wording


def degrees(*points: tuple[float, float]) -> QgsVectorLayer:
    return layer_of([f"Point({x} {y})" for x, y in points], "EPSG:4326")


def follow(message: str, layer: QgsVectorLayer) -> QgsVectorLayer:
    """Run the algorithm of QGIS's toolbox that a message names, with any CRS that it gives."""
    found = re.search(r'run "([^"]+)"(?: to (EPSG:\d+))?', message)
    assert found, message
    (tool,) = (
        each for each in QgsApplication.processingRegistry().algorithms() if each.displayName() == found[1]
    )
    return run(tool.id(), INPUT=layer, TARGET_CRS=found[2])["OUTPUT"]


class Cures(Case):
    def assert_builds_like(self, points: Any, right: QgsVectorLayer) -> None:
        log = Log()
        found, expected = (run("build", log, INPUT=each, STRETCH=1.2) for each in (points, right))
        pairs = (map(set, values(each["OUTPUT"], "from_id", "to_id")) for each in (found, expected))
        self.assertEqual(*map(list, pairs))
        self.assertAlmostEqual(found["TOTAL_LENGTH"], expected["TOTAL_LENGTH"], places=3)
        self.assertEqual(log.warnings, [])

    def test_longitudes_from_0_to_360(self) -> None:
        for places in ([(178, -17), (181, -16), (183, -18.5)], [(10, 50), (200, 20), (290, -30), (359, 5)]):
            points = degrees(*places)
            message = self.refusal("build", INPUT=points)
            self.assertIn("0 to 360", message)
            right = degrees(*((x - 360 * (x > 180), y) for x, y in places))
            self.assert_builds_like(follow(message, points), right)

    def test_lines_from_0_to_360(self) -> None:
        lines = layer_of(["LineString(179 0, 181 0)", "LineString(181 0, 181 2)"], "EPSG:4326")
        mended = follow(self.refusal("check", INPUT=lines), lines)
        self.assertAlmostEqual(run("check", INPUT=mended)["MAX_STRETCH"], 2**0.5, places=2)

    def test_swapped_axes(self) -> None:
        places = [(-122.42, 37.77), (-118.24, 34.05), (-115.14, 36.17)]
        points = degrees(*((y, x) for x, y in places))
        self.assert_builds_like(follow(self.refusal("build", INPUT=points), points), degrees(*places))

    def test_a_feature_out_of_range(self) -> None:
        places = [(6.96, 50.94), (7.1, 50.74), (6.77, 51.23), (6.08, 50.78)]
        points = QgsProject.instance().addMapLayer(degrees(*places, (-999, -999)))
        self.assertRegex(self.refusal("build", INPUT=points), 'feature 5.*"Selected features only"')
        points.selectByIds([1, 2, 3, 4])
        self.assert_builds_like(QgsProcessingFeatureSourceDefinition(points.id(), True), degrees(*places))

    def test_degrees_in_a_projected_crs(self) -> None:
        cities, log = sample("germany.geojson"), Log()
        cities.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
        run("build", log, INPUT=cities)
        self.assertRegex(log.warnings[0], '^"germany": .*look like degrees.*EPSG:4326 in the layer')

    def test_degrees_without_a_crs(self) -> None:
        points, log = layer_of(["Point(181 -16)", "Point(183 -18.5)", "Point(178 -17)"], ""), Log()
        run("build", log, INPUT=points)
        (warning,) = log.warnings
        self.assertIn("assign EPSG:4326 if the layer has no CRS", warning)
        points.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self.assert_builds_like(follow(warning, points), degrees((-179, -16), (-177, -18.5), (178, -17)))

    def test_a_tsplib_file_is_not_taken_for_degrees(self) -> None:
        file, log = self.folder / "small.tsp", Log()
        file.write_text("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 37 52\n2 49 49\n3 52 64\nEOF\n")
        for sink in ("TEMPORARY_OUTPUT", str(self.folder / "small.shp")):
            points = self.loaded("geospanner:importtsplib", sink, INPUT=str(file))
            run("check", log, INPUT=run("build", log, INPUT=points)["OUTPUT"])
        self.assertEqual(log.warnings, [])

    def test_the_edge_of_the_map(self) -> None:
        fiji, log = sample("fiji.csv"), Log()
        mercator = run("native:reprojectlayer", INPUT=fiji, TARGET_CRS="EPSG:3395")["OUTPUT"]
        found = run("build", log, INPUT=mercator)["TOTAL_LENGTH"]
        self.assertAlmostEqual(found, run("build", INPUT=fiji, METRIC=2)["TOTAL_LENGTH"], places=2)
        run("build", log, INPUT=mercator, METRIC=1)
        self.assertIn("distances are taken on the sphere", log.warnings[0])
        self.assertIn('set "Measure distances" to the sphere', log.warnings[1])

    def test_every_kind_has_been_considered(self) -> None:
        kinds = set(re.findall(r'\(\s*"([a-z0-9_]+)",', (ROOT / "src/commands/cures.rs").read_text()))
        self.assertIn("swap_xy", kinds)
        self.assertEqual(kinds - {*wording.CURES, *wording.LEFT_OUT}, {"advice"})


class OtherVersions(Case):
    def shown(self, **error: Any) -> str:
        """Return what the dialog shows when a stand-in for the program reports this error."""
        program, setting = self.folder / "geospanner", "Processing/Configuration/GEOSPANNER_BINARY"
        (self.folder / "line").write_text(json.dumps({"type": "error", **error}) + "\n")
        program.write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo geospanner 0.1.0 || cat "{self.folder}/line" >&2\n'
        )
        program.chmod(0o755)
        self.addCleanup(QgsSettings().setValue, setting, str(BINARY))
        QgsSettings().setValue(setting, str(program))
        with self.assertRaises(Exception) as caught:
            run("build", INPUT=degrees((1, 2)))
        return str(caught.exception)

    def test_a_program_that_sends_only_a_message(self) -> None:
        message = (
            "points.geojson: feature 1: out of range; for longitudes from 0 to 360 pass --input-crs "
            '"+proj=longlat +datum=WGS84 +lon_wrap=180"; otherwise name the true coordinate system with '
            "--input-crs; or ask"
        )
        self.assertRegex(
            self.shown(message=message),
            '^"towns": feature 1: out of range; [^;]*"Reproject layer"[^;]*; [^;]*true CRS[^;]*; or ask$',
        )

    def test_a_program_with_new_kinds_of_cure(self) -> None:
        cures = [
            {
                "kind": "use_sphere",
                "condition": "if it is wide",
                "text": "if it is wide, give --metric sphere",
            },
            {"kind": "overwrite", "text": "give --overwrite"},
            {"kind": "wait", "text": "give --wait"},
            {"kind": "advice", "text": "try again"},
        ]
        self.assertEqual(
            self.shown(message="unused", statement="points.geojson: a; b", cures=cures),
            '"towns": a; b; if it is wide, set "Measure distances" to the sphere; '
            "on geospanner's command line: give --wait; try again",
        )
