"""geospanner:sweep."""

import json
from pathlib import Path

from case import Case, sample, values
from headless import HOME, run
from home import BINARY, SAMPLES
from qgis.core import QgsVectorLayer


class Sweep(Case):
    def assert_table(self, table: QgsVectorLayer, *arguments: str | Path) -> None:
        expected = json.loads(HOME.run(BINARY, "sweep", *arguments, "--summary", "-"))["results"]
        names = [name for name in table.fields().names() if name != "fid"]
        self.assertLessEqual({"stretch", "edges", "total_length"}, set(names))
        self.assertEqual(values(table, *names), [tuple(row[name] for name in names) for row in expected])

    def test_the_table_equals_the_command_lines(self) -> None:
        for sink in ("TEMPORARY_OUTPUT", str(self.folder / "a.gpkg")):
            table = self.loaded("geospanner:sweep", sink, INPUT=sample("germany.shp"))
            self.assert_table(table, SAMPLES / "germany.shp")
            self.assertFalse(table.isSpatial())

    def test_on_a_ground(self) -> None:
        streets = {"ALONG": sample("streets.geojson"), "COST_FIELD": "minutes"}
        table = run("sweep", INPUT=sample("stops.csv"), STRETCHES="1.2, inf", **streets)["OUTPUT"]
        along = ["--along", str(SAMPLES / "streets.geojson"), "--cost-field", "minutes"]
        self.assert_table(table, SAMPLES / "stops.csv", "-t", "1.2,inf", *along)
        self.assertIn("total_cost", table.fields().names())

    def test_the_chart_and_other_formats(self) -> None:
        for chart, end in (("TEMPORARY_OUTPUT", "csv"), (str(self.folder / "chart.html"), "geojson")):
            results = run(
                "sweep", INPUT=sample("paris.csv"), CHART=chart, OUTPUT=str(self.folder / f"a.{end}")
            )
            self.assertRegex(
                Path(results["CHART"]).read_text(encoding="utf-8"), r"(?s)^<!DOCTYPE.*<svg.*1\.25"
            )
            self.assertEqual(QgsVectorLayer(results["OUTPUT"]).featureCount(), 6)

    def test_a_wrong_stretch_keeps_the_old_chart(self) -> None:
        chart = self.folder / "chart.html"
        chart.write_text("old")
        message = self.refusal("sweep", INPUT=sample("paris.csv"), STRETCHES="1,5", CHART=str(chart))
        self.assertRegex(message, """^"Stretches to compare" cannot be '1'""")
        self.assertEqual(chart.read_text(), "old")
