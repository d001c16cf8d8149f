//! GeoPackage (OGC 12-128), on the bundled SQLite.

mod blob;
mod catalogue;
mod existing;
mod read;
mod rtree;
mod write;

#[cfg(fuzzing)]
pub(super) use blob::read as read_blob;
pub(super) use existing::{check_layer_name, copy_for_update, has_table};
pub(super) use read::{read_bytes, read_file};
pub(super) use write::write;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OpenFlags};

use crate::failure::Failure;

/// A name as SQL takes it, whatever is in it. Values are always bound, never spelled out.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn table_exists(database: &Connection, name: &str) -> rusqlite::Result<bool> {
    database.prepare("SELECT 1 FROM sqlite_master WHERE name = ?1 COLLATE NOCASE")?.exists([name])
}

/// The file in which SQLite keeps changes that are not yet in the database.
fn journal(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The files that SQLite would apply to a new database of this name, if a deleted one has left them.
pub(super) fn journals(path: &Path) -> [PathBuf; 3] {
    ["-wal", "-shm", "-journal"].map(|suffix| journal(path, suffix))
}

/// Opens a file without changing it, and without leaving -wal and -shm files beside it.
fn open_to_read(path: &Path) -> rusqlite::Result<Connection> {
    let mut uri = "file:".to_owned();
    for &byte in path.as_os_str().as_encoded_bytes() {
        write!(uri, "%{byte:02X}").expect("a string can be written to");
    }
    // A journal means that another program has the file open, and its latest changes may be there.
    if !journal(path, "-wal").exists() && !journal(path, "-journal").exists() {
        uri.push_str("?immutable=1");
    }
    let flags =
        OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Connection::open_with_flags(uri, flags)
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{
            DatabaseBusy, DatabaseCorrupt, DatabaseLocked, DiskFull, NotADatabase, SystemIoFailure,
        };
        match error.sqlite_error_code() {
            Some(DatabaseCorrupt) => {
                Self::new("the GeoPackage is cut off or damaged").cure("copy or export it again")
            }
            Some(NotADatabase) => Self::new("is not a GeoPackage"),
            Some(DatabaseBusy | DatabaseLocked) => existing::in_use(),
            Some(DiskFull | SystemIoFailure) => Self::new(format!("the disk failed or is full: {error}")),
            _ => Self::new(format!("the GeoPackage cannot be used: {error}")),
        }
    }
}
