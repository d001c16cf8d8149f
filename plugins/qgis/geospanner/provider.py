"""The plugin, and the provider that it adds to the Processing toolbox."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import icon_path
from .build_algorithm import BuildAlgorithm
from .check_algorithm import CheckAlgorithm
from .import_algorithm import ImportTsplibAlgorithm
from .plan_algorithms import PlanStreetsAlgorithm, PlanTerrainAlgorithm, PlanTownsAlgorithm
from .program import PROGRAM_SETTING
from .sweep_algorithm import SweepAlgorithm
from .traffic_algorithm import TrafficAlgorithm

ALGORITHMS = (
    BuildAlgorithm,
    CheckAlgorithm,
    PlanTownsAlgorithm,
    PlanStreetsAlgorithm,
    PlanTerrainAlgorithm,
    TrafficAlgorithm,
    SweepAlgorithm,
    ImportTsplibAlgorithm,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geospanner"

    def name(self) -> str:
        return "geospanner"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("build")

    def load(self) -> bool:
        label = "Path of the geospanner program (empty: find it)"
        # The default validator refuses a missing file, and the Options dialog then stops saving at this
        # setting. It is for a run to report a missing program, and to look for it elsewhere.
        setting = Setting(
            self.name(), PROGRAM_SETTING, label, "", valuetype=Setting.FILE, validator=lambda _: True
        )
        setting.read()
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(setting)
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(PROGRAM_SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        """Add the provider. qgis_process calls only this, and the desktop may call it as well as initGui."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("geospanner")
            self.provider = None
