//! The files of one output, written in a hidden folder beside their place and renamed when they are whole.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::journal::Journal;
use super::rename::{Undo, rename_to_free_name};
use crate::failure::{Cure, Failure, Result};
use crate::formats::scratch::Scratch;
use crate::formats::{format, shapefile};

#[derive(Debug)]
pub(super) struct StagedFiles {
    /// The output's name, for messages.
    pub(super) label: String,
    pub(super) overwrite: bool,
    /// It comes before the folder so that it is closed first: Windows cannot remove a file that is open.
    journal: OnceCell<Journal>,
    folder: Scratch,
    /// Where each file goes, the main one first. In the folder, a file is named by its index here.
    targets: Vec<PathBuf>,
}

impl StagedFiles {
    pub(super) fn beside(target: &Path, label: &str, overwrite: bool) -> Result<Self> {
        let folder = Scratch::beside(target).map_err(cannot_write)?;
        Ok(Self { label: label.to_owned(), overwrite, journal: OnceCell::new(), folder, targets: Vec::new() })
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

    /// The journal, which is written before the first rename that could leave the output in pieces or missing.
    fn journal(&self) -> Result<&Journal> {
        if let Some(journal) = self.journal.get() {
            return Ok(journal);
        }
        let journal =
            Journal::begin(&self.folder, &self.targets).map_err(|error| self.cannot_place(error))?;
        Ok(self.journal.get_or_init(|| journal))
    }

    /// Takes away the parts and indexes of the shapefile that this one replaces, if this is a shapefile.
    pub(super) fn remove_old_parts(&self, undo: &mut Undo) -> Result<()> {
        if self.targets.len() == 1 {
            return Ok(());
        }
        let (journal, mut old) = (self.journal()?, shapefile::family(self.main_target()));
        // The .shp goes first and comes last, so no program ever finds it with the parts of another.
        old.sort_by_key(|part| format::extension(part) != "shp");
        for part in old.into_iter().filter(|part| !part.is_dir()) {
            if !self.overwrite {
                return Err(already_exists().in_file(part.display()));
            }
            let aside = journal.aside(&part);
            fs::rename(&part, &aside).map_err(|error| self.cannot_place(error))?;
            undo.push(aside, part);
        }
        Ok(())
    }

    /// Renames the files into place, the main one last.
    pub(super) fn place(&self, undo: &mut Undo) -> Result<()> {
        for (index, target) in self.targets.iter().enumerate().rev() {
            let new = self.folder.file(index);
            let replaces = self.overwrite && target.is_file();
            if replaces {
                let old = self.journal()?.aside(target);
                // With a second link to keep the old file, the name is never without a whole file.
                // Windows could not remove that link while another program has the file open.
                let is_linked = !cfg!(windows) && fs::hard_link(target, &old).is_ok();
                let kept = if is_linked { Ok(()) } else { fs::rename(target, &old) };
                kept.map_err(|error| self.cannot_place(error))?;
                undo.push(old, target.clone());
            }
            match if self.overwrite { fs::rename(&new, target) } else { rename_to_free_name(&new, target) } {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    return Err(already_exists().in_file(&self.label));
                }
                Err(error) => return Err(self.cannot_place(error)),
                Ok(()) if replaces => {}
                Ok(()) => undo.push(target.clone(), new),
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

pub(super) fn cannot_write(error: io::Error) -> Failure {
    Failure::new(format!("cannot be written: {error}")).caused_by(&error)
}

pub(super) fn already_exists() -> Failure {
    Failure::new("exists already").cure(Cure::Overwrite)
}
