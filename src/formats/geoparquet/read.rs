//! From the columns of a file to a layer.

use std::sync::atomic::AtomicBool;

use parquet::basic::Repetition;
use rayon::prelude::*;

use super::file::{File, damaged};
use super::{geometry, metadata, nested, values};
use crate::failure::Result;
use crate::formats::limits;
use crate::formats::request::{Request, list, quote};
use crate::layer::{Column, Layer, Values};

pub(in crate::formats) enum Contents {
    Layer(Box<Layer>),
    /// The file names no geometry, so its location is to be found as in any table.
    Table(Vec<Column>),
}

pub(in crate::formats) fn read(bytes: Vec<u8>, request: &mut Request) -> Result<Contents> {
    let file = File::open(bytes)?;
    let geometry_column = metadata::read(file.metadata())?;
    let all = file.metadata().schema().get_fields();
    let is_wanted = |&field: &usize| match (&geometry_column, all[field].name()) {
        (Some(geometry), name) if geometry.field == field || geometry.covering.as_deref() == Some(name) => {
            false
        }
        (Some(_), name) => request.wants(name),
        (None, _) => true,
    };
    let wanted: Vec<usize> = (0..all.len()).filter(is_wanted).collect();
    limits::check_table(file.rows, wanted.len())?;
    file.check_pages(wanted.iter().copied().chain(geometry_column.as_ref().map(|column| column.field)))?;
    let (shape, has_bad_text) = (request.shape, AtomicBool::new(false));
    let read = |&field: &usize| {
        let place = || format!("column {}", quote(all[field].name()));
        read_field(&file, field, &has_bad_text).map_err(|failure| failure.at(place()))
    };
    let (shapes, columns): (_, Vec<_>) = rayon::join(
        || geometry_column.as_ref().map(|column| geometry::read(&file, column, shape)).transpose(),
        || wanted.par_iter().map(read).collect(),
    );
    let (shapes, mut fields, mut unread) = (shapes?, Vec::new(), Vec::new());
    for (field, values) in wanted.into_iter().zip(columns) {
        let name = all[field].name().to_owned();
        match values? {
            Some(values) => fields.push(Column { name, values }),
            None => unread.push(name),
        }
    }
    if !unread.is_empty() {
        request.warnings.push(format_args!(
            "these nested fields are damaged or of a rare type, and are not read: {}",
            list(unread)
        ));
    }
    if has_bad_text.into_inner() {
        request.warnings.push("some text is not valid UTF-8, and its bad bytes are read as \u{fffd}");
    }
    let Some((shapes, column)) = shapes.zip(geometry_column) else { return Ok(Contents::Table(fields)) };
    let geometry = shapes.into_geometry(request)?;
    Ok(Contents::Layer(Box::new(Layer {
        name: request.name.clone(),
        crs: column.crs,
        geometry,
        ids: None,
        fields,
    })))
}

fn read_field(file: &File, field: usize, has_bad_text: &AtomicBool) -> Result<Option<Values>> {
    let kind = &file.metadata().schema().get_fields()[field];
    let info = kind.get_basic_info();
    if kind.is_group() || (info.has_repetition() && info.repetition() == Repetition::REPEATED) {
        return nested::read(file, field);
    }
    values::read(file, file.leaves(field).next().ok_or_else(|| damaged(""))?, has_bad_text).map(Some)
}
