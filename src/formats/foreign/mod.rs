//! Formats that we do not read. A file in one is refused by the name of its format, with a way to convert it.

mod catalogue;
mod recognise;
mod refusal;

pub(super) use catalogue::{ESRI_JSON, TOPOJSON};
pub(super) use recognise::{is_data_file, of_archive, of_content, of_path, of_sqlite};
pub(super) use refusal::{Origin, server_error};
