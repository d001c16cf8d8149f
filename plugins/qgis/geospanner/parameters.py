"""Making and reading Processing parameters."""

from __future__ import annotations

from typing import Any, Dict

from qgis.core import (
    NULL,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsProperty,
)

Parameters = Dict[str, Any]

# The layers that can be places.
PLACES = [QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorPolygon]


def real_parameter(
    name: str, label: str, default: float | None, least: float
) -> QgsProcessingParameterNumber:
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, least)
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


def setting_of(parameters: Parameters, name: str, context: QgsProcessingContext) -> str:
    """Return what a parameter is set to, as text. The text is empty if the parameter is left out."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return "" if value is None or value == NULL else str(value)


def input_layers(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
) -> list[QgsMapLayer]:
    """Return the layers behind an algorithm's feature sources and lists of layers."""
    layers = []
    for parameter in algorithm.parameterDefinitions():
        setting = setting_of(parameters, parameter.name(), context)
        if setting and parameter.type() == "source":
            value = parameters[parameter.name()]
            is_layer = isinstance(value, QgsMapLayer)
            layers.append(value if is_layer else QgsProcessingUtils.mapLayerFromString(setting, context))
        elif setting and parameter.type() == "multilayer":
            layers += algorithm.parameterAsLayerList(parameters, parameter.name(), context)
    return [layer for layer in layers if layer is not None]


def field_index(source: QgsProcessingFeatureSource, name: str) -> int:
    index: int = source.fields().lookupField(name)
    if index < 0:
        raise QgsProcessingException(f'"{source.sourceName()}" has no field "{name}".')
    return index
