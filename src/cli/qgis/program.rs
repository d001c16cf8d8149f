//! The program that the plugin is to run: this one.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

/// The name under which the plugin looks for the program.
pub(super) const FILE_NAME: &str = if cfg!(windows) { "geospanner.exe" } else { "geospanner" };

pub(super) enum Program {
    /// One file that runs anywhere, and so can be copied.
    Binary(PathBuf),
    /// The script that pip wrote, which needs the Python and the package beside it.
    Launcher(String),
}

impl Program {
    pub(super) fn this_one(launcher: Option<&Path>) -> Result<Self> {
        let Some(launcher) = launcher else { return Ok(Self::Binary(std::env::current_exe()?)) };
        let path = launcher.to_str().ok_or_else(|| {
            Failure::new("QGIS cannot store a path that is not Unicode")
                .in_file(launcher.display())
                .cure("install the package in another folder")
        })?;
        Ok(Self::Launcher(path.to_owned()))
    }

    /// The plugin's setting for the program's path. A copy needs none, so the profile can be moved.
    pub(super) fn setting(&self) -> &str {
        match self {
            Self::Binary(_) => "",
            Self::Launcher(path) => path,
        }
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        match self {
            Self::Binary(path) => fs::read(path)
                .map_err(|error| Failure::new(format!("cannot be read: {error}")).in_file(path.display())),
            Self::Launcher(_) => {
                Err(Failure::new("the Python package's command cannot run without its Python")
                    .cure("run \"geospanner qgis install\", which points the plugin at it"))
            }
        }
    }

    /// Puts a binary in the folder, in place of any older one, which may be the one that is running.
    pub(super) fn copy_into(&self, folder: &Path) -> io::Result<()> {
        let Self::Binary(path) = self else { return Ok(()) };
        let target = folder.join(FILE_NAME);
        if !target.is_symlink() && fs::canonicalize(&target).ok() == Some(fs::canonicalize(path)?) {
            return Ok(());
        }
        let copy = tempfile::Builder::new().prefix(".geospanner-").tempfile_in(folder)?.into_temp_path();
        fs::copy(path, &copy)?;
        Ok(copy.persist(target)?)
    }
}
