//! The bytes of a file or of standard input, unpacked if they are gzipped.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use rayon::prelude::*;

use super::{Format, limits};
use crate::failure::{Failure, Result};

/// Gives the bytes of the file beside the one being read that has another extension, if there is one.
pub(super) type Sidecar<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>>;

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The binary format of a plain file. A pipe is not looked into, as what is read from it is gone.
pub(super) fn format_by_signature(path: &Path) -> Option<Format> {
    let mut start = Vec::new();
    if !is_standard_stream(path) && path.is_file() {
        File::open(path).ok()?.take(16).read_to_end(&mut start).ok()?;
    }
    Format::of_signature(&start)
}

pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    if is_standard_stream(path) {
        let mut bytes = Vec::new();
        io::stdin().lock().read_to_end(&mut bytes)?;
        return Ok(bytes);
    }
    read_file(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Failure::new("no such file"),
        _ if path.is_dir() => Failure::new("is a folder").cure("name a file in it"),
        _ => Failure::new(format!("cannot be read: {error}")),
    })
}

/// Most of the time goes into faulting in fresh memory, which threads can share.
fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    const PIECE_BYTES: usize = 8 << 20;
    let length = usize::try_from(path.metadata()?.len()).unwrap_or(usize::MAX);
    // Past this `fs::read` is the safer, since it reports a lack of memory as an error.
    if !(2 * PIECE_BYTES..=1 << 30).contains(&length) {
        return std::fs::read(path);
    }
    let mut bytes = vec![0; length];
    bytes.par_chunks_mut(PIECE_BYTES).enumerate().try_for_each(|(index, piece)| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start((index * PIECE_BYTES) as u64))?;
        file.read_exact(piece)
    })?;
    Ok(bytes)
}

/// Unpacks gzip, which is told by its first bytes, and passes anything else on.
pub(super) fn gunzip(bytes: Vec<u8>) -> Result<Vec<u8>> {
    /// Beyond this the rest is measured before it is kept, so that a bomb fills no memory.
    const TRUSTED_BYTES: u64 = 256 << 20;
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let damaged = |error| Failure::new(format!("the gzip data is cut off or damaged ({error})"));
    let mut unpacked = Vec::new();
    let mut decoder = MultiGzDecoder::new(bytes.as_slice());
    decoder.by_ref().take(TRUSTED_BYTES).read_to_end(&mut unpacked).map_err(damaged)?;
    let allowed = limits::UNPACKED_BYTES - TRUSTED_BYTES;
    let rest = io::copy(&mut decoder.take(allowed + 1), &mut io::sink()).map_err(damaged)?;
    if rest > allowed {
        return Err(limits::too_large_unpacked());
    }
    if rest > 0 {
        unpacked.clear();
        MultiGzDecoder::new(bytes.as_slice()).read_to_end(&mut unpacked).map_err(damaged)?;
    }
    Ok(unpacked)
}
