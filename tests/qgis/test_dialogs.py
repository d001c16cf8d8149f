"""The algorithms' ids and parameters, which are promised to models and scripts, and their dialogs."""

import re
from typing import Any

from case import Case
from headless import HOME
from qgis.core import Qgis, QgsApplication

from geospanner import enums

PROMISED = {
    "build": "INPUT STRETCH ID_FIELD FIELDS EXISTING SNAP METRIC STRAIGHT OUTPUT NODES "
    "ALONG COST_FIELD MAIN_COMPONENT JOIN_CROSSINGS ALLOWANCE WITHIN AVOID "
    "ELEVATION COST COSTS GRADE BAND COST_BAND CELL_SIZE BACKBONE ROUTES SKIP_INVALID UNREACHABLE",
    "check": "INPUT POINTS ID_FIELD STRETCH SNAP METRIC STRAIGHT OUTPUT "
    "ALONG COST_FIELD MAIN_COMPONENT JOIN_CROSSINGS ALLOWANCE WITHIN AVOID SKIP_INVALID UNREACHABLE",
    "sweep": "INPUT STRETCHES ID_FIELD SKIP_INVALID METRIC ALLOWANCE WITHIN AVOID ALONG COST_FIELD SNAP "
    "MAIN_COMPONENT JOIN_CROSSINGS ELEVATION COST COSTS GRADE BAND COST_BAND CELL_SIZE OUTPUT CHART",
    "importtsplib": "INPUT OUTPUT",
}


def algorithms() -> dict[str, Any]:
    provider = QgsApplication.processingRegistry().providerById("geospanner")
    return {each.name(): each for each in provider.algorithms()}


class Dialogs(Case):
    def test_ids_and_parameters(self) -> None:
        found = {
            name: {each.name() for each in it.parameterDefinitions()} for name, it in algorithms().items()
        }
        self.assertEqual(found, {name: set(names.split()) for name, names in PROMISED.items()})

    def test_each_is_short_and_has_help_and_an_icon(self) -> None:
        for name, algorithm in algorithms().items():
            with self.subTest(name):
                inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
                self.assertLessEqual(sum(not each.flags() & enums.ADVANCED_FLAG for each in inputs), 7)
                self.assertTrue(all(each.help() for each in inputs))
                self.assertIn("<p>", algorithm.shortHelpString())
                self.assertFalse(algorithm.icon().pixmap(24).isNull())

    def test_enums_have_the_names_of_qgis_4_where_those_exist(self) -> None:
        if Qgis.versionInt() < 33600:
            self.skipTest("this QGIS has only the old names")
        source = (HOME.profile / "python/plugins/geospanner/enums.py").read_text()
        names = re.findall(r'(\w+) = moved\(\s*"(\w+)\.(\w+)"', source)
        self.assertGreater(len(names), 10)
        for constant, enum, value in names:
            self.assertIs(getattr(enums, constant), getattr(getattr(Qgis, enum), value))
