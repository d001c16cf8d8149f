//! The geometry column: WKB, or GeoArrow's nested lists of coordinates.

use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};

use super::file::{File, damaged};
use super::metadata::GeometryColumn;
use crate::failure::{Failure, Result};
use crate::formats::request::quote;
use crate::formats::shapes::Shapes;
use crate::formats::wkb;
use crate::layer::{Position, Shape};

pub(super) fn read(file: &File, column: &GeometryColumn, wanted: Option<Shape>) -> Result<Shapes> {
    let mut shapes = Shapes::new(wanted);
    let (shape, is_multi) = match column.encoding.trim_start_matches("multi") {
        "wkb" => return read_wkb(file, column.field, &mut shapes).map(|()| shapes),
        "point" => (Shape::Point, column.encoding.starts_with("multi")),
        "linestring" => (Shape::Line, column.encoding.starts_with("multi")),
        "polygon" => (Shape::Polygon, column.encoding.starts_with("multi")),
        _ => {
            let cause = format!("its geometry is in the unknown encoding {}", quote(&column.encoding));
            return Err(Failure::new(cause).cure("export it with geometry as WKB"));
        }
    };
    let entries = coordinates(file, column.field)?;
    // Each list around the coordinates has a level: members, then rings, then vertices.
    let vertex_level = shape as i16 + i16::from(is_multi);
    let mut part = Vec::new();
    for (row, feature) in entries.chunk_by(|_, next| next.1 > 0).enumerate() {
        if is_multi {
            shapes.multi();
        }
        let mut parts = feature.chunk_by(|_, next| shape != Shape::Point && next.1 >= vertex_level);
        let added = parts.try_for_each(|entries| {
            part.clear();
            part.extend(entries.iter().filter_map(|entry| entry.0));
            match shape {
                Shape::Point => part.iter().try_for_each(|&[x, y, z]| shapes.point_or_empty([x, y], Some(z))),
                Shape::Line => shapes.line(&part),
                Shape::Polygon => shapes.ring(&part, entries[0].1 == vertex_level - 1),
            }
        });
        shapes.end_feature_or_skip(added, || place(row))?;
    }
    Ok(shapes)
}

fn place(row: usize) -> String {
    format!("row {}", row + 1)
}

fn read_wkb(file: &File, field: usize, shapes: &mut Shapes) -> Result<()> {
    let is_plain = |&leaf: &usize| file.schema().column(leaf).max_rep_level() == 0;
    let leaf =
        file.leaves(field).next().filter(is_plain).ok_or_else(|| damaged(" (its geometry is not WKB)"))?;
    let mut scratch = Vec::new();
    file.visit::<ByteArrayType>(leaf, ByteArray::len, |entry| {
        let (row, cell) = (shapes.len(), entry.value.filter(|cell| !cell.is_empty()));
        let added = cell.map_or(Ok(()), |cell| wkb::read(cell.data(), shapes, &mut scratch));
        shapes.end_feature_or_skip(added, || place(row))
    })
}

/// Each entry of the columns x, y and z, with its repetition level.
fn coordinates(file: &File, field: usize) -> Result<Vec<(Option<Position>, i16)>> {
    let leaf = |name: &str| file.leaves(field).find(|&leaf| file.schema().column(leaf).name() == name);
    let (x, y) = leaf("x").zip(leaf("y")).ok_or_else(|| damaged(" (its geometry has no x and y)"))?;
    let mut entries = Vec::new();
    file.visit::<DoubleType>(x, size_of_val, |entry| {
        entries.push((entry.value.map(|&x| [x, f64::NAN, f64::NAN]), entry.repetition));
        Ok(())
    })?;
    for (axis, leaf) in [(1, y)].into_iter().chain(leaf("z").map(|z| (2, z))) {
        let mut rest = entries.iter_mut();
        file.visit::<DoubleType>(leaf, size_of_val, |entry| {
            let (position, _) =
                rest.next().filter(|known| known.1 == entry.repetition).ok_or_else(|| damaged(""))?;
            if let (Some(position), Some(&value)) = (position, entry.value) {
                position[axis] = value;
            }
            Ok(())
        })?;
    }
    Ok(entries)
}
