"""How results look when they load. Classes of line differ in weight as well as in colour."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRenderer,
    QgsFields,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsMemoryProviderUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from .crs import PLAIN_MARK
from .enums import STROKE_WIDTH

Style = Callable[[], QgsFeatureRenderer]

# Each line lies on a white one that is wider by this many millimetres, so that it shows on a dark map.
# The white is partly clear, so that points under it show too.
CASING = 0.4
# Violations are drawn over a network, so they are dashed and share no hue with it.
DETOUR_PENS = [("#e879d6", 0.35), ("#d941c0", 0.55), ("#b5109c", 0.8), ("#82006e", 1.15)]

# The classes of a road atlas, from trunk roads to local ones.
TIER_PENS = [("#c1272d", 1.3), ("#e8862e", 0.75), ("#8a6d4b", 0.35), ("#5f6b7a", 0.25), ("#9aa3ae", 0.18)]

FLOW_COLOURS = ["#9e8cc4", "#7e62b0", "#62379a", "#3f007d"]
# In millimetres.
THINNEST_FLOW, WIDEST_FLOW = 0.2, 3.0

# QGIS owns a styler's C++ object, but the Python object would be freed without this list.
STYLERS: list[Styler] = []


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once it is loaded, in the main thread."""

    def __init__(self, renderer: Style | None, crs: QgsCoordinateReferenceSystem, *, is_plain: bool) -> None:
        super().__init__()
        self.renderer = renderer
        self.crs = crs
        self.is_plain = is_plain
        STYLERS[:] = [*(styler for styler in STYLERS if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        # Not every format can say "no CRS", or hold any.
        if not (self.crs.isValid() and layer.crs().isValid()):
            layer.setCrs(self.crs)
        if self.is_plain:
            layer.setCustomProperty(PLAIN_MARK, True)
        if self.renderer:
            layer.setRenderer(self.renderer())
        layer.triggerRepaint()


def style_text(style: Style, wkb_type: Any) -> str:
    """Return a style as QGIS stores it."""
    layer, document = QgsMemoryProviderUtils.createMemoryLayer("", QgsFields(), wkb_type), QDomDocument()
    layer.setRenderer(style())
    layer.exportNamedStyle(document, categories=QgsMapLayer.StyleCategory.Symbology)
    return str(document.toString())


def pen(colour: str, millimetres: float, dashes: str = "solid", *, level: int = 1) -> QgsLineSymbol:
    """Return a line with its casing. Lines of a higher level are drawn over those of a lower one."""
    # Round caps would nearly close the spaces between dashes.
    ends = {"capstyle": "flat" if dashes == "dash" else "round", "joinstyle": "round"}
    symbol = QgsLineSymbol.createSimple(
        {"line_color": "255,255,255,150", "line_width": str(millimetres + CASING), **ends}
    )
    line = QgsSimpleLineSymbolLayer.create(
        {"line_color": colour, "line_width": str(millimetres), "line_style": dashes, **ends}
    )
    line.setRenderingPass(level)
    symbol.appendSymbolLayer(line)
    return symbol


def by_rules(rules: list[tuple[str, str, QgsLineSymbol]]) -> QgsFeatureRenderer:
    """Return a renderer of classes, each with its label, its condition and its symbol."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
    return QgsRuleBasedRenderer(root)


def link_rule() -> tuple[str, str, QgsLineSymbol]:
    return "Link to the network", "\"kind\" = 'link'", pen("#009e73", 0.35, "dot")


def network_style(has_links: bool) -> QgsFeatureRenderer:
    backbone = pen("#1f4e79", 0.8, level=2)
    # A shapefile has no Booleans, but a bare "mst" is true for 1 as well.
    is_edge = " AND \"kind\" = 'edge'" if has_links else ""
    rules = [
        ("Backbone", f'"mst"{is_edge}', backbone),
        ("Shortcut", f'NOT "mst"{is_edge}', pen("#e8862e", 0.35)),
    ]
    if has_links:
        rules.append(link_rule())
    return by_rules(rules)


def plan_style(stretches: list[float | None], kinds: set[str]) -> QgsFeatureRenderer:
    """Draw each tier heavier than the next. `kinds` are the values of that field, if the layer has it."""
    pens = [(TIER_PENS[0][0], 0.7)] if len(stretches) == 1 else TIER_PENS + TIER_PENS[-1:] * len(stretches)
    rules = []
    for tier, (stretch, (colour, width)) in enumerate(zip(stretches, pens), start=1):
        label = f"Tier {tier}, " + ("any stretch" if stretch is None else f"stretch {stretch:.4g}")
        condition = f'"tier" = {tier}' + (" AND \"kind\" = 'edge'" if kinds else "")
        rules.append((label, condition, pen(colour, width, level=len(stretches) + 2 - tier)))
    if "ferry" in kinds:
        rules.append(("Ferry", "\"kind\" = 'ferry'", pen("#1f6fb2", 0.5, "dash")))
    if "link" in kinds:
        rules.append(link_rule())
    return by_rules(rules)


def flow_style(largest: float) -> QgsFeatureRenderer:
    """Draw each line as wide as its flow. The classes give it a colour, and the legend some widths."""
    rules = [("No trips", '"flow" = 0', pen("#9aa3ae", THINNEST_FLOW))]
    # The limits between classes are round numbers.
    limits = [float(f"{largest * share:.1g}") for share in (0.04, 0.15, 0.45)]
    width = f'max({THINNEST_FLOW}, "flow" * {WIDEST_FLOW / (largest or 1)!r})'
    for level, (low, top, colour) in enumerate(zip([0, *limits], [*limits, largest], FLOW_COLOURS), start=2):
        if top > low:
            symbol = pen(colour, max(THINNEST_FLOW, WIDEST_FLOW * top / largest), level=level)
            for layer, more in zip(symbol.symbolLayers(), (CASING, 0)):
                layer.setDataDefinedProperty(STROKE_WIDTH, QgsProperty.fromExpression(f"{width} + {more}"))
            condition = f'"flow" > {low!r}' + (f' AND "flow" <= {top!r}' if top < largest else "")
            rules.append((f"Up to {top:,.{0 if top >= 10 else 2}f} trips", condition, symbol))
    return by_rules(rules)


def detour_style(stretches: list[float]) -> QgsFeatureRenderer:
    """Grade by stretch, with about as many lines in each class. With no stretches, the lines are gaps."""
    if not stretches:
        return gap_style()
    ordered, steps = sorted(stretches), len(DETOUR_PENS)
    tops = sorted({ordered[(len(ordered) * step - 1) // steps] for step in range(1, steps + 1)})
    ranges = [
        # The outer limits are widened, so that values which a file format has rounded are still drawn.
        QgsRendererRange(
            low - 1e-6 * (top == tops[0]),
            top * (1 + 1e-6 * (top == tops[-1])),
            pen(*look, "dash"),
            f"{low:.3f} to {top:.3f}",
        )
        for low, top, look in zip([ordered[0], *tops], tops, DETOUR_PENS[-len(tops) :])
    ]
    renderer = QgsGraduatedSymbolRenderer("stretch", ranges)
    renderer.setUsingSymbolLevels(True)
    return renderer


def gap_style() -> QgsFeatureRenderer:
    """Ring each gap, as most are too narrow to see."""
    colour, millimetres = DETOUR_PENS[-2]
    ring = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
    look = {"color": "0,0,0,0", "size": "4", "outline_color": colour, "outline_width": "0.5"}
    ring.setSubSymbol(QgsMarkerSymbol.createSimple(look))
    symbol = pen(colour, millimetres, "dash")
    symbol.appendSymbolLayer(ring)
    return QgsSingleSymbolRenderer(symbol)


def point_style() -> QgsFeatureRenderer:
    look = {"color": "#1c2430", "size": "1.6", "outline_color": "#ffffff", "outline_width": "0.2"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


def unreachable_style() -> QgsFeatureRenderer:
    """Ring each point, as its own layer is drawn there too."""
    look = {"color": "0,0,0,0", "size": "4", "outline_color": DETOUR_PENS[-2][0], "outline_width": "0.6"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))
