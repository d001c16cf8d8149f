"""Progress, Cancel, models, and finding the program."""

import os
import threading
import time
from pathlib import Path
from unittest import mock

from case import Case, sample, widths
from headless import HOME, Log, random_points, run
from home import BINARY, SAMPLES
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsSettings,
)

SETTING = "Processing/Configuration/GEOSPANNER_BINARY"


def children() -> list[str]:
    return [
        pid for task in Path("/proc/self/task").iterdir() for pid in (task / "children").read_text().split()
    ]


def scratch_files() -> list[Path]:
    return list(Path(QgsProcessingUtils.tempFolder()).glob("geospanner*"))


class Running(Case):
    def test_progress_rises_through_every_step(self) -> None:
        log = Log()
        run("build", log, INPUT=random_points(5000))
        self.assertEqual(log.percentages, sorted(log.percentages))
        self.assertEqual(log.percentages[-1], 100)
        for low, high in [(0, 20), (20, 60), (60, 100)]:
            self.assertGreater(sum(low < percent < high for percent in log.percentages), 2)
        self.assertRegex(log.notes[0], "5,000 points, .* edges at stretch 2")
        self.assertEqual((log.warnings, scratch_files()), ([], []))
        self.assertEqual(
            log.stages,
            ['Reading "towns"', "Preparing the inputs", "Building the network", 'Writing "towns, stretch 2"'],
        )

    def test_cancel_stops_the_program_within_a_second(self) -> None:
        # At this stretch the program would run for long.
        points, log = random_points(30000), Log()
        at_cancel: list[tuple[float, int, int]] = []

        def cancel() -> None:
            while log.progress() < 25:
                time.sleep(0.01)
            at_cancel.append((time.monotonic(), len(children()), len(scratch_files())))
            log.cancel()

        threading.Thread(target=cancel, daemon=True).start()
        results = run("build", log, INPUT=points, STRETCH=1.001, OUTPUT=str(self.folder / "never.gpkg"))
        ((when, processes, folders),) = at_cancel
        self.assertLess(time.monotonic() - when, 1)
        self.assertEqual((processes, folders), (1, 1))
        self.assertEqual((results, log.errors), ({}, []))
        self.assertEqual([*children(), *scratch_files(), *self.folder.iterdir()], [])

    def test_cancel_while_reading_or_writing(self) -> None:
        points = random_points(5000)
        for when in (5, 70):
            log = Log()
            log.progressChanged.connect(lambda percent, log=log, when=when: percent > when and log.cancel())
            self.assertEqual(run("build", log, INPUT=points), {})
            self.assertLess(max(log.percentages), when + 10)
            self.assertEqual(log.warnings, [])
            self.assertEqual([*children(), *scratch_files(), *log.errors], [])

    def test_all_three_in_a_model(self) -> None:
        import processing

        source = QgsProcessingModelChildParameterSource
        steps = {
            "importtsplib": {"INPUT": source.fromStaticValue(str(SAMPLES / "germany.tsp"))},
            "build": {
                "INPUT": source.fromChildOutput("importtsplib", "OUTPUT"),
                "STRETCH": source.fromStaticValue(1.5),
            },
            "check": {
                "INPUT": source.fromChildOutput("build", "OUTPUT"),
                "POINTS": source.fromChildOutput("importtsplib", "OUTPUT"),
            },
        }
        model = QgsProcessingModelAlgorithm("roads")
        for name, inputs in steps.items():
            step = QgsProcessingModelChildAlgorithm(f"geospanner:{name}")
            step.setChildId(name)
            for parameter, value in inputs.items():
                step.addParameterSources(parameter, [value])
            if name == "build":
                output = QgsProcessingModelOutput("roads")
                output.setChildId(name)
                output.setChildOutputName("OUTPUT")
                step.setModelOutputs({"roads": output})
            model.addChildAlgorithm(step)
        model.updateDestinationParameters()
        project, context = QgsProject.instance(), QgsProcessingContext()
        context.setProject(project)
        parameters = {"build:roads": QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)}
        results = processing.runAndLoadResults(model, parameters, Log(), context)
        self.assertTrue(1.4 < results["CHILD_RESULTS"]["check"]["MAX_STRETCH"] <= 1.5)
        (roads,) = project.mapLayers().values()
        self.assertEqual(
            len(widths(roads)), len(self.command_line("build", SAMPLES / "germany.tsp", "-t", "1.5"))
        )
        self.assertEqual((len(set(widths(roads))), roads.crs().isValid()), (2, False))

    def test_a_sink_that_cannot_be_made(self) -> None:
        self.assertIn(
            "roads.shp",
            self.refusal("build", INPUT=sample("paris.csv"), OUTPUT=str(self.folder / "no/such/roads.shp")),
        )


class Program(Case):
    def setUp(self) -> None:
        super().setUp()
        self.assertEqual(QgsSettings().value(SETTING), "")
        self.addCleanup(QgsSettings().setValue, SETTING, "")
        self.cities = sample("paris.csv")

    def stand_in(self, script: str) -> None:
        program = self.folder / "geospanner"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        QgsSettings().setValue(SETTING, str(program))

    def test_found_in_the_profile_or_else_on_path(self) -> None:
        QgsSettings().setValue(SETTING, "/gone/geospanner")
        copy = HOME.profile / "geospanner"
        for expected in (copy, BINARY):
            log = Log()
            with mock.patch.dict(os.environ, PATH=str(BINARY.parent)):
                run("build", log, INPUT=self.cities)
            self.assertEqual(
                log.warnings, [f"/gone/geospanner, which the settings name, is not there. Using {expected}."]
            )
            if copy.exists():
                self.addCleanup(copy.rename(HOME.profile / "aside").rename, copy)

    def test_qgiss_own_python_is_hidden_from_the_program(self) -> None:
        self.stand_in(f'[ -z "$PYTHONHOME$PYTHONPATH" ] && exec "{BINARY}" "$@"')
        with mock.patch.dict(os.environ, PYTHONHOME="/qgis/python", PYTHONPATH="/qgis/python"):
            self.assertGreater(run("build", INPUT=self.cities)["EDGE_COUNT"], 0)

    def test_too_old_for_an_option(self) -> None:
        # The real program refuses an unknown option in the words that an older one has for --allowance.
        self.stand_in(
            '[ "$1" = --version ] && echo geospanner 0.1.0 && exit\n'
            f'exec "{BINARY}" $(echo "$@" | sed s/--allowance/--allowance-unknown/)'
        )
        self.assertGreater(run("build", INPUT=self.cities)["EDGE_COUNT"], 0)
        self.assertRegex(
            self.refusal("build", INPUT=self.cities, ALLOWANCE=100),
            'too old for this run: version 0.1.0 has no option "allowance.*geospanner qgis install',
        )

    def test_the_options_page_saves_whatever_became_of_the_program(self) -> None:
        from processing.core.ProcessingConfig import ProcessingConfig
        from processing.gui import ConfigDialog

        setting = ProcessingConfig.settings["GEOSPANNER_BINARY"]
        self.addCleanup(setting.setValue, "")
        (self.folder / "link").symlink_to(self.folder / "gone")
        for path in (self.folder / "gone", self.folder / "no/such/disk/geospanner", self.folder / "link"):
            QgsSettings().setValue(SETTING, str(path))
            setting.read()
            page = ConfigDialog.ConfigDialog()
            # Without the desktop, QGIS's own OTB provider objects to its empty settings.
            page.items = {setting: page.items[setting]}
            with mock.patch.object(ConfigDialog, "QMessageBox") as box:
                page.accept()
            self.assertEqual(box.mock_calls, [])
            self.assertEqual(QgsSettings().value(SETTING), str(path))

    def test_missing(self) -> None:
        QgsSettings().remove(SETTING)
        # The machine may have a geospanner of its own.
        with mock.patch("geospanner.program.usual_folders", return_value=[self.folder]):
            self.assertRegex(self.refusal("build", INPUT=self.cities), "not found.*geospanner qgis install")

    def test_too_old_wrong_or_killed(self) -> None:
        cases = {
            "echo geospanner 0.0.9": "too old: it is version 0.0.9.*geospanner qgis install",
            "echo something else": "is not the geospanner program",
            '[ "$1" = --version ] && echo geospanner 1.0.0 || kill -9 $$': "stopped early.*out of memory",
        }
        for script, words in cases.items():
            self.stand_in(script)
            self.assertRegex(self.refusal("build", INPUT=self.cities), words)
            self.assertEqual(scratch_files(), [])
        (self.folder / "geospanner").chmod(0o644)
        self.assertIn("cannot be run", self.refusal("build", INPUT=self.cities))
