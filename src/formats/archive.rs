//! Finding and unpacking the layer in a zip archive.

use std::io::{Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use super::request::Request;
use super::{Format, format, limits};
use crate::failure::{Failure, Result};
use crate::layer::Shape;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// An archive in memory. Nothing is unpacked to disk, so the names in it can do no harm.
pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each file's name and its index in the archive.
    members: Vec<(String, usize)>,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut members = Vec::new();
        for index in 0..zip.len() {
            let name = String::from_utf8_lossy(zip.by_index_raw(index).map_err(damaged)?.name_raw())
                .replace('\\', "/");
            // macOS adds a hidden twin of every file.
            if !name.rsplit('/').next().is_some_and(|file| file.is_empty() || file.starts_with("._")) {
                members.push((name, index));
            }
        }
        Ok(Self { zip, members })
    }

    /// The name of the file to read: a shapefile, or where there is none, a layer in another format.
    pub(super) fn choose(&mut self, request: &Request) -> Result<String> {
        if self.members.iter().any(|(name, _)| name == "[Content_Types].xml" || name == "content.xml") {
            return Err(Failure::new("is a spreadsheet or a document").cure("save it as CSV"));
        }
        let with = |test: fn(&Path) -> bool| -> Vec<(String, usize)> {
            self.members.iter().filter(|(name, _)| test(Path::new(name))).cloned().collect()
        };
        let tests: [fn(&Path) -> bool; 3] = [
            |path| format::extension(path) == "shp",
            |path| !matches!(Format::of_path(path), None | Some(Format::Xy | Format::Shapefile)),
            |path| Format::of_path(path) == Some(Format::Xy),
        ];
        let files = tests.into_iter().map(with).find(|files| !files.is_empty()).unwrap_or_default();
        if let [(only, _)] = &files[..]
            && format::extension(Path::new(only)) != "shp"
        {
            return Ok(only.clone());
        }
        let stems: Vec<String> = files.iter().map(|(name, _)| format::stem(Path::new(name))).collect();
        let mut layers = Vec::new();
        for ((name, index), stem) in files.iter().zip(&stems) {
            let is_unique = stems.iter().filter(|other| *other == stem).count() == 1;
            let fits =
                format::extension(Path::new(name)) != "shp" || self.shape_of(*index) == Some(request.shape);
            layers.push((if is_unique { stem.clone() } else { name.clone() }, fits));
        }
        Ok(files[request.choose_layer(&layers)?].0.clone())
    }

    fn shape_of(&mut self, index: usize) -> Option<Shape> {
        let mut header = [0; 33];
        self.zip.by_index(index).ok()?.read_exact(&mut header).ok()?;
        match header[32] {
            1 | 11 | 21 | 8 | 18 | 28 => Some(Shape::Point),
            3 | 13 | 23 => Some(Shape::Line),
            _ => None,
        }
    }

    /// The bytes of a file, whose name may be in another letter case.
    pub(super) fn unpack(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        let exact = self.members.iter().find(|member| member.0 == name);
        let found = exact.or_else(|| self.members.iter().find(|member| member.0.eq_ignore_ascii_case(name)));
        let Some(&(_, index)) = found else { return Ok(None) };
        let file = self
            .zip
            .by_index(index)
            .map_err(|error| Failure::new(format!("cannot be unpacked ({error})")).cure("unpack it first"))?;
        let size = file.size();
        if size > limits::UNPACKED_BYTES {
            return Err(limits::too_large_unpacked());
        }
        let mut bytes = Vec::new();
        // One byte more lets the reader reach the end, where it tests the checksum.
        file.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() as u64 != size {
            return Err(damaged("a file is not of its stated size"));
        }
        Ok(Some(bytes))
    }
}

fn damaged(error: impl std::fmt::Display) -> Failure {
    Failure::new(format!("the zip archive is cut off or damaged ({error})")).cure("copy or download it again")
}
