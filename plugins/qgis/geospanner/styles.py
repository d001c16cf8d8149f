"""How results look when they load. Classes of line differ in weight as well as in colour."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRenderer,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt import sip

DETOUR_PENS = [("#f2b134", 0.3), ("#e8742e", 0.5), ("#c2183c", 0.8), ("#6d0f3a", 1.2)]

# QGIS owns a styler, but does not keep its Python half alive.
STYLERS: list[Styler] = []


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Dresses a layer once it is loaded, in the main thread."""

    def __init__(self, renderer: Callable[[], QgsFeatureRenderer], crs: QgsCoordinateReferenceSystem) -> None:
        super().__init__()
        self.renderer = renderer
        self.crs = crs
        STYLERS[:] = [*(styler for styler in STYLERS if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        # Not every format can say "no CRS", or hold any.
        if not (self.crs.isValid() and layer.crs().isValid()):
            layer.setCrs(self.crs)
        layer.setRenderer(self.renderer())
        layer.triggerRepaint()


def pen(colour: str, millimetres: float, dashes: str = "solid") -> QgsLineSymbol:
    look = {"line_color": colour, "line_width": str(millimetres), "line_style": dashes, "capstyle": "round"}
    return QgsLineSymbol.createSimple(look)


def network_style(has_links: bool) -> QgsFeatureRenderer:
    backbone = pen("#1f4e79", 0.8)
    backbone.symbolLayer(0).setRenderingPass(1)
    # A shapefile has no Booleans, but a bare "mst" is true for 1 as well.
    is_edge = " AND \"kind\" = 'edge'" if has_links else ""
    rules = [("Backbone", '"mst"', backbone), ("Shortcut", f'NOT "mst"{is_edge}', pen("#e8862e", 0.35))]
    if has_links:
        rules.append(("Link to the network", "\"kind\" = 'link'", pen("#009e73", 0.35, "dot")))
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
    return QgsRuleBasedRenderer(root)


def detour_style(stretches: list[float]) -> QgsFeatureRenderer:
    """Grade by stretch, with about as many lines in each class. With no stretches, the lines are gaps."""
    if not stretches:
        return QgsSingleSymbolRenderer(pen("#c2183c", 0.8, "dash"))
    ordered, steps = sorted(stretches), len(DETOUR_PENS)
    tops = sorted({ordered[(len(ordered) * step - 1) // steps] for step in range(1, steps + 1)})
    ranges = [
        # A format that rounds must not push a value out of the first class or the last.
        QgsRendererRange(
            low - 1e-6 * (top == tops[0]),
            top * (1 + 1e-6 * (top == tops[-1])),
            pen(*look),
            f"{low:.3f} to {top:.3f}",
        )
        for low, top, look in zip([ordered[0], *tops], tops, DETOUR_PENS[-len(tops) :])
    ]
    return QgsGraduatedSymbolRenderer("stretch", ranges)


def point_style() -> QgsFeatureRenderer:
    look = {"color": "#1c2430", "size": "1.6", "outline_color": "#ffffff", "outline_width": "0.2"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))
