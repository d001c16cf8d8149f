//! From the bytes of a file to the reader of its format. A reader that gives a table is joined to `delimited` here.

use std::path::Path;

use super::format::Format;
use super::json::dialect::{self, Dialect};
use super::records::Records;
use super::request::{Fit, Request, is_name_of_file, quote, same_name};
use super::shapes::is_skippable;
use super::source::Sidecar;
use super::spreadsheet::Workbook;
use super::{
    delimited, encoding, flatgeobuf, geojson, geopackage, geoparquet, gpx, kml, limits, overpass, records,
    shapefile, tsplib, xml,
};
use crate::failure::{Failure, Result};
use crate::layer::Layer;

/// Without a format, the file is text whose content tells.
pub(super) fn read_as(
    format: Option<Format>,
    bytes: Vec<u8>,
    path: &Path,
    sidecar: Sidecar,
    request: &mut Request,
) -> Result<Layer> {
    let layer = match format {
        Some(Format::GeoPackage) => return geopackage::read_bytes(&bytes, request),
        Some(Format::Spreadsheet) => read_workbook(&bytes, request)?,
        Some(Format::Shapefile) => shapefile::read(&bytes, sidecar, request)?,
        Some(Format::FlatGeobuf) => flatgeobuf::read(&bytes, request)?,
        Some(Format::GeoParquet) => match geoparquet::read(bytes, request)? {
            geoparquet::Contents::Layer(layer) => *layer,
            geoparquet::Contents::Table(columns) => delimited::read_columns(columns, "row", request)?,
        },
        Some(Format::Kml | Format::Kmz) => kml::read(&[xml::decode(bytes, request)?], request)?,
        Some(Format::Gpx) => gpx::read(&xml::decode(bytes, request)?, request)?,
        _ => {
            let text = encoding::decode_file(bytes, request.encoding, &mut request.warnings)?;
            read_text(&text, format, sidecar, request)?
        }
    };
    warn_of_other_name(&layer, path, request);
    Ok(layer)
}

/// This is no failure, since the name that was asked for also names the output's layer.
pub(super) fn warn_of_other_name(layer: &Layer, path: &Path, request: &mut Request) {
    if let Some(wanted) = &request.options.layer
        && !(same_name(wanted, &layer.name) || is_name_of_file(wanted, path))
    {
        let (wanted, only) = (quote(wanted), quote(&layer.name));
        request.warnings.push(format_args!("no layer is named {wanted}, so its only layer, {only}, is read"));
    }
}

fn read_text(text: &str, format: Option<Format>, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    // These two formats have no header, so an empty file is a layer without features.
    if text.trim_start().is_empty() && !matches!(format, Some(Format::GeoJsonSeq | Format::Xy)) {
        return Err(Failure::new("is empty"));
    }
    let format = format.unwrap_or_else(|| Format::of_text(text));
    if matches!(format, Format::GeoJson | Format::GeoJsonSeq) {
        return geojson::read(text, request).or_else(|failure| read_other_json(text, failure, request));
    }
    limits::check_lines(text)?;
    request.is_tsplib = format == Format::Tsplib;
    if request.is_tsplib { tsplib::read(text, request) } else { delimited::read(text, sidecar, request) }
}

fn read_other_json(text: &str, as_geojson: Failure, request: &mut Request) -> Result<Layer> {
    // Skipping is offered only if some feature was read, so the file is GeoJSON.
    if is_skippable(&as_geojson) {
        return Err(as_geojson);
    }
    match dialect::of(text, &request.origin) {
        Dialect::GeoJson => Err(as_geojson),
        Dialect::Unread(refusal) => Err(refusal),
        Dialect::Overpass => overpass::read(text, request),
        Dialect::Records => read_records(text, request),
    }
}

fn read_records(text: &str, request: &mut Request) -> Result<Layer> {
    let lists = records::lists(text);
    let names: Vec<String> =
        lists.iter().map(|list| list.key.clone().unwrap_or(request.name.clone())).collect();
    let chosen = choose_table(&names, request, |index, request| {
        Ok(match lists[index].read(text, delimited::SAMPLE_ROWS)? {
            Records::Objects(columns) => delimited::fit_of_columns(&columns, request),
            Records::Arrays(grid) => delimited::fit_of_grid(grid, request),
        })
    })?;
    request.name.clone_from(&names[chosen]);
    match lists[chosen].read(text, usize::MAX)? {
        Records::Objects(columns) => delimited::read_columns(columns, "record", request),
        Records::Arrays(grid) => delimited::read_grid(grid, "record", request),
    }
}

fn read_workbook(bytes: &[u8], request: &mut Request) -> Result<Layer> {
    let mut workbook = Workbook::open(bytes)?;
    let sheets = workbook.sheets();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let place = |index: usize| format!("sheet {}", quote(&names[index]));
    let chosen = choose_table(&names, request, |index, request| {
        let grid =
            workbook.grid(index, delimited::SAMPLE_ROWS).map_err(|failure| failure.at(place(index)))?;
        let fit = delimited::fit_of_grid(grid, request);
        Ok(if sheets[index].is_hidden { fit.max(Fit::Second) } else { fit })
    })?;
    request.name.clone_from(&names[chosen]);
    let layer = workbook.grid(chosen, usize::MAX).and_then(|grid| delimited::read_grid(grid, "row", request));
    layer.map_err(|failure| failure.inside(place(chosen)))
}

/// The table that is named, or else the one that has a location. If none has, the first gives the message.
fn choose_table(
    names: &[String],
    request: &Request,
    mut fit: impl FnMut(usize, &Request) -> Result<Fit>,
) -> Result<usize> {
    if names.len() == 1 {
        return Ok(0);
    }
    let mut tables = Vec::new();
    for (index, name) in names.iter().enumerate() {
        tables.push((
            name.clone(),
            if request.options.layer.is_some() { Fit::Best } else { fit(index, request)? },
        ));
    }
    match tables.iter().map(|table| table.1).min() {
        Some(Fit::Not) => Ok(0),
        // Tables are not known by their shape, which is what the second rank means to `choose_layer`.
        best => {
            tables
                .iter_mut()
                .for_each(|table| table.1 = if Some(table.1) == best { Fit::Best } else { Fit::Not });
            request.choose_layer(&tables)
        }
    }
}
