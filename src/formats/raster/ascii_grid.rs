//! Esri ASCII grids: a header of keywords, and then the values, row by row from the north.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::coarsen::{Coarsener, Window, at_cell};
use super::metadata::{Metadata, number};
use super::no_data::NoData;
use crate::failure::{Failure, Result};
use crate::formats::request::quote;
use crate::words::{count, grouped};

/// The text that is in memory at once, and the part of it that one thread parses.
const BATCH_BYTES: u64 = 2 << 20;
const PIECE_BYTES: usize = 64 << 10;
/// What marks a cell as empty if the header does not say, by Esri's definition of the format.
const DEFAULT_NO_DATA: f64 = -9999.0;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const KEYWORDS: [&str; 13] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "xllcentre",
    "yllcentre",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
    "nodata",
];

pub(super) struct AsciiGrid {
    path: PathBuf,
    /// Columns and rows.
    pub(super) size: [usize; 2],
    header_bytes: u64,
    /// As the header spells it, since it may be a word such as `null`.
    no_data_word: Option<String>,
}

/// White space, or the mark with which DOS ended a file.
fn is_gap(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x1a
}

/// The first word of the text, and what follows it.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = &text[text.iter().take_while(|byte| is_gap(byte)).count()..];
    text.split_at(text.iter().position(is_gap).unwrap_or(text.len()))
}

/// The keywords at the start of a file with their values, and the text after them.
fn split_header(start: &[u8]) -> (Vec<(&'static str, String)>, &[u8]) {
    let (mut entries, mut rest) = (Vec::new(), start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start));
    loop {
        let (word, after) = split_word(rest);
        let Some(keyword) = KEYWORDS.iter().find(|known| known.as_bytes().eq_ignore_ascii_case(word)) else {
            return (entries, rest);
        };
        let (value, after) = split_word(after);
        entries.push((*keyword, String::from_utf8_lossy(value).into_owned()));
        rest = after;
    }
}

pub(super) fn is_ascii_grid(start: &[u8]) -> bool {
    split_header(start).0.iter().any(|(keyword, _)| ["ncols", "nrows"].contains(keyword))
}

fn bad_header(cause: String) -> Failure {
    Failure::new(cause).cure("mend the header, or export the raster again")
}

impl AsciiGrid {
    /// Reads the header from the first bytes of the file.
    pub(super) fn open(path: &Path, start: &[u8]) -> Result<(Self, Metadata)> {
        let (entries, rest) = split_header(start);
        let find = |keywords: &[&str]| entries.iter().find(|(keyword, _)| keywords.contains(keyword));
        let value = |keywords: &[&str], kind: &str, is_valid: fn(&f64) -> bool| {
            let (keyword, text) =
                find(keywords).ok_or_else(|| bad_header(format!("the header has no {}", keywords[0])))?;
            let invalid = || bad_header(format!("{keyword} is {}, which is not {kind}", quote(text)));
            number(text).filter(is_valid).ok_or_else(invalid)
        };
        let is_count = |n: &f64| n.fract() == 0.0 && (1.0..=f64::from(u32::MAX)).contains(n);
        let columns = value(&["ncols"], "a number of columns", is_count)?;
        let rows = value(&["nrows"], "a number of rows", is_count)?;
        let side = |keyword| value(&["cellsize", keyword], "a size above 0", |size| *size > 0.0);
        let (width, height) = (side("dx")?, side("dy")?);
        let edge = |keywords: [&str; 3], side: f64| {
            let inset = if find(&keywords[..1]).is_some() { 0.0 } else { side / 2.0 };
            value(&keywords, "a number", |n| n.is_finite()).map(|given| given - inset)
        };
        let west = edge(["xllcorner", "xllcenter", "xllcentre"], width)?;
        let south = edge(["yllcorner", "yllcenter", "yllcentre"], height)?;

        let no_data_word = find(&["nodata_value", "nodata"]).map(|(_, word)| word.clone());
        let metadata = Metadata {
            transform: Some([west, width, 0.0, south + rows * height, 0.0, -height]),
            no_data: no_data_word.as_deref().map_or(Some(NoData::new(DEFAULT_NO_DATA)), NoData::parse),
            ..Metadata::default()
        };
        let (size, header_bytes) = ([columns as usize, rows as usize], (start.len() - rest.len()) as u64);
        let grid = Self { path: path.to_owned(), size, header_bytes, no_data_word };
        // Each value takes a digit and the gap before it.
        if 2.0 * columns * rows > path.metadata()?.len().saturating_sub(header_bytes) as f64 {
            return Err(grid.wrong_count("is too short for"));
        }
        Ok((grid, metadata))
    }

    fn wrong_count(&self, verb: &str) -> Failure {
        let (columns, rows) = (count(self.size[0], "column"), count(self.size[1], "row"));
        Failure::new(format!("{verb} the {columns} and {rows} that its header gives"))
            .cure("copy, download or export it again")
    }

    pub(super) fn read(&self, no_data: Option<NoData>, result: &mut Coarsener) -> Result<()> {
        let [columns, rows] = self.size;
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.header_bytes))?;
        // `values` start at the first column of `row`.
        let (mut text, mut values, mut row) = (Vec::new(), Vec::new(), 0);
        loop {
            let is_last = file.by_ref().take(BATCH_BYTES).read_to_end(&mut text)? == 0;
            // The last word may go on in the next batch. A batch without any gap fails as one word.
            let end = text.iter().rposition(is_gap).filter(|&gap| gap > 0 && !is_last).unwrap_or(text.len());
            let parsed: Vec<_> =
                pieces(&text[..end]).par_iter().map(|piece| self.parse(piece, no_data)).collect();
            for (numbers, bad_word) in parsed {
                values.extend(numbers);
                if values.len() + usize::from(bad_word.is_some()) > (rows - row) * columns {
                    return Err(self.wrong_count("has more values than"));
                }
                if let Some(word) = bad_word {
                    let failure = Failure::new(format!("{word} is not a number")).cure("mend that value");
                    return Err(at_cell(failure, row + values.len() / columns, values.len() % columns));
                }
            }
            text.drain(..end);

            let window = Window { columns: 0..columns, rows: row..row + values.len() / columns };
            if !window.rows.is_empty() {
                result.add(&window, |wanted, column, cells| {
                    cells.copy_from_slice(&values[(wanted - row) * columns + column..][..cells.len()]);
                })?;
            }
            values.drain(..window.rows.len() * columns);
            row = window.rows.end;
            if is_last && row < rows {
                let read = grouped(row * columns + values.len());
                return Err(self.wrong_count(&format!("has only {read} of the values for")));
            } else if is_last {
                return Ok(());
            }
        }
    }

    /// The values up to the first word that is none, and that word in quotes.
    fn parse(&self, text: &[u8], no_data: Option<NoData>) -> (Vec<f64>, Option<String>) {
        // A marker that is no 32-bit integer comes from single precision, and its digits vary with the place.
        let is_rounded = no_data.is_some_and(|marker| f64::from(marker.value as i32) != marker.value);
        let is_empty = |value: f64| {
            no_data.is_some_and(|marker| {
                value == marker.value || (is_rounded && marker.matches_f32(value as f32))
            })
        };
        let mut values = Vec::new();
        for word in text.split(is_gap).filter(|word| !word.is_empty()) {
            values.push(match str::from_utf8(word).ok().and_then(number) {
                Some(value) if !is_empty(value) => value,
                Some(_) => f64::NAN,
                None if self.no_data_word.as_ref().is_some_and(|marker| marker.as_bytes() == word) => {
                    f64::NAN
                }
                None => return (values, Some(quote(&String::from_utf8_lossy(word)))),
            });
        }
        (values, None)
    }
}

/// Cuts text between words.
fn pieces(mut text: &[u8]) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    while let Some(gap) = text.get(PIECE_BYTES..).and_then(|rest| rest.iter().position(is_gap)) {
        let (piece, rest) = text.split_at(PIECE_BYTES + gap);
        pieces.push(piece);
        text = rest;
    }
    pieces.push(text);
    pieces
}
