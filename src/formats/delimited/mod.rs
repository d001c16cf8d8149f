//! CSV, TSV and bare `x y` text. One reader serves all three, as extensions say little about the inside.

mod cells;
mod formula;
mod layout;
mod names;
mod numbers;
mod read;
mod table;
mod write;

pub(super) use read::read;
pub(super) use write::{write_bare, write_table};
