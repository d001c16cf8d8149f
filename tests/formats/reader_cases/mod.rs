//! Odd but ordinary files in the formats other than tables and GeoPackage.

mod files;

mod archives;
mod curves;
mod foreign;
mod geojson;
mod memory;
mod numbers;
mod skipping;
