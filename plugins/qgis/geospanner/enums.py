"""The enums that QGIS has renamed. QGIS 4 wants the new names, which QGIS 3.22 lacks."""

from __future__ import annotations

from typing import Any

import qgis.core


def moved(new: str, old: str) -> Any:
    """Return a value by its name in the class Qgis, or else by its old name."""
    enum, name = new.split(".")
    if hasattr(qgis.core.Qgis, enum):
        return getattr(getattr(qgis.core.Qgis, enum), name)
    owner, name = old.split(".")
    return getattr(getattr(qgis.core, owner), name)


POINT_LAYER = moved("ProcessingSourceType.VectorPoint", "QgsProcessing.TypeVectorPoint")
LINE_LAYER = moved("ProcessingSourceType.VectorLine", "QgsProcessing.TypeVectorLine")
POLYGON_LAYER = moved("ProcessingSourceType.VectorPolygon", "QgsProcessing.TypeVectorPolygon")
SHAPE_LAYER = moved("ProcessingSourceType.VectorAnyGeometry", "QgsProcessing.TypeVectorAnyGeometry")
TABLE_LAYER = moved("ProcessingSourceType.Vector", "QgsProcessing.TypeVector")
ADVANCED_FLAG = moved("ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced")
OPTIONAL_FLAG = moved("ProcessingParameterFlag.Optional", "QgsProcessingParameterDefinition.FlagOptional")
REAL_NUMBER = moved("ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double")
WHOLE_NUMBER = moved("ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer")
ANY_VALIDITY = moved(
    "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks",
)
LINE_GEOMETRY = moved("GeometryType.Line", "QgsWkbTypes.LineGeometry")
POLYGON_GEOMETRY = moved("GeometryType.Polygon", "QgsWkbTypes.PolygonGeometry")
NO_WKB = moved("WkbType.NoGeometry", "QgsWkbTypes.NoGeometry")
POINT_WKB = moved("WkbType.Point", "QgsWkbTypes.Point")
LINE_WKB = moved("WkbType.LineString", "QgsWkbTypes.LineString")
MULTI_LINE_WKB = moved("WkbType.MultiLineString", "QgsWkbTypes.MultiLineString")
METRES = moved("DistanceUnit.Meters", "QgsUnitTypes.DistanceMeters")
PREFERRED_WKT = moved("CrsWktVariant.Preferred", "QgsCoordinateReferenceSystem.WKT_PREFERRED")
RASTER_WRITTEN = moved("RasterFileWriterResult.Success", "QgsRasterFileWriter.NoError")
STROKE_WIDTH = (
    getattr(qgis.core.QgsSymbolLayer.Property, "StrokeWidth", None)
    or qgis.core.QgsSymbolLayer.PropertyStrokeWidth
)
