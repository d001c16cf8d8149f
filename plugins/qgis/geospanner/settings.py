"""What the user has set for one run, by the keys of the options."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
)

from .crs import is_plain, real_crs
from .enums import ANY_VALIDITY
from .parameters import Field, Fields, Layers, Option, Parameters, Raster, Source, setting_of


class Settings:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        options: Sequence[Option],
        parameters: Parameters,
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.options = {option.key: option for option in options}

    def has(self, *keys: str) -> bool:
        """Tell whether the user has set any of these options. One that the algorithm lacks is not set."""
        options = (self.options[key] for key in keys if key in self.options)
        return any(option.is_set(self.parameters, self.context) for option in options)

    def __getitem__(self, key: str) -> Any:
        """Return an option's value, or None if it is left out or has nothing to apply to."""
        option = self.options.get(key)
        if option is None or not (self.has(key) or option.required or option.default is not None):
            return None
        return option.read(self.algorithm, self.parameters, self.context) if self.applies(option) else None

    def applies(self, option: Option) -> bool:
        needs = [option.parent] if option.parent else option.needs
        return not needs or self.has(*needs)

    def labels(self) -> dict[str, str]:
        """Return the label for each flag. Of options with one flag, it is the first that is in use."""

        def use(option: Option) -> tuple[bool, bool]:
            return self.has(option.key), self.applies(option)

        labels: dict[str, str] = {}
        for option in sorted(self.options.values(), key=use, reverse=True):
            labels.setdefault(option.flag, option.label.partition(" (")[0])
        return labels

    def layers(self, *kinds: type) -> list[QgsMapLayer]:
        """Return the layers behind the options of some kinds, which are by default those for features."""
        layers = []
        for key, option in self.options.items():
            if not (isinstance(option, kinds or (Source, Layers)) and self.has(key)):
                continue
            value = self.parameters[option.name]
            if isinstance(option, Layers):
                layers += self.algorithm.parameterAsLayerList(self.parameters, option.name, self.context)
            elif isinstance(value, QgsMapLayer):
                layers.append(value)
            else:
                setting = setting_of(self.parameters, option.name, self.context)
                layers.append(QgsProcessingUtils.mapLayerFromString(setting, self.context))
        return [layer for layer in layers if layer is not None]

    def has_crs(self) -> bool:
        return any(real_crs(layer.crs()).isValid() for layer in self.layers(Source, Layers, Raster))

    def is_plain(self) -> bool:
        """Tell whether all inputs are known to be plain x and y."""
        layers = self.layers()
        return bool(layers) and all(map(is_plain, layers))

    def passed_fields(self, key: str) -> list[int]:
        """Return the indices of a layer's fields that the program's arguments name."""
        names: list[str] = []
        for option in self.options.values():
            if (
                option.parent == key
                and option.flag
                and option.is_passed
                and isinstance(option, (Field, Fields))
            ):
                value = self[option.key] or []
                names += [value] if isinstance(value, str) else value
        return [field_index(self[key], name) for name in names]

    def matching_ids(self, key: str) -> set[int]:
        """Return the ids of the features that meet an expression."""
        source, expression = self[self.options[key].parent], QgsExpression(self[key])
        scopes = self.algorithm.createExpressionContext(self.parameters, self.context, source)
        found = set()

        def refuse_errors() -> None:
            if expression.hasParserError() or expression.hasEvalError():
                cause = expression.parserErrorString() or expression.evalErrorString()
                raise QgsProcessingException(f'"{self.options[key].label}": {cause.strip()}')

        expression.prepare(scopes)
        refuse_errors()
        for feature in source.getFeatures(QgsFeatureRequest(), ANY_VALIDITY):
            scopes.setFeature(feature)
            if expression.evaluate(scopes):
                found.add(feature.id())
            refuse_errors()
        return found

    def arguments(self) -> list[str]:
        """Return the program's arguments for all options that are not scratch files."""
        has_crs, layers = self.has_crs(), self.layers()
        if self["METRIC"] == "sphere" and layers and not has_crs:
            raise QgsProcessingException(
                f'The sphere needs to know where on Earth "{layers[0].name()}" lies. '
                "Assign its CRS in the layer's properties."
            )
        arguments = ["--input-crs=none"] if self.is_plain() else []
        givers: dict[str, Option] = {}
        for key, option in self.options.items():
            value = self[key] if option.is_passed else None
            own = [] if value is None else option.arguments(value, has_crs=has_crs)
            if own and givers.setdefault(option.flag, option) is not option:
                raise QgsProcessingException(f'Set either "{givers[option.flag].label}" or "{option.label}".')
            arguments += own
        return arguments


def field_index(source: QgsProcessingFeatureSource, name: str) -> int:
    index: int = source.fields().lookupField(name)
    if index < 0:
        raise QgsProcessingException(f'"{source.sourceName()}" has no field "{name}".')
    return index
