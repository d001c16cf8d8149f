//! The formats, and how a name, an extension or the first bytes tell them apart.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::markup;

/// A file format for layers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    GeoJson,
    GeoJsonSeq,
    Shapefile,
    Tsplib,
    Csv,
    Tsv,
    Xy,
    GeoPackage,
    FlatGeobuf,
    GeoParquet,
    Kml,
    Kmz,
    Gpx,
    Spreadsheet,
}

/// Each format with its name for options, and its extensions, the usual one first. Options accept those too.
const FORMATS: [(Format, &str, &[&str]); 14] = [
    (Format::GeoJson, "geojson", &["geojson", "json"]),
    (Format::GeoJsonSeq, "geojsonseq", &["geojsonl", "geojsons", "geojsonseq", "ndjson", "jsonl"]),
    (Format::Shapefile, "shapefile", &["shp", "zip", "shz"]),
    (Format::Tsplib, "tsplib", &["tsp", "vrp"]),
    (Format::Csv, "csv", &["csv"]),
    (Format::Tsv, "tsv", &["tsv"]),
    (Format::Xy, "xy", &["xy", "xyz", "txt"]),
    (Format::GeoPackage, "geopackage", &["gpkg"]),
    (Format::FlatGeobuf, "flatgeobuf", &["fgb"]),
    (Format::GeoParquet, "geoparquet", &["parquet", "geoparquet"]),
    (Format::Kml, "kml", &["kml"]),
    (Format::Kmz, "kmz", &["kmz"]),
    (Format::Gpx, "gpx", &["gpx"]),
    (Format::Spreadsheet, "spreadsheet", &["xlsx", "xlsm", "xlsb", "xls", "ods"]),
];

impl Format {
    /// The names of the formats that can be written, for messages.
    pub(crate) fn names() -> String {
        Vec::from_iter(FORMATS.iter().filter(|entry| entry.0.is_written()).map(|entry| entry.1)).join(", ")
    }

    pub(super) fn is_written(self) -> bool {
        !matches!(self, Self::Gpx | Self::Spreadsheet)
    }

    /// Whether the format holds only longitude and latitude on WGS 84.
    pub(crate) fn needs_wgs84(self) -> bool {
        matches!(self, Self::Kml | Self::Kmz)
    }

    /// The extension that a file in this format is given.
    pub(super) fn usual_extension(self) -> &'static str {
        FORMATS.iter().find(|entry| entry.0 == self).expect("every format is listed").2[0]
    }

    /// The format that a path's extension stands for, looking past `.gz`.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let extension = extension(&without_gz(path));
        FORMATS.iter().find(|entry| entry.2.contains(&extension.as_str())).map(|entry| entry.0)
    }

    /// The binary format that a file's first bytes announce.
    pub(super) fn of_signature(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0, 0, 0x27, 0x0a, ..] => Some(Self::Shapefile),
            [b'f', b'g', b'b', 0..=8, b'f', b'g', b'b', ..] => Some(Self::FlatGeobuf),
            // A table's first column could be named PAR1. Here a page or the footer follows, in Thrift.
            [b'P', b'A', b'R', b'1' | b'E', 0x15, ..] => Some(Self::GeoParquet),
            // The container of the older Microsoft Office files.
            [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1, ..] => Some(Self::Spreadsheet),
            _ => bytes.starts_with(b"SQLite format 3\0").then_some(Self::GeoPackage),
        }
    }

    /// The format of XML, by its first element. If comments hide that, the extension is believed.
    pub(super) fn of_markup(bytes: &[u8], path: &Path) -> Option<Self> {
        let start = markup::ascii_start(bytes);
        match markup::root_element(start.trim_start())? {
            "kml" => Some(Self::Kml),
            "gpx" => Some(Self::Gpx),
            "document" | "folder" | "placemark" if start.contains("/kml/") => Some(Self::Kml),
            "" | "document" | "folder" | "placemark" => {
                Self::of_path(path).filter(|f| matches!(f, Self::Kml | Self::Gpx))
            }
            _ => None,
        }
    }

    /// The format of text whose extension does not tell.
    pub(super) fn of_text(text: &str) -> Self {
        const TSPLIB_SECTIONS: [&str; 3] =
            ["NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"];
        let text = text.trim_start();
        let start = text[..text.floor_char_boundary(1 << 16)].to_ascii_uppercase();
        let opens_section =
            |line: &str| TSPLIB_SECTIONS.iter().any(|name| line.trim_start().starts_with(name));
        if text.starts_with(['{', '[', '\u{1e}']) {
            Self::GeoJson
        } else if start.split(['\n', '\r']).any(opens_section) {
            Self::Tsplib
        } else {
            Self::Csv
        }
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wanted = text.trim_start_matches('.').to_ascii_lowercase();
        // GDAL's name for the format is the only one with a space.
        let wanted = wanted.strip_prefix("esri ").unwrap_or(&wanted);
        FORMATS
            .iter()
            .find(|(_, name, extensions)| *name == wanted || extensions.contains(&wanted))
            .map(|entry| entry.0)
            .ok_or_else(|| {
                format!(
                    "unknown format '{text}'; the formats are {}",
                    FORMATS.map(|entry| entry.1).join(", ")
                )
            })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GeoJson => "GeoJSON",
            Self::GeoJsonSeq => "GeoJSON sequence",
            Self::Shapefile => "shapefile",
            Self::Tsplib => "TSPLIB",
            Self::Csv => "CSV",
            Self::Tsv => "TSV",
            Self::Xy => "x y text",
            Self::GeoPackage => "GeoPackage",
            Self::FlatGeobuf => "FlatGeobuf",
            Self::GeoParquet => "GeoParquet",
            Self::Kml => "KML",
            Self::Kmz => "KMZ",
            Self::Gpx => "GPX",
            Self::Spreadsheet => "a spreadsheet",
        })
    }
}

/// The folder that a file is in, which is `.` for a bare name.
pub(super) fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The last extension in lower case, or nothing.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The file's name without its extension, nor a `.gz` after that.
pub(super) fn stem(path: &Path) -> String {
    without_gz(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() }
}
