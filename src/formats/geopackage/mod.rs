//! GeoPackage (OGC 12-128), on the bundled SQLite.
//!
//! A GeoPackage is a database that other programs may have open. It is read in one transaction (`snapshot`).
//! Layers are written to a file of their own (`write`, `pages`), and from there into a GeoPackage that exists in
//! one transaction (`update`).
//!
//! On Unix, closing any descriptor of a file releases all the locks that the process has on it. So nothing
//! but SQLite may open a GeoPackage while there is a connection to it.

mod blob;
mod budget;
mod catalogue;
mod connection;
mod pages;
mod read;
mod record;
mod rtree;
mod schema;
mod snapshot;
mod sql;
mod table;
mod time;
mod update;
mod write;

#[cfg(fuzzing)]
pub(super) use blob::read as read_blob;
pub(super) use connection::journals;
pub(super) use read::{read_bytes, read_file};
pub(super) use update::{Update, check_target};
pub(super) use write::{Draft, check_layer_name};
