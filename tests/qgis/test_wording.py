"""The program's cures, as the dialog words them. Each that names a step in QGIS is then followed."""

import json
import math
import re
from typing import Any

from case import Case, sample, shapes, values
from headless import Log, layer_of, run
from home import ROOT
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPoint,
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
        points = degrees(*places, (-999, -999))
        self.assertRegex(self.refusal("build", INPUT=points), 'feature 5.*"Skip invalid features"')
        log = Log()
        found = run("build", log, INPUT=points, SKIP_INVALID=True)["OUTPUT"]
        self.assertEqual(shapes(found), shapes(run("build", INPUT=degrees(*places))["OUTPUT"]))
        self.assertRegex("".join(log.warnings), '^"towns": feature 5: .*is skipped')

    def test_skipped_features_shift_no_fields(self) -> None:
        wkt = ["Point(-999 -999)", "Point(-1.5 52)", "Point(inf 3)", "Point(-1.4 52.1)", "Point(-1.3 52)"]
        points = layer_of(wkt, "EPSG:4326", "town:string", [[name] for name in "abcde"])
        points.dataProvider().changeGeometryValues({3: QgsGeometry(QgsPoint(math.inf, 3))})
        self.assertIn("feature 3 (c): a coordinate", self.refusal("build", INPUT=points, ID_FIELD="town"))
        # With another datum, it is QGIS that moves the points.
        for roads in (None, layer_of(["LineString(430000 250000, 450000 250000)"], "EPSG:27700")):
            given = {"ID_FIELD": "town", "SKIP_INVALID": True, "EXISTING": roads}
            results = run("build", INPUT=points, NODES="memory:", **given)
            self.assertEqual(values(results["NODES"], "point_id", "town"), [(name, name) for name in "bde"])
            self.assertEqual(shapes(results["NODES"]), [[(-1.5, 52)], [(-1.4, 52.1)], [(-1.3, 52)]])
            ends = {line[end] for line in shapes(results["OUTPUT"]) for end in (0, -1)}
            self.assertLessEqual({(-1.5, 52), (-1.4, 52.1), (-1.3, 52)}, ends)

    def test_warnings_name_points_by_the_id_field(self) -> None:
        for field in ("town", "name"):
            points = layer_of(
                ["Point(0 1)", "Point(9 1)", "Point(99 1)"],
                "",
                f"{field}:string",
                [["Ulm"], ["Hof"], ["Aue"]],
            )
            streets, log = layer_of(["LineString(0 0, 9 0)", "LineString(90 0, 99 0)"], ""), Log()
            run("build", log, INPUT=points, ALONG=streets, ID_FIELD=field)
            self.assertIn("such as feature 3 (Aue);", "".join(log.warnings))

    def test_no_flag_reaches_the_user(self) -> None:
        hills = {"INPUT": sample("hills.csv"), "COST": self.hills()}
        cases: list[tuple[dict[str, Any], str]] = [
            ({"COSTS": "1=blocked;2=1"}, """^"Costs of the classes" cannot be '1=blocked;2=1': """),
            ({"COST": None, "COSTS": "1=2"}, '"Cost raster"'),
            (
                {"EXISTING": sample("streets.geojson")},
                '"Existing network" .*a "Plan" algorithm can',
            ),
            ({"COSTS": "1=2,1=3"}, '^"Costs of the classes" .*class 1 is given twice'),
        ]
        for parameters, pattern in cases:
            with self.subTest(pattern):
                self.assertRegex(self.refusal("build", **{**hills, **parameters}), pattern)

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

    def test_every_worded_kind_is_one_of_the_programs(self) -> None:
        source = "".join(file.read_text() for file in (ROOT / "src/commands").rglob("cures.rs"))
        self.assertEqual(
            [kind for kind in (*wording.CURES, *wording.LEFT_OUT) if f'"{kind}"' not in source], []
        )


class OtherVersions(Case):
    def shown(self, **error: Any) -> str:
        """Return what the dialog shows when a stand-in for the program reports this error."""
        program, setting = self.folder / "geospanner", "Processing/Configuration/GEOSPANNER_BINARY"
        (self.folder / "line").write_text(json.dumps({"type": "error", **error}) + "\n")
        program.write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo geospanner 0.1.0 || cat "{self.folder}/line" >&2\n'
        )
        program.chmod(0o755)
        self.addCleanup(QgsSettings().setValue, setting, "")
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
            {"kind": "mend", "text": "give --snap a larger value, or lower -t"},
            {"kind": "advice", "text": "try again"},
        ]
        self.assertEqual(
            self.shown(message="unused", statement="points.geojson: a; b", cures=cures),
            '"towns": a; b; if it is wide, set "Measure distances" to the sphere; '
            'give "Snap distance" a larger value, or lower "Largest stretch allowed"; try again',
        )
