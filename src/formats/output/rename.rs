//! Renames that replace nothing, and renames that are taken back.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// The renames that bring back the old files. When this value is dropped, it carries them out, the last one first.
#[derive(Default)]
pub(super) struct Undo(Vec<(PathBuf, PathBuf)>);

impl Undo {
    pub(super) fn push(&mut self, from: PathBuf, to: PathBuf) {
        self.0.push((from, to));
    }

    pub(super) fn keep_changes(mut self) {
        self.0.clear();
    }
}

impl Drop for Undo {
    fn drop(&mut self) {
        for (from, to) in self.0.drain(..).rev() {
            // The failure that led here is the one to report.
            let _ = fs::rename(from, to);
        }
    }
}

/// Fails with `AlreadyExists` if there is a file at `to`, however lately it came.
pub(super) fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let mut file = TempPath::try_from_path(from)?;
    file.disable_cleanup(true);
    match file.persist_noclobber(to).map_err(|failure| failure.error) {
        // Some network and FAT drives cannot test and rename in one step.
        Err(error) if error.kind() != ErrorKind::AlreadyExists => match to.symlink_metadata() {
            Ok(_) => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(from, to),
        },
        outcome => outcome,
    }
}
