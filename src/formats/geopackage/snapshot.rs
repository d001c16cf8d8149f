//! One consistent state of a GeoPackage, whoever else has it open and whatever a crash has left beside it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::time::SystemTime;

use rusqlite::ErrorCode;

use super::connection::{Access, Database, journals};
use crate::failure::{Failure, Result};
use crate::formats::scratch::Scratch;

/// Calls `read` within one transaction, in which the file holds exactly what was last committed.
pub(super) fn read<T>(path: &Path, read: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
    let path = &fs::canonicalize(path)?;
    let read = |database: Database| {
        check_length(path, &database)?;
        read(&database)
    };
    if let Some(database) = begin_with_locks(path)? {
        return read(database);
    }
    // Nothing keeps a writer away now, but one that came meanwhile shows in the times of the files.
    let before = stamps(path);
    let [log, _, journal] = journals(path);
    let result = if log.exists() || journal.exists() {
        // SQLite must write to apply a log or to undo an unfinished write, so it does that in a copy.
        let scratch = Scratch::temporary().map_err(cannot_copy)?;
        let copy = scratch.file("copy");
        copy_with_journals(path, &copy).map_err(cannot_copy)?;
        Database::open(&copy, Access::ReadWrite).and_then(begin).map_err(Failure::from).and_then(read)
    } else {
        Database::open(path, Access::Immutable).and_then(begin).map_err(Failure::from).and_then(read)
    };
    if stamps(path) != before {
        return Err(Failure::new("another program changed it while it was read").cure("try again"));
    }
    result
}

/// Nothing where SQLite would have to write to the file or its folder and may not, or where there are no locks.
fn begin_with_locks(path: &Path) -> Result<Option<Database>> {
    let [log, log_index, _] = journals(path);
    // With a write-ahead log even a reader makes the log and its index, and only a writer can remove them.
    let has_log = log.exists() || is_in_log_mode(path)?;
    let database = Database::open(path, if has_log { Access::ReadWrite } else { Access::ReadOnly })?;
    // Left behind under our name, those two files would keep the owner from writing.
    if has_log && database.is_readonly("main")? && !(log.exists() && log_index.exists()) {
        return Ok(None);
    }
    match begin(database) {
        Ok(database) => Ok(Some(database)),
        Err(error) => match error.sqlite_error_code() {
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::SystemIoFailure) => Ok(None),
            _ => Err(error.into()),
        },
    }
}

fn begin(mut database: Database) -> rusqlite::Result<Database> {
    // A transaction takes its snapshot at its first read.
    database.execute_batch("PRAGMA query_only = ON; BEGIN")?;
    database.query_row("SELECT count(*) FROM sqlite_master", [], |_| Ok(()))?;
    database.renew_budget(0)?;
    Ok(database)
}

/// Byte 19 of SQLite's header is 2 in write-ahead-log mode.
fn is_in_log_mode(path: &Path) -> io::Result<bool> {
    let mut header = Vec::new();
    File::open(path)?.take(20).read_to_end(&mut header)?;
    Ok(header.get(19) == Some(&2))
}

/// SQLite reads the missing end of a last page as zeros.
fn check_length(path: &Path, database: &Database) -> Result<()> {
    let page_bytes: u64 = database.pragma_query_value(None, "page_size", |row| row.get(0))?;
    // A write that is under way or was cut short may leave part of a page, which its journal makes good.
    let [log, _, journal] = journals(path);
    let is_unfinished = [log, journal].iter().any(|file| file.metadata().is_ok_and(|found| found.len() > 0));
    if !path.metadata()?.len().is_multiple_of(page_bytes) && !is_unfinished {
        return Err(Failure::new("the GeoPackage is cut off").cure("copy or export it again"));
    }
    Ok(())
}

/// The length and the time of change of each file that holds data.
fn stamps(path: &Path) -> [Option<(u64, Option<SystemTime>)>; 3] {
    let [log, _, journal] = journals(path);
    [path, &log, &journal].map(|file| file.metadata().ok().map(|found| (found.len(), found.modified().ok())))
}

fn copy_with_journals(path: &Path, copy: &Path) -> io::Result<()> {
    let ([log, _, journal], [log_copy, _, journal_copy]) = (journals(path), journals(copy));
    for (from, to) in [(path, copy), (&log, &log_copy), (&journal, &journal_copy)] {
        if from.is_file() {
            // `fs::copy` would carry over a lack of write permission.
            io::copy(&mut File::open(from)?, &mut File::create(to)?)?;
        }
    }
    Ok(())
}

fn cannot_copy(error: io::Error) -> Failure {
    Failure::new(format!("has an unfinished write, and no copy can be made to read it from: {error}"))
        .cure("open it once in QGIS with permission to write, which mends it")
}
