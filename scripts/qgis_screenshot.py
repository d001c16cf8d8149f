"""Take docs/images/qgis.png: the guide's steps in the real QGIS desktop, on a virtual screen.

Usage: GEOSPANNER=PATH_OF_THE_BINARY python3 scripts/qgis_screenshot.py

Use the Python of the QGIS that you want to show. That starts QGIS in a scratch profile,
which then runs this same file.
"""

import os
import sys
import time
import traceback
from pathlib import Path

WIDTH, HEIGHT = 1600, 860


def start_qgis() -> None:
    """Install the plugin for a scratch user, and start the desktop."""
    sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "qgis"))
    from home import ROOT, Home

    Home().run_desktop(Path(__file__).resolve(), f"{WIDTH}x{HEIGHT}x24", CHECKOUT=str(ROOT))


def wait(seconds: float) -> None:
    """Let QGIS work and draw."""
    from qgis.core import QgsApplication

    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QgsApplication.processEvents()
        time.sleep(0.01)


def follow_the_guide(root: Path) -> None:
    """Load the cities, plan the network from the dialog, and photograph the screen."""
    import processing
    from qgis.core import (
        QgsApplication,
        QgsMarkerSymbol,
        QgsPalLayerSettings,
        QgsProject,
        QgsVectorLayerSimpleLabeling,
    )
    from qgis.PyQt.QtWidgets import QDockWidget, QSplitter
    from qgis.utils import iface

    window, canvas = iface.mainWindow(), iface.mapCanvas()
    window.setGeometry(0, 0, WIDTH, HEIGHT)
    window.findChild(QDockWidget, "Browser").hide()
    cities = iface.addVectorLayer(str(root / "samples" / "germany.shp"), "germany", "ogr")
    cities.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "#1c2430", "size": "1.4"}))
    names = QgsPalLayerSettings()
    names.fieldName, names.isExpression = "if(population > 510000, name, NULL)", True
    lettering = names.format()
    lettering.buffer().setEnabled(True)
    lettering.setSize(9)
    names.setFormat(lettering)
    cities.setLabeling(QgsVectorLayerSimpleLabeling(names))
    cities.setLabelsEnabled(True)
    iface.layerTreeView().refreshLayerSymbology(cities.id())

    parameters = {"INPUT": cities, "WEIGHT": "population"}
    dialog = processing.createAlgorithmDialog("geospanner:plantowns", parameters)
    dialog.setGeometry(WIDTH - 720, 130, 705, 660)
    dialog.show()
    dialog.findChild(QSplitter, "splitter").setSizes([385, 300])
    dialog.runButton().click()
    for _ in range(600):
        if canvas.layerCount() < 2:
            wait(0.1)
    assert canvas.layerCount() == 2, "the network did not load"
    dialog.showParameters()
    # The cities go on top of the roads.
    tree = QgsProject.instance().layerTreeRoot()
    old = tree.findLayer(cities)
    tree.insertChildNode(0, old.clone())
    tree.removeChildNode(old)
    iface.layerTreeView().expandAllNodes()

    # The map goes to the left of the dialog.
    view = cities.extent()
    view.scale(1.08)
    view.setXMinimum(view.xMinimum() - view.width() * 0.02)
    view.setXMaximum(view.xMinimum() + view.height() * canvas.width() / canvas.height())
    canvas.setExtent(view)
    iface.messageBar().clearWidgets()
    canvas.refresh()
    wait(1)
    canvas.waitWhileRendering()
    wait(2)
    assert (
        QgsApplication.primaryScreen()
        .grabWindow(0)
        .save(str(root / "docs" / "images" / "qgis.png"), "PNG", 0)
    )


def inside_qgis() -> None:
    """Follow the guide and end QGIS, which would otherwise wait for an answer."""
    try:
        follow_the_guide(Path(os.environ["CHECKOUT"]))
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


if "qgis.utils" in sys.modules:
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(0, inside_qgis)
else:
    start_qgis()
