//! The geometry of one feature.

use flatgeobuf::{Geometry, GeometryType};

use crate::failure::{Failure, Result};
use crate::formats::shapes::{Shapes, unusable};
use crate::layer::Position;

/// Adds a geometry to the open feature. It is of its own type where `given_kind` is unknown.
///
/// The verifier has bounded how deep the parts nest.
pub(super) fn add(
    geometry: Geometry,
    given_kind: GeometryType,
    shapes: &mut Shapes,
    positions: &mut Vec<Position>,
) -> Result<()> {
    let kind = if given_kind == GeometryType::Unknown { geometry.type_() } else { given_kind };
    let mut parts = geometry.parts().into_iter().flatten();
    positions.clear();
    append_positions(geometry, shapes, positions)?;
    if matches!(
        kind,
        GeometryType::MultiPoint
            | GeometryType::MultiLineString
            | GeometryType::MultiCurve
            | GeometryType::MultiPolygon
            | GeometryType::MultiSurface
    ) {
        shapes.multi();
    }
    match kind {
        GeometryType::Point | GeometryType::MultiPoint => {
            positions.iter().try_for_each(|&[x, y, z]| shapes.point_or_empty([x, y], Some(z)))
        }
        GeometryType::LineString | GeometryType::MultiLineString | GeometryType::Polygon => {
            let mut start = 0;
            for end in geometry.ends().into_iter().flatten().map(|end| end as usize).chain([positions.len()])
            {
                let part = positions.get(start..end).ok_or_else(damaged)?;
                if kind == GeometryType::Polygon {
                    shapes.ring(part, start > 0)?
                } else {
                    shapes.line(part)?
                }
                start = end;
            }
            Ok(())
        }
        GeometryType::MultiPolygon if positions.is_empty() => {
            parts.try_for_each(|part| add(part, GeometryType::Polygon, shapes, positions))
        }
        GeometryType::CurvePolygon if positions.is_empty() => {
            parts.enumerate().try_for_each(|(index, ring)| {
                positions.clear();
                match ring.parts().filter(|_| ring.type_() == GeometryType::CompoundCurve) {
                    Some(pieces) => {
                        pieces.iter().try_for_each(|piece| append_straight_piece(piece, shapes, positions))?
                    }
                    None => append_straight_piece(ring, shapes, positions)?,
                }
                shapes.ring(positions, index > 0)
            })
        }
        GeometryType::GeometryCollection | GeometryType::MultiCurve | GeometryType::MultiSurface
            if positions.is_empty() =>
        {
            parts.try_for_each(|part| add(part, GeometryType::Unknown, shapes, positions))
        }
        GeometryType::CompoundCurve if positions.is_empty() => {
            parts.try_for_each(|part| append_straight_piece(part, shapes, positions))?;
            shapes.line(positions)
        }
        _ if positions.is_empty() && parts.next().is_none() => Ok(()),
        GeometryType::CircularString => Err(shapes.unwanted("curves")),
        GeometryType::PolyhedralSurface | GeometryType::TIN | GeometryType::Triangle => {
            Err(shapes.unwanted("meshes"))
        }
        _ => Err(damaged()),
    }
}

/// The pieces of a compound curve are one line, in which each starts at the end of the one before.
fn append_straight_piece(piece: Geometry, shapes: &mut Shapes, line: &mut Vec<Position>) -> Result<()> {
    if piece.type_() != GeometryType::LineString {
        return Err(shapes.unwanted("curves"));
    }
    let joint = line.len();
    append_positions(piece, shapes, line)?;
    if joint > 0 && line.get(joint).is_some_and(|next| next[..2] == line[joint - 1][..2]) {
        line.remove(joint);
    }
    Ok(())
}

fn append_positions(geometry: Geometry, shapes: &mut Shapes, positions: &mut Vec<Position>) -> Result<()> {
    let xy = geometry.xy().unwrap_or_default();
    if xy.len() % 2 == 1 {
        return Err(damaged());
    }
    let mut heights = geometry.z().into_iter().flatten();
    let position = |index| [xy.get(2 * index), xy.get(2 * index + 1), heights.next().unwrap_or(f64::NAN)];
    positions.extend((0..xy.len() / 2).map(position));
    if geometry.m().is_some_and(|measures| !measures.is_empty()) {
        shapes.note_measures();
    }
    Ok(())
}

fn damaged() -> Failure {
    unusable("the geometry is damaged")
}
