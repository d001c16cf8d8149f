//! Telling whether two names mean one file, which need not exist yet.

use std::fs;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::formats::format;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The path of a file, and what file is there.
#[derive(Debug, Clone)]
pub(super) struct Place {
    path: PathBuf,
    /// Only a plain file has one. Its hard links share it.
    identity: Option<Identity>,
}

impl Place {
    pub(super) fn as_named(path: &Path) -> Self {
        Self { path: path.to_owned(), identity: identity(path) }
    }

    /// Follows symbolic links, also to a file that does not exist yet.
    pub(super) fn resolve(path: &Path) -> Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            if let Ok(whole) = fs::canonicalize(&path) {
                return Ok(Self::as_named(&whole));
            }
            let folder = format::folder(&path);
            let missing = |_| Failure::new(format!("the folder {} does not exist", folder.display()));
            let name = path.file_name().ok_or_else(|| Failure::new("is not the name of a file"))?;
            let folder = fs::canonicalize(folder).map_err(missing)?;
            match fs::read_link(folder.join(name)) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::as_named(&folder.join(name))),
            }
        }
        Err(Failure::new("is a symbolic link that leads back to itself")
            .cure("mend the link, or choose another name"))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn is_same(&self, other: &Self, ignore_case: bool) -> bool {
        let lower = |place: &Self| place.path.to_string_lossy().to_lowercase();
        self.path == other.path
            || (self.identity.is_some() && self.identity == other.identity)
            || (ignore_case && self.path.parent() == other.path.parent() && lower(self) == lower(other))
    }
}

#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|found| (found.dev(), found.ino()))
}

#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    fs::canonicalize(path).ok().filter(|path| path.is_file())
}
