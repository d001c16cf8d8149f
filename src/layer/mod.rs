//! Point, line and polygon layers with ids and attributes, stored column by column.

mod clip;
mod column;
mod extent;
mod geometry;
mod inside;
mod nullable;
mod raster;

pub(crate) use clip::{Window, clip_line, clip_ring};
pub(crate) use column::{Column, Value, Values};
pub(crate) use extent::{bounds, signed_area};
pub(crate) use geometry::{Geometry, Position, SHAPES, Shape};
pub(crate) use inside::places;
pub(crate) use nullable::Nullable;
pub(crate) use raster::Raster;

/// A table of features. The geometry, the ids and every field have one row a feature.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layer {
    pub(crate) name: String,
    pub(crate) crs: Option<CrsLabel>,
    pub(crate) geometry: Geometry,
    /// The format's own feature ids (TSPLIB node, GeoJSON id, GeoPackage fid), where it has them.
    pub(crate) ids: Option<Values>,
    pub(crate) fields: Vec<Column>,
}

/// A layer, but for its name and CRS.
pub(crate) struct Content {
    pub(crate) geometry: Geometry,
    pub(crate) ids: Option<Values>,
    pub(crate) fields: Vec<Column>,
}

/// A coordinate system as files spell it. Readers fill in what the file has; `crs` completes it for writers.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct CrsLabel {
    /// Authority and code, as `EPSG:4326`. Coordinates are always easting or longitude first.
    pub(crate) code: Option<String>,
    /// The full definition: WKT of any dialect, or a PROJ string from a reader. Writers get OGC WKT.
    pub(crate) definition: Option<String>,
    /// The text of a shapefile's .prj, for writers.
    pub(crate) esri_wkt: Option<String>,
    /// The definition as PROJJSON, for the writer that needs it.
    pub(crate) projjson: Option<String>,
    /// The name that people know it by, for writers.
    pub(crate) name: Option<String>,
    /// Whether coordinates are longitude and latitude, for writers.
    pub(crate) geographic: bool,
}

impl CrsLabel {
    /// Longitude and latitude on WGS 84.
    pub(crate) fn wgs84() -> Self {
        Self { code: Some("EPSG:4326".to_owned()), geographic: true, ..Self::default() }
    }

    /// A code, or a definition in any spelling that PROJ reads.
    pub(crate) fn of_text(text: &str) -> Self {
        match Self::is_code(text) {
            true => Self { code: Some(text.to_owned()), ..Self::default() },
            false => Self { definition: Some(text.to_owned()), ..Self::default() },
        }
    }

    /// Whether text is two plain words around a colon, as `code` must be.
    pub(crate) fn is_code(text: &str) -> bool {
        let is_word = |word: &str| {
            !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        text.split_once(':').is_some_and(|(authority, code)| is_word(authority) && is_word(code))
    }

    pub(crate) fn is_wgs84(&self) -> bool {
        matches!(self.code.as_deref(), Some("EPSG:4326" | "OGC:CRS84"))
    }
}
