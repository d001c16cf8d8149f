//! Decoding one strip or tile.
//!
//! The `tiff` crate decodes only images whose colours it understands. It refuses palettes and masks, drops
//! the extra bands of RGB, and inverts "white is zero". So each block is handed to it as a file of its own:
//! a grey image of one strip. That also lets every thread decode without a copy of the file's tables.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use super::directory::failure;
use super::sample::{Kind, SampleType};
use crate::failure::Result;
use crate::formats::limits;

const TAG_COUNT: usize = 10;
/// The signature, the offset of the directory, and the directory.
const HEADER_BYTES: usize = 8 + 2 + 12 * TAG_COUNT + 4;

/// How the blocks of an image are stored.
#[derive(Debug, Clone)]
pub(super) struct Encoding {
    pub(super) is_big_endian: bool,
    pub(super) compression: u16,
    pub(super) predictor: u16,
    pub(super) sample: SampleType,
    /// The bands that a block holds for each cell.
    pub(super) interleaved: usize,
    /// The width of a block, with any padding.
    pub(super) columns: usize,
}

impl Encoding {
    pub(super) fn row_bytes(&self) -> u64 {
        (self.columns as u64 * self.interleaved as u64 * self.sample.bits as u64).div_ceil(8)
    }

    /// The first rows of a block, whose stored bytes `load` supplies.
    pub(super) fn decode(
        &self,
        rows: usize,
        stored_bytes: usize,
        go_on: &dyn Fn() -> Result<()>,
        load: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut file = zeros(HEADER_BYTES + stored_bytes)?;
        file[..HEADER_BYTES].copy_from_slice(&self.header(rows, stored_bytes));
        load(&mut file[HEADER_BYTES..])?;
        let mut decoded = zeros(rows * self.row_bytes() as usize)?;
        let decoder =
            Decoder::new(Interruptible { bytes: Cursor::new(file), unpolled: 0, go_on }).map_err(failure)?;
        decoder.with_limits(Limits::unlimited()).read_chunk_bytes(0, &mut decoded).map_err(failure)?;
        Ok(decoded)
    }

    fn header(&self, rows: usize, stored_bytes: usize) -> Vec<u8> {
        const LONG: u16 = 4;
        const BLACK_IS_ZERO: usize = 1;
        // Packed samples pass as bytes, and are taken apart later.
        let (columns, interleaved, sample) = match self.sample.is_packed() {
            true => (self.row_bytes() as usize, 1, SampleType { kind: Kind::Unsigned, bits: 8 }),
            false => (self.columns, self.interleaved, self.sample),
        };
        let tags: [(Tag, usize); TAG_COUNT] = [
            (Tag::ImageWidth, columns),
            (Tag::ImageLength, rows),
            (Tag::BitsPerSample, sample.bits),
            (Tag::Compression, self.compression.into()),
            (Tag::PhotometricInterpretation, BLACK_IS_ZERO),
            (Tag::StripOffsets, HEADER_BYTES),
            (Tag::SamplesPerPixel, interleaved),
            (Tag::StripByteCounts, stored_bytes),
            (Tag::Predictor, self.predictor.into()),
            (Tag::SampleFormat, sample.kind as usize),
        ];
        let short = if self.is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
        let long = if self.is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
        let mut header = if self.is_big_endian { b"MM\0*" } else { b"II*\0" }.to_vec();
        header.extend(long(8));
        header.extend(short(TAG_COUNT as u16));
        for (tag, value) in tags {
            header.extend([short(tag.to_u16()), short(LONG)].as_flattened());
            header.extend([long(1), long(value as u32)].as_flattened());
        }
        header.extend(long(0));
        header
    }
}

/// Stored bytes that fail to be read once the reading is cancelled. A single strip can take seconds to decode.
struct Interruptible<'a> {
    bytes: Cursor<Vec<u8>>,
    /// How many have been read since `go_on` was last called.
    unpolled: usize,
    go_on: &'a dyn Fn() -> Result<()>,
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const BYTES_PER_POLL: usize = 16 << 10;
        if self.unpolled >= BYTES_PER_POLL {
            self.unpolled = 0;
            (self.go_on)().map_err(|failure| io::Error::other(failure.statement()))?;
        }
        self.bytes.read(buffer).inspect(|count| self.unpolled += count)
    }
}

impl Seek for Interruptible<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}

/// Only `vec!` leaves its pages untouched, and it aborts if memory is short. So ask first.
fn zeros(length: usize) -> Result<Vec<u8>> {
    std::hint::black_box(&mut Vec::<u8>::new())
        .try_reserve_exact(length)
        .map_err(|_| limits::out_of_memory())?;
    Ok(vec![0; length])
}
