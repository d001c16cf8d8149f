//! A geometry cell: a short header, then well-known binary (WKB).

use crate::failure::Result;
use crate::formats::shapes::Shapes;
use crate::formats::wkb::{self, damaged};
use crate::layer::{Geometry, Position, bounds};

// The flags in the header.
const LITTLE_ENDIAN: u8 = 1;
const HAS_XY_ENVELOPE: u8 = 1 << 1;
const IS_EMPTY: u8 = 1 << 4;

/// Adds a cell's geometry to the open feature.
pub(in crate::formats) fn read(blob: &[u8], shapes: &mut Shapes, scratch: &mut Vec<Position>) -> Result<()> {
    let [b'G', b'P', _, flags, _, _, _, _, rest @ ..] = blob else { return Err(damaged()) };
    if flags & IS_EMPTY != 0 {
        return Ok(());
    }
    let envelope_bytes = *[0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or_else(damaged)?;
    wkb::read(rest.get(envelope_bytes..).ok_or_else(damaged)?, shapes, scratch)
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
    wkb::write(out, geometry, row, as_multi);
}

/// A cell that `write` made, for a file that has another id for the same CRS.
pub(super) fn with_srs_id(mut cell: Vec<u8>, srs_id: i32) -> Vec<u8> {
    cell[4..8].copy_from_slice(&srs_id.to_le_bytes());
    cell
}
