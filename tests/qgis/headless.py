"""Real QGIS in this process, with the plugin as `geospanner qgis install` leaves it."""

import os
import random
import sys
from pathlib import Path
from typing import Any

import qgis.utils
from home import Home
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QSettings

HOME = Home()


def start() -> QgsApplication:
    os.environ.clear()
    os.environ.update(HOME.environment)
    QCoreApplication.setOrganizationName("QGIS")
    QCoreApplication.setApplicationName("QGIS3")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(HOME.profile))
    application = QgsApplication([], True, str(HOME.profile))
    application.initQgis()
    # There is no exitQgis: a failed run leaks its caller's layers, which must not outlive their provider.
    folders = [str(HOME.profile / "python/plugins"), str(Path(application.pkgDataPath()) / "python/plugins")]
    sys.path += folders
    qgis.utils.plugin_paths = folders
    qgis.utils.updateAvailablePlugins()

    from processing.core.Processing import Processing

    Processing.initialize()
    assert qgis.utils.loadPlugin("geospanner")
    assert qgis.utils.startProcessingPlugin("geospanner")
    sys.excepthook = sys.__excepthook__
    return application


APPLICATION = start()


class Log(QgsProcessingFeedback):
    """What the dialog would show."""

    def __init__(self) -> None:
        super().__init__(False)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.errors: list[str] = []
        self.stages: list[str] = []
        self.percentages: list[float] = []
        self.progressChanged.connect(self.percentages.append)

    def setProgressText(self, text: str) -> None:
        self.stages.append(text)

    def pushInfo(self, text: str) -> None:
        self.notes.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)


def run(algorithm: str, log: Log | None = None, **parameters: Any) -> dict[str, Any]:
    """Run an algorithm, by default one of the plugin's, with OUTPUT in memory unless it is given."""
    import processing

    name = algorithm if ":" in algorithm else f"geospanner:{algorithm}"
    return dict(processing.run(name, {"OUTPUT": "memory:", **parameters}, feedback=log or Log()))


def layer_of(
    shapes: list[str], crs: str = "EPSG:25832", fields: str = "", rows: list[list[Any]] | None = None
) -> QgsVectorLayer:
    """Return a memory layer of WKT shapes, whose first gives the type. Fields are as `a:string b:date`."""
    kind = shapes[0].partition("(")[0].replace(" ", "") if shapes else "Point"
    layer = QgsVectorLayer(
        f"{kind}?" + "&".join(f"field={field}" for field in fields.split()), "towns", "memory"
    )
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    features = [QgsFeature(layer.fields()) for _ in shapes]
    for index, feature in enumerate(features):
        feature.setGeometry(QgsGeometry.fromWkt(shapes[index]))
        if rows:
            feature.setAttributes(rows[index])
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def random_points(count: int) -> QgsVectorLayer:
    """Return seeded uniform points in a square of 100 km, in UTM."""
    draw = random.Random(1).uniform
    return layer_of([f"Point({draw(4e5, 5e5)!r} {draw(55e5, 56e5)!r})" for _ in range(count)])
