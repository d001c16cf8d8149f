//! The files of one output, written in a hidden folder beside their place and renamed when they are whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::{Cure, Failure, Result};
use crate::formats::scratch::Scratch;
use crate::formats::shapefile;

#[derive(Debug)]
pub(super) struct StagedFiles {
    /// The output's name, for messages.
    pub(super) label: String,
    pub(super) overwrite: bool,
    folder: Scratch,
    /// Where each file goes, the main one first. In the folder, a file is named by its index here.
    targets: Vec<PathBuf>,
}

impl StagedFiles {
    pub(super) fn beside(target: &Path, label: &str, overwrite: bool) -> Result<Self> {
        let folder = Scratch::beside(target).map_err(cannot_write)?;
        Ok(Self { label: label.to_owned(), overwrite, folder, targets: Vec::new() })
    }

    /// The path at which to write what is to become `target`. Only a shapefile has more than one.
    pub(super) fn add(&mut self, target: &Path) -> PathBuf {
        self.targets.push(target.to_owned());
        self.folder.file(self.targets.len() - 1)
    }

    pub(super) fn main_target(&self) -> &Path {
        &self.targets[0]
    }

    /// A file that replaces another takes over its permissions, and is on the disk before the old one goes.
    pub(super) fn prepare(&self) -> Result<()> {
        for (index, target) in self.targets.iter().enumerate() {
            if let Ok(old) = fs::metadata(target) {
                let file = File::options().write(true).open(self.folder.file(index));
                let file = file.and_then(|file| file.sync_data().map(|()| file));
                // Some file systems have no permissions to set.
                let _ = file.map_err(|error| self.cannot_place(error))?.set_permissions(old.permissions());
            }
        }
        Ok(())
    }

    /// Takes away the parts and indexes of the shapefile that this one replaces, if this is a shapefile.
    pub(super) fn remove_old_parts(&self, undo: &mut Undo) -> Result<()> {
        let old = if self.targets.len() > 1 { shapefile::family(self.main_target()) } else { Vec::new() };
        for (index, part) in old.into_iter().enumerate().filter(|(_, part)| !part.is_dir()) {
            if !self.overwrite {
                return Err(already_exists().in_file(part.display()));
            }
            let aside = self.folder.file(format_args!("part-{index}"));
            fs::rename(&part, &aside).map_err(|error| self.cannot_place(error))?;
            undo.0.push((aside, part));
        }
        Ok(())
    }

    /// Renames the files into place.
    pub(super) fn place(&self, undo: &mut Undo) -> Result<()> {
        for (index, target) in self.targets.iter().enumerate() {
            let (new, old) = (self.folder.file(index), self.folder.file(format_args!("old-{index}")));
            let replaces = self.overwrite && target.is_file();
            if replaces {
                // With a second link to keep the old file, the name is never without a whole file.
                // Windows could not remove that link while another program has the file open.
                let is_linked = !cfg!(windows) && fs::hard_link(target, &old).is_ok();
                let kept = if is_linked { Ok(()) } else { fs::rename(target, &old) };
                kept.map_err(|error| self.cannot_place(error))?;
                undo.0.push((old, target.clone()));
            }
            match if self.overwrite { fs::rename(&new, target) } else { rename_to_free_name(&new, target) } {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    return Err(already_exists().in_file(&self.label));
                }
                Err(error) => return Err(self.cannot_place(error)),
                Ok(()) if replaces => {}
                Ok(()) => undo.0.push((target.clone(), new)),
            }
        }
        Ok(())
    }

    /// Renames a lone file into place for good, unless the name is taken. Returns whether it did.
    pub(super) fn place_if_free(&self) -> Result<bool> {
        match rename_to_free_name(&self.folder.file(0), self.main_target()) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            outcome => outcome.map(|()| true).map_err(|error| self.cannot_place(error)),
        }
    }

    pub(super) fn cannot_place(&self, error: io::Error) -> Failure {
        Failure::new(format!("cannot be put in place: {error}")).caused_by(&error).in_file(&self.label)
    }
}

/// The renames, each from and to, that bring back the old files. Dropping it makes them.
#[derive(Default)]
pub(super) struct Undo(Vec<(PathBuf, PathBuf)>);

impl Undo {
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
fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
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

pub(super) fn cannot_write(error: io::Error) -> Failure {
    Failure::new(format!("cannot be written: {error}")).caused_by(&error)
}

pub(super) fn already_exists() -> Failure {
    Failure::new("exists already").cure(Cure::Overwrite)
}
