//! The tags of the images in a TIFF file.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, IfdDecoder, Limits};
use tiff::tags::{ByteOrder, Tag};
use tiff::{Directory, TiffError};

use crate::failure::{Failure, Result};
use crate::formats::raster::command::{damaged, translate};
use crate::words::grouped;

/// A file, at one of its images.
pub(super) struct Tags {
    decoder: Decoder<BufReader<File>>,
    directory: Directory,
    pub(super) file_bytes: u64,
}

pub(super) fn failure(error: TiffError) -> Failure {
    match error {
        TiffError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            damaged("the data ends too soon")
        }
        // The crate reads a table of strips or tiles only if its entries fit in 256 MiB.
        TiffError::LimitsExceeded => {
            let limit = grouped(Limits::default().decoding_buffer_size / size_of::<Value>());
            Failure::new(format!("has more strips or tiles than the limit of {limit}"))
                .cure("cut out the part that is needed, as with `gdal_translate -projwin`")
        }
        error => damaged(error),
    }
}

impl Tags {
    /// Starts at the first image.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let file_bytes = file.metadata()?.len();
        // The crate also refuses a few odd files that GDAL reads.
        let refusal = |error| failure(error).or_cure(format!("if GDAL reads it, {}", translate("", path)));
        let mut decoder = Decoder::new(BufReader::new(file)).map_err(refusal)?;
        let first = decoder.ifd_pointer().ok_or_else(|| damaged("it has no image"))?;
        let directory = decoder.read_directory(first).map_err(failure)?;
        Ok(Self { decoder, directory, file_bytes })
    }

    /// Moves to the next image, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let Some(next) = self.directory.next() else { return Ok(false) };
        self.directory = self.decoder.read_directory(next).map_err(failure)?;
        Ok(true)
    }

    pub(super) fn is_big_endian(&self) -> bool {
        self.decoder.byte_order() == ByteOrder::BigEndian
    }

    pub(super) fn has(&self, tag: Tag) -> bool {
        self.directory.contains(tag)
    }

    /// The reader of a tag and the number of its values, once it is known that the file could hold them.
    fn reader(&mut self, tag: Tag) -> Result<(IfdDecoder<'_>, usize)> {
        let count = self.directory.get(tag).map_or(0, |entry| entry.count());
        if count > self.file_bytes {
            return Err(damaged(format_args!("tag {} is longer than the file", tag.to_u16())));
        }
        Ok((self.decoder.read_directory_tags(&self.directory), count as usize))
    }

    fn values<T>(&mut self, tag: Tag, convert: impl Fn(Value) -> Option<T>) -> Result<Vec<T>> {
        let values = match self.reader(tag)?.0.find_tag(tag).map_err(failure)? {
            Some(Value::List(values)) => values,
            single => single.into_iter().collect(),
        };
        let converted: Option<Vec<T>> = values.into_iter().map(convert).collect();
        converted.ok_or_else(|| damaged(format_args!("tag {} has the wrong type", tag.to_u16())))
    }

    /// Empty if the tag is absent.
    pub(super) fn integers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>> {
        self.values(tag, |value| value.into_u64().ok()?.try_into().ok())
    }

    /// The first value.
    pub(super) fn integer<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Option<T>> {
        Ok(self.integers(tag)?.into_iter().next())
    }

    /// Empty if the tag is absent.
    pub(super) fn reals(&mut self, tag: Tag) -> Result<Vec<f64>> {
        self.values(tag, |value| match value {
            Value::Double(real) => Some(real),
            Value::Float(real) => Some(real.into()),
            _ => None,
        })
    }

    /// Text as it is stored, since it need not be UTF-8. Empty if the tag is absent.
    pub(super) fn bytes(&mut self, tag: Tag) -> Result<Vec<u8>> {
        let (mut reader, count) = self.reader(tag)?;
        let mut bytes = vec![0; count];
        reader.find_tag_bytes(tag, &mut bytes, 0).map_err(failure)?;
        Ok(bytes)
    }

    /// The text of a tag, unless it is absent or blank.
    pub(super) fn text(&mut self, tag: Tag) -> Result<Option<String>> {
        let bytes = self.bytes(tag)?;
        let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default());
        Ok(Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
    }
}
