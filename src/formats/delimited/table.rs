//! The rows below the header, as columns of text.

use std::borrow::Cow;
use std::io::Read;

use super::cells::Cells;
use super::layout::{self, Layout};
use crate::failure::{Failure, Result, Warnings};
use crate::formats::{encoding, limits};

/// The `csv` crate lets a quote stay open to the end. Then it swallows this last record, which no text has.
const END: &str = "\0";

pub(super) struct Table<'a> {
    title: &'a str,
    /// The text from the header on. Unpadding keeps every line end, so lines are counted as in the file.
    body: Cow<'a, str>,
    /// Columns that nobody wants stay empty.
    pub(super) columns: Vec<Cells>,
    /// Where each row starts in `body`.
    offsets: Vec<usize>,
}

impl<'a> Table<'a> {
    pub(super) fn read(
        text: &'a str,
        layout: &Layout,
        kept: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (title, body) = text.split_at(layout.start);
        let width = layout.names.len();
        let columns = (0..width).map(|_| Cells::default()).collect();
        let mut table =
            Self { title, body: layout::unpadded(body, layout.separator), columns, offsets: Vec::new() };
        match table.fill(layout, kept)?[..] {
            [] => {}
            [only] if table.may_be_cut_off(only) => return Err(table.cut_off()),
            ref short => warnings.push(format_args!(
                "{}: fewer than {width} cells, so the last ones are taken as empty",
                table.places(short)
            )),
        }
        Ok(table)
    }

    /// Returns the rows that have too few cells.
    fn fill(&mut self, layout: &Layout, kept: &[usize]) -> Result<Vec<usize>> {
        let width = layout.names.len();
        let location = layout.location.columns();
        let mut reader =
            layout::records(self.body.as_bytes().chain(&b"\n"[..]).chain(END.as_bytes()), layout.separator);
        let (mut header, mut record) = (csv::StringRecord::new(), csv::StringRecord::new());
        if layout.has_header {
            reader.read_record(&mut header).map_err(Failure::new)?;
        }
        let mut short = Vec::new();
        loop {
            let offset = reader.position().byte() as usize;
            let has_record = reader.read_record(&mut record).map_err(Failure::new)?;
            if record.as_slice() == END {
                return Ok(short);
            } else if !has_record || record.as_slice().ends_with(END) {
                return Err(Failure::new("a quote is opened and never closed")
                    .at(self.line(if has_record { offset } else { 0 }))
                    .cure("the file is cut off, or the quote is stray"));
            }
            let is_comment =
                record[0].starts_with('#') && (record.len() < width || layout.separator == layout::BLANKS);
            // Files joined end to end repeat their header.
            if is_comment || record.as_slice().trim_start().is_empty() || record == header {
                continue;
            }
            if record.len() > width && record.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
                return Err(Failure::new(format!(
                    "the row has {} cells where {width} are expected",
                    record.len()
                ))
                .at(self.line(offset))
                .cure("put quotes around any text or decimal number that holds the separator"));
            } else if record.len() < width {
                short.push(self.offsets.len());
            }
            let source = &self.body[offset..self.body.len().min(reader.position().byte() as usize)];
            for &column in kept {
                let cell = record.get(column).unwrap_or_default();
                let bare = cell.trim();
                // Spaces around a cell are padding, unless they are inside its quotes.
                let is_meant = bare.len() < cell.len()
                    && !location.contains(&column)
                    && source.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
                self.columns[column].push(if is_meant { cell } else { bare });
            }
            self.offsets.push(offset);
            limits::check_table(self.offsets.len(), kept.len())?;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Whether this is the last row, with no line end after it.
    pub(super) fn may_be_cut_off(&self, row: usize) -> bool {
        row + 1 == self.len() && !self.body.ends_with(['\n', '\r'])
    }

    pub(super) fn cut_off(&self) -> Failure {
        Failure::new("the file is cut off in its last row")
            .at(self.place(self.len() - 1))
            .cure("copy or export it again")
    }

    pub(super) fn place(&self, row: usize) -> String {
        self.line(self.offsets[row])
    }

    /// The first of some rows, and how many others there are.
    pub(super) fn places(&self, rows: &[usize]) -> String {
        match rows.len() - 1 {
            0 => self.place(rows[0]),
            more => format!("{} and {more} more", self.place(rows[0])),
        }
    }

    /// A record's offset is that of any empty lines above it.
    fn line(&self, offset: usize) -> String {
        let below = self.body.get(offset..).unwrap_or_default().trim_start_matches(['\n', '\r']);
        let above = [self.title, &self.body[..self.body.len() - below.len()]].concat();
        encoding::line_at(&above, above.len())
    }
}
