//! Well-known binary (WKB), in the dialects of ISO and of PostGIS.
//!
//! The `wkb` crate writes it. It does not read it, because version 0.9 looks at three bits of the type, and so
//! takes a CompoundCurve for a point and a MultiCurve for a polygon; it ignores each member's own byte order and
//! dimension; and it panics on a MultiPoint whose member claims an SRID.

use std::ops::Range;

use ::wkb::Endianness;
use ::wkb::writer::{self, WriteOptions};
use ::wkt::types::{self as geometries, Dimension};

use super::bytes::take;
use super::limits;
use super::shapes::{Shapes, unusable};
use crate::failure::{Failure, Result};
use crate::layer::{Geometry, Position, Shape};

const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
const MULTI_POINT: u32 = 4;
const MULTI_LINE_STRING: u32 = 5;
const MULTI_POLYGON: u32 = 6;
const GEOMETRY_COLLECTION: u32 = 7;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const POLYHEDRAL_SURFACE: u32 = 15;
const TIN: u32 = 16;
const TRIANGLE: u32 = 17;

/// Adds a geometry to the open feature. What follows it is ignored, as some programs pad their cells.
pub(super) fn read(wkb: &[u8], shapes: &mut Shapes, scratch: &mut Vec<Position>) -> Result<()> {
    Parser { rest: wkb, shapes, positions: scratch, srid: None }.geometry(0)
}

/// Like `read`, but nothing may follow. Returns the EPSG code that PostGIS puts in a geometry.
pub(super) fn read_whole(
    wkb: &[u8],
    shapes: &mut Shapes,
    scratch: &mut Vec<Position>,
) -> Result<Option<u32>> {
    let mut parser = Parser { rest: wkb, shapes, positions: scratch, srid: None };
    parser.geometry(0)?;
    if parser.rest.is_empty() { Ok(parser.srid) } else { Err(damaged()) }
}

struct Parser<'a> {
    rest: &'a [u8],
    shapes: &'a mut Shapes,
    positions: &'a mut Vec<Position>,
    srid: Option<u32>,
}

/// What opens each geometry, and each member of one.
#[derive(Clone, Copy)]
struct Header {
    is_little_endian: bool,
    kind: u32,
    has_z: bool,
    has_m: bool,
}

impl Parser<'_> {
    fn geometry(&mut self, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        let header = self.header()?;
        self.positions.clear();
        match header.kind {
            POINT => {
                let [x, y, z] = self.position(header)?;
                self.shapes.point_or_empty([x, y], Some(z))
            }
            LINE_STRING => {
                self.positions(header)?;
                self.shapes.line(self.positions)
            }
            POLYGON | TRIANGLE | CURVE_POLYGON => (0..self.number(header)?).try_for_each(|ring| {
                self.positions.clear();
                if header.kind == CURVE_POLYGON {
                    self.curve(depth + 1)?
                } else {
                    self.positions(header)?
                }
                self.shapes.ring(self.positions, ring > 0)
            }),
            // The curved types are read as long as their members are straight.
            MULTI_POINT | MULTI_LINE_STRING | MULTI_POLYGON | GEOMETRY_COLLECTION | COMPOUND_CURVE
            | MULTI_CURVE | MULTI_SURFACE | POLYHEDRAL_SURFACE | TIN => {
                if header.kind != GEOMETRY_COLLECTION {
                    self.shapes.multi();
                }
                (0..self.number(header)?).try_for_each(|_| self.geometry(depth + 1))
            }
            CIRCULAR_STRING => Err(self.shapes.unwanted("curves")),
            _ => Err(damaged()),
        }
    }

    /// Adds a ring of a CurvePolygon to `positions`. Each section starts at the end of the one before.
    fn curve(&mut self, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        let header = self.header()?;
        match header.kind {
            LINE_STRING => {
                self.positions.pop();
                self.positions(header)
            }
            COMPOUND_CURVE => (0..self.number(header)?).try_for_each(|_| self.curve(depth + 1)),
            CIRCULAR_STRING => Err(self.shapes.unwanted("curves")),
            _ => Err(damaged()),
        }
    }

    fn header(&mut self) -> Result<Header> {
        let Some([byte_order @ (0 | 1)]) = take(&mut self.rest) else { return Err(damaged()) };
        let plain = Header { is_little_endian: byte_order == 1, kind: 0, has_z: false, has_m: false };
        let code = self.number(plain)?;
        // ISO adds thousands to the type for Z and M. PostGIS sets the highest bits, and a third for its SRID.
        let (thousands, kind) = ((code & 0xffff) / 1000, (code & 0xffff) % 1000);
        let [has_z, has_m, has_srid] = [31, 30, 29].map(|bit| code >> bit & 1 == 1);
        if has_srid {
            let srid = self.number(plain)?;
            self.srid = self.srid.or((srid as i32 > 0).then_some(srid));
        }
        let (has_z, has_m) = (has_z || thousands & 1 == 1, has_m || thousands & 2 == 2);
        if has_m {
            self.shapes.note_measures();
        }
        if thousands > 3 { Err(damaged()) } else { Ok(Header { kind, has_z, has_m, ..plain }) }
    }

    fn number(&mut self, header: Header) -> Result<u32> {
        let bytes = take(&mut self.rest).ok_or_else(damaged)?;
        Ok(if header.is_little_endian { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) })
    }

    #[inline]
    fn position(&mut self, header: Header) -> Result<Position> {
        let mut real = || {
            let bytes = take(&mut self.rest).ok_or_else(damaged)?;
            Ok(if header.is_little_endian { f64::from_le_bytes(bytes) } else { f64::from_be_bytes(bytes) })
        };
        let position = [real()?, real()?, if header.has_z { real()? } else { f64::NAN }];
        if header.has_m { real().map(|_| position) } else { Ok(position) }
    }

    fn positions(&mut self, header: Header) -> Result<()> {
        (0..self.number(header)?)
            .try_for_each(|_| self.position(header).map(|next| self.positions.push(next)))
    }
}

pub(super) fn damaged() -> Failure {
    unusable("the geometry is damaged")
}

/// Appends a feature that has at least one part.
pub(super) fn write(out: &mut Vec<u8>, geometry: &Geometry, row: usize, as_multi: bool) {
    // The crate writes any type that implements geo-traits. Those of `wkt` do, and can hold a Z.
    let dimension = if geometry.has_heights() { Dimension::XYZ } else { Dimension::XY };
    let position = |vertex: usize| {
        let [x, y] = geometry.vertices()[vertex];
        let z = geometry.has_heights().then(|| geometry.height(vertex).unwrap_or(0.0));
        geometries::Coord { x, y, z, m: None }
    };
    let point = |vertex| geometries::Point::new(Some(position(vertex)), dimension);
    let line =
        |vertices: Range<usize>| geometries::LineString::new(vertices.map(position).collect(), dimension);
    let polygon = |rings: Range<usize>| {
        geometries::Polygon::new(rings.map(|ring| line(geometry.part_vertices(ring))).collect(), dimension)
    };
    let (vertices, parts) = (geometry.vertex_range(row), geometry.part_range(row));
    let options = &WriteOptions { endianness: Endianness::LittleEndian };
    match (geometry.shape(), as_multi) {
        (Shape::Point, false) => writer::write_point(out, &point(vertices.start), options),
        (Shape::Point, true) => {
            let points = geometries::MultiPoint::new(vertices.map(point).collect(), dimension);
            writer::write_multi_point(out, &points, options)
        }
        (Shape::Line, false) => writer::write_line_string(out, &line(vertices), options),
        (Shape::Line, true) => {
            let lines = parts.map(|part| line(geometry.part_vertices(part))).collect();
            writer::write_multi_line_string(out, &geometries::MultiLineString::new(lines, dimension), options)
        }
        (Shape::Polygon, false) => writer::write_polygon(out, &polygon(parts), options),
        (Shape::Polygon, true) => {
            let polygons =
                geometries::MultiPolygon::new(geometry.members(row).map(polygon).collect(), dimension);
            writer::write_multi_polygon(out, &polygons, options)
        }
    }
    .expect("memory can be written to, and a layer's counts fit 32 bits");
}
