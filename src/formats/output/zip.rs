//! Zip archives that are written.

use std::io::{self, Cursor};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::formats::rows::Sink;

/// Packs the files `stem.extension`. The archive is made in memory, as its headers are filled in last.
pub(super) fn write<'e>(
    out: Sink,
    stem: &str,
    extensions: impl Iterator<Item = &'e str>,
    write_file: impl Fn(&str, Sink) -> io::Result<()>,
) -> io::Result<()> {
    let stem = stem.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for extension in extensions {
        zip.start_file(format!("{stem}.{extension}"), SimpleFileOptions::default())?;
        write_file(extension, &mut zip)?;
    }
    out.write_all(zip.finish()?.get_ref())
}
