//! CSV, TSV and bare `x y` text. One reader serves all three, as extensions say little about the inside.
//!
//! `detect` finds the layout in a `sample` of the first lines, `table` splits the rows into columns of text,
//! and `read` turns those into geometry, a coordinate system and typed fields.

mod cells;
mod coordinate_system;
mod detect;
mod formula;
mod header;
mod headerless;
mod hemispheres;
mod layout;
mod names;
mod numbers;
mod points;
mod quotes;
mod read;
mod sample;
mod sidecars;
mod split;
mod table;
mod unsupported;
mod words;
mod write;

pub(super) use read::read;
pub(super) use write::{write_bare, write_table};
