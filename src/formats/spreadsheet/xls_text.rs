//! How much text the cells of an .xls file show.
//!
//! The `calamine` crate copies a shared text for each cell while it opens the file, so this is counted beforehand.
//! The records are those of Microsoft's specification MS-XLS.

use std::io::{Cursor, Read};

use crate::formats::guard::catch_panic;

/// The table of shared texts, the record that continues a long one, and a cell that shows a shared text.
const SST: u16 = 0xfc;
const CONTINUE: u16 = 0x3c;
const LABEL_SST: u16 = 0xfd;

/// The bytes of the shared texts, each counted once for every cell that shows it.
///
/// It counts as far as the file can be read. `calamine` reports what is wrong with the rest.
pub(super) fn shown_bytes(file: &[u8]) -> u64 {
    let stream = catch_panic(|| workbook_stream(file)).flatten().unwrap_or_default();
    let mut rest = &stream[..];
    let mut records = std::iter::from_fn(|| {
        let (kind, length) = (take_u16(&mut rest)?, take_u16(&mut rest)?);
        Some((kind, rest.split_off(..usize::from(length))?))
    })
    .peekable();
    let (mut sizes, mut total) = (Vec::new(), 0);
    while let Some((kind, data)) = records.next() {
        if kind == SST {
            let more = std::iter::from_fn(|| records.next_if(|record| record.0 == CONTINUE));
            // The table starts with two counts.
            let mut table =
                Table { piece: data.get(8..).unwrap_or_default(), more: more.map(|record| record.1) };
            sizes = std::iter::from_fn(|| table.next_size()).collect();
        } else if kind == LABEL_SST
            && let Some(&index) = data.get(6..).and_then(<[u8]>::first_chunk)
        {
            total += sizes.get(u32::from_le_bytes(index) as usize).map_or(0, |&size| size as u64);
        }
    }
    total
}

fn workbook_stream(file: &[u8]) -> Option<Vec<u8>> {
    let (mut container, mut bytes) = (cfb::CompoundFile::open(Cursor::new(file)).ok()?, Vec::new());
    container.open_stream("Workbook").ok()?.take(file.len() as u64).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn take_u16(bytes: &mut &[u8]) -> Option<u16> {
    bytes.split_off(..2)?.try_into().ok().map(u16::from_le_bytes)
}

/// The unread part of the table of shared texts, which is cut into pieces of one record each.
struct Table<'a, Pieces> {
    piece: &'a [u8],
    more: Pieces,
}

impl<'a, Pieces: Iterator<Item = &'a [u8]>> Table<'a, Pieces> {
    /// Passes over a text, and returns the number of bytes that its characters take in the file.
    fn next_size(&mut self) -> Option<usize> {
        const IS_WIDE: usize = 1;
        const HAS_PHONETICS: usize = 4;
        const HAS_STYLES: usize = 8;
        let (mut characters, mut flags) = (self.number(2)?, self.number(1)?);
        let styles = if flags & HAS_STYLES == 0 { 0 } else { self.number(2)? };
        let phonetic_bytes = if flags & HAS_PHONETICS == 0 { 0 } else { self.number(4)? };
        let mut size = 0;
        loop {
            let width = 1 + (flags & IS_WIDE);
            let count = characters.min(self.piece.len() / width);
            self.piece = &self.piece[count * width..];
            (characters, size) = (characters - count, size + count * width);
            if characters == 0 {
                break;
            }
            // Each piece of a text says anew how wide its characters are.
            self.piece = self.more.next()?;
            flags = self.number(1)?;
        }
        (0..4 * styles + phonetic_bytes).try_for_each(|_| self.number(1).map(drop))?;
        Some(size)
    }

    /// Reads a little-endian number of so many bytes.
    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).try_fold(0, |number, index| {
            while self.piece.is_empty() {
                self.piece = self.more.next()?;
            }
            Some(number | usize::from(*self.piece.split_off_first()?) << (8 * index))
        })
    }
}
