//! The header with which a .shp and a .shx file start.

use crate::layer::Shape;

pub(in crate::formats) const HEADER_BYTES: usize = 100;

/// What the file says that its records are, unless that is MultiPatch or nothing.
pub(in crate::formats) fn shape_in_header(header: &[u8]) -> Option<Shape> {
    // Each type comes plain, with Z (plus 10) and with M (plus 20).
    match header.get(32)? {
        1 | 11 | 21 | 8 | 18 | 28 => Some(Shape::Point),
        3 | 13 | 23 => Some(Shape::Line),
        5 | 15 | 25 => Some(Shape::Polygon),
        _ => None,
    }
}
