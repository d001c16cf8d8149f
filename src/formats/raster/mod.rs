//! One band of a GeoTIFF or an Esri ASCII grid, read without GDAL.
//!
//! [`open`] reads the header and the files beside it. [`RasterFile::read`] then passes the cells through
//! `coarsen` piece by piece, so that the source is never in memory as a whole.

mod array;
mod ascii_grid;
mod aux_xml;
mod coarsen;
mod command;
mod file;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod geotiff;
mod grid;
mod markers;
mod metadata;
mod no_data;
mod other_formats;
mod prj;
mod reading;
mod sidecars;
#[cfg(test)]
mod tests;
mod units;
mod xml;

pub use array::CellArray;
pub(crate) use file::{RasterFile, is_layer, open};
pub(crate) use reading::{Meaning, Reading};
pub(crate) use units::of_name as metres_in_unit;
