//! CSV, TSV and bare `x y` text. One reader serves all three, as extensions say little about the inside.
//!
//! `detect` finds the layout in a `sample` of the first lines, `table` splits the rows into columns of text,
//! `plan` turns some of those into geometry and a coordinate system, and `read` makes typed fields of the rest.
//!
//! A table that is split already takes the same steps: `sheet` reads a grid of cells, and `typed` a list of columns.
//! `plain` reads a table that needs no location.

mod by_content;
mod cells;
mod coordinate_system;
mod detect;
mod forms;
mod formula;
mod header;
mod headerless;
mod hemispheres;
mod layout;
mod minutes;
mod names;
mod numbers;
mod one_column;
mod plain;
mod plan;
mod points;
mod quotes;
mod read;
mod sample;
mod sheet;
mod sidecars;
mod split;
mod table;
mod typed;
mod words;
mod write;

pub(crate) use numbers::WrittenNumbers;
pub(super) use read::read;
pub(super) use sample::SAMPLE_ROWS;
pub(super) use sheet::{fit_of_grid, read_grid};
pub(super) use typed::{fit_of_columns, read_columns};
pub(super) use write::{write_bare, write_table};
