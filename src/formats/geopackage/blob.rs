//! A geometry cell: a short header, then well-known binary (WKB).
//!
//! The `wkb` crate writes all WKB, and reads points and line strings. The geometries that hold others are
//! walked here, because version 0.9 misreads them: it looks at three bits of the type, and so takes a
//! CompoundCurve for a point and a MultiCurve for a polygon; it ignores each member's own byte order and
//! dimension; and it panics on a MultiPoint whose member claims an SRID.

use geo_traits::{CoordTrait, GeometryTrait, GeometryType, LineStringTrait, PointTrait};
use wkb::Endianness;
use wkb::reader::{Dimension, read_wkb};
use wkb::writer::{self, WriteOptions};
use wkt::types as geometries;

use crate::failure::{Failure, Result};
use crate::formats::bytes::take;
use crate::formats::limits;
use crate::formats::shapes::{Shapes, unusable};
use crate::layer::{Geometry, Shape, bounds};

// The flags in the header.
const LITTLE_ENDIAN: u8 = 1;
const HAS_XY_ENVELOPE: u8 = 1 << 1;
const IS_EMPTY: u8 = 1 << 4;

// The types of WKB.
const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const MULTI_POINT: u32 = 4;
const MULTI_LINE_STRING: u32 = 5;
const GEOMETRY_COLLECTION: u32 = 7;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const MULTI_CURVE: u32 = 11;
/// Polygon, MultiPolygon, CurvePolygon, MultiSurface, PolyhedralSurface, TIN and Triangle.
const SURFACES: [u32; 7] = [3, 6, 10, 12, 15, 16, 17];

/// Adds a cell's geometry to the open feature.
pub(in crate::formats) fn read(blob: &[u8], shapes: &mut Shapes, scratch: &mut Vec<[f64; 2]>) -> Result<()> {
    let [b'G', b'P', _, flags, _, _, _, _, rest @ ..] = blob else { return Err(damaged()) };
    if flags & IS_EMPTY != 0 {
        return Ok(());
    }
    let envelope_bytes = *[0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or_else(damaged)?;
    read_geometry(rest.get(envelope_bytes..).ok_or_else(damaged)?, shapes, scratch, 0).map(drop)
}

/// Reads the geometry that `wkb` starts with, and returns what follows it.
fn read_geometry<'a>(
    wkb: &'a [u8],
    shapes: &mut Shapes,
    scratch: &mut Vec<[f64; 2]>,
    depth: usize,
) -> Result<&'a [u8]> {
    limits::check_nesting(depth)?;
    let (&byte_order, mut rest) = wkb.split_first().ok_or_else(damaged)?;
    let decode = if byte_order == LITTLE_ENDIAN { u32::from_le_bytes } else { u32::from_be_bytes };
    let mut number = || take(&mut rest).map(decode).ok_or_else(damaged);
    // ISO adds thousands to the type for Z and M; older writers set the highest bits.
    match (number()? & 0xffff) % 1000 {
        POINT | LINE_STRING => Ok(&wkb[read_part(wkb, shapes, scratch)?..]),
        // A compound curve or a multi-curve is read as long as its members are straight.
        kind @ (MULTI_POINT | MULTI_LINE_STRING | GEOMETRY_COLLECTION | COMPOUND_CURVE | MULTI_CURVE) => {
            if kind != GEOMETRY_COLLECTION {
                shapes.multi();
            }
            let members = number()?;
            (0..members).try_fold(rest, |rest, _| read_geometry(rest, shapes, scratch, depth + 1))
        }
        CIRCULAR_STRING => Err(shapes.unwanted("curves")),
        kind if SURFACES.contains(&kind) => Err(shapes.unwanted("polygons")),
        _ => Err(damaged()),
    }
}

/// Reads a point or a line string, and returns its length in bytes.
fn read_part(wkb: &[u8], shapes: &mut Shapes, scratch: &mut Vec<[f64; 2]>) -> Result<usize> {
    let part = read_wkb(wkb).map_err(|_| damaged())?;
    match part.as_type() {
        GeometryType::Point(point) => {
            if matches!(part.dimension(), Dimension::Xym | Dimension::Xyzm) {
                shapes.note_measures();
            }
            if let Some(position) = point.coord() {
                let has_z = matches!(part.dimension(), Dimension::Xyz | Dimension::Xyzm);
                shapes.point_or_empty([position.x(), position.y()], position.nth(2).filter(|_| has_z))?;
            }
        }
        GeometryType::LineString(line) => {
            scratch.clear();
            scratch.extend(line.coords().map(|position| [position.x(), position.y()]));
            shapes.line(scratch)?;
        }
        _ => return Err(damaged()),
    }
    Ok(part.buf().len())
}

fn damaged() -> Failure {
    unusable("the geometry is damaged")
}

/// Appends the cell of a feature, or nothing if it has no location.
pub(super) fn write(out: &mut Vec<u8>, geometry: &Geometry, row: usize, as_multi: bool, srs_id: i32) {
    let vertices = geometry.vertex_range(row);
    let Some([low, high]) = bounds(&geometry.vertices()[vertices.clone()]) else { return };
    let has_envelope = vertices.len() > 1;
    out.extend([b'G', b'P', 0, LITTLE_ENDIAN | if has_envelope { HAS_XY_ENVELOPE } else { 0 }]);
    out.extend(srs_id.to_le_bytes());
    if has_envelope {
        out.extend([low[0], high[0], low[1], high[1]].map(f64::to_le_bytes).as_flattened());
    }
    // The crate writes any type that implements geo-traits. Those of `wkt` do, and can hold a Z.
    let position = |vertex: usize| {
        let [x, y] = geometry.vertices()[vertex];
        let z = geometry.has_heights().then(|| geometry.height(vertex).unwrap_or(0.0));
        geometries::Coord { x, y, z, m: None }
    };
    let dimension = position(vertices.start).dimension();
    let point = |vertex| geometries::Point::new(Some(position(vertex)), dimension);
    let mut remaining = vertices.clone();
    let mut line = |length: usize| {
        geometries::LineString::new(remaining.by_ref().take(length).map(position).collect(), dimension)
    };
    let options = &WriteOptions { endianness: Endianness::LittleEndian };
    match (geometry.shape(), as_multi) {
        (Shape::Point, false) => writer::write_point(out, &point(vertices.start), options),
        (Shape::Point, true) => {
            let points = geometries::MultiPoint::new(vertices.map(point).collect(), dimension);
            writer::write_multi_point(out, &points, options)
        }
        (Shape::Line, false) => writer::write_line_string(out, &line(vertices.len()), options),
        (Shape::Line, true) => {
            let lines = geometry.parts(row).map(|part| line(part.len())).collect();
            writer::write_multi_line_string(out, &geometries::MultiLineString::new(lines, dimension), options)
        }
    }
    .expect("memory can be written to, and a layer's counts fit 32 bits");
}

/// A cell that `write` made, for a file that has another id for the same CRS.
pub(super) fn with_srs_id(mut cell: Vec<u8>, srs_id: i32) -> Vec<u8> {
    cell[4..8].copy_from_slice(&srs_id.to_le_bytes());
    cell
}
