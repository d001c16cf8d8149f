"""Print how many edges of a network GEOS finds in a barrier, and how many it has tested.

Usage: in_barriers.py NETWORK TOLERANCE [within:FILE | avoid:FILE]...

All layers are in one CRS, in whose unit an edge may be off by the tolerance.
"""

import sys

from osgeo import ogr

ogr.UseExceptions()


def geometries(path, condition=None):
    source = ogr.Open(path)
    layer = source.GetLayer()
    layer.SetAttributeFilter(condition)
    return [feature.GetGeometryRef().Clone() for feature in layer]


def polygons(path, near):
    for geometry in geometries(path):
        parts = [geometry] if geometry.GetGeometryName() == "POLYGON" else list(geometry)
        for part in parts:
            if part.Intersects(near) and (valid := part.MakeValid()):
                yield valid.Intersection(near)


def union(shapes):
    collection = ogr.Geometry(ogr.wkbGeometryCollection)
    for shape in shapes:
        collection.AddGeometry(shape)
    return collection.Buffer(0)


edges, tolerance = geometries(sys.argv[1], "kind = 'edge'"), float(sys.argv[2])
lines = ogr.Geometry(ogr.wkbGeometryCollection)
for edge in edges:
    lines.AddGeometry(edge)
near = lines.ConvexHull().Buffer(1000 * tolerance)
layers = [argument.split(":", 1) for argument in sys.argv[3:]]
blocked = [shape for kind, path in layers if kind == "avoid" for shape in polygons(path, near)]
land = [shape for kind, path in layers if kind == "within" for shape in polygons(path, near)]
if land:
    blocked.append(near.Difference(union(land)))
inside = union(blocked).Buffer(-tolerance, 2).CreatePreparedGeometry()
print(sum(inside.Intersects(edge) for edge in edges), len(edges))
