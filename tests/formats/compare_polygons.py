"""Print each valid polygon that differs from our copy of it, or that does not contain our point for it."""

import sys

from osgeo import gdal, ogr


def main() -> None:
    """Compare the three files that the arguments name: the original, the copy and the points."""
    gdal.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    files = [ogr.Open(path) for path in sys.argv[1:]]
    located = (feature for feature in files[0].GetLayer() if feature.GetGeometryRef())
    for features in zip(located, files[1].GetLayer(), files[2].GetLayer(), strict=True):
        original, copy, point = (feature.GetGeometryRef() for feature in features)
        is_same = ogr.ForceToMultiPolygon(original).Equals(ogr.ForceToMultiPolygon(copy))
        if not (is_same and original.Contains(point)) and original.IsValid():
            print(features[0].GetFID(), is_same, point)


if __name__ == "__main__":
    main()
