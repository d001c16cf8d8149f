//! Bounds on the work and the memory that a GeoPackage may ask for, in proportion to its size.
//!
//! Views, triggers and generated columns are programs, and a file of a few kilobytes can hold one that never
//! ends. Work is counted in steps of SQLite's virtual machine, so the verdict is the same on every computer.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::Connection;
use rusqlite::limits::Limit;

use crate::formats::scratch;

/// A plain table takes about one step for each value, so less than one for each byte. The rest is for views
/// that join tables without an index.
const STEPS_PER_BYTE: u64 = 500;
const FREE_STEPS: u64 = 10_000_000;
/// One step can be made slow, by a search in a long text, so the clock sets a last bound. It allows for the
/// wait for a lock, and for a disk that gives only 50 kB a second.
const MICROSECONDS_PER_BYTE: u64 = 20;
const FREE_TIME: Duration = Duration::from_secs(8);
/// How often SQLite reports its steps.
const STEPS_PER_REPORT: u16 = 1000;

/// A null takes one byte in the file and 16 in a layer. The rest is for views that repeat values.
const MEMORY_PER_BYTE: u64 = 32;
const FREE_MEMORY: u64 = 64 << 20;

/// The limits of one connection. SQLite's memory is limited for as long as this lives.
pub(super) struct Budget {
    memory: u64,
}

impl Budget {
    pub(super) fn impose(database: &Connection, file_bytes: u64) -> rusqlite::Result<Self> {
        let mut reports_left = (FREE_STEPS + STEPS_PER_BYTE * file_bytes) / u64::from(STEPS_PER_REPORT);
        let deadline = Instant::now() + FREE_TIME + Duration::from_micros(MICROSECONDS_PER_BYTE * file_bytes);
        let must_stop = move || {
            reports_left = reports_left.saturating_sub(1);
            reports_left == 0 || Instant::now() > deadline || scratch::is_interrupted()
        };
        database.progress_handler(STEPS_PER_REPORT.into(), Some(must_stop));
        // One step may work on a whole value, and no stored value is longer than the file.
        database.set_limit(Limit::SQLITE_LIMIT_LENGTH, file_bytes.clamp(4096, i32::MAX as u64) as i32)?;
        // Sorting on disk would escape the limit on memory.
        database.pragma_update(None, "temp_store", "MEMORY")?;
        let memory = FREE_MEMORY + MEMORY_PER_BYTE * file_bytes;
        change_heap_limit(memory as i64);
        Ok(Self { memory })
    }

    /// The bytes that SQLite may use, and as many again that what is read from the file may take.
    pub(super) fn memory(&self) -> u64 {
        self.memory
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        change_heap_limit(-(self.memory as i64));
    }
}

/// SQLite has one limit for the whole process. It is the sum of the living budgets, and 0 means none.
#[allow(unsafe_code, reason = "rusqlite lacks this call, and the pragma can only lower the limit")]
fn change_heap_limit(bytes: i64) {
    static LIMIT: Mutex<i64> = Mutex::new(0);
    let mut limit = LIMIT.lock().unwrap_or_else(PoisonError::into_inner);
    *limit += bytes;
    // SAFETY: the function takes a plain number, and may be called from any thread at any time.
    unsafe { rusqlite::ffi::sqlite3_hard_heap_limit64(*limit) };
}
