//! What the formats that are made of JSON share: a scanner, columns of properties, and GeoJSON's geometry.

pub(super) mod crs;
pub(super) mod dialect;
pub(super) mod geometry;
pub(super) mod properties;
mod repair;
pub(super) mod scanner;
