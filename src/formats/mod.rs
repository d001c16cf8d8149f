//! Files to layers and back.
//!
//! [`read`] finds the format, unpacks and decodes, and hands over to that format's folder. [`Output`]
//! does the reverse, through a staging folder. No format knows another; what they share lies beside them.

pub(crate) mod arrays;
mod delimited;
mod flatgeobuf;
mod geojson;
mod geopackage;
mod geoparquet;
mod gpx;
mod kml;
mod overpass;
pub(crate) mod raster;
mod records;
mod shapefile;
mod spreadsheet;
mod tsplib;

mod archive;
mod archive_choice;
mod bytes;
mod columns;
mod encoding;
mod fields;
mod foreign;
mod format;
#[cfg(fuzzing)]
pub mod fuzz;
mod grid;
mod guard;
mod gzip;
mod input;
mod json;
mod keyed;
mod limits;
mod markup;
mod output;
mod readers;
mod request;
mod rings;
mod rows;
mod scratch;
mod selection;
mod shapes;
mod source;
mod table;
mod undefined_crs;
mod wkb;
mod wkt;
mod xml;

pub(crate) use delimited::WrittenNumbers;
pub(crate) use format::Format;
pub(crate) use input::{Contents, read};
pub(crate) use limits::out_of_memory;
pub(crate) use output::{Output, OutputPlan, PlainOutput, Staged, without_packing};
pub(crate) use request::ReadOptions;
pub(crate) use scratch::{discard_staged, discard_staged_so_far, discard_staged_without_waiting};
pub(crate) use source::label as file_label;
pub(crate) use table::Table;
