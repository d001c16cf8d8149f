"""The plugin in QGIS's own programs, with no step but `geospanner qgis install`."""

import json
import shutil
import unittest
from pathlib import Path
from typing import Any

from home import BINARY, PROGRAMS, SAMPLES, Home

# Debian's wrapper of this name passes an option that the program refuses.
QGIS_PROCESS = shutil.which("qgis_process.bin", path=PROGRAMS) or "qgis_process"


class Programs(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Home()

    def process(self, algorithm: str, **parameters: object) -> dict[str, Any]:
        pairs = [f"{name}={value}" for name, value in parameters.items()]
        return dict(
            json.loads(self.home.run(QGIS_PROCESS, "--json", "run", algorithm, "--", *pairs))["results"]
        )

    def assert_built(self, file: str, stretch: str) -> None:
        """Compare a file with what the command line makes of germany.tsp."""
        expected = self.home.run(BINARY, "build", SAMPLES / "germany.tsp", "-t", stretch)
        found = (self.home.folder / file).read_text()
        self.assertEqual(
            *([edge["geometry"] for edge in json.loads(text)["features"]] for text in (found, expected))
        )

    def test_qgis_process(self) -> None:
        self.process("geospanner:importtsplib", INPUT=SAMPLES / "germany.tsp", OUTPUT="points.gpkg")
        self.process("geospanner:build", INPUT="points.gpkg", STRETCH=1.5, OUTPUT="roads.geojson")
        self.assert_built("roads.geojson", "1.5")
        results = self.process("geospanner:check", INPUT="roads.geojson", STRETCH=1.5)
        self.assertTrue(results["PASSES"] and 1.4 < results["MAX_STRETCH"] <= 1.5)

    def test_the_script_without_the_plugin(self) -> None:
        shutil.rmtree(self.home.profile)
        scripts = self.home.profile / "processing/scripts"
        self.home.make_profile()
        self.home.run(BINARY, "qgis", "package", scripts / "geospanner_build.py")
        self.home.run(BINARY, "convert", SAMPLES / "germany.tsp", "points.gpkg")
        self.home.environment["PATH"] += f":{BINARY.parent}"
        self.process("script:geospanner_build", INPUT="points.gpkg", OUTPUT="roads.geojson")
        self.assert_built("roads.geojson", "2")

    def test_dialogs_batch_mode_and_the_zip_in_the_desktop(self) -> None:
        self.home.run(BINARY, "qgis", "package", "plugin.zip")
        self.home.run_desktop(Path(__file__).with_name("in_desktop.py"), SAMPLES=str(SAMPLES))
        for stretch in ("1.5", "3"):
            self.assert_built(f"roads{stretch}.geojson", stretch)

    def test_a_new_profile_needs_only_the_zip_with_the_program(self) -> None:
        self.home = Home(installed=False)
        self.assertIsNone(shutil.which("geospanner", path=self.home.environment["PATH"]))
        self.home.run(BINARY, "qgis", "package", "plugin.zip", "--with-program")
        self.home.run_desktop(Path(__file__).with_name("in_new_profile.py"), SAMPLES=str(SAMPLES))
        self.assert_built("roads.geojson", "1.5")
