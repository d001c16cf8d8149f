//! GeoTIFF. The `tiff` crate parses the directories and decodes each block, which is a strip or a tile.

mod band;
mod block;
mod crs;
mod datum;
mod description;
mod directory;
mod header;
mod image;
mod keys;
mod projection;
mod sample;

pub(super) use header::{Bands, GeoTiff, Header, is_tiff};
