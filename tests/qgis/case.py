"""What the tests that run in headless QGIS share."""

import json
import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

from headless import HOME, Log, run
from home import BINARY, SAMPLES
from qgis.core import (
    NULL,
    QgsExpressionContextUtils,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)

Point = tuple[float, float]
EDGE_FIELDS = ["from_id", "to_id", "length", "rank", "mst"]


class Case(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=HOME.folder))
        self.addCleanup(QgsProject.instance().clear)

    def hills(self) -> str:
        """Return a copy of the sample raster, since QGIS writes statistics beside what it opens."""
        return str(shutil.copy(SAMPLES / "hills.tif", self.folder))

    def command_line(self, *arguments: str | Path) -> list[dict[str, Any]]:
        """Return the features that the binary writes as GeoJSON."""
        return list(json.loads(HOME.run(BINARY, *arguments))["features"])

    def assert_same(self, layer: QgsVectorLayer, expected: list[dict[str, Any]], names: list[str]) -> None:
        """Compare a layer with the command line's features: in order, and bit for bit."""
        self.assertTrue(expected)
        self.assertEqual(
            values(layer, *names), [tuple(row["properties"][n] for n in names) for row in expected]
        )
        self.assertEqual(shapes(layer), [flattened(row["geometry"]["coordinates"]) for row in expected])

    def refusal(self, algorithm: str, **parameters: Any) -> str:
        """Return what the dialog shows for a run that must fail, having seen that it is plain words."""
        with self.assertRaises(QgsProcessingException) as caught:
            run(algorithm, **parameters)
        message = str(caught.exception)
        self.assertNotRegex(message, r"Traceback|\.py\b|\.geojson|(^|\W)--[a-z]|<[A-Z]")
        return message

    def loaded(self, algorithm: str, sink: str = "TEMPORARY_OUTPUT", **parameters: Any) -> QgsVectorLayer:
        """Run an algorithm and return OUTPUT as it loads into the project."""
        import processing

        project, context = QgsProject.instance(), QgsProcessingContext()
        context.setProject(project)
        before = set(project.mapLayers())
        parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(sink, project)
        processing.runAndLoadResults(algorithm, parameters, Log(), context)
        (new,) = set(project.mapLayers()) - before
        return project.mapLayer(new)


def sample(name: str) -> QgsVectorLayer:
    """Open a sample as a user would."""
    path = SAMPLES / name
    if path.suffix != ".csv":
        return QgsVectorLayer(str(path), path.stem)
    *_, x, y = path.read_text(encoding="utf-8").partition("\n")[0].split(",")
    return QgsVectorLayer(f"{path.as_uri()}?xField={x}&yField={y}&crs=EPSG:4326", path.stem, "delimitedtext")


def values(layer: QgsVectorLayer, *names: str) -> list[tuple[Any, ...]]:
    return [tuple(None if row[name] == NULL else row[name] for name in names) for row in layer.getFeatures()]


def shapes(layer: QgsVectorLayer) -> list[list[Point]]:
    return [[(point.x(), point.y()) for point in row.geometry().vertices()] for row in layer.getFeatures()]


def flattened(coordinates: list[Any]) -> list[Point]:
    if not isinstance(coordinates[0], list):
        return [(coordinates[0], coordinates[1])]
    return [point for part in coordinates for point in flattened(part)]


def widths(layer: QgsVectorLayer) -> list[float]:
    """Return the width that each line is drawn with, without its casing. Each must be drawn, and once."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = renderer.symbolsForFeature(feature, context)
        found.append(symbol.symbolLayer(1).width())
    renderer.stopRender(context)
    return found
