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
mod interchange;
mod limits;
mod losses;
mod reader_cases;
mod reference;
mod resaved;
mod safe_output;
mod shapefile;
mod shared_geopackage;
mod table_cases;
mod tsplib;
