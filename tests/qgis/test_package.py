"""The zip, the single-file script, and the settings that `qgis install` writes."""

import ast
import configparser
import inspect
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from case import EDGE_FIELDS, Case, sample, widths
from headless import HOME
from home import BINARY, ROOT, SAMPLES
from qgis.core import QgsApplication, QgsProcessingAlgorithm
from qgis.PyQt.QtCore import QSettings, QUrl

PLUGIN = ROOT / "plugins/qgis/geospanner"


class Package(Case):
    def test_the_zip_is_the_plugin_and_meets_the_repositorys_rules(self) -> None:
        HOME.run(BINARY, "qgis", "package", self.folder / "plugin.zip")
        with zipfile.ZipFile(self.folder / "plugin.zip") as archive:
            packed = {
                name: archive.read(name).decode() for name in archive.namelist() if "/help/" not in name
            }
            self.assertIn("geospanner/help/index.html", archive.namelist())
        self.assertIn("Permission is hereby granted", packed.pop("geospanner/LICENSE"))
        files = [file for file in PLUGIN.rglob("*.*") if "__pycache__" not in file.parts]
        self.assertEqual(packed, {str(file.relative_to(PLUGIN.parent)): file.read_text() for file in files})
        self.assertNotIn("shell=", "".join(packed.values()))

        parser = configparser.ConfigParser()
        parser.read_string(packed["geospanner/metadata.txt"])
        metadata = parser["general"]
        for key in ("name", "description", "qgisMinimumVersion", "author", "email", "tracker", "repository"):
            self.assertTrue(metadata[key])
        self.assertIn("external program", metadata["about"])
        self.assertIn(f"geospanner/{metadata['icon']}", packed)
        self.assertEqual(metadata["version"], HOME.run(BINARY, "--version").split()[1])

    def test_the_zip_with_the_program_differs_by_that_alone(self) -> None:
        HOME.run(BINARY, "qgis", "package", self.folder / "plain.zip")
        HOME.run(BINARY, "qgis", "package", self.folder / "whole.zip", "--with-program")
        with (
            zipfile.ZipFile(self.folder / "plain.zip") as plain,
            zipfile.ZipFile(self.folder / "whole.zip") as whole,
        ):
            program = whole.getinfo("geospanner/bin/geospanner")
            self.assertEqual(whole.namelist(), [*plain.namelist(), program.filename])
            self.assertTrue(whole.read(program) == BINARY.read_bytes())
            self.assertEqual(program.external_attr >> 16 & 0o777, 0o755)

    def test_qt_reads_back_the_settings(self) -> None:
        HOME.run(BINARY, "qgis", "install", "--profile-dir", self.folder)
        for version in (3, 4):
            settings = QSettings(str(self.folder / f"QGIS/QGIS{version}.ini"), QSettings.Format.IniFormat)
            self.assertEqual(settings.value("Processing/Configuration/GEOSPANNER_BINARY"), "")
            self.assertTrue(settings.value("PythonPlugins/geospanner", type=bool))

    def test_help_opens_the_manuals_page(self) -> None:
        for algorithm in QgsApplication.processingRegistry().providerById("geospanner").algorithms():
            file = Path(QUrl(algorithm.helpUrl()).toLocalFile())
            page = file.read_text(encoding="utf-8")
            self.assertIn(algorithm.displayName(), page)
            for parameter in algorithm.parameterDefinitions():
                self.assertIn(f"<code>{parameter.name()}</code>", page)
        self.assertIn("<table>", page)
        for link in re.findall(r'href="([^"]*)"', page):
            self.assertIn(f'id="{link[1:]}"', page)
        for image in re.findall(r'src="([^"]*)"', page):
            self.assertTrue((file.parent / image).is_file(), image)

    def script(self) -> str:
        HOME.run(BINARY, "qgis", "package", self.folder / "script.py")
        return (self.folder / "script.py").read_text(encoding="utf-8")

    def test_no_two_modules_of_the_script_define_one_name(self) -> None:
        names: Counter[str] = Counter()
        for node in ast.parse(self.script()).body:
            if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
                names[node.name] += 1
            elif isinstance(node, (ast.Assign, ast.AnnAssign)):
                words = (word for word in ast.walk(node) if isinstance(word, ast.Name))
                names.update(word.id for word in words if word.col_offset == 0)
        self.assertEqual(names.most_common(1)[0][1], 1, names.most_common(1))

    def test_the_script_has_the_parameters_of_build(self) -> None:
        names: dict[str, Any] = {}
        exec(self.script(), names)
        both = (
            names["BuildScript"]().create(),
            QgsApplication.processingRegistry().algorithmById("geospanner:build"),
        )
        self.assertEqual(*([each.toVariantMap() for each in it.parameterDefinitions()] for it in both))

    def test_the_script_in_the_toolbox(self) -> None:
        HOME.run(BINARY, "qgis", "package", HOME.profile / "processing/scripts/roads.py", "--overwrite")
        QgsApplication.processingRegistry().providerById("script").refreshAlgorithms()
        edges = self.loaded(
            "script:geospanner_build", INPUT=sample("germany.shp"), STRETCH=1.5, ID_FIELD="name"
        )
        expected = self.command_line("build", SAMPLES / "germany.shp", "-t", "1.5", "--id-field", "name")
        self.assert_same(edges, expected, EDGE_FIELDS)
        self.assertEqual(len(set(widths(edges))), 2)

    def test_the_script_in_the_editor(self) -> None:
        # The editor's Run button executes the text, with no file, and takes the first algorithm.
        names: dict[str, Any] = {}
        exec(self.script(), names)
        classes = [
            each for each in names.values() if inspect.isclass(each) and each is not QgsProcessingAlgorithm
        ]
        found: list[Any] = [each for each in classes if issubclass(each, QgsProcessingAlgorithm)]
        (algorithm,) = (each() for each in found)
        self.assertFalse(algorithm.icon().isNull())
        self.assertTrue(algorithm.create().parameterDefinition("STRETCH"))
