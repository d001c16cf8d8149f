//! The geometry of one feature.

use flatgeobuf::{Geometry, GeometryType};

use crate::failure::{Failure, Result};
use crate::formats::shapes::{Shapes, unusable};

/// Adds a geometry to the open feature. It is of its own type where `given_kind` is unknown.
///
/// The verifier has bounded how deep the parts nest.
pub(super) fn add(
    geometry: Geometry,
    given_kind: GeometryType,
    shapes: &mut Shapes,
    positions: &mut Vec<[f64; 2]>,
) -> Result<()> {
    let kind = if given_kind == GeometryType::Unknown { geometry.type_() } else { given_kind };
    let mut parts = geometry.parts().into_iter().flatten();
    positions.clear();
    append_positions(geometry, shapes, positions)?;
    if matches!(kind, GeometryType::MultiPoint | GeometryType::MultiLineString | GeometryType::MultiCurve) {
        shapes.multi();
    }
    match kind {
        GeometryType::Point | GeometryType::MultiPoint => {
            let mut heights = geometry.z().into_iter().flatten();
            positions.iter().try_for_each(|&position| shapes.point_or_empty(position, heights.next()))
        }
        GeometryType::LineString | GeometryType::MultiLineString => {
            let mut start = 0;
            for end in geometry.ends().into_iter().flatten().map(|end| end as usize).chain([positions.len()])
            {
                shapes.line(positions.get(start..end).ok_or_else(damaged)?)?;
                start = end;
            }
            Ok(())
        }
        GeometryType::GeometryCollection | GeometryType::MultiCurve if positions.is_empty() => {
            parts.try_for_each(|part| add(part, GeometryType::Unknown, shapes, positions))
        }
        GeometryType::CompoundCurve if positions.is_empty() => {
            parts.try_for_each(|part| append_straight_piece(part, shapes, positions))?;
            shapes.line(positions)
        }
        _ if positions.is_empty() && parts.next().is_none() => Ok(()),
        GeometryType::CircularString => Err(shapes.unwanted("curves")),
        GeometryType::Unknown
        | GeometryType::GeometryCollection
        | GeometryType::MultiCurve
        | GeometryType::CompoundCurve => Err(damaged()),
        _ => Err(shapes.unwanted("polygons")),
    }
}

/// The pieces of a compound curve are one line, in which each starts at the end of the one before.
fn append_straight_piece(piece: Geometry, shapes: &mut Shapes, line: &mut Vec<[f64; 2]>) -> Result<()> {
    if piece.type_() != GeometryType::LineString {
        return Err(shapes.unwanted("curves"));
    }
    let joint = line.len();
    append_positions(piece, shapes, line)?;
    if joint > 0 && line.get(joint) == Some(&line[joint - 1]) {
        line.remove(joint);
    }
    Ok(())
}

fn append_positions(geometry: Geometry, shapes: &mut Shapes, positions: &mut Vec<[f64; 2]>) -> Result<()> {
    let xy = geometry.xy().unwrap_or_default();
    if xy.len() % 2 == 1 {
        return Err(damaged());
    }
    positions.extend((0..xy.len() / 2).map(|index| [xy.get(2 * index), xy.get(2 * index + 1)]));
    if geometry.m().is_some_and(|measures| !measures.is_empty()) {
        shapes.note_measures();
    }
    Ok(())
}

fn damaged() -> Failure {
    unusable("the geometry is damaged")
}
