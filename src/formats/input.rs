//! From a path to the reader of its format.

use std::path::Path;

use super::archive::{self, Archive};
use super::request::{ReadOptions, Request};
use super::source::Sidecar;
use super::{
    Format, delimited, encoding, flatgeobuf, format, geojson, geopackage, limits, shapefile, source, tsplib,
    undefined_crs,
};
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
        warnings.add(warning.in_file(&label));
    }
    layer.map_err(|failure| failure.in_file(label))
}

fn finish(mut layer: Layer, request: &Request) -> Result<Layer> {
    // An empty GeoJSON file cannot say which fields it would have.
    if layer.geometry.len() > 0 {
        request.check_fields_found()?;
    }
    if request.options.swap_xy {
        layer.geometry.vertices_mut().iter_mut().for_each(|vertex| vertex.reverse());
    }
    layer.crs = layer.crs.filter(|crs| !undefined_crs::is_undefined(crs));
    Ok(layer)
}

fn read_path(path: &Path, request: &mut Request) -> Result<Layer> {
    let format = request.options.format.or(source::format_by_signature(path));
    if format == Some(Format::GeoPackage) && source::format_by_signature(path).is_some() {
        return geopackage::read_file(path, request);
    }
    let extension = format::extension(path);
    if extension != "shp" && shapefile::READ_EXTENSIONS.contains(&extension.as_str()) {
        return Err(Failure::new("is one part of a shapefile").cure("name the .shp file"));
    }
    let mut sidecar = |extension: &str| {
        let found = shapefile::sibling(path, extension).filter(|_| !source::is_standard_stream(path));
        found.map(|path| source::load(&path).map_err(|failure| failure.in_file(path.display()))).transpose()
    };
    read_packed(source::load(path)?, path, &mut sidecar, request)
}

/// Reads a file that may be gzipped or zipped.
pub(super) fn read_packed(
    bytes: Vec<u8>,
    path: &Path,
    sidecar: Sidecar,
    request: &mut Request,
) -> Result<Layer> {
    let bytes = source::gunzip(bytes)?;
    if !archive::is_zip(&bytes) {
        return read_plain(bytes, path, sidecar, request);
    }
    let mut archive = Archive::open(&bytes)?;
    let member = archive.choose(request)?;
    request.name = format::stem(Path::new(&member));
    let stem = member.rsplit_once('.').map_or("", |(stem, _)| stem);
    let content = source::gunzip(archive.unpack(&member)?.unwrap_or_default())?;
    read_plain(
        content,
        Path::new(&member),
        &mut |extension| archive.unpack(&format!("{stem}.{extension}")),
        request,
    )
}

fn read_plain(bytes: Vec<u8>, path: &Path, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    // All sorts of text are named .txt, so its content decides.
    let named = Format::of_path(path).filter(|_| format::extension(path) != "txt");
    match request.options.format.or(Format::of_signature(&bytes)).or(named) {
        Some(Format::Shapefile) => shapefile::read(&bytes, sidecar, request),
        Some(Format::GeoPackage) => geopackage::read_bytes(&bytes, request),
        Some(Format::FlatGeobuf) => flatgeobuf::read(&bytes, request),
        format => read_text(
            &encoding::decode_file(bytes, request.encoding, &mut request.warnings)?,
            format,
            sidecar,
            request,
        ),
    }
}

fn read_text(text: &str, format: Option<Format>, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    // With no header to write, a layer of no features is no text in these two. Elsewhere that is a mishap.
    if text.trim_start().is_empty() && !matches!(format, Some(Format::GeoJsonSeq | Format::Xy)) {
        return Err(Failure::new("is empty"));
    }
    let format = format.unwrap_or_else(|| Format::of_text(text));
    if matches!(format, Format::GeoJson | Format::GeoJsonSeq) {
        return geojson::read(text, request);
    }
    limits::check_lines(text)?;
    if format == Format::Tsplib {
        tsplib::read(text, request)
    } else {
        delimited::read(text, sidecar, request)
    }
}
