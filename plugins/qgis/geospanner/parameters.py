"""The kinds of option. Each makes its Processing parameter, reads its value, and words it for the program."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, Dict

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProperty,
)

from .enums import REAL_NUMBER, SHAPE_LAYER, WHOLE_NUMBER

Parameters = Dict[str, Any]


class Option:
    """One input or output of an algorithm. Keyword arguments set the attributes that its class declares."""

    # The program's option that it stands for. Messages that name the flag show the label instead.
    flag = ""
    # Whether the value goes to the program with that flag. If not, the plugin's own code deals with it.
    is_passed = True
    # The option is passed over unless one of the options with these keys is set.
    needs: Sequence[str] = ()
    # The key of the layer that this is a field or a band of.
    parent = ""
    default: Any = None
    required = False

    def __init__(self, key: str, label: str, hint: str, **more: Any) -> None:
        # The plugin's code knows an option by its key, and models and scripts know it by its name.
        # The two differ only where an algorithm calls its main layer INPUT.
        self.key = self.name = key
        self.label, self.hint = label, hint
        self.change(more)

    def change(self, attributes: dict[str, Any]) -> None:
        for name, value in attributes.items():
            if not hasattr(self, name):
                raise TypeError(f"the option {self.key} has no attribute {name}")
            setattr(self, name, value)

    def but(self, **changes: Any) -> Option:
        """Return the option as one algorithm has it, with another label or default for example."""
        changed = copy.copy(self)
        changed.change(changes)
        return changed

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        """Return the parameter. `parent` is the name of the parent's parameter."""
        raise NotImplementedError

    def is_set(self, parameters: Parameters, context: QgsProcessingContext) -> bool:
        return parameters.get(self.name) != [] and bool(setting_of(parameters, self.name, context))

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        """Return the value of an option that is set, is required, or has a default."""
        return algorithm.parameterAsString(parameters, self.name, context)

    def arguments(self, value: Any, *, has_crs: bool) -> list[str]:
        """Return the program's arguments for a value."""
        return [f"{self.flag}={value}"] if self.flag else []


class Text(Option):
    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label, self.default, optional=not self.required)


class Items(Text):
    """Text with commas between its items, and perhaps spaces round those."""

    # Whether the flag is given once for each item.
    repeats = False

    def arguments(self, value: Any, *, has_crs: bool) -> list[str]:
        items = [item.strip() for item in value.split(",") if item.strip()]
        return [f"{self.flag}={each}" for each in (items if self.repeats else [",".join(items)]) if each]


class Switch(Option):
    default = False
    # The value that the flag takes, if it takes one.
    gives = ""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.label, self.default)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        return algorithm.parameterAsBoolean(parameters, self.name, context)

    def arguments(self, value: Any, *, has_crs: bool) -> list[str]:
        return [f"{self.flag}={self.gives}" if self.gives else self.flag] if value and self.flag else []


class Number(Option):
    least = 0.0
    # What follows the number in the argument. "km" is left out for layers without a CRS.
    unit = ""
    # The number that means the same as leaving the option out.
    off: float | None = None

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        parameter = QgsProcessingParameterNumber(
            self.name, self.label, REAL_NUMBER, self.default, self.default is None, self.least
        )
        parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
        return parameter

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        number = algorithm.parameterAsDouble(parameters, self.name, context)
        return None if number == self.off else number

    def arguments(self, value: Any, *, has_crs: bool) -> list[str]:
        return [f"{self.flag}={value!r}{self.unit if has_crs or self.unit != 'km' else ''}"]


class Count(Option):
    """A whole number from 1, which may be left out."""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterNumber(self.name, self.label, WHOLE_NUMBER, None, True, 1)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        return algorithm.parameterAsInt(parameters, self.name, context)


class Choice(Option):
    # The program's word for each choice, and its label. The empty word leaves the flag out.
    # Models and scripts choose by index, so new choices go last.
    choices: Sequence[tuple[str, str]] = ()
    default = 0

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        labels = [label for _, label in self.choices]
        return QgsProcessingParameterEnum(self.name, self.label, labels, defaultValue=self.default)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        return self.choices[algorithm.parameterAsEnum(parameters, self.name, context)][0] or None


class Field(Option):
    """A field of the parent. If the option has a flag, the field is written to the parent's scratch file."""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, self.label, None, parent, optional=True)


class Fields(Option):
    """Several fields of the parent."""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(
            self.name, self.label, None, parent, allowMultiple=True, optional=True
        )

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        # Later versions of QGIS deprecate the second name.
        as_names = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
        return [name for name in as_names(parameters, self.name, context) if name] or None

    def arguments(self, value: Any, *, has_crs: bool) -> list[str]:
        return super().arguments(",".join(value), has_crs=has_crs)


class File(Option):
    file_filter = ""
    required = True

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(self.name, self.label, fileFilter=self.file_filter)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        return algorithm.parameterAsFile(parameters, self.name, context)


class Exchanged(Option):
    """An option that reaches the program as a scratch file. The code that makes the file gives the flag."""

    is_passed = False
    # The kinds of layer that it takes or makes.
    types: Sequence[Any] = ()


class Source(Exchanged):
    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(
            self.name, self.label, list(self.types), optional=not self.required
        )

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        source = algorithm.parameterAsSource(parameters, self.name, context)
        if source is None:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, self.name))
        return source


class Layers(Exchanged):
    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, self.label, SHAPE_LAYER, optional=True)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        layers, given = algorithm.parameterAsLayerList(parameters, self.name, context), parameters[self.name]
        if len(layers) < (len(given) if isinstance(given, list) else 1):
            raise QgsProcessingException(f'One of the layers of "{self.label}" could not be opened.')
        return layers


class Raster(Exchanged):
    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.label, optional=not self.required)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        layer = algorithm.parameterAsRasterLayer(parameters, self.name, context)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(algorithm.invalidRasterError(parameters, self.name))
        return layer


class Expression(Exchanged):
    """A condition that QGIS evaluates. The parent's scratch file marks the features that meet it."""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterExpression(self.name, self.label, None, parent, optional=True)


class Band(Exchanged):
    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBand(self.name, self.label, None, parent, optional=True)

    def read(
        self, algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        # The dialog gives -1 for a band that is not set.
        return max(algorithm.parameterAsInt(parameters, self.name, context), 1)


class Sink(Exchanged):
    # Whether the dialog makes the layer unless the user says otherwise.
    is_usual = False

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSink(
            self.name,
            self.label,
            self.types[0],
            optional=not self.required,
            createByDefault=self.required or self.is_usual,
        )


class Page(Exchanged):
    """An HTML file, which the dialog lists in the Results Viewer."""

    def parameter(self, parent: str | None) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFileDestination(
            self.name, self.label, "HTML files (*.html)", optional=True
        )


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
