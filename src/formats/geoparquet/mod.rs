//! GeoParquet 1.0 and 1.1, and plain Parquet tables, on the `parquet` crate without Arrow.
//!
//! Columns are decoded and encoded on all threads.

mod depth;
mod file;
mod geometry;
mod metadata;
mod nested;
mod read;
mod values;
mod write;
mod write_values;

pub(super) use read::{Contents, read};
pub(super) use write::write;
