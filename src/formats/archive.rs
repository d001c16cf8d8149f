//! Listing and unpacking a zip archive.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::limits;
use crate::failure::{Failure, Result};

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    // The first file, the end of an empty archive, and two marks of one that was meant to span disks.
    [&b"PK\x03\x04"[..], b"PK\x05\x06", b"PK\x07\x08", b"PK00PK\x03\x04"]
        .iter()
        .any(|mark| bytes.starts_with(mark))
}

/// An archive in memory. Nothing is unpacked to disk, so the names in it can do no harm.
pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    members: Vec<Member>,
}

/// A file in an archive.
#[derive(Clone)]
pub(super) struct Member {
    /// With its folders.
    pub(super) name: String,
    index: usize,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut members = Vec::new();
        for (index, (raw, decoded)) in zip.file_names_raw().zip(zip.file_names()).enumerate() {
            // Many programs write UTF-8 without saying so. Other names are code page 437 by the standard.
            let name = match (str::from_utf8(raw), decoded) {
                (Err(_), Ok(decoded)) => decoded.replace('\\', "/"),
                _ => String::from_utf8_lossy(raw).replace('\\', "/"),
            };
            let file = name.rsplit('/').next().unwrap_or_default();
            // macOS adds a hidden twin of every file, and a note on every folder.
            if !(file.is_empty() || file.starts_with("._") || file == ".DS_Store") {
                members.push(Member { name, index });
            }
        }
        Ok(Self { zip, members })
    }

    pub(super) fn members(&self) -> &[Member] {
        &self.members
    }

    pub(super) fn names(&self) -> Vec<&str> {
        self.members.iter().map(|member| member.name.as_str()).collect()
    }

    /// The first bytes of a file, as far as they can be unpacked. A fault gets its message from `unpack`.
    pub(super) fn start(&mut self, member: &Member, length: usize) -> Vec<u8> {
        let mut start = Vec::new();
        if let Ok(file) = self.zip.by_index(member.index) {
            let _ = file.take(length as u64).read_to_end(&mut start);
        }
        start
    }

    /// The bytes of the file beside a member that has another extension, in any letter case.
    pub(super) fn unpack_sidecar(&mut self, member: &Member, extension: &str) -> Result<Option<Vec<u8>>> {
        let stem = member.name.rsplit_once('.').map_or(member.name.as_str(), |(stem, _)| stem);
        let name = format!("{stem}.{extension}");
        let exact = self.members.iter().find(|member| member.name == name);
        let found =
            exact.or_else(|| self.members.iter().find(|member| member.name.eq_ignore_ascii_case(&name)));
        found.cloned().map(|sidecar| self.unpack(&sidecar)).transpose()
    }

    pub(super) fn unpack(&mut self, member: &Member) -> Result<Vec<u8>> {
        // The stated size may be false, so memory is taken as the bytes come.
        let mut bytes = Vec::new();
        self.read(member, |file| file.read_to_end(&mut bytes).map(|count| count as u64))?;
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    /// Refuses some files if they are too large between them.
    pub(super) fn check_size(&mut self, members: &[Member]) -> Result<()> {
        let size = |member: &Member| self.zip.by_index_raw(member.index).map_or(0, |file| file.size());
        limits::check_unpacked(members.iter().map(size).fold(0, u64::saturating_add))
    }

    /// Tests the size and the checksum of every file, for an archive that another reader is to unpack.
    pub(super) fn verify(&mut self) -> Result<()> {
        let members = self.members.clone();
        self.check_size(&members)?;
        members.iter().try_for_each(|member| self.read(member, |file| io::copy(file, &mut io::sink())))
    }

    /// `read` returns the number of bytes that it has read.
    fn read(&mut self, member: &Member, read: impl FnOnce(&mut dyn Read) -> io::Result<u64>) -> Result<()> {
        let file = self.zip.by_index(member.index).map_err(|error| match error {
            ZipError::Io(_) | ZipError::InvalidArchive(_) => damaged(error),
            _ => unsupported(error),
        })?;
        let size = file.size();
        if size > limits::UNPACKED_BYTES {
            return Err(limits::too_large_unpacked());
        }
        // One byte more lets the reader reach the end, where it tests the checksum.
        let count = read(&mut file.take(size + 1)).map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => limits::out_of_memory(),
            io::ErrorKind::Unsupported => unsupported(error),
            _ => damaged(error),
        })?;
        if count == size { Ok(()) } else { Err(damaged("a file is not of its stated size")) }
    }
}

/// For a password, or a rare method of compression.
fn unsupported(error: impl std::fmt::Display) -> Failure {
    Failure::new(format!("cannot be unpacked ({error})")).cure("unpack it first")
}

fn damaged(error: impl std::fmt::Display) -> Failure {
    Failure::new(format!("the zip archive is cut off or damaged ({error})")).cure("copy or download it again")
}
