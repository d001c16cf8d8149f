"""The parameters that name a ground or an existing network, and the files and options that they give."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBand,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .algorithm import GeospannerAlgorithm
from .barriers import export_barriers
from .job import Job
from .parameters import Parameters, field_index, real_parameter, setting_of
from .rasters import align, export_raster, refuse_if_too_large
from .reprojection import Reprojection, export_network, meet_raster, warn_of_other_transformation


class Exported(NamedTuple):
    """The program's options for some scratch files, and the way back if the points had to be moved."""

    options: list[str]
    reprojection: Reprojection | None = None


def add_streets(algorithm: GeospannerAlgorithm, label: str, hint: str) -> None:
    lines = QgsProcessing.SourceType.TypeVectorLine
    algorithm.add(QgsProcessingParameterFeatureSource("ALONG", label, [lines], optional=True), hint)
    algorithm.add(
        QgsProcessingParameterField("COST_FIELD", "Cost field of the streets", None, "ALONG", optional=True),
        "A value for each whole line, such as its travel time, that takes the place of its length.",
    )


def add_barriers(algorithm: GeospannerAlgorithm) -> None:
    kinds = QgsProcessing.SourceType
    algorithm.add(
        QgsProcessingParameterFeatureSource(
            "WITHIN", "Stay within", [kinds.TypeVectorPolygon], optional=True
        ),
        "Areas that routes keep inside, such as land. They need no clipping.",
    )
    algorithm.add(
        QgsProcessingParameterMultipleLayers("AVOID", "Avoid", kinds.TypeVectorAnyGeometry, optional=True),
        "Layers of areas or lines that routes go round, such as lakes, buildings or walls.",
    )


def add_rasters(algorithm: GeospannerAlgorithm) -> None:
    algorithm.add(
        QgsProcessingParameterRasterLayer("ELEVATION", "Elevation", optional=True),
        "Heights to cross. The steeper a step, the more it costs. Cells without data are impassable.",
    )
    algorithm.add(
        QgsProcessingParameterRasterLayer("COST", "Cost raster", optional=True),
        "What a metre costs in each cell, or classes such as land cover. Cells without data are impassable.",
    )
    algorithm.add(
        QgsProcessingParameterString("COSTS", "Costs of the classes", optional=True),
        "A cost for every class in the cost raster, as in 1=blocked,2=1,3=2.5",
    )
    algorithm.add(
        real_parameter("GRADE", "Grade at which a metre costs double (%)", 10.0, least=0.001),
        "Lower it for railways, and raise it for footpaths.",
        advanced=True,
    )
    for name, label, layer in (("BAND", "elevation", "ELEVATION"), ("COST_BAND", "cost raster", "COST")):
        band = QgsProcessingParameterBand(name, f"Band of the {label}", None, layer, optional=True)
        algorithm.add(band, "If not set, the first.", advanced=True)
    algorithm.add(
        real_parameter("CELL_SIZE", "Cell size (metres on the ground)", None, least=0.0),
        "Make the rasters' cells about this large, which is quicker. Without a CRS, in their own units.",
        advanced=True,
    )


class Ground:
    """What one run has under its points."""

    def __init__(
        self, algorithm: GeospannerAlgorithm, parameters: Parameters, context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.extends, self.has_streets = self.has("EXISTING"), self.has("ALONG")
        self.has_rasters = self.has("ELEVATION") or self.has("COST")
        self.avoided = (
            algorithm.parameterAsLayerList(parameters, "AVOID", context) if self.has("AVOID") else []
        )
        if self.has("AVOID") and len(self.avoided) < max(count_of(parameters["AVOID"]), 1):
            raise QgsProcessingException('One of the layers to "Avoid" could not be opened.')
        self.has_barriers = self.has("WITHIN") or bool(self.avoided)
        self.has_routes = self.has_streets or self.has_barriers or self.has_rasters
        if self.extends + self.has_streets + self.has_barriers + self.has_rasters > 1:
            raise QgsProcessingException(
                "An existing network, streets, barriers and rasters cannot be combined. Choose one of them."
            )
        if self.has("COSTS") and not self.has("COST"):
            raise QgsProcessingException('"Costs of the classes" needs a cost raster.')

    def has(self, name: str) -> bool:
        return self.parameters.get(name) != [] and bool(setting_of(self.parameters, name, self.context))

    def refuse_sphere(self, options: list[str]) -> None:
        if (self.has_barriers or self.has_rasters) and "--metric=sphere" in options:
            raise QgsProcessingException(
                'Barriers and rasters cannot be used on the sphere. Set "Measure distances" to automatic.'
            )

    def cost_field(self) -> str:
        return self.text("COST_FIELD") if self.has_streets else ""

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def number(self, name: str) -> float:
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def export(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        """Write what goes with points.geojson."""
        if self.has_rasters:
            return self.export_rasters(job, points, until)
        if self.has_barriers:
            return self.export_barriers(job, points, until)
        if not (self.extends or self.has_streets):
            return Exported([])
        name, file = ("EXISTING", "network.geojson") if self.extends else ("ALONG", "streets.geojson")
        lines = self.algorithm.source(self.parameters, name, self.context)
        costs = [field_index(lines, self.cost_field())] if self.cost_field() else []
        # With labels, the streets have their feature ids, which the result gives as line_id.
        labels = None if self.extends else costs
        transforms = self.context.transformContext()
        reprojection = export_network(job, lines, points, transforms, until, file=file, labels=labels)
        options = [f"--{name.lower()}={file}", *(f"--cost-field={lines.fields()[at].name()}" for at in costs)]
        return Exported(options, reprojection)

    def export_barriers(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        sources = (
            [("within", self.algorithm.source(self.parameters, "WITHIN", self.context))]
            if self.has("WITHIN")
            else []
        )
        for layer in self.avoided:
            if not isinstance(layer, QgsVectorLayer):
                raise QgsProcessingException(f'"{layer.name()}" is no layer of polygons or lines.')
            sources.append(("avoid", QgsProcessingFeatureSource(layer, self.context)))
        options = []
        for index, (option, source) in enumerate(sources):
            file, share = f"barriers-{index}.geojson", 1 / (len(sources) - index)
            export_barriers(job, file, source, job.percent + share * (until - job.percent))
            options.append(f"--{option}={file}")
            warn_of_other_transformation(job, points, source, self.context.transformContext())
        return Exported(options)

    def export_rasters(self, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
        options, layers, transforms = [], [], self.context.transformContext()
        cell_size = self.number("CELL_SIZE") if self.has("CELL_SIZE") else 0.0
        for name, band in (("ELEVATION", "BAND"), ("COST", "COST_BAND")):
            if self.has(name):
                layers.append(self.raster(name))
                if not cell_size:
                    refuse_if_too_large(layers[-1])
                # The dialog gives -1 for a band that is not set.
                number = max(int(self.number(band)), 1) if self.has(band) else 1
                export_raster(job, f"{name.lower()}.tif", layers[-1], number, transforms)
                options.append(f"--{name.lower()}={name.lower()}.tif")
        if len(layers) > 1:
            align(job, "cost.tif", "elevation.tif")
        if self.has("ELEVATION"):
            options.append(f"--grade={self.number('GRADE')!r}%")
        if self.has("COSTS"):
            options.append(f"--costs={self.text('COSTS')}")
        if cell_size:
            options.append(f"--cell-size={cell_size!r}")
        reprojection = meet_raster(job, layers[0], points, transforms)
        job.finish(until)
        return Exported(options, reprojection)

    def raster(self, name: str) -> QgsRasterLayer:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(self.algorithm.invalidRasterError(self.parameters, name))
        return layer


def count_of(setting: object) -> int:
    return len(setting) if isinstance(setting, list) else 1
