//! The outputs of a run, whole but not yet in place, and the commit that puts them there together.

use std::fs;
use std::path::{Path, PathBuf};

use super::files::StagedFiles;
use super::rename::Undo;
use crate::failure::{Failure, Result};
use crate::formats::geopackage::{self, Draft, Update};
use crate::formats::scratch;

/// Dropping it removes what is staged.
#[derive(Debug, Default)]
#[must_use = "nothing is in place before `commit`"]
pub(crate) struct Staged {
    files: Vec<StagedFiles>,
    packages: Vec<StagedPackage>,
}

impl From<StagedFiles> for Staged {
    fn from(files: StagedFiles) -> Self {
        Self { files: vec![files], packages: Vec::new() }
    }
}

impl Staged {
    /// Adds outputs that are to be committed with these.
    pub(crate) fn append(&mut self, other: Self) {
        self.files.extend(other.files);
        self.packages.extend(other.packages);
    }

    /// The draft in which all the layers for the GeoPackage at `target` are gathered.
    pub(super) fn draft_for(&mut self, target: &Path, label: &str, overwrite: bool) -> Result<&mut Draft> {
        let known = self.packages.iter().position(|package| package.file.main_target() == target);
        if known.is_none() {
            let mut file = StagedFiles::beside(target, label, overwrite)?;
            self.packages.push(StagedPackage { draft: Draft::new(file.add(target)), file });
        }
        let index = known.unwrap_or(self.packages.len() - 1);
        Ok(&mut self.packages[index].draft)
    }

    /// Puts every output in place, or none. The steps likeliest to fail come first, and those that cannot be
    /// undone last. Only with several GeoPackages can one be final before another fails.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.files.iter().try_for_each(StagedFiles::prepare)?;
        // Two runs that lock the same files in the same order cannot wait for each other.
        self.packages.sort_by(|a, b| a.file.main_target().cmp(b.file.main_target()));
        let _whole = scratch::delay_interrupt();
        scratch::check_interrupt()?;
        let mut updates = Vec::new();
        let mut new_packages = Vec::new();
        for package in &self.packages {
            match package.begin_update()? {
                Some(update) => updates.push((update, package)),
                None => new_packages.push(package),
            }
        }
        scratch::refuse_interrupts()?;
        let mut undo = Undo::default();
        self.files.iter().try_for_each(|files| files.remove_old_parts(&mut undo))?;
        self.files.iter().try_for_each(|files| files.place(&mut undo))?;
        new_packages.into_iter().try_for_each(|package| package.create(&mut undo))?;
        updates.into_iter().try_for_each(|(update, package)| package.named(update.commit()))?;
        undo.keep_changes();
        Ok(())
    }
}

#[derive(Debug)]
struct StagedPackage {
    draft: Draft,
    /// The draft's file.
    file: StagedFiles,
}

impl StagedPackage {
    fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|failure: Failure| failure.in_file(&self.file.label))
    }

    /// Adds the layers to the GeoPackage that is there, if one is, short of committing.
    fn begin_update(&self) -> Result<Option<Update>> {
        let (target, overwrite) = (self.file.main_target(), self.file.overwrite);
        let exists = self.named(geopackage::check_target(target, &self.draft.layer_names(), overwrite))?;
        self.named(exists.then(|| Update::begin(target, &self.draft, overwrite)).transpose())
    }

    /// Makes the draft the GeoPackage. That is never undone, as another run may add to it at once.
    fn create(&self, undo: &mut Undo) -> Result<()> {
        let target = self.file.main_target();
        // Listed before the file is found missing, these cannot belong to one that another run has just made.
        let journals: Vec<_> =
            geopackage::journals(target).into_iter().filter(|file| file.exists()).collect();
        if !target.exists() {
            self.remove_stale(&journals)?;
            if self.file.place_if_free()? {
                return Ok(());
            }
        }
        if let Some(update) = self.begin_update()? {
            return self.named(update.commit());
        }
        // What is there is no GeoPackage, and is replaced like any other file.
        self.file.prepare()?;
        if self.file.overwrite {
            self.remove_stale(&journals)?;
        }
        self.file.place(undo)
    }

    /// SQLite would apply the journals of an earlier file to the new one, and ruin it.
    fn remove_stale(&self, journals: &[PathBuf]) -> Result<()> {
        journals.iter().try_for_each(|journal| match fs::remove_file(journal) {
            Err(error) if journal.exists() => Err(self.file.cannot_place(error)),
            _ => Ok(()),
        })
    }
}
