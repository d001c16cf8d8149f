//! Where output goes, and whether it may go there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::staging::Staged;
use crate::failure::{Cure, Failure, Result};
use crate::formats::rows::Sink;
use crate::formats::source::is_standard_stream;

#[derive(Debug)]
pub(super) enum Destination {
    StandardOutput,
    /// A pipe or a device such as /dev/null, which a rename would destroy.
    Stream(PathBuf),
    /// A path free of symbolic links, so that a link's target is replaced and the link stays.
    File(PathBuf),
}

impl Destination {
    /// Refuses a place that cannot be written, or that is one of the inputs.
    pub(super) fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::StandardOutput);
        }
        let path = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(Failure::new("is a folder").cure("name a file in it")),
            Ok(found)
                if !found.is_file() || path.starts_with("/dev/stdout") || path.starts_with("/dev/fd") =>
            {
                return Ok(Self::Stream(path.to_owned()));
            }
            Ok(found) if found.permissions().readonly() => {
                refuse_inputs(path, inputs)?;
                return Err(Failure::new("is read-only").cure("choose another name, or make it writable"));
            }
            Ok(_) => fs::canonicalize(path)?,
            Err(_) => {
                let folder =
                    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
                let missing = |_| Failure::new(format!("the folder {} does not exist", folder.display()));
                let name = path.file_name().ok_or_else(|| Failure::new("is not the name of a file"))?;
                fs::canonicalize(folder).map_err(missing)?.join(name)
            }
        };
        refuse_inputs(&path, inputs)?;
        // Only trying tells whether the folder can be written, and it is better told before the work.
        drop(Staged::beside(&path).map_err(cannot_write)?);
        Ok(Self::File(path))
    }

    pub(super) fn existing_file(&self) -> Option<&Path> {
        match self {
            Self::File(path) if path.exists() => Some(path),
            _ => None,
        }
    }

    /// Stages one file, or sends it down the stream, where a reader that has left is no error.
    pub(super) fn stage(&self, write: impl FnOnce(Sink) -> io::Result<()>) -> Result<Staged> {
        let streamed = match self {
            Self::StandardOutput => buffered(io::stdout(), write),
            Self::Stream(path) => {
                File::options().append(true).open(path).and_then(|out| buffered(out, write))
            }
            Self::File(path) => {
                let mut staged = Staged::beside(path).map_err(cannot_write)?;
                write_file(&staged.add(path), write)?;
                return Ok(staged);
            }
        };
        match streamed {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(cannot_write(error)),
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

pub(in crate::formats) fn cannot_write(error: io::Error) -> Failure {
    Failure::new(format!("cannot be written: {error}"))
}

pub(super) fn already_exists() -> Failure {
    Failure::new("exists already").cure(Cure::Overwrite)
}

pub(super) fn refuse_inputs(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_input = |input: &PathBuf| match is_standard_stream(input) {
        true => is_same_file(path, Path::new("/dev/stdin")),
        false => is_same_file(path, input),
    };
    if inputs.iter().any(is_input) {
        return Err(Failure::new("is an input, and inputs are never overwritten").cure("choose another name"));
    }
    Ok(())
}

#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|found| (found.dev(), found.ino()));
    matches!((identity(a), identity(b)), (Ok(a), Ok(b)) if a == b)
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}
