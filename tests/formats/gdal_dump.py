"""Print the layers of some files as GDAL reads them, as JSON with every digit kept."""

import json
import sys
from typing import Any

from osgeo import gdal, ogr


def coordinates(geometry: Any) -> Any:
    """Nest a geometry's positions as GeoJSON does."""
    if geometry.GetGeometryCount():
        return [coordinates(part) for part in geometry]
    points = geometry.GetPoints()
    return points[0] if geometry.GetGeometryName() == "POINT" else points


def field_type(field: Any) -> str:
    """Name a field's subtype if it has one, else its type."""
    subtype = field.GetSubType()
    return str(ogr.GetFieldSubTypeName(subtype) if subtype else field.GetTypeName())


def describe(layer: Any) -> dict[str, Any]:
    """Gather all that the tests compare."""
    crs = layer.GetSpatialRef()
    features = []
    for feature in layer:
        geometry = feature.GetGeometryRef()
        features.append(
            {
                "id": feature.GetFID(),
                "properties": feature.items(),
                "coordinates": geometry and coordinates(geometry),
            }
        )
    return {
        "name": layer.GetName(),
        "geometry_type": ogr.GeometryTypeToName(layer.GetGeomType()),
        "code": crs and crs.GetAuthorityCode(None),
        "proj": crs.ExportToProj4() if crs and not crs.IsLocal() else None,
        "fields": {field.GetName(): field_type(field) for field in layer.schema},
        "features": features,
    }


def main() -> None:
    """Dump each file that the arguments name."""
    gdal.UseExceptions()
    table_options = ["X_POSSIBLE_NAMES=x,longitude", "Y_POSSIBLE_NAMES=y,latitude"]
    table_options += ["KEEP_GEOM_COLUMNS=NO", "AUTODETECT_TYPE=YES"]
    files = []
    for path in sys.argv[1:]:
        options = table_options if path.endswith((".csv", ".tsv")) else []
        name = f"/vsizip/{path}" if path.endswith(".zip") else path
        source = gdal.OpenEx(name, gdal.OF_VECTOR, open_options=options)
        layers = (source.GetLayer(index) for index in range(source.GetLayerCount()))
        files.append([describe(layer) for layer in layers])
    json.dump(files, sys.stdout)


if __name__ == "__main__":
    main()
