//! What an output's name asks for: a zip archive, gzip, or neither.

use std::io::{self, Cursor};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::failure::{Failure, Result};
use crate::formats::format::extension;
use crate::formats::rows::Sink;

/// Extensions that promise a packing which is not written.
const OTHER_PACKINGS: [&str; 7] = ["7z", "bz2", "rar", "tar", "tgz", "xz", "zst"];

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Packing {
    None,
    Gzip,
    /// With the name of the file in the archive.
    Zip(String),
}

impl Packing {
    /// `usual_extension` is that of the content. The file in `roads.zip` gets it; that in `roads.csv.zip`
    /// keeps its own if `is_own` says that it fits the content.
    pub(super) fn of(path: &Path, usual_extension: &str, is_own: bool) -> Result<Self> {
        let (inner, outer) = (without_packing(path), extension(path));
        let is_packed_twice = inner != path && (without_packing(inner) != inner || extension(inner) == "kmz");
        let is_false_kmz = outer == "kmz" && usual_extension != "kmz";
        if is_packed_twice || is_false_kmz || OTHER_PACKINGS.contains(&extension(inner).as_str()) {
            return Err(Failure::new("cannot be packed as its name asks")
                .cure("end the name in one of .zip and .gz, or in neither"));
        }
        let name = inner.file_name().unwrap_or_default().to_string_lossy();
        Ok(match outer.as_str() {
            "gz" => Self::Gzip,
            "zip" if is_own => Self::Zip(name.into_owned()),
            "zip" => Self::Zip(format!("{name}.{usual_extension}")),
            _ => Self::None,
        })
    }

    pub(super) fn write(&self, out: Sink, write: impl FnOnce(Sink) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::None => write(out),
            Self::Gzip => {
                let mut packed = GzEncoder::new(out, Compression::default());
                write(&mut packed)?;
                packed.try_finish()
            }
            Self::Zip(name) => {
                let mut archive = Archive::new();
                archive.add(name, write)?;
                archive.finish(out)
            }
        }
    }
}

/// The name that says what a file holds: `roads.csv` for `roads.csv.gz` and `roads.csv.zip`.
pub(crate) fn without_packing(path: &Path) -> &Path {
    match path.file_stem() {
        Some(stem) if matches!(extension(path).as_str(), "gz" | "zip") => Path::new(stem),
        _ => path,
    }
}

/// A zip archive. It is made in memory, as its headers are filled in last.
pub(super) struct Archive(ZipWriter<Cursor<Vec<u8>>>);

impl Archive {
    pub(super) fn new() -> Self {
        Self(ZipWriter::new(Cursor::new(Vec::new())))
    }

    pub(super) fn add(&mut self, name: &str, write: impl FnOnce(Sink) -> io::Result<()>) -> io::Result<()> {
        let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
        self.0.start_file(name, SimpleFileOptions::default())?;
        write(&mut self.0)
    }

    pub(super) fn finish(self, out: Sink) -> io::Result<()> {
        out.write_all(self.0.finish()?.get_ref())
    }
}
