//! The first lines of a file, split by one of the separators that it may have.

use super::formula;
use super::split;
use crate::formats::encoding;

/// How many lines of title or comment may stand above the header.
const TITLE_LINES: usize = 200;
pub(in crate::formats) const SAMPLE_ROWS: usize = TITLE_LINES + 10;
/// How much of the text is searched for the header.
const SEARCHED_BYTES: usize = 1 << 20;
/// How far below its first line the end of a cell in quotes is sought.
const QUOTED_BYTES: usize = 4096;

pub(super) struct Sample {
    pub(super) separator: u8,
    /// A row for each line that has content.
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) start: usize,
    /// Where its last cell ends. If quotes hold line ends, further rows of the sample start before that.
    pub(super) end: usize,
    /// Trimmed, and without the empty ones at the end. At least one has text.
    pub(super) cells: Vec<String>,
    /// The number of cells with those empty ones.
    pub(super) width: usize,
    /// If a quote leads the row on to further lines, the cells of its first line alone.
    pub(super) first_line: Option<Vec<String>>,
}

impl Row {
    pub(super) fn starts_with_hash(&self) -> bool {
        self.cells[0].starts_with('#')
    }
}

/// Stands for the separator of a table that has none.
const UNIT_SEPARATOR: u8 = 0x1f;

impl Sample {
    /// For a table that is split already. The offsets of a row are then its index.
    pub(super) fn of_rows(rows: impl Iterator<Item = Vec<String>>) -> Self {
        let row = |(start, mut cells): (usize, Vec<String>)| {
            let width = cells.len();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
            Some(Row { start, end: start + 1, cells, width, first_line: None })
        };
        Self { separator: UNIT_SEPARATOR, rows: rows.enumerate().filter_map(row).collect() }
    }

    pub(super) fn new(text: &str, separator: u8) -> Self {
        let text = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let cells_of = |text: &str| {
            let raw = split::first_row(text, separator);
            let mut cells: Vec<String> =
                raw.iter().map(|cell| formula::unguard(cell.text().trim()).to_owned()).collect();
            let last_filled = cells.iter().rposition(|cell| !cell.is_empty());
            // Spaces in quotes are meant, as the name of a column that we wrote may be.
            let last_quoted = raw.iter().rposition(|cell| cell.is_quoted && !cell.text().is_empty());
            cells.truncate(last_filled.map_or(0, |last| last.max(last_quoted.unwrap_or(0)) + 1));
            let end = raw.last().map_or(0, |cell| cell.end);
            (cells, raw.len(), end)
        };
        let row = |(start, line): (usize, &str)| {
            let (mut cells, mut width, mut length) = cells_of(line);
            let mut first_line = None;
            if line.matches('"').count() % 2 == 1 {
                first_line = Some(cells);
                let end = text.floor_char_boundary(start + line.len() + QUOTED_BYTES);
                (cells, width, length) = cells_of(&text[start..end]);
            }
            (!cells.is_empty()).then_some(Row { start, end: start + length, cells, width, first_line })
        };
        Self { separator, rows: encoding::lines(text).take(SAMPLE_ROWS).filter_map(row).collect() }
    }
}
