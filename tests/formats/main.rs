//! Reading and writing files, through the binary and against GDAL.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod gdal;
mod support;

mod damage;
mod delimited;
mod geojson;
mod geopackage;
mod geoparquet;
mod interchange;
mod json_tables;
mod limits;
mod losses;
mod polygons;
mod reader_cases;
mod reference;
mod resaved;
mod safe_output;
mod shapefile;
mod shared_geopackage;
mod spreadsheets;
mod table_cases;
mod tsplib;
mod xml;
