"""geospanner:importtsplib."""

import gzip

from case import EDGE_FIELDS, Case, shapes, values
from headless import run
from home import SAMPLES


class Import(Case):
    def test_then_build_equals_the_command_line(self) -> None:
        points = run("importtsplib", INPUT=str(SAMPLES / "germany.tsp"))["OUTPUT"]
        self.assertFalse(points.crs().isValid())
        edges = run("build", INPUT=points, ID_FIELD="id")["OUTPUT"]
        self.assert_same(edges, self.command_line("build", SAMPLES / "germany.tsp"), EDGE_FIELDS)

    def test_a_gzipped_routing_problem_in_degrees(self) -> None:
        text = (
            "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n9 50.30 7.00\n0 51.00 -1.00\n"
            "DEMAND_SECTION\n9 0\n0 12\nDEPOT_SECTION\n9\n-1\nEOF\n"
        )
        file = self.folder / "-t $(touch x); é.vrp.gz"
        file.write_bytes(gzip.compress(text.encode()))
        points = self.loaded("geospanner:importtsplib", INPUT=str(file))
        self.assertEqual(points.crs().authid(), "EPSG:4326")
        self.assertEqual(values(points, "id", "demand", "depot"), [(9, 0, True), (0, 12, False)])
        self.assertEqual([(x, round(y, 9)) for ((x, y),) in shapes(points)], [(7, 50.5), (-1, 51)])

    def test_bad_files_are_refused(self) -> None:
        file = self.folder / "cut.tsp"
        self.assertIn("cut.tsp", self.refusal("importtsplib", INPUT=str(file)))
        file.write_text("DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n")
        self.assertRegex(
            self.refusal("importtsplib", INPUT=str(file)), "cut.tsp: line 3: .*fewer than its DIMENSION"
        )
