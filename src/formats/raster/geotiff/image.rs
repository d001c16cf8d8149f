//! Where the blocks of one band lie in a TIFF file, checked against the file's length.

use std::path::{Path, PathBuf};

use tiff::tags::Tag;

use super::block::Encoding;
use super::directory::Tags;
use super::sample::{Kind, SampleType};
use crate::failure::{Failure, Result};
use crate::formats::raster::command::{damaged, translate, unsupported};
use crate::words::grouped;

const UNCOMPRESSED: u16 = 1;
const PACKBITS: u16 = 32773;
/// One block, stored or decoded.
const MAX_BLOCK_BYTES: u64 = 1 << 30;
/// The decoded bytes that any file may have, and those that each of its bytes may add.
/// ZSTD packs at most 2^15 bytes into one.
const FREE_WORK: u128 = 1 << 27;
const WORK_PER_BYTE: u128 = 1 << 17;

/// The stored bytes of a block. A sparse file has none for a block without data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub(super) offset: u64,
    pub(super) length: u64,
}

pub(super) struct Image {
    pub(super) path: PathBuf,
    /// Columns and rows.
    pub(super) size: [usize; 2],
    pub(super) encoding: Encoding,
    /// The place of the band among those that are interleaved.
    pub(super) band: usize,
    pub(super) block_rows: usize,
    /// Row by row.
    pub(super) blocks: Vec<Extent>,
}

pub(super) fn size(tags: &mut Tags) -> Result<[usize; 2]> {
    Ok([side(tags, Tag::ImageWidth)?, side(tags, Tag::ImageLength)?])
}

pub(super) fn band_count(tags: &mut Tags) -> Result<usize> {
    Ok(tags.integer::<u16>(Tag::SamplesPerPixel)?.unwrap_or(1).max(1).into())
}

fn side(tags: &mut Tags, tag: Tag) -> Result<usize> {
    let side = tags.integer::<u32>(tag)?.filter(|&side| side > 0);
    side.map(|side| side as usize).ok_or_else(|| damaged("an image or a tile has no size"))
}

impl Image {
    /// A band of the image that `tags` is at, counted from 0.
    pub(super) fn read(tags: &mut Tags, band: usize, path: &Path) -> Result<Self> {
        let (size, bands) = (size(tags)?, band_count(tags)?);
        let (columns, block_rows, offsets, lengths) = if tags.has(Tag::TileOffsets) {
            (side(tags, Tag::TileWidth)?, side(tags, Tag::TileLength)?, Tag::TileOffsets, Tag::TileByteCounts)
        } else {
            let rows = if tags.has(Tag::RowsPerStrip) { side(tags, Tag::RowsPerStrip)? } else { size[1] };
            (size[0], rows, Tag::StripOffsets, Tag::StripByteCounts)
        };
        let is_planar = tags.integer(Tag::PlanarConfiguration)? == Some(2u16);
        let (planes, plane, interleaved, band) =
            if is_planar { (bands, band, 1, 0) } else { (1, 0, bands, band) };
        let encoding = encoding(tags, columns, interleaved, path)?;

        let (offsets, lengths) = (tags.integers::<u64>(offsets)?, tags.integers::<u64>(lengths)?);
        let per_plane = size[0].div_ceil(columns).saturating_mul(size[1].div_ceil(block_rows));
        if offsets.len() != lengths.len() || offsets.len() != per_plane.saturating_mul(planes) {
            return Err(damaged("its strips or tiles do not cover the image"));
        }
        let extents = offsets.into_iter().zip(lengths).map(|(offset, length)| Extent { offset, length });
        let blocks = extents.skip(plane * per_plane).take(per_plane).collect();
        let block_rows = block_rows.min(size[1]);
        let mut image = Self { path: path.to_owned(), size, encoding, band, block_rows, blocks };
        image.check_extents(tags.file_bytes)?;
        image.split_large_strips(tags.file_bytes);
        image.check_block_size()?;
        Ok(image)
    }

    pub(super) fn blocks_across(&self) -> usize {
        self.size[0].div_ceil(self.encoding.columns)
    }

    /// The rows of a block that are within the image.
    pub(super) fn rows_of(&self, block: usize) -> usize {
        self.block_rows.min(self.size[1] - block / self.blocks_across() * self.block_rows)
    }

    fn decoded_bytes(&self, block: usize) -> u128 {
        self.rows_of(block) as u128 * u128::from(self.encoding.row_bytes())
    }

    /// Finds a cut file at once, and keeps a small one from asking for endless work.
    fn check_extents(&self, file_bytes: u64) -> Result<()> {
        let mut work = 0;
        for (index, block) in self.blocks.iter().enumerate().filter(|(_, block)| block.length > 0) {
            if block.offset == 0 || block.offset.saturating_add(block.length) > file_bytes {
                return Err(damaged("some of its cells lie outside the file"));
            }
            if self.encoding.compression == UNCOMPRESSED
                && u128::from(block.length) < self.decoded_bytes(index)
            {
                return Err(damaged("a strip or tile is too short for its cells"));
            }
            work += self.decoded_bytes(index).max(block.length.into());
        }
        if work > FREE_WORK + WORK_PER_BYTE * u128::from(file_bytes) {
            return Err(damaged(format_args!("{file_bytes} bytes cannot hold the cells that it claims")));
        }
        Ok(())
    }

    /// Some programs write a whole image as one strip. Uncompressed, it can be read row by row.
    fn split_large_strips(&mut self, file_bytes: u64) {
        const LARGE_BYTES: u128 = 1 << 20;
        /// Shorter rows would make the table of blocks large.
        const LEAST_ROW_BYTES: u64 = 256;
        let length = self.encoding.row_bytes();
        if self.encoding.compression == UNCOMPRESSED
            && self.blocks_across() == 1
            && self.decoded_bytes(0) > LARGE_BYTES
            && (LEAST_ROW_BYTES..=file_bytes / self.size[1] as u64).contains(&length)
            && self.blocks.iter().all(|block| block.length > 0)
        {
            let start = |row: usize| {
                self.blocks[row / self.block_rows].offset + (row % self.block_rows) as u64 * length
            };
            self.blocks = (0..self.size[1]).map(|row| Extent { offset: start(row), length }).collect();
            self.block_rows = 1;
        }
    }

    fn check_block_size(&self) -> Result<()> {
        if self.decoded_bytes(0) > MAX_BLOCK_BYTES.into()
            || self.blocks.iter().any(|block| block.length > MAX_BLOCK_BYTES)
        {
            let ([columns, rows], limit) = (self.size.map(grouped), MAX_BLOCK_BYTES >> 30);
            let cause = format!(
                "has {columns} by {rows} cells, in strips or tiles of more than the limit of {limit} GiB"
            );
            return Err(Failure::new(cause).cure(translate("", &self.path)));
        }
        Ok(())
    }
}

fn encoding(tags: &mut Tags, columns: usize, interleaved: usize, path: &Path) -> Result<Encoding> {
    const YCBCR: u16 = 6;
    let refuse = |what: &str| Err(unsupported(what, translate("", path)));
    let compression = tags.integer(Tag::Compression)?.unwrap_or(UNCOMPRESSED);
    if let Some(name) = unsupported_compression(compression) {
        return refuse(&format!("is compressed with {name}"));
    }
    if tags.integer(Tag::PhotometricInterpretation)? == Some(YCBCR) {
        return refuse("is a picture in YCbCr colours");
    }
    if tags.integer(Tag::FillOrder)? == Some(2u16) {
        return refuse("has the bits of each byte in reverse order");
    }
    let (format, bits) = (tags.integer(Tag::SampleFormat)?, tags.integer(Tag::BitsPerSample)?);
    let sample = SampleType::new(format.unwrap_or(1), bits.unwrap_or(1))
        .map_err(|name| unsupported(&format!("holds {name}"), translate("-ot Float64 ", path)))?;
    // These two methods have no predictor, whatever the tag says.
    let has_predictor = ![UNCOMPRESSED, PACKBITS].contains(&compression);
    let predictor = tags.integer(Tag::Predictor)?.filter(|_| has_predictor).unwrap_or(1);
    if !(predictor == 1
        || (predictor == 2 && !sample.is_packed())
        || (predictor == 3 && sample.kind == Kind::Float))
    {
        return Err(damaged(format_args!("predictor {predictor} does not suit its type of numbers")));
    }
    Ok(Encoding { is_big_endian: tags.is_big_endian(), compression, predictor, sample, interleaved, columns })
}

fn unsupported_compression(code: u16) -> Option<String> {
    let name = match code {
        // LZW, Deflate under its two codes, and ZSTD.
        UNCOMPRESSED | PACKBITS | 5 | 8 | 32946 | 50000 => return None,
        2..=4 => "CCITT fax coding",
        6 | 7 => "JPEG",
        33003 | 33005 | 34712 => "JPEG 2000",
        34887 => "LERC",
        34925 => "LZMA",
        50001 => "WebP",
        50002 | 52546 => "JPEG XL",
        _ => return Some(format!("method {code}")),
    };
    Some(name.to_owned())
}
