//! Opening a GeoPackage that other programs may be using.

use std::fmt::Write;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, Result};

use super::budget::Budget;
use crate::formats::scratch;

/// A lock is waited for five seconds in all, as GDAL does.
const LOCK_ATTEMPTS: i32 = 500;
const LOCK_PAUSE: Duration = Duration::from_millis(10);

/// The files that SQLite keeps beside a database: the write-ahead log, its index, and the rollback journal.
///
/// The path must be free of symbolic links, as SQLite puts them beside the link's target.
pub(in crate::formats) fn journals(path: &Path) -> [PathBuf; 3] {
    ["-wal", "-shm", "-journal"].map(|suffix| {
        let mut name = path.as_os_str().to_owned();
        name.push(suffix);
        name.into()
    })
}

/// The size of a database with its journals.
pub(super) fn stored_bytes(path: &Path) -> u64 {
    let length = |file: &Path| file.metadata().map_or(0, |found| found.len());
    length(path) + journals(path).iter().map(|journal| length(journal)).sum::<u64>()
}

#[derive(Clone, Copy)]
pub(super) enum Access {
    ReadOnly,
    /// Falls back to reading where the file may not be written. It never creates the file.
    ReadWrite,
    /// Reads without locks, and ignores the journals.
    Immutable,
}

/// How SQLite is to open a file. Every byte is escaped, as a name may hold `?` or `#`.
pub(super) fn uri(path: &Path, access: Access) -> String {
    let mut uri = "file:".to_owned();
    for &byte in path.as_os_str().as_encoded_bytes() {
        write!(uri, "%{byte:02X}").expect("a string can be written to");
    }
    uri + match access {
        Access::ReadOnly => "?mode=ro",
        Access::ReadWrite => "?mode=rw",
        Access::Immutable => "?mode=ro&immutable=1",
    }
}

/// A connection that waits briefly for locks, and whose work is bounded.
pub(super) struct Database {
    connection: Connection,
    pub(super) budget: Budget,
    path: PathBuf,
}

impl Database {
    pub(super) fn open(path: &Path, access: Access) -> Result<Self> {
        let flags =
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(uri(path, access), flags)?;
        connection.busy_handler(Some(wait_for_lock))?;
        let budget = Budget::impose(&connection, stored_bytes(path))?;
        Ok(Self { connection, budget, path: path.to_owned() })
    }

    /// Fits the budget to the file as it is once a lock has been won, and to what is to be written into it.
    pub(super) fn renew_budget(&mut self, added_bytes: u64) -> Result<()> {
        self.budget = Budget::impose(&self.connection, stored_bytes(&self.path) + added_bytes)?;
        Ok(())
    }
}

impl Deref for Database {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

/// Returns whether to try again.
fn wait_for_lock(attempts: i32) -> bool {
    std::thread::sleep(LOCK_PAUSE);
    attempts < LOCK_ATTEMPTS && !scratch::is_interrupted()
}
