"""The names of results, and how they are drawn."""

from typing import Any

from case import Case, sample, widths
from headless import Log, layer_of, run
from home import SAMPLES
from qgis.core import (
    QgsLineSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor


def pixels(layer: QgsVectorLayer, area: QgsVectorLayer, background: str) -> list[QColor]:
    settings = QgsMapSettings()
    settings.setBackgroundColor(QColor(background))
    settings.setLayers([layer])
    settings.setExtent(area.extent().buffered(1))
    settings.setOutputSize(QSize(300, 300))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return [image.pixelColor(x, y) for x in range(300) for y in range(300)]


def hues(layer: QgsVectorLayer, area: QgsVectorLayer) -> set[int]:
    """Draw a layer on white, and return the hues of its clearly coloured pixels."""
    return {colour.hue() for colour in pixels(layer, area, "white") if colour.saturation() > 80}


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

    def test_a_check_that_passes_makes_its_layer_but_does_not_load_it(self) -> None:
        roads, file = run("build", INPUT=sample("paris.csv"))["OUTPUT"], str(self.folder / "none.gpkg")
        for output in ("TEMPORARY_OUTPUT", file):
            self.assertEqual(self.names("check", INPUT=roads, STRETCH=2, OUTPUT=output), set())
        self.assertEqual((QgsVectorLayer(file).isValid(), QgsVectorLayer(file).featureCount()), (True, 0))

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
            symbol.symbolLayer(1).penStyle() for symbol in violations.renderer().symbols(QgsRenderContext())
        }
        self.assertEqual(styles, {Qt.PenStyle.DashLine})

    def test_lines_are_seen_on_a_dark_map(self) -> None:
        roads = self.loaded("geospanner:build", INPUT=layer_of(["Point(0 0)", "Point(90 70)"], ""))
        bend = layer_of(["LineString(0 0, 90 0, 90 70)"], "")
        for layer in (roads, self.loaded("geospanner:check", INPUT=bend)):
            self.assertGreater(sum(each.lightness() > 110 for each in pixels(layer, roads, "#1f2e49")), 200)

    def test_a_geopackage_reopens_with_its_style(self) -> None:
        file = str(self.folder / "Côte d'Or.gpkg")
        # The second run finds the file there.
        for _ in range(2):
            results = run("build", INPUT=sample("germany.shp"), OUTPUT=file, NODES=file)
            roads = QgsVectorLayer(results["OUTPUT"])
            self.assertEqual(set(widths(roads)), {0.35, 0.8})
            nodes = QgsVectorLayer(results["NODES"])
            self.assertEqual(nodes.renderer().symbol().color().name(), "#1c2430")
            self.assertEqual(roads.listStylesInDatabase()[0], 1)
        alone = run("check", INPUT=roads, OUTPUT=str(self.folder / "alone.gpkg"))["OUTPUT"]
        self.assertEqual(len(set(widths(QgsVectorLayer(alone)))), 4)

    def test_the_users_own_default_style_stays(self) -> None:
        file = run("build", INPUT=sample("paris.csv"), OUTPUT=str(self.folder / "roads.gpkg"))["OUTPUT"]
        roads = QgsVectorLayer(file)
        roads.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({})))
        roads.saveStyleToDatabase("mine", "", True, "")
        run("build", INPUT=sample("paris.csv"), OUTPUT=file)
        again = QgsVectorLayer(file)
        self.assertEqual(again.renderer().type(), "singleSymbol")

    def test_a_gap_narrower_than_a_pixel_is_seen(self) -> None:
        lines = layer_of(["LineString(0 0, 1000 0)", "LineString(1000.001 0, 2000 0)"], "")
        found = hues(self.loaded("geospanner:check", INPUT=lines), lines)
        self.assertTrue(found and all(290 < hue < 330 for hue in found), found)
