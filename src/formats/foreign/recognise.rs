//! Telling the formats that we do not read: by content, and by extension only where that has no mark.

use std::path::Path;

use memchr::memmem;

use super::catalogue as known;
use super::refusal::{Foreign, Origin, server_error};
use crate::failure::Failure;
use crate::formats::format::Format;
use crate::formats::markup::{self, START_BYTES, root_element};
use crate::formats::{archive, format, gzip};

/// Marks that no text starts with, each with its offset.
const SIGNATURES: &[(usize, &[u8], &Foreign)] = &[
    (0, b"ARROW1\0\0", &known::ARROW),
    (4, b"Standard Jet DB\0", &known::ACCESS),
    (4, b"Standard ACE DB\0", &known::ACCESS),
    (4, b"\x0a\x09OSMHeader", &known::OSM_PBF),
    (0, b"AutoCAD Binary DXF\r\n\x1a", &known::DXF),
    (0, b"PMTiles\x03", &known::TILES),
    (0, b"II*\0", &known::TIFF),
    (0, b"MM\0*", &known::TIFF),
    (0, b"II+\0", &known::TIFF),
    (0, b"MM\0+", &known::TIFF),
    (0, b"CDF\x01", &known::NETCDF),
    (0, b"CDF\x02", &known::NETCDF),
    (0, b"CDF\x05", &known::NETCDF),
    (0, b"\x89HDF\r\n", &known::NETCDF),
    (0, b"\0\0\0\x0cjP  ", &known::OTHER_RASTER),
    (0, b"\x89PNG\r\n", &known::IMAGE),
    (0, b"\xff\xd8\xff", &known::IMAGE),
    (0, b"%PDF-", &known::PDF),
    (0, b"{\\rtf1", &known::DOCUMENT),
    (0, b"7z\xbc\xaf\x27\x1c", &known::SEVEN_ZIP),
    (0, b"Rar!\x1a\x07", &known::RAR),
    (257, b"ustar\0", &known::TAR),
    (257, b"ustar  \0", &known::TAR),
    (4, b"1AY&SY", &known::BZIP2),
    (0, b"\xfd7zXZ\0", &known::XZ),
    (0, b"\x28\xb5\x2f\xfd", &known::ZSTD),
];

/// Marks that are plain letters, with which a table's first column could start too.
const LETTER_SIGNATURES: &[(usize, &[u8], &Foreign)] = &[
    (0, b"FEA1", &known::ARROW),
    (0, b"AC10", &known::DWG),
    (0, b"LASF", &known::LAS),
    (0, b"GRIB", &known::OTHER_RASTER),
    (0, b"GIF8", &known::IMAGE),
    (8, b"WEBP", &known::IMAGE),
];

/// Binary formats of which some files have no mark at the start.
const BY_EXTENSION: &[&Foreign] = &[
    &known::ARROW,
    &known::STATISTICS,
    &known::GEODATABASE_PART,
    &known::DGN,
    &known::MAPINFO_PART,
    &known::OTHER_RASTER,
    &known::IMAGE,
    &known::TAR,
];

/// The refusal of a file that is in a known format other than ours, by its first bytes.
pub(in crate::formats) fn of_content(bytes: &[u8], origin: &Origin) -> Option<Failure> {
    let start = &bytes[..bytes.len().min(START_BYTES)];
    let find = |signatures: &[(usize, &[u8], &'static Foreign)]| {
        let is_there =
            |offset: usize, mark: &[u8]| start.get(offset..).is_some_and(|rest| rest.starts_with(mark));
        signatures.iter().find(|(offset, mark, _)| is_there(*offset, mark)).map(|entry| entry.2)
    };
    if archive::is_zip(start) || gzip::is_gzip(start) {
        return origin.is_packed.then(|| known::INNER_ARCHIVE.refusal(origin));
    }
    if let Some(format) = find(SIGNATURES) {
        return Some(format.refusal(origin));
    }
    if Format::of_markup(start, &origin.path).is_some() {
        return None;
    }
    let text = markup::ascii_start(start);
    let is_control = |c: char| c.is_control() && !c.is_whitespace();
    let is_binary =
        (start.contains(&0) && text.contains(is_control)) || memmem::find(start, &[0; 8]).is_some();
    if is_binary {
        let extension = format::extension(&origin.path);
        let named =
            || BY_EXTENSION.iter().copied().find(|format| format.extensions.contains(&extension.as_str()));
        if let Some(format) = find(LETTER_SIGNATURES).or_else(named) {
            return Some(format.refusal(origin));
        }
    }
    let text = text.trim_start();
    match root_element(text) {
        Some(root) if root.ends_with("exceptionreport") || root == "error" => Some(server_error(None)),
        Some(root) => of_markup(root, text).map(|format| format.refusal(origin)),
        None => of_text(text).map(|format| format.refusal(origin)),
    }
}

/// The text is in lower case.
fn of_markup(root: &str, text: &str) -> Option<&'static Foreign> {
    let is_declared = text.starts_with("<?xml") || text.contains(" xmlns");
    Some(match root {
        "osm" => &known::OSM_XML,
        "svg" => &known::IMAGE,
        "html" => &known::HTML,
        "qgis" | "qlr" | "qgis-layer-definition" => &known::QGIS_PROJECT,
        "ogrvrtdatasource" => &known::VRT,
        "rss" | "feed" if is_declared => &known::GEORSS,
        _ if text.contains("opengis.net/gml") => &known::GML,
        _ if is_declared && text.contains("spreadsheet") => &known::SPREADSHEET_XML,
        _ if is_declared => &known::XML,
        // A table may have a column such as `<title>`, but then no closing tag.
        "head" | "body" | "title" | "h1" | "div" | "table" | "meta" | "script" if text.contains("</") => {
            &known::HTML
        }
        _ => return None,
    })
}

/// The text is in lower case.
fn of_text(text: &str) -> Option<&'static Foreign> {
    let words: Vec<&str> = text.split_whitespace().take(4).collect();
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    // DXF is pairs of lines, a code and a value. Code 999 is a comment.
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let first_pair = lines.as_chunks::<2>().0.iter().find(|pair| pair[0] != "999");
    Some(match words[..] {
        _ if first_pair == Some(&["0", "section"]) => &known::DXF,
        ["!table", "!version", ..] => &known::MAPINFO_TAB,
        ["version", number, "charset" | "delimiter" | "coordsys" | "columns", ..] if is_number(number) => {
            &known::MAPINFO_MIF
        }
        ["ncols", number, "nrows", ..] if is_number(number) => &known::ASCII_GRID,
        ["exp", "0" | "1", path, ..] if path.ends_with(".e00") => &known::E00,
        ["version", address, "oid", ..] if address.contains("git-lfs") => &known::LFS_POINTER,
        ["var" | "let" | "const", _, "=", value] if value.starts_with(['{', '[']) => &known::SCRIPT,
        _ => return None,
    })
}

/// The refusal of a zip archive that is one document and no workbook, by the names of the files in it.
pub(in crate::formats) fn of_archive(names: &[&str], origin: &Origin) -> Option<Failure> {
    let has = |wanted: &str| names.contains(&wanted);
    let extension = format::extension(&origin.path);
    let format = if has("[Content_Types].xml") || (has("content.xml") && has("META-INF/manifest.xml")) {
        &known::DOCUMENT
    } else if has("Index/Document.iwa") {
        &known::NUMBERS
    } else if extension == "qgz" {
        &known::QGIS_PROJECT
    } else {
        let table = Path::new(names.iter().find(|name| name.ends_with(".gdbtable"))?);
        let origin = Origin { path: table.parent()?.to_owned(), is_packed: true };
        return Some(known::FILE_GEODATABASE.refusal(&origin));
    };
    Some(format.refusal(origin))
}

/// The refusal of a folder, or of a file that starts with these bytes.
pub(in crate::formats) fn of_path(path: &Path, start: &[u8]) -> Option<Failure> {
    let origin = Origin { path: path.to_owned(), is_packed: false };
    if path.is_dir() && path.join("a00000001.gdbtable").exists() {
        return Some(known::FILE_GEODATABASE.refusal(&origin));
    }
    of_content(start, &origin)
}

/// The refusal of an SQLite database that was never a GeoPackage, by its start, where its first tables are
/// defined. A damaged GeoPackage still has its application id or its first table.
pub(in crate::formats) fn of_sqlite(start: &[u8], origin: &Origin) -> Option<Failure> {
    const APPLICATION_ID_OFFSET: usize = 68;
    let has = |word: &str| memmem::find(start, word.as_bytes()).is_some();
    if start.get(APPLICATION_ID_OFFSET..)?.starts_with(b"GP") || has("gpkg_") || !has("CREATE TABLE") {
        return None;
    }
    let marked = [("geometry_columns", &known::SPATIALITE), ("tile_data", &known::TILES)];
    let format = marked.into_iter().find(|(table, _)| has(table)).map_or(&known::SQLITE, |entry| entry.1);
    Some(format.refusal(origin))
}

/// Whether a file in an archive is likely its data, by its extension, as opposed to a note or a picture.
pub(in crate::formats) fn is_data_file(path: &Path) -> bool {
    const DATA: &[&Foreign] = &[
        &known::ARROW,
        &known::SPATIALITE,
        &known::ACCESS,
        &known::GML,
        &known::OSM_XML,
        &known::OSM_PBF,
        &known::TOPOJSON,
        &known::DXF,
        &known::DWG,
        &known::DGN,
        &known::MAPINFO_TAB,
        &known::MAPINFO_MIF,
        &known::E00,
        &known::TIFF,
        &known::NETCDF,
        &known::ASCII_GRID,
        &known::LAS,
        &known::QGIS_PROJECT,
    ];
    // Metadata beside a layer is XML too.
    let extension = format::extension(path);
    extension != "xml" && DATA.iter().any(|format| format.extensions.contains(&extension.as_str()))
}
