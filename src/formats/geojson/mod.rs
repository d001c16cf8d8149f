//! GeoJSON (RFC 7946 and the 2008 text with its `crs` member) and GeoJSON sequences (RFC 8142).
//!
//! The `geojson` crate decodes every geometry but a plain Point or LineString. Those two, and the features
//! around them, are read by a small scanner that fills the layer's columns directly, on all threads.
//! docs/architecture.md has the measurement, and the tests compare the scanner with the crate.

mod crs_scope;
mod paging;
mod read;
mod split;
mod write;

pub(super) use read::read;
pub(super) use write::{write_collection, write_sequence};
