//! Pictures, made by the binary and read back: the SVG by an XML parser and by Qt, the PNG pixel by pixel.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod background;
mod barriers;
mod check;
mod geography;
mod ground;
mod labels;
mod network;
mod raster;
mod sites;
mod studio;
mod svg;
mod sweep;
