//! Output is written in a hidden folder beside its place, and renamed into place when it is whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::failure::{Failure, Result};

/// The staging folders of this process. A commit holds the lock, so Ctrl-C cannot cut one in half.
struct Registry {
    /// Each folder, with the main file that it is to become.
    folders: Vec<(PathBuf, PathBuf)>,
    interrupted: bool,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry { folders: Vec::new(), interrupted: false });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all that is staged, and lets nothing more be staged or committed. For the Ctrl-C handler.
pub(crate) fn discard_staged() {
    let mut registry = registry();
    registry.interrupted = true;
    for (folder, _) in registry.folders.drain(..) {
        // A writer on another thread may add a file between the listing and the removal.
        let _ = (0..10).any(|_| fs::remove_dir_all(&folder).is_ok());
    }
}

/// The staged file that is to become `target`, if there is one.
pub(super) fn pending(target: &Path) -> Option<PathBuf> {
    let registry = registry();
    let (folder, _) = registry.folders.iter().find(|(_, main)| main == target)?;
    Some(folder.join("0"))
}

/// Output that is whole but not yet in place. Dropping it removes it.
#[derive(Debug, Default)]
#[must_use = "nothing is in place before `commit`"]
pub(crate) struct Staged {
    /// Nothing where the output has gone to a stream.
    folder: Option<PathBuf>,
    /// Where each staged file goes. In the folder, a file is named by its index here.
    targets: Vec<PathBuf>,
    /// Old files that must go although nothing takes their place.
    stale: Vec<PathBuf>,
}

impl Staged {
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        let mut registry = registry();
        if registry.interrupted {
            return Err(io::Error::other("interrupted"));
        }
        let parent = target.parent().unwrap_or(Path::new("."));
        let folder = tempfile::Builder::new().prefix(".geospanner-").tempdir_in(parent)?.keep();
        registry.folders.push((folder.clone(), target.to_owned()));
        Ok(Self { folder: Some(folder), targets: Vec::new(), stale: Vec::new() })
    }

    /// A path among the system's temporary files, which is cleared away like staged output.
    pub(in crate::formats) fn scratch_file() -> io::Result<(Self, PathBuf)> {
        let scratch = Self::beside(&std::env::temp_dir().join(".scratch"))?;
        let path = scratch.inside("scratch");
        // The system's folder is shared with other users.
        #[cfg(unix)]
        fs::set_permissions(scratch.inside(""), std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        Ok((scratch, path))
    }

    /// The path at which to write what is to become `target`.
    pub(super) fn add(&mut self, target: &Path) -> PathBuf {
        self.targets.push(target.to_owned());
        self.inside(self.targets.len() - 1)
    }

    pub(super) fn remove_on_commit(&mut self, stale: impl IntoIterator<Item = PathBuf>) {
        self.stale.extend(stale);
    }

    fn inside(&self, name: impl ToString) -> PathBuf {
        self.folder.as_deref().expect("only output with a folder has files").join(name.to_string())
    }

    /// Renames the files into place: all of them, or none.
    pub(crate) fn commit(self) -> Result<()> {
        let Some(main) = self.targets.first() else { return Ok(()) };
        self.prepare()
            .and_then(|()| self.swap())
            .map_err(|error| Failure::new(format!("cannot be put in place: {error}")).in_file(main.display()))
    }

    /// A file that replaces another takes over its permissions, and is on the disk before the old one goes.
    fn prepare(&self) -> io::Result<()> {
        for (index, target) in self.targets.iter().enumerate() {
            if let Ok(old) = fs::metadata(target) {
                let file = File::options().write(true).open(self.inside(index))?;
                file.sync_data()?;
                // Some file systems have no permissions to set.
                let _ = file.set_permissions(old.permissions());
            }
        }
        Ok(())
    }

    fn swap(&self) -> io::Result<()> {
        let registry = registry();
        if registry.interrupted {
            return Err(io::Error::other("interrupted"));
        }
        // One rename replaces a lone file. Several files need the old ones kept until all are in place.
        let replaced = if self.targets.len() > 1 { self.targets.as_slice() } else { &[] };
        let old = self.stale.iter().chain(replaced).enumerate();
        let aside = old.map(|(index, path)| (path.clone(), self.inside(format_args!("old-{index}")), true));
        let new =
            self.targets.iter().enumerate().map(|(index, path)| (self.inside(index), path.clone(), false));
        let mut done = Vec::new();
        for (from, to, is_old) in aside.chain(new) {
            if is_old && !from.is_file() {
                continue;
            }
            if let Err(error) = fs::rename(&from, &to) {
                for (from, to) in done.into_iter().rev() {
                    let _ = fs::rename(to, from);
                }
                return Err(error);
            }
            done.push((from, to));
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(folder) = &self.folder {
            let mut registry = registry();
            let _ = fs::remove_dir_all(folder);
            registry.folders.retain(|(other, _)| other != folder);
        }
    }
}
