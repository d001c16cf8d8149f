//! From a path to the reader of its format.

use std::path::Path;

use super::request::{ReadOptions, Request};
use super::{Format, delimited, encoding, format, geojson, limits, source, tsplib, undefined_crs};
use crate::failure::{Failure, Result, Warnings};
use crate::layer::{Layer, Shape};

/// Reads the layer of a file, or of standard input for `-`.
pub(crate) fn read(
    path: &Path,
    shape: Shape,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Layer> {
    let (label, name) = match source::is_standard_stream(path) {
        true => ("standard input".to_owned(), "layer".to_owned()),
        false => (path.display().to_string(), format::stem(path)),
    };
    let mut request = Request::new(shape, options, name)?;
    let layer = read_path(path, &mut request).and_then(|layer| finish(layer, &request));
    for warning in request.warnings.take() {
        warnings.push(format_args!("{label}: {warning}"));
    }
    layer.map_err(|failure| failure.in_file(label))
}

fn finish(mut layer: Layer, request: &Request) -> Result<Layer> {
    // An empty GeoJSON file cannot say which fields it would have.
    if layer.geometry.len() > 0 {
        request.check_fields_found()?;
    }
    layer.crs = layer.crs.filter(|crs| !undefined_crs::is_undefined(crs));
    Ok(layer)
}

fn read_path(path: &Path, request: &mut Request) -> Result<Layer> {
    read_bytes(source::gunzip(source::load(path)?)?, path, request)
}

pub(super) fn read_bytes(bytes: Vec<u8>, path: &Path, request: &mut Request) -> Result<Layer> {
    // .txt and .xy are given to all sorts of text.
    let named = Format::of_path(path).filter(|&format| format != Format::Xy);
    let format = request.options.format.or(Format::of_signature(&bytes)).or(named);
    let text = encoding::decode_file(bytes, request.encoding, &mut request.warnings)?;
    match format.unwrap_or_else(|| Format::of_text(&text)) {
        Format::GeoJson => geojson::read(&text, false, request),
        Format::GeoJsonSeq => geojson::read(&text, true, request),
        Format::Tsplib => limits::check_lines(&text).and_then(|()| tsplib::read(&text, request)),
        Format::Csv | Format::Tsv | Format::Xy => {
            limits::check_lines(&text).and_then(|()| delimited::read(&text, request))
        }
        other => Err(Failure::new(format!("cannot read {other}"))),
    }
}
