"""The algorithms' ids and parameters, which are promised to models and scripts, and their dialogs."""

import re
from typing import Any

from case import Case
from headless import HOME
from home import BINARY
from qgis.core import Qgis, QgsApplication

from geospanner import enums

# The parameters that several algorithms share.
POINTS = (
    "INPUT ID_FIELD SKIP_INVALID ALLOWANCE SNAP MAIN_COMPONENT JOIN_CROSSINGS LEVEL_FIELD WITHIN AVOID OUTPUT"
)
STREETS = "ALONG COST_FIELD COSTS NO_LINKS_TO MAX_LINK"
TERRAIN = "ELEVATION COST COSTS GRADE BAND COST_BAND CELL_SIZE"
TERRAIN += " MAX_GRADE NEIGHBOURS CROSS_CORNERS NODATA HEIGHT_UNIT"
TERRAIN += " COVER COVER_FIELD COVER_COSTS COST_LINES COST_LINES_FIELD COST_LINES_COSTS"
TRIPS = "WEIGHT TRIPS TRIP_FIELDS DECAY"
NETWORK = f"{POINTS} FIELDS EXISTING NODES ROUTES UNREACHABLE"
PLAN = f"{NETWORK} {TRIPS} EQUAL_WEIGHTS STRETCHES TIERS TIER_FIELD FERRIES EXISTING_COST BUDGET COST_BUDGET"
PROMISED = {
    "build": f"{NETWORK} {STREETS} {TERRAIN} LINE_FIELDS STRETCH BACKBONE METRIC STRAIGHT",
    "check": f"{POINTS} {STREETS} {TERRAIN} {TRIPS} EXISTING_COST TOP POINTS STRETCH "
    "METRIC STRAIGHT UNREACHABLE",
    "plantowns": f"{PLAN} METRIC STRAIGHT",
    "planstreets": f"{PLAN} {STREETS} LINE_FIELDS METRIC STRAIGHT",
    "planterrain": f"{PLAN} {TERRAIN}",
    "traffic": f"{TRIPS} INPUT POINTS ID_FIELD FIELDS EXISTING EQUAL_WEIGHTS COST_FIELD COSTS SNAP "
    "MAIN_COMPONENT JOIN_CROSSINGS LEVEL_FIELD SKIP_INVALID METRIC STRAIGHT OUTPUT NODES UNREACHABLE",
    "sweep": f"{POINTS} {STREETS} {TERRAIN} STRETCHES METRIC CHART",
    "importtsplib": "INPUT OUTPUT",
}

# The program's options that no dialog has, by the reason.
LEFT_OUT = {
    "QGIS reads the layers": "input-format layer input-crs encoding x-field y-field swap-xy existing-layer "
    "points-layer along-layer within-layer avoid-layer cost-layer trips-layer",
    "QGIS has filters and selections": "where along-where existing-where",
    "QGIS writes the layers": "format output-layer output-crs overwrite summary",
    "QGIS draws the map": "picture label title background background-layer",
    "the plugin runs the program": "threads quiet progress help version",
    "the plugin itself gives ids and fields": "id-field fields line-id-field",
    "they are for experiments": "algorithm plane-crs",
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

    def test_every_option_of_a_command_is_in_a_dialog(self) -> None:
        left_out = {f"--{name}" for names in LEFT_OUT.values() for name in names.split()}
        for command in ("build", "check", "plan", "sweep", "traffic"):
            with self.subTest(command):
                flags = set(
                    re.findall(r"(?m)^ {2,6}(?:-\w, )?(--[\w-]+)", HOME.run(BINARY, command, "--help"))
                )
                dialogs = [each for name, each in algorithms().items() if name.startswith(command)]
                offered = {option.flag for each in dialogs for option in each.options()} - {""}
                self.assertEqual(flags - left_out - offered, set(), "add it to the plugin's options.py")
                self.assertEqual(offered - flags - {"--points", "--id-field"}, set())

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
