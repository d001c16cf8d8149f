//! GeoJSON (RFC 7946 and the 2008 text with its `crs` member) and GeoJSON sequences (RFC 8142).
//!
//! The `geojson` crate does not serve here. Its streaming reader takes a cut-off file for a whole one,
//! fails on a leading `bbox` or a lone Feature, and cannot see `crs`; its full parse of a million points
//! takes 1.1 GB. A serde visitor took 1.4 s for them, more than their spanner does. So a small scanner
//! fills the layer's columns directly, and the tests hold it against that crate.

mod crs;
mod geometry;
mod json;
mod read;
mod split;
mod write;

pub(super) use read::read;
pub(super) use write::{write_collection, write_sequence};
