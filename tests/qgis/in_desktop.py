"""Run by `qgis --code`: fills in the real dialogs and presses Run. It ends QGIS, with status 1 on failure."""

import itertools
import os
import shutil
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import processing
import pyplugin_installer
import qgis.utils
from processing.core.ProcessingConfig import settingsWatcher
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsProject, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QMessageBox, QTextEdit
from qgis.utils import iface

SAMPLES, HOME = Path(os.environ["SAMPLES"]), Path.home()


def press_run(algorithm: str, **parameters: Any) -> str:
    """Run an algorithm from its dialog, in a background task, and return the log."""
    dialog = processing.createAlgorithmDialog(f"geospanner:{algorithm}", parameters)
    finished: list[bool] = []
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    dialog.show()
    dialog.runButton().click()
    wait_for(lambda: finished or "Execution failed" in log_of(dialog), dialog)
    return log_of(dialog)


def wait_for(condition: Callable[[], object], dialog: Any = None) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, dialog and log_of(dialog)
        QgsApplication.processEvents()
        time.sleep(0.01)


def log_of(dialog: Any) -> str:
    return str(dialog.findChild(QTextEdit, "txtLog").toPlainText())


def batch(algorithm: str, rows: list[dict[str, Any]]) -> None:
    """Fill the batch dialog's table, and press Run."""
    definition = QgsApplication.processingRegistry().createAlgorithmById(f"geospanner:{algorithm}")
    dialog = BatchAlgorithmDialog(definition, iface.mainWindow())
    panel = dialog.mainWidget()
    panel.addRow(len(rows) - panel.batchRowCount())
    for row, parameters in enumerate(rows):
        for name, value in parameters.items():
            column = panel.parameter_to_column[name]
            if definition.parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(str(value))
            else:
                panel.wrappers[row][column].setParameterValue(value, createContext())
    dialog.runButton().click()
    wait_for(lambda: "Batch execution completed" in log_of(dialog), dialog)
    assert log_of(dialog).count("correctly executed") == len(rows), log_of(dialog)


def layer(name: str) -> QgsVectorLayer:
    (found,) = QgsProject.instance().mapLayersByName(name)
    return found


def follow_the_tutorial() -> None:
    """Take the manual's steps, with a pause that is long enough for QGIS to end its idle threads."""
    cities = iface.addVectorLayer(str(SAMPLES / "germany.shp"), "cities", "ogr")
    log = press_run("plantowns", INPUT=cities)
    assert "tier 3" in log and layer("cities, plan").renderer().type() == "RuleRenderer", log
    log = press_run("build", INPUT=cities, STRETCH=1.5, ID_FIELD="name")
    assert "Building the network" in log, log
    end = time.monotonic() + 40
    wait_for(lambda: time.monotonic() > end)
    roads = layer("cities, stretch 1.5")
    start, stop = (city.geometry() for city in itertools.islice(cities.getFeatures(), 2))
    trip = {"INPUT": roads, "START_POINT": start, "END_POINT": stop, "OUTPUT": "memory:"}
    assert processing.run("native:shortestpathpointtopoint", trip)["OUTPUT"].featureCount() == 1
    log = press_run("check", INPUT=roads, STRETCH=1.3)
    assert "fails stretch 1.3" in log, log
    assert layer("cities, stretch 1.5: violations of stretch 1.3").featureCount() > 100
    copy = processing.run("native:savefeatures", {"INPUT": roads, "OUTPUT": str(HOME / "copy.gpkg")})
    assert QgsVectorLayer(copy["OUTPUT"]).crs().authid() == "EPSG:25832"


def use_the_plugin() -> None:
    press_run("importtsplib", INPUT=str(SAMPLES / "germany.tsp"))
    log = press_run("build", INPUT=layer("germany"))
    assert "200 points" in log, log
    assert layer("germany, stretch 2").renderer().type() == "RuleRenderer"
    assert not layer("germany, stretch 2").crs().isValid()
    log = press_run("check", INPUT=layer("germany, stretch 2"))
    assert "largest stretch 1.9" in log, log
    assert layer("germany, stretch 2: detours").renderer().type() == "graduatedSymbol"
    log = press_run("build", INPUT=layer("germany"), METRIC=2)
    assert "The sphere needs" in log and "Traceback" not in log, log

    points = HOME / "points.gpkg"
    batch("importtsplib", [{"INPUT": str(SAMPLES / "germany.tsp"), "OUTPUT": points}])
    roads = {stretch: HOME / f"roads{stretch}.geojson" for stretch in (1.5, 3)}
    batch("build", [{"INPUT": str(points), "STRETCH": t, "OUTPUT": file} for t, file in roads.items()])
    found = {file: file.with_suffix(".gpkg") for file in roads.values()}
    batch("check", [{"INPUT": str(file), "STRETCH": 2, "OUTPUT": output} for file, output in found.items()])
    assert [QgsVectorLayer(str(file)).featureCount() > 0 for file in found.values()] == [False, True]


def one_geopackage_from_the_dialog() -> None:
    """Write both outputs twice, the second time while the project has the file open."""
    file = str(HOME / "both.gpkg")
    for stretch in (3, 1.5):
        log = press_run("build", INPUT=layer("germany"), STRETCH=stretch, OUTPUT=file, NODES=file)
        edges = QgsVectorLayer(f"{file}|layername=both").featureCount()
        assert f"{edges} edges at stretch {stretch}" in log, log
        assert QgsVectorLayer(f"{file}|layername=both_nodes").featureCount() == 200
        assert layer("both").renderer().type() == "RuleRenderer"


def options_with_a_moved_program() -> None:
    """Press OK in the real Options dialog, which must show no message and save the other settings."""
    settings, key = QgsSettings(), "Processing/Configuration/GEOSPANNER_BINARY"
    program, messages = settings.value(key), []
    settings.setValue(key, str(HOME / "moved" / "geospanner"))
    qgis.utils.reloadPlugin("geospanner")
    saved: list[bool] = []
    settingsWatcher.settingsChanged.connect(lambda: saved.append(True))

    def press_ok() -> None:
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            messages.append(dialog.text())
            dialog.accept()
        elif dialog is not None:
            # Processing saves its settings only when the button itself is pressed.
            ok = dialog.findChild(QDialogButtonBox, "buttonBox").button(QDialogButtonBox.StandardButton.Ok)
            QTimer.singleShot(0, ok.click)

    timer = QTimer()
    timer.timeout.connect(press_ok)
    timer.start(500)
    iface.showOptionsDialog(iface.mainWindow(), "processingOptions")
    timer.stop()
    assert saved and not messages, messages
    settings.setValue(key, program)


def install_from_zip() -> None:
    qgis.utils.unloadPlugin("geospanner")
    QgsSettings().remove("PythonPlugins/geospanner")
    shutil.rmtree(Path(QgsApplication.qgisSettingsDirPath()) / "python/plugins/geospanner")
    assert QgsApplication.processingRegistry().providerById("geospanner") is None
    pyplugin_installer.instance().installFromZipFile(str(HOME / "plugin.zip"))
    assert "200 points" in press_run("build", INPUT=layer("germany"))


def main() -> None:
    try:
        follow_the_tutorial()
        use_the_plugin()
        one_geopackage_from_the_dialog()
        options_with_a_moved_program()
        install_from_zip()
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(0, main)
