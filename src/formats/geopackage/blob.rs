//! A geometry cell: a short header, then well-known binary.

use crate::failure::{Failure, Result};
use crate::formats::bytes::take;
use crate::formats::limits;
use crate::formats::shapes::{Shapes, bounds};
use crate::layer::{Geometry, Shape};

const LITTLE_ENDIAN: u8 = 1;
const HAS_XY_ENVELOPE: u8 = 1 << 1;
const IS_EMPTY: u8 = 1 << 4;

/// Adds a cell's geometry to the open feature.
pub(in crate::formats) fn read(blob: &[u8], shapes: &mut Shapes, scratch: &mut Vec<[f64; 2]>) -> Result<()> {
    let [b'G', b'P', _, flags, _, _, _, _, rest @ ..] = blob else { return Err(damaged()) };
    if flags & IS_EMPTY != 0 {
        return Ok(());
    }
    let envelope_bytes = *[0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or_else(damaged)?;
    Wkb { rest: rest.get(envelope_bytes..).ok_or_else(damaged)?, is_little: true }
        .geometry(shapes, scratch, 0)
}

struct Wkb<'a> {
    rest: &'a [u8],
    is_little: bool,
}

impl Wkb<'_> {
    fn geometry(&mut self, shapes: &mut Shapes, scratch: &mut Vec<[f64; 2]>, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        self.is_little = self.little_endian::<1>()? == [LITTLE_ENDIAN];
        let code = self.count()?;
        // ISO adds thousands for Z and M; older writers set the two highest bits.
        let (kind, thousands) = ((code & 0xffff) % 1000, (code & 0xffff) / 1000);
        let (has_z, has_m) =
            (thousands & 1 != 0 || code >> 31 != 0, thousands & 2 != 0 || code >> 30 & 1 != 0);
        match kind {
            1 => {
                let (position, height) = self.position(has_z, has_m)?;
                if has_m {
                    shapes.note_measures();
                }
                shapes.point_or_empty(position, height)
            }
            2 => {
                scratch.clear();
                for _ in 0..self.count()? {
                    scratch.push(self.position(has_z, has_m)?.0);
                }
                shapes.line(scratch)
            }
            // A compound curve or a multi-curve is read as long as its members are straight.
            4 | 5 | 7 | 9 | 11 => {
                if kind != 7 {
                    shapes.multi();
                }
                (0..self.count()?).try_for_each(|_| self.geometry(shapes, scratch, depth + 1))
            }
            8 => Err(shapes.unwanted("curves")),
            3 | 6 | 10 | 12 | 15..=17 => Err(shapes.unwanted("polygons")),
            _ => Err(damaged()),
        }
    }

    fn position(&mut self, has_z: bool, has_m: bool) -> Result<([f64; 2], Option<f64>)> {
        let mut real = || self.little_endian().map(f64::from_le_bytes);
        let position = [real()?, real()?];
        let height = has_z.then(&mut real).transpose()?;
        has_m.then(real).transpose()?;
        Ok((position, height))
    }

    fn count(&mut self) -> Result<u32> {
        self.little_endian().map(u32::from_le_bytes)
    }

    fn little_endian<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = take(&mut self.rest).ok_or_else(damaged)?;
        if !self.is_little {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

fn damaged() -> Failure {
    Failure::new("the geometry is damaged")
}

/// Appends the cell of a feature, or nothing if it has no location.
pub(super) fn write(out: &mut Vec<u8>, geometry: &Geometry, row: usize, as_multi: bool, srs_id: i32) {
    let mut vertices = geometry.vertex_range(row);
    let Some([low, high]) = bounds(&geometry.vertices()[vertices.clone()]) else { return };
    let has_envelope = vertices.len() > 1;
    out.extend([b'G', b'P', 0, LITTLE_ENDIAN | if has_envelope { HAS_XY_ENVELOPE } else { 0 }]);
    out.extend(srs_id.to_le_bytes());
    if has_envelope {
        out.extend([low[0], high[0], low[1], high[1]].map(f64::to_le_bytes).as_flattened());
    }
    let is_line = geometry.shape() == Shape::Line;
    let kind = 1 + u32::from(is_line) + if geometry.has_heights() { 1000 } else { 0 };
    let open = |out: &mut Vec<u8>, kind: u32, count: Option<usize>| {
        out.push(LITTLE_ENDIAN);
        out.extend(kind.to_le_bytes());
        count.iter().for_each(|&count| out.extend((count as u32).to_le_bytes()));
    };
    if as_multi {
        open(out, kind + 3, Some(geometry.parts(row).len()));
    }
    for part in geometry.parts(row) {
        open(out, kind, is_line.then_some(part.len()));
        for (position, vertex) in part.iter().zip(&mut vertices) {
            out.extend(position.map(f64::to_le_bytes).as_flattened());
            if geometry.has_heights() {
                out.extend(geometry.height(vertex).unwrap_or(0.0).to_le_bytes());
            }
        }
    }
}
