//! The bytes of a file or of standard input.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use rayon::prelude::*;

use super::format::Format;
use super::limits;
use crate::failure::{Failure, Result};

/// Gives the bytes of the file beside the one being read that has another extension, if there is one.
pub(super) type Sidecar<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>>;

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file as messages name it; `stream` is what `-` stands for.
pub(crate) fn label(path: &Path, stream: &str) -> String {
    if is_standard_stream(path) { stream.to_owned() } else { path.display().to_string() }
}

/// The first bytes of a plain file. A pipe gives none, as what is read from it would be gone.
pub(super) fn start(path: &Path, length: usize) -> Vec<u8> {
    let mut start = Vec::new();
    if !is_standard_stream(path) && path.is_file() {
        // A file that cannot be read gets its message from `load`.
        let _ = File::open(path).and_then(|file| file.take(length as u64).read_to_end(&mut start));
    }
    start
}

/// The binary format of a plain file.
pub(super) fn format_by_signature(path: &Path) -> Option<Format> {
    Format::of_signature(&start(path, 16))
}

pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let loaded = if is_standard_stream(path) { read_standard_input() } else { read_file(path) };
    loaded.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Failure::new("no such file"),
        io::ErrorKind::OutOfMemory => limits::out_of_memory(),
        _ if path.is_dir() => Failure::new("is a folder").cure("name a file in it"),
        _ => Failure::new(format!("cannot be read: {error}")).caused_by(&error),
    })
}

fn read_standard_input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().lock().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads a large file on all threads, since most of the time goes into the first touch of each new page.
fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    const PIECE_BYTES: usize = 8 << 20;
    let length = usize::try_from(path.metadata()?.len()).unwrap_or(usize::MAX);
    if length < 2 * PIECE_BYTES {
        return std::fs::read(path);
    }
    // Only `vec!` gets zeroed pages without touching them, and it aborts if memory is short. So ask first.
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(length)?;
    let mut bytes = vec![0; length];
    bytes.par_chunks_mut(PIECE_BYTES).enumerate().try_for_each(|(index, piece)| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start((index * PIECE_BYTES) as u64))?;
        file.read_exact(piece)
    })?;
    Ok(bytes)
}
