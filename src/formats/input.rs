//! From a path to the reader of its format.

use std::path::Path;

use super::archive::{self, Archive, Member};
use super::archive_choice::{self, Choice};
use super::foreign::{self, Origin};
use super::format::{self, Format};
use super::readers::{self, read_as};
use super::request::{ReadOptions, Request, no_such_layer};
use super::source::{self, Sidecar};
use super::{geopackage, gzip, kml, markup, shapefile, spreadsheet, undefined_crs, xml};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Layer, Shape, Value};

/// How much of an SQLite database is searched for the definitions of its first tables.
const SCHEMA_BYTES: usize = 1 << 20;

/// What a file held.
pub(crate) struct Contents {
    pub(crate) layer: Layer,
    /// Whether coordinates that have no CRS are meant as a plane, as those of TSPLIB are.
    pub(crate) is_meant_as_plane: bool,
    /// Where the layer is one of places, the polygons among them, with a row for every feature.
    pub(crate) polygons: Option<Geometry>,
    /// Where it is one of polygons, the lines among them likewise, if the options take those too.
    pub(crate) lines: Option<Geometry>,
    /// The features that have no location because they are of another shape, rising. A warning has told of them.
    pub(crate) passed_over: Vec<usize>,
    /// As `Request` has them.
    pub(super) row_numbers: Option<(&'static str, Vec<usize>)>,
}

/// Reads the layer of a file, or of standard input for `-`. Without a shape, it is the one that the file has.
pub(crate) fn read(
    path: &Path,
    shape: impl Into<Option<Shape>>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Contents> {
    let label = source::label(path, "standard input");
    let name = if source::is_standard_stream(path) { "layer".to_owned() } else { format::stem(path) };
    read_with(&label, Request::new(shape.into(), options, name)?, warnings, |request| {
        read_path(path, request)
    })
}

/// Runs a reader, and does to its layer what all formats share. `label` names the input in messages.
pub(super) fn read_with(
    label: &str,
    mut request: Request,
    warnings: &mut Warnings,
    reader: impl FnOnce(&mut Request) -> Result<Layer>,
) -> Result<Contents> {
    let layer = reader(&mut request).and_then(|layer| finish(layer, &mut request));
    for warning in request.warnings.take() {
        warnings.add(warning.in_file(label));
    }
    let Request { is_tsplib, polygons, lines, passed_over, row_numbers, .. } = request;
    Ok(Contents {
        layer: layer.map_err(|failure| failure.in_file(label))?,
        is_meant_as_plane: is_tsplib,
        polygons,
        lines,
        passed_over,
        row_numbers,
    })
}

fn finish(mut layer: Layer, request: &mut Request) -> Result<Layer> {
    // An empty GeoJSON file cannot say which fields it would have.
    if layer.geometry.len() > 0 {
        request.check_fields_found()?;
    }
    // A field that only the features of other shapes have would be empty.
    if request.mixes_shapes && !request.passed_over.is_empty() {
        let is_kept = |row: &usize| request.passed_over.binary_search(row).is_err();
        let rows: Vec<usize> = (0..layer.geometry.len()).filter(is_kept).collect();
        layer.fields.retain(|field| {
            request.names(&field.name) || rows.iter().any(|&row| field.values.get(row) != Value::Null)
        });
    }
    if request.options.swap_xy {
        let geometries = [&mut layer.geometry].into_iter().chain(&mut request.polygons);
        geometries.flat_map(Geometry::vertices_mut).for_each(|vertex| vertex.reverse());
    }
    layer.crs = layer.crs.filter(|crs| !undefined_crs::is_undefined(crs));
    Ok(layer)
}

fn read_path(path: &Path, request: &mut Request) -> Result<Layer> {
    if !source::is_standard_stream(path) {
        request.origin.path = path.to_owned();
    }
    let signature = source::format_by_signature(path);
    if signature.is_some() && request.options.format.or(signature) == Some(Format::GeoPackage) {
        return geopackage::read_file(path, request).map_err(|failure| {
            foreign::of_sqlite(&source::start(path, SCHEMA_BYTES), &request.origin).unwrap_or(failure)
        });
    }
    // A file in another format may be huge, so it is refused before it is loaded.
    if request.options.format.or(signature).is_none()
        && let Some(refusal) =
            foreign::of_path(&request.origin.path, &source::start(path, markup::START_BYTES))
    {
        return Err(refusal);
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
    let bytes = gunzip(bytes, request)?;
    if !archive::is_zip(&bytes) {
        return read_plain(bytes, path, sidecar, request);
    }
    read_zip(bytes, path, request)
}

/// Reads a workbook, a KMZ, or one file of any other zip archive.
fn read_zip(bytes: Vec<u8>, path: &Path, request: &mut Request) -> Result<Layer> {
    let mut archive = Archive::open(&bytes)?;
    if spreadsheet::is_workbook(&archive.names(), &format::extension(path)) {
        return read_as(Some(Format::Spreadsheet), bytes, path, &mut |_| Ok(None), request);
    }
    match archive_choice::choose(&mut archive, request)? {
        Choice::Kmz(members) => {
            archive.check_size(&members)?;
            let documents = members.iter().map(|member| xml::decode(archive.unpack(member)?, request));
            let layer = kml::read(&documents.collect::<Result<Vec<_>>>()?, request)?;
            readers::warn_of_other_name(&layer, path, request);
            Ok(layer)
        }
        Choice::File(member) => read_member(&mut archive, &member, request),
        Choice::GeoPackages(members) => read_named_table(&mut archive, &members, request),
    }
}

/// Unpacks gzip, and passes anything else on.
fn gunzip(bytes: Vec<u8>, request: &mut Request) -> Result<Vec<u8>> {
    if !gzip::is_gzip(&bytes) {
        return Ok(bytes);
    }
    request.origin = Origin { path: format::without_gz(&request.origin.path), is_packed: true };
    gzip::unpack(&bytes, &mut request.warnings)
}

fn read_member(archive: &mut Archive, member: &Member, request: &mut Request) -> Result<Layer> {
    let path = Path::new(&member.name);
    request.name = format::stem(path);
    request.origin = Origin { path: path.to_owned(), is_packed: true };
    let bytes = gunzip(archive.unpack(member)?, request)?;
    // Workbooks and KMZ files are zip archives too. No other is opened, so the nesting ends here.
    if archive::is_zip(&bytes)
        && let Ok(inner) = Archive::open(&bytes)
    {
        let is_kmz = Format::of_path(path) == Some(Format::Kmz)
            && inner.names().iter().any(|name| format::extension(Path::new(name)) == "kml");
        if is_kmz || spreadsheet::is_workbook(&inner.names(), &format::extension(path)) {
            return read_zip(bytes, path, request);
        } else if let Some(refusal) = foreign::of_archive(&inner.names(), &request.origin) {
            return Err(refusal);
        }
    }
    read_plain(bytes, path, &mut |extension| archive.unpack_sidecar(member, extension), request)
}

/// Reads the named layer from the one GeoPackage in an archive that has it.
fn read_named_table(archive: &mut Archive, members: &[Member], request: &mut Request) -> Result<Layer> {
    let (mut found, mut known_layers) = (None, Vec::new());
    for member in members {
        match read_member(archive, member, request) {
            Ok(_) if found.is_some() => {
                return Err(Failure::new("several GeoPackages in it have that layer").cure("unpack it first"));
            }
            Ok(layer) => found = Some(layer),
            Err(failure) => match failure.cures() {
                [Cure::UseKnownLayer(layers)] => known_layers.push(layers.clone()),
                _ => return Err(failure),
            },
        }
    }
    let wanted = request.options.layer.as_deref().unwrap_or_default();
    found.ok_or_else(|| no_such_layer(wanted, known_layers.join(", ")))
}

/// Reads a file that is not packed, or names its format if we cannot.
fn read_plain(bytes: Vec<u8>, path: &Path, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    let signature = Format::of_signature(&bytes).or_else(|| Format::of_markup(&bytes, path));
    let refusal = match signature {
        None => foreign::of_content(&bytes, &request.origin),
        Some(Format::GeoPackage) => {
            foreign::of_sqlite(&bytes[..bytes.len().min(SCHEMA_BYTES)], &request.origin)
        }
        Some(_) => None,
    };
    // All sorts of text are named .txt, and no table starts as JSON does. There the content decides.
    let is_trusted = |named: &Format| match named {
        Format::Csv | Format::Tsv | Format::Xy => format::extension(path) != "txt" && !starts_as_json(&bytes),
        // Many programs give a table of text the extension of a workbook.
        Format::Spreadsheet => false,
        _ => true,
    };
    let named = Format::of_path(path).filter(is_trusted);
    match (request.options.format.or(signature), refusal) {
        (None, Some(refusal)) => Err(refusal),
        // A format that the user names is tried, whatever the content looks like.
        (format, refusal) => read_as(format.or(named), bytes, path, sidecar, request)
            .map_err(|failure| refusal.unwrap_or(failure)),
    }
}

/// Whether text opens an object, perhaps in an array, and the first key of that.
fn starts_as_json(bytes: &[u8]) -> bool {
    let start = bytes.trim_ascii_start();
    let object = start.strip_prefix(b"[").unwrap_or(start).trim_ascii_start();
    object.strip_prefix(b"{").is_some_and(|keys| keys.trim_ascii_start().starts_with(b"\""))
}
