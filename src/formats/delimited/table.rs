//! The rows below the header, as columns of text.

use std::borrow::Cow;

use csv::StringRecord;

use super::cells::Cells;
use super::layout::Layout;
use super::split::{self, BLANKS};
use super::{numbers, quotes};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::request::Request;
use crate::formats::{encoding, limits};

/// An absent cell takes memory but no room in the file. A table may lack this many, and two more for each byte.
const ABSENT_CELLS: usize = 8_000_000;

pub(super) struct Table<'a> {
    title: &'a str,
    /// The text from the header on. It keeps every line end, so lines are counted as in the file.
    body: Cow<'a, str>,
    /// Columns that nobody wants stay empty.
    pub(super) columns: Vec<Cells>,
    /// Where each row starts in `body`. In a table that was never text, its number.
    offsets: Vec<usize>,
    /// What messages call a row of a table that was never text.
    noun: Option<&'static str>,
    /// The rows with too many cells, and how many. They are kept as empty rows.
    long_rows: Vec<(usize, usize)>,
    /// Whether the file ends in the middle of its last row.
    is_cut_off: bool,
}

impl<'a> Table<'a> {
    pub(super) fn read(
        text: &'a str,
        layout: &Layout,
        kept: &[usize],
        request: &mut Request,
    ) -> Result<Self> {
        // The `csv` crate would skip a byte-order mark here, and find a quote that has not been checked.
        let body = text[layout.start..].trim_start_matches('\u{feff}');
        let title = &text[..text.len() - body.len()];
        let checked = quotes::check(body, layout);
        report_quotes(&checked, |offset| encoding::line_at(text, title.len() + offset), request)?;
        let width = layout.names.len();
        let mut table = Self {
            title,
            body: split::unpadded(checked.text, layout.separator),
            columns: (0..width).map(|_| Cells::default()).collect(),
            offsets: Vec::new(),
            noun: None,
            long_rows: Vec::new(),
            is_cut_off: false,
        };
        let Irregular { short_rows, descriptions } = table.fill(layout, kept)?;
        if let Some(&first) = descriptions.first() {
            let place = and_more(table.line(first), descriptions.len());
            request.warnings.push(format_args!("{place}: skipped, as it holds units or tags and no data"));
        }
        match short_rows[..] {
            [] => {}
            [only] if table.may_be_cut_off(only) => table.is_cut_off = true,
            _ => request.warnings.push(format_args!(
                "{}: fewer than {width} cells, so the last ones are taken as empty",
                table.places(&short_rows)
            )),
        }
        Ok(table)
    }

    /// A table that is split already, with the number of each row.
    pub(super) fn numbered(noun: &'static str, offsets: Vec<usize>, columns: Vec<Cells>) -> Self {
        Self {
            title: "",
            body: "\n".into(),
            columns,
            offsets,
            noun: Some(noun),
            long_rows: Vec::new(),
            is_cut_off: false,
        }
    }

    fn fill(&mut self, layout: &Layout, kept: &[usize]) -> Result<Irregular> {
        let width = layout.names.len();
        let location = layout.location.columns();
        // Rows may differ in length, so that the message about them is ours.
        let mut reader = (csv::ReaderBuilder::new().delimiter(layout.separator))
            .has_headers(false)
            .flexible(true)
            .from_reader(self.body.as_bytes());
        let (mut header, mut record) = (StringRecord::new(), StringRecord::new());
        if layout.has_header {
            reader.read_record(&mut header).map_err(Failure::new)?;
        }
        let has_quotes = self.body.contains('"');
        let mut irregular = Irregular::default();
        let (mut follows_header, mut absent_cells) = (layout.has_header, 0);
        loop {
            let offset = reader.position().byte() as usize;
            if !reader.read_record(&mut record).map_err(Failure::new)? {
                return Ok(irregular);
            }
            if follows_header && layout.location.is_described_by(|column| record.get(column)) {
                irregular.descriptions.push(offset);
                continue;
            }
            if record.as_slice().trim_start().is_empty() || is_comment(&record, layout) {
                continue;
            }
            // Files joined end to end repeat their header. The first comparison is the faster one.
            follows_header = record.as_slice() == header.as_slice() && record == header;
            if follows_header {
                continue;
            }
            if record.len() > width && record.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
                self.long_rows.push((self.offsets.len(), record.len()));
                record.clear();
            } else if record.len() < width {
                irregular.short_rows.push(self.offsets.len());
                absent_cells += kept.len() - kept.partition_point(|&column| column < record.len());
                if absent_cells > ABSENT_CELLS + 2 * self.body.len() {
                    return Err(Failure::new(format!(
                        "the header has {width} columns, but the rows lack most of them"
                    ))
                    .at(self.line(offset))
                    .cure("remove the unused columns, or give each row a separator for every column"));
                }
            }
            let mut raw_cells = None;
            for &column in kept {
                let cell = record.get(column).unwrap_or_default();
                let bare = cell.trim();
                // Spaces around a cell are padding, unless they are inside its quotes.
                if bare.len() < cell.len() && has_quotes && !location.contains(&column) {
                    let source = &self.body[offset..reader.position().byte() as usize];
                    let split =
                        || split::first_row(source.trim_start_matches(['\n', '\r']), layout.separator);
                    let raw = raw_cells.get_or_insert_with(split).get(column);
                    if let Some(text) = raw.filter(|raw| raw.is_quoted).map(split::RawCell::text)
                        && text.trim() == bare
                    {
                        self.columns[column].push(&text);
                        continue;
                    }
                }
                self.columns[column].push(bare);
            }
            self.offsets.push(offset);
            limits::check_table(self.offsets.len(), kept.len())?;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Fails for a row whose cells cannot be matched with the columns.
    #[inline]
    pub(super) fn check_row(&self, row: usize) -> Result<()> {
        if let Ok(found) = self.long_rows.binary_search_by_key(&row, |long| long.0) {
            let (cells, width) = (self.long_rows[found].1, self.columns.len());
            return Err(Failure::new(format!("the row has {cells} cells where {width} are expected"))
                .cure("put quotes around any text or decimal number that holds the separator")
                .or_cure(Cure::SkipInvalid));
        }
        if self.is_cut_off && row + 1 == self.len() { Err(cut_off()) } else { Ok(()) }
    }

    /// Whether this is the last row, with no line end after it.
    pub(super) fn may_be_cut_off(&self, row: usize) -> bool {
        row + 1 == self.len() && !self.body.ends_with(['\n', '\r'])
    }

    /// The line of a row. It takes time to count, so it is for one message and not for every row.
    pub(super) fn place(&self, row: usize) -> String {
        let offset = self.offsets[row];
        self.noun.map_or_else(|| self.line(offset), |noun| format!("{noun} {offset}"))
    }

    /// The first of some rows, and how many others there are.
    pub(super) fn places(&self, rows: &[usize]) -> String {
        and_more(self.place(rows[0]), rows.len())
    }

    /// The line of the record at an offset, which `csv` puts before any empty lines above the record.
    fn line(&self, offset: usize) -> String {
        let below = self.body.get(offset..).unwrap_or_default().trim_start_matches(['\n', '\r']);
        let above = [self.title, &self.body[..self.body.len() - below.len()]].concat();
        encoding::line_at(&above, above.len())
    }
}

#[derive(Default)]
struct Irregular {
    short_rows: Vec<usize>,
    /// The offsets of rows of units or tags.
    descriptions: Vec<usize>,
}

pub(super) fn cut_off() -> Failure {
    Failure::new("the file is cut off in its last row")
        .cure("copy or export it again")
        .or_cure(Cure::SkipInvalid)
}

fn and_more(first_place: String, count: usize) -> String {
    if count == 1 { first_place } else { format!("{first_place} and {} more", count - 1) }
}

fn report_quotes(
    checked: &quotes::Checked,
    line: impl Fn(usize) -> String,
    request: &mut Request,
) -> Result<()> {
    const UNCLOSED: &str = "a quote is opened and never closed";
    if let Some(&first) = checked.unclosed.first().filter(|_| !request.options.skip_invalid) {
        return Err(Failure::new(UNCLOSED)
            .at(line(first))
            .cure("remove it, or export the file again if it is cut off")
            .or_cure(Cure::SkipInvalid.when("to read the quote as text and go on")));
    }
    for (offsets, cause) in [
        (&checked.unclosed, format!("{UNCLOSED}, so it is read as text")),
        (
            &checked.stray,
            "a cell starts with a quote that does not enclose it, so the quote is read as text".into(),
        ),
    ] {
        if let Some(&first) = offsets.first() {
            request.warnings.add(Warning::new(cause).at(and_more(line(first), offsets.len())));
        }
    }
    if let Some(&first) = checked.doubtful.first() {
        let warning =
            Warning::new("a cell in quotes holds lines that look like rows, and they are read as its text")
                .at(and_more(line(first), checked.doubtful.len()))
                .cure("if they are rows, remove the quote");
        request.warnings.add(warning);
    }
    Ok(())
}

/// Whether a record is a comment. A row of data may start with `#` too, as `#1 Main St` and `#N/A` do.
#[inline]
pub(super) fn is_comment(record: &StringRecord, layout: &Layout) -> bool {
    record.as_slice().starts_with('#') && record[0].starts_with('#') && !is_data(record, layout)
}

fn is_data(record: &StringRecord, layout: &Layout) -> bool {
    let (first, location) = (record[0].trim(), layout.location);
    let is_full = record.len() >= layout.names.len();
    if location.columns().contains(&0) {
        // Only a spreadsheet's error value, such as `#REF!`, stands for a coordinate. All else is commented out.
        return is_full
            && !first.contains(' ')
            && (numbers::is_missing(first) || first.ends_with(['!', '?']));
    }
    if layout.separator == BLANKS && (first == "#" || !layout.has_header) {
        return false;
    }
    let cells = || location.columns().into_iter().map(|column| record.get(column).unwrap_or_default().trim());
    let starts_as_prose = first.starts_with("# ") || first.starts_with("##") || layout.separator == BLANKS;
    cells().all(|cell| location.accepts(cell))
        || (is_full && (!starts_as_prose || cells().any(|cell| location.accepts(cell))))
        || (is_full && layout.is_like_ours && cells().all(str::is_empty))
}
