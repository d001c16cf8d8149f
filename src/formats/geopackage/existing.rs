//! A GeoPackage that is there already. A copy is changed and takes its place, so its other layers stay.

use std::fs;
use std::path::Path;

use rusqlite::Connection;

use super::{journal, open_to_read, table_exists};
use crate::failure::{Cure, Failure, Result};
use crate::formats::output::cannot_write;
use crate::formats::{Format, source};

pub(in crate::formats) fn check_layer_name(name: &str) -> Result<()> {
    let is_reserved =
        ["gpkg_", "rtree_", "sqlite_"].iter().any(|start| name.to_ascii_lowercase().starts_with(start));
    if is_reserved || name.is_empty() || name.contains('\0') {
        return Err(Failure::new(format!("a GeoPackage cannot have a layer named '{name}'"))
            .cure(Cure::RenameOutputLayer));
    }
    Ok(())
}

/// Whether the file has a table of this name, or nothing if it is no GeoPackage and so has nothing to keep.
pub(in crate::formats) fn has_table(path: &Path, name: &str) -> Result<Option<bool>> {
    if source::format_by_signature(path) != Some(Format::GeoPackage) {
        return Ok(None);
    }
    settle(path)?;
    let database = open_to_read(path)?;
    Ok(table_exists(&database, "gpkg_contents")?.then_some(table_exists(&database, name)?))
}

/// Copies the file to `copy` if it is a GeoPackage.
pub(in crate::formats) fn copy_for_update(path: &Path, copy: &Path) -> Result<()> {
    if has_table(path, "")?.is_some() {
        fs::copy(path, copy).map_err(cannot_write)?;
    }
    Ok(())
}

/// SQLite would apply an old journal to the new file and ruin it. Opening and closing the file works off
/// one that a crash has left; one that stays belongs to a running program.
fn settle(path: &Path) -> Result<()> {
    let has_log = || journal(path, "-wal").exists();
    if has_log() || journal(path, "-journal").exists() {
        Connection::open(path)?.execute_batch("BEGIN IMMEDIATE; ROLLBACK")?;
    }
    if has_log() { Err(in_use()) } else { Ok(()) }
}

pub(super) fn in_use() -> Failure {
    Failure::new("is open in another program").cure("close it there, or use another file")
}
