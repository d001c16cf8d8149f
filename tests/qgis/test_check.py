"""geospanner:check."""

import json
import math

from case import Case, sample, values, widths
from headless import HOME, Log, layer_of, run
from home import BINARY, SAMPLES

COLUMNS = ["from_id", "to_id", "stretch", "length", "network_length"]


class Check(Case):
    def test_findings_equal_the_command_lines(self) -> None:
        roads, cities = str(self.folder / "roads.gpkg"), str(SAMPLES / "germany.geojson")
        run("build", INPUT=sample("germany.shp"), STRETCH=3, ID_FIELD="name", OUTPUT=roads)
        with_points = ({"POINTS": cities, "ID_FIELD": "name"}, ["--points", cities, "--id-field", "name"])
        for parameters, options in [({}, []), with_points]:
            summary = json.loads(HOME.run(BINARY, "check", roads, "--summary", "-", *options))
            log = Log()
            results = run("check", log, INPUT=roads, **parameters)
            self.assertEqual(results["MAX_STRETCH"], summary["max_stretch"])
            self.assertIn(summary["worst"]["from_id"], "".join(log.notes))
            self.assertRegex("".join(log.notes), r"from .* \([\d.]{3,9}, [\d.]{3,9}\)")
            self.assert_same(
                results["OUTPUT"], self.command_line("check", roads, "--violations", "-", *options), COLUMNS
            )
            self.assertEqual(results["OUTPUT"].crs().authid(), "EPSG:4326" if options else "EPSG:25832")

    def test_what_was_built_passes_across_180_degrees(self) -> None:
        roads = run("build", INPUT=sample("fiji.csv"), STRETCH=1.5)["OUTPUT"]
        results = run("check", INPUT=roads, STRETCH=1.5)
        self.assertEqual(
            (results["PASSES"], results["COMPONENTS"], results["OUTPUT"].featureCount()), (True, 1, 0)
        )
        log = Log()
        results = run("check", log, INPUT=roads, STRETCH=1.1, OUTPUT=None)
        self.assertEqual(log.warnings, ["fails stretch 1.1"])
        self.assertEqual((results["PASSES"], "OUTPUT" in results), (False, False))

    def test_violations_load_graded_by_stretch(self) -> None:
        roads = run("build", INPUT=sample("germany.shp"), STRETCH=3)["OUTPUT"]
        violations = self.loaded("geospanner:check", INPUT=roads, STRETCH=1.5)
        self.assertGreater(min(values(violations, "stretch"))[0], 1.5)
        drawn = widths(violations)
        self.assertEqual(drawn, sorted(drawn, reverse=True))
        self.assertEqual(len(set(drawn)), 4)

    def test_the_worst_sites(self) -> None:
        roads = run("build", INPUT=sample("germany.shp"), OUTPUT=str(self.folder / "roads.gpkg"))["OUTPUT"]
        worst = self.loaded("geospanner:check", INPUT=roads, TOP=5)
        self.assert_same(worst, self.command_line("check", roads, "--top", "5", "--violations", "-"), COLUMNS)
        self.assertEqual(values(worst, "rank"), [(rank,) for rank in range(1, 6)])

    def test_gaps_and_snapping(self) -> None:
        lines = layer_of(["LineString(0 0, 100 0)", "LineString(101 0, 200 0)"], crs="")
        log = Log()
        results = run("check", log, INPUT=lines)
        self.assertEqual((results["MAX_STRETCH"], results["COMPONENTS"], results["PASSES"]), (None, 2, False))
        self.assertEqual(log.warnings, ["disconnected: 2 components"])
        self.assertIn('"Snap distance" also closes gaps', "".join(log.notes))
        gaps = self.loaded("geospanner:check", INPUT=lines)
        self.assertEqual(values(gaps, *COLUMNS), [("2:start", "1:end", None, 1, None)])
        self.assertEqual(len(widths(gaps)), 1)
        self.assertEqual([run("check", INPUT=lines, SNAP=snap)["COMPONENTS"] for snap in (1e-05, 2)], [2, 1])

    def test_curves(self) -> None:
        arc = layer_of(["CircularString(-1 0, 0 1, 1 0)"], crs="")
        self.assertAlmostEqual(run("check", INPUT=arc)["MAX_STRETCH"], math.pi / 2, places=3)
        self.assertEqual(len(widths(self.loaded("geospanner:check", INPUT=arc))), 1)

    def test_what_is_no_network_is_refused(self) -> None:
        self.assertIn("but lines are needed", self.refusal("check", INPUT=sample("germany.shp")))
        self.assertIn('"towns": the network has no lines', self.refusal("check", INPUT=layer_of([])))
