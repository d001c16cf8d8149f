//! Small pieces of SQL that reading and writing share, and SQLite's errors in the user's terms.

use rusqlite::{Connection, ErrorCode, Result};

use crate::failure::Failure;

/// A name as SQL takes it, whatever is in it. Values are always bound, never spelled out.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(super) fn table_exists(database: &Connection, name: &str) -> Result<bool> {
    database.prepare("SELECT 1 FROM main.sqlite_master WHERE name = ?1 COLLATE NOCASE")?.exists([name])
}

pub(super) fn read_only() -> Failure {
    Failure::new("is read-only").cure("choose another name, or make it writable")
}

pub(super) fn over_budget() -> Failure {
    Failure::new("takes far more work or memory than a file of its size should")
        .cure("if a view, a trigger or a generated column is the cause, export the layer to a new file")
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt) => {
                Self::new("the GeoPackage is cut off or damaged").cure("copy or export it again")
            }
            Some(ErrorCode::NotADatabase) => Self::new("is not a GeoPackage"),
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::new(
                "is open in another program, which keeps it locked",
            )
            .cure("try again when that program has finished, or save its edits and close the file there"),
            Some(ErrorCode::ReadOnly) => read_only(),
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                Self::new(format!("the disk failed or is full: {error}"))
            }
            // These three are how SQLite reports the limits that budget.rs sets.
            Some(ErrorCode::OperationInterrupted | ErrorCode::OutOfMemory | ErrorCode::TooBig) => {
                over_budget()
            }
            _ => Self::new(format!("the GeoPackage cannot be used: {error}")),
        }
    }
}
