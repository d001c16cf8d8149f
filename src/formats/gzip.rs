//! Unpacking gzip, which is told by its first bytes.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::limits;
use crate::failure::{Failure, Result, Warnings};

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

pub(super) fn unpack(packed: &[u8], warnings: &mut Warnings) -> Result<Vec<u8>> {
    /// Beyond this the rest is measured before it is kept, so that a file past the limit fills no memory.
    const UNMEASURED_BYTES: u64 = 256 << 20;
    let mut unpacked = Vec::new();
    let mut members = Members::new(packed);
    members.by_ref().take(UNMEASURED_BYTES).read_to_end(&mut unpacked).map_err(failure)?;
    let allowed = limits::UNPACKED_BYTES - UNMEASURED_BYTES;
    let rest = io::copy(&mut members.by_ref().take(allowed + 1), &mut io::sink()).map_err(failure)?;
    if rest > allowed {
        return Err(limits::too_large_unpacked());
    }
    if rest > 0 {
        unpacked.clear();
        let size = usize::try_from(UNMEASURED_BYTES + rest).unwrap_or(usize::MAX);
        unpacked.try_reserve_exact(size).map_err(|_| limits::out_of_memory())?;
        Members::new(packed).read_to_end(&mut unpacked).map_err(failure)?;
    }
    // Programs that append to a finished file leave a line end.
    let unread = members.unread().trim_ascii().len();
    if unread > 0 {
        warnings.push(format_args!("the {unread} bytes after the gzip data are not read"));
    }
    unpacked.shrink_to_fit();
    Ok(unpacked)
}

/// The members of a gzip file, one after another. Unlike `MultiGzDecoder`, and like the `gzip` program, it
/// allows the zeros with which tapes and some servers pad a file.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl<'a> Members<'a> {
    fn new(packed: &'a [u8]) -> Self {
        Self(GzDecoder::new(packed))
    }

    /// What follows the member that has just ended, and its padding.
    fn unread(&self) -> &'a [u8] {
        let rest = *self.0.get_ref();
        &rest[rest.iter().take_while(|&&byte| byte == 0).count()..]
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() || !is_gzip(self.unread()) {
                return Ok(count);
            }
            *self = Self::new(self.unread());
        }
    }
}

fn failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::OutOfMemory => limits::out_of_memory(),
        _ => Failure::new(format!("the gzip data is cut off or damaged ({error})"))
            .cure("copy or download it again"),
    }
}
