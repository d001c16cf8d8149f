"""A run in a background thread that then ends, as the threads of QGIS's tasks do after half a minute."""

import re
import threading
import time
from collections.abc import Callable
from typing import Any

from case import Case, sample
from headless import Log, layer_of, run
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsVectorLayer,
)

CUSTOM = "PROJ:+proj=tmerc +lat_0=50 +lon_0={} +ellps=GRS80 +units=m"
SQUARE = ["Point(400000 5000000)", "Point(401000 5000000)", "Point(401000 5001000)", "Point(400000 5001000)"]


def in_thread(work: Callable[[], Any]) -> Any:
    results = []
    thread = threading.Thread(target=lambda: results.append(work()))
    thread.start()
    thread.join()
    # The thread frees its own data a moment after Python has joined it.
    time.sleep(0.5)
    return results[0]


def build_in_background(points: QgsVectorLayer) -> QgsVectorLayer:
    """Take the steps of a task, of which only the run itself is in another thread."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geospanner:build")
    parameters, context, log = {"INPUT": points, "OUTPUT": "memory:"}, QgsProcessingContext(), Log()
    assert algorithm.prepare(parameters, context, log)
    results = in_thread(lambda: algorithm.runPrepared(parameters, context, log))
    algorithm.postProcess(context, log)
    return context.takeResultLayer(results["OUTPUT"])


class Threads(Case):
    def test_a_temporary_result_keeps_its_crs(self) -> None:
        for points in (
            sample("germany.shp"),
            layer_of(SQUARE, "EPSG:32611"),
            layer_of(SQUARE, CUSTOM.format(3)),
        ):
            with self.subTest(points.crs().toProj()):
                QgsCoordinateReferenceSystem.invalidateCache()
                roads = build_in_background(points)
                self.assertEqual(roads.crs().toWkt(), points.crs().toWkt())
                saved = run(
                    "native:savefeatures", INPUT=roads, OUTPUT=str(self.folder / f"{roads.id()}.gpkg")
                )
                self.assertEqual(
                    *(
                        re.findall(r"(?:zone|lon_0)=\d+", it.crs().toProj())
                        for it in (QgsVectorLayer(saved["OUTPUT"]), points)
                    )
                )

    def test_a_crs_that_another_task_has_broken_is_made_again(self) -> None:
        for name in ("EPSG:32612", CUSTOM.format(4)):
            with self.subTest(name):
                points = layer_of(SQUARE, "")
                points.setCrs(in_thread(lambda name=name: QgsCoordinateReferenceSystem(name)))
                if points.crs().toWkt():
                    self.skipTest("this QGIS keeps the definition")
                found, expected = run("build", INPUT=points), run("build", INPUT=layer_of(SQUARE, name))
                self.assertEqual(found["TOTAL_LENGTH"], expected["TOTAL_LENGTH"])
                self.assertNotEqual(found["TOTAL_LENGTH"], 4000)
                self.assertEqual(found["OUTPUT"].crs().toWkt(), expected["OUTPUT"].crs().toWkt())

    def test_a_crs_that_is_lost_is_not_taken_for_none(self) -> None:
        text = QgsCoordinateReferenceSystem(CUSTOM.format(5.5)).toWkt().replace("5.5", "6.5")
        points = layer_of(SQUARE, "")
        points.setCrs(in_thread(lambda: QgsCoordinateReferenceSystem.fromWkt(text)))
        if points.crs().toWkt():
            self.skipTest("this QGIS keeps the definition")
        self.assertIn("has lost the definition", self.refusal("build", INPUT=points))
