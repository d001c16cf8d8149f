"""The names of results, and how they are drawn."""

from typing import Any

from case import Case, sample
from headless import Log, layer_of, run
from home import SAMPLES
from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt


def hues(layer: QgsVectorLayer, area: QgsVectorLayer) -> set[int]:
    """Draw a layer on white, and return the hues of its clearly coloured pixels."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(area.extent().buffered(1))
    settings.setOutputSize(QSize(300, 300))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    colours = (image.pixelColor(x, y) for x in range(300) for y in range(300))
    return {colour.hue() for colour in colours if colour.saturation() > 80}


class Names(Case):
    def names(self, algorithm: str, **parameters: Any) -> set[str]:
        import processing

        project = QgsProject.instance()
        before = set(project.mapLayers())
        processing.runAndLoadResults(
            f"geospanner:{algorithm}", {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}, Log()
        )
        return {layer.name() for key, layer in project.mapLayers().items() if key not in before}

    def test_by_layer_and_stretch(self) -> None:
        cities = sample("germany.shp")
        self.assertEqual(
            self.names("build", INPUT=cities, STRETCH=1.25, NODES="TEMPORARY_OUTPUT"),
            {"germany, stretch 1.25", "germany, stretch 1.25: nodes"},
        )
        roads = run("build", INPUT=str(SAMPLES / "germany.shp"))["OUTPUT"]
        self.assertEqual(roads.name(), "germany, stretch 2")
        self.assertEqual(
            self.names("build", INPUT=cities, EXISTING=roads, STRETCH=1.5),
            {"germany, stretch 1.5: additions"},
        )

    def test_of_a_check_and_an_import(self) -> None:
        bend, gap = (
            layer_of(["LineString(0 0, 0 9, 9 9)"], ""),
            layer_of(["LineString(0 0, 1 0)", "LineString(2 0, 3 0)"], ""),
        )
        self.assertEqual(self.names("check", INPUT=bend, STRETCH=1.3), {"towns: violations of stretch 1.3"})
        self.assertEqual(self.names("check", INPUT=bend), {"towns: detours"})
        self.assertEqual(self.names("check", INPUT=gap, STRETCH=1.3), {"towns: gaps"})
        self.assertEqual(self.names("importtsplib", INPUT=str(SAMPLES / "germany.tsp")), {"germany"})

    def test_the_users_own_name_stays(self) -> None:
        named = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT")
        named.destinationName = "Network"
        outputs = [
            (named, "Network"),
            ("memory:my roads", "my roads"),
            (str(self.folder / "plan.shp"), "plan"),
            (f"ogr:dbname='{self.folder}/all.gpkg' table=\"plan B\" (geom)", "plan B"),
        ]
        for output, name in outputs:
            self.assertEqual(self.names("build", INPUT=sample("paris.csv"), OUTPUT=output), {name})


class Drawing(Case):
    def test_violations_share_no_hue_with_a_network_and_are_dashed(self) -> None:
        roads = self.loaded("geospanner:build", INPUT=sample("germany.shp"))
        violations = self.loaded("geospanner:check", INPUT=roads, STRETCH=1.3)
        of_roads, of_violations = hues(roads, roads), hues(violations, roads)
        self.assertGreater(min(180 - abs(abs(a - b) - 180) for a in of_roads for b in of_violations), 40)
        styles = {
            symbol.symbolLayer(0).penStyle() for symbol in violations.renderer().symbols(QgsRenderContext())
        }
        self.assertEqual(styles, {Qt.PenStyle.DashLine})

    def test_a_gap_narrower_than_a_pixel_is_seen(self) -> None:
        lines = layer_of(["LineString(0 0, 1000 0)", "LineString(1000.001 0, 2000 0)"], "")
        found = hues(self.loaded("geospanner:check", INPUT=lines), lines)
        self.assertTrue(found and all(290 < hue < 330 for hue in found), found)
