//! KML 2.2 (OGC 07-147r2), as Google Earth and GDAL write it. A KMZ is a zip archive of such files.

mod attributes;
mod geometry;
mod read;
mod schema;
mod write;

pub(super) use read::read;
pub(super) use write::write;
