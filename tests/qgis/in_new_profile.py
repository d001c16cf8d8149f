"""Run by `qgis --code`: Install from ZIP, then a build. It ends QGIS, with status 1 on failure."""

import os
import sys
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import QgsApplication, QgsProcessingFeedback
from qgis.PyQt.QtCore import QTimer


def main() -> None:
    try:
        assert QgsApplication.processingRegistry().providerById("geospanner") is None
        pyplugin_installer.instance().installFromZipFile(str(Path.home() / "plugin.zip"))
        cities = {"INPUT": f"{os.environ['SAMPLES']}/germany.tsp", "OUTPUT": "memory:"}
        points = processing.run("geospanner:importtsplib", cities)["OUTPUT"]
        roads = {"INPUT": points, "STRETCH": 1.5, "OUTPUT": str(Path.home() / "roads.geojson")}
        processing.run("geospanner:build", roads)
        # It was the zip's program, whatever else the machine has.
        found = sys.modules["geospanner.program"].find_program(QgsProcessingFeedback()).path
        assert (
            found == Path(QgsApplication.qgisSettingsDirPath()) / "python/plugins/geospanner/bin/geospanner"
        )
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(0, main)
