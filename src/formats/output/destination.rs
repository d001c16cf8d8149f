//! Where output goes: a file, or a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::files::{StagedFiles, cannot_write};
use super::place::Place;
use super::staging::Staged;
use crate::failure::{Failure, Result, is_closed_pipe, is_held_open};
use crate::formats::rows::Sink;
use crate::formats::scratch::Scratch;
use crate::formats::source::is_standard_stream;

#[derive(Debug, Clone)]
pub(super) enum Destination {
    StandardOutput,
    /// A pipe or a device such as /dev/null, which a rename would destroy.
    Stream(Place),
    /// Where the name leads, so that a symbolic link's target is written and the link stays.
    File(Place),
}

impl Destination {
    /// Refuses a place that cannot be written.
    pub(super) fn new(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::StandardOutput);
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(Failure::new("is a folder").cure("name a file in it")),
            Ok(found)
                if !found.is_file() || path.starts_with("/dev/stdout") || path.starts_with("/dev/fd") =>
            {
                return Ok(Self::Stream(Place::as_named(path)));
            }
            _ => {}
        }
        Place::resolve(path).map(Self::File)
    }

    /// Refuses a file or a folder that cannot be written. Returns whether the folder ignores letter case.
    pub(super) fn probe(&self) -> Result<bool> {
        let Some(path) = self.file() else { return Ok(false) };
        if fs::metadata(path).is_ok_and(|found| found.permissions().readonly()) {
            return Err(Failure::new("is read-only").cure("choose another name, or make it writable"));
        }
        if cfg!(windows)
            && let Some(error) = File::options().write(true).open(path).err().filter(is_held_open)
        {
            return Err(cannot_write(error));
        }
        // Only trying tells whether the folder can be written, and it is better told before the work.
        Ok(Scratch::beside(path).map_err(cannot_write)?.ignores_case())
    }

    pub(super) fn place(&self) -> Place {
        match self {
            Self::StandardOutput => Place::as_named(Path::new("/dev/stdout")),
            Self::Stream(place) | Self::File(place) => place.clone(),
        }
    }

    pub(super) fn file(&self) -> Option<&Path> {
        match self {
            Self::File(place) => Some(place.path()),
            _ => None,
        }
    }

    /// Stages one file, or sends it down the stream, where a reader that has left is no error.
    pub(super) fn stage(
        &self,
        label: &str,
        overwrite: bool,
        write: impl FnOnce(Sink) -> io::Result<()>,
    ) -> Result<Staged> {
        let streamed = match self {
            Self::StandardOutput => buffered(io::stdout(), write),
            Self::Stream(place) => {
                File::options().append(true).open(place.path()).and_then(|out| buffered(out, write))
            }
            Self::File(place) => {
                let mut files = StagedFiles::beside(place.path(), label, overwrite)?;
                write_file(&files.add(place.path()), write)?;
                return Ok(files.into());
            }
        };
        match streamed {
            Err(error) if !is_closed_pipe(&error) => Err(cannot_write(error)),
            _ => Ok(Staged::default()),
        }
    }
}

pub(super) fn write_file(path: &Path, write: impl FnOnce(Sink) -> io::Result<()>) -> Result<()> {
    File::create(path).and_then(|file| buffered(file, write)).map_err(cannot_write)
}

fn buffered(out: impl Write + Send, write: impl FnOnce(Sink) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    write(&mut out)?;
    out.flush()
}
