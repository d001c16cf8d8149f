//! Hidden folders for unfinished files, and their removal when the run is interrupted.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Every scratch folder of this process.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// Held during a commit, which an interrupt must not cut in half.
static COMMITTING: Mutex<()> = Mutex::new(());
/// It leaves `WORKING` once, for whichever of the other two comes first.
static STATE: AtomicU8 = AtomicU8::new(WORKING);
const WORKING: u8 = 0;
const INTERRUPTED: u8 = 1;
/// Outputs are being put in place, or are in place.
const FINISHING: u8 = 2;

/// How the name of every scratch folder starts.
pub(super) const PREFIX: &str = ".geospanner-";

/// Returns whether the process is in this state now.
fn enter(state: u8) -> bool {
    STATE
        .compare_exchange(WORKING, state, Ordering::SeqCst, Ordering::SeqCst)
        .err()
        .is_none_or(|now| now == state)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all that is staged, and lets nothing more be staged or committed. For the Ctrl-C handler.
///
/// Once outputs are being put in place, it does nothing and returns false. The run should then go on to its end,
/// so that its exit status tells which files the user has.
pub(crate) fn discard_staged() -> bool {
    let is_in_time = enter(INTERRUPTED);
    if is_in_time {
        let _no_commit = lock(&COMMITTING);
        remove_all(&mut lock(&FOLDERS));
    }
    is_in_time
}

/// Removes all that is staged, unless a lock is taken. For a thread that is out of memory, and may hold one.
pub(crate) fn discard_staged_without_waiting() {
    enter(INTERRUPTED);
    if let (Ok(_no_commit), Ok(mut folders)) = (COMMITTING.try_lock(), FOLDERS.try_lock()) {
        remove_all(&mut folders);
    }
}

/// Removes all that is staged, but lets later runs stage files. For a cancelled run that is the only one in its process.
pub(crate) fn discard_staged_so_far() {
    remove_all(&mut lock(&FOLDERS));
}

fn remove_all(folders: &mut Vec<PathBuf>) {
    for folder in folders.drain(..) {
        // A writer on another thread may add a file between the listing and the removal.
        let _ = (0..10).any(|_| fs::remove_dir_all(&folder).is_ok());
    }
}

pub(super) fn is_interrupted() -> bool {
    STATE.load(Ordering::SeqCst) == INTERRUPTED
}

pub(super) fn check_interrupt() -> io::Result<()> {
    if is_interrupted() { Err(io::Error::other("interrupted")) } else { Ok(()) }
}

/// Fails if the run has been interrupted, and otherwise makes it too late for that.
pub(super) fn refuse_interrupts() -> io::Result<()> {
    enter(FINISHING);
    check_interrupt()
}

/// Makes [`discard_staged`] wait until the guard is dropped. Slow work must watch [`is_interrupted`] meanwhile.
pub(super) fn delay_interrupt() -> MutexGuard<'static, ()> {
    lock(&COMMITTING)
}

/// A hidden folder that is removed, with its files, when it is dropped.
#[derive(Debug)]
pub(super) struct Scratch(PathBuf);

impl Scratch {
    /// In the folder of `target`, so that a rename can move a file there.
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        let mut folders = lock(&FOLDERS);
        check_interrupt()?;
        let parent = target.parent().unwrap_or(Path::new("."));
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?.keep();
        folders.push(folder.clone());
        Ok(Self(folder))
    }

    /// Among the system's temporary files.
    pub(super) fn temporary() -> io::Result<Self> {
        let scratch = Self::beside(&std::env::temp_dir().join(".scratch"))?;
        // The system's folder is shared with other users.
        #[cfg(unix)]
        fs::set_permissions(&scratch.0, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        Ok(scratch)
    }

    pub(super) fn file(&self, name: impl ToString) -> PathBuf {
        self.0.join(name.to_string())
    }

    /// Whether this file system takes names that differ only in letter case for one, as macOS and Windows do.
    pub(super) fn ignores_case(&self) -> bool {
        self.0.with_file_name(self.0.file_name().unwrap_or_default().to_ascii_uppercase()).exists()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut folders = lock(&FOLDERS);
        let _ = fs::remove_dir_all(&self.0);
        folders.retain(|other| *other != self.0);
    }
}
