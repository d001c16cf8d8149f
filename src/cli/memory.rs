//! Ending a run that has no memory left, with an error and nothing half written.

use std::cell::Cell;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use super::status;
use crate::failure::Failure;
use crate::formats;

/// What is set aside while there is still memory.
struct Reserve {
    error_line: String,
    /// Freed to make room for removing unfinished files.
    room: Vec<u8>,
}

static RESERVE: Mutex<Reserve> = Mutex::new(Reserve { error_line: String::new(), room: Vec::new() });

/// Words the error in advance. It names the input that was opened last, if there is one.
pub(super) fn prepare_error(input: Option<&str>, word: impl FnOnce(&Failure) -> String) {
    let failure = input.into_iter().fold(formats::out_of_memory(), |failure, name| failure.in_file(name));
    let reserve = Reserve { error_line: word(&failure) + "\n", room: Vec::with_capacity(1 << 20) };
    *RESERVE.lock().unwrap_or_else(PoisonError::into_inner) = reserve;
}

/// Reports that an allocation has failed, and ends the process.
pub fn exit_for_lack_of_memory() -> ! {
    thread_local!(static IS_EXITING: Cell<bool> = const { Cell::new(false) });
    // If tidying up fails for lack of memory too, it is given up.
    if IS_EXITING.replace(true) {
        std::process::exit(status::FAILED.into());
    }
    // Any other thread that runs out waits here until the process ends.
    let mut reserve = RESERVE.lock().unwrap_or_else(PoisonError::into_inner);
    reserve.room = Vec::new();
    let _ = std::io::stderr().write_all(reserve.error_line.as_bytes());
    formats::discard_staged_without_waiting();
    std::process::exit(status::FAILED.into())
}
