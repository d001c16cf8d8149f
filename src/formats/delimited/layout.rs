//! Finds the separator, the header below any title, and the columns of the location.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{Cursor, Read, SeekFrom};

use super::names::{self, Location};
use super::{formula, numbers};
use crate::failure::{Cure, Failure, Result};
use crate::formats::request::{Request, list, quote};
use crate::formats::{encoding, wkt};
use crate::layer::Shape;

/// How many lines of title or comment may stand above the header.
const TITLE_LINES: usize = 200;
/// How much of the text is searched for the header.
const SEARCHED_BYTES: usize = 1 << 20;
/// Stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

pub(super) struct Layout {
    pub(super) separator: u8,
    /// Where the header starts, or the first row if there is none.
    pub(super) start: usize,
    pub(super) has_header: bool,
    pub(super) names: Vec<String>,
    pub(super) location: Location,
}

/// A reader of records. Rows may differ in length, so that the message about them is ours.
pub(super) fn records<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}

/// The text with no padding around separators, which would hide a cell's quotes, and with single blanks.
pub(super) fn unpadded(text: &str, separator: u8) -> Cow<'_, str> {
    if separator != BLANKS && memchr::memmem::find(text.as_bytes(), b" \"").is_none() {
        return text.into();
    }
    let mut out = String::with_capacity(text.len());
    let (mut quoted, mut was_quoted, mut at_cell_start) = (false, false, true);
    for c in text.chars() {
        let is_blank = c == ' ' || (c == '\t' && separator == BLANKS);
        if quoted {
            quoted = c != '"';
        } else if is_blank && at_cell_start {
            continue;
        } else if c == '"' && (at_cell_start || was_quoted) {
            (quoted, was_quoted, at_cell_start) = (true, true, false);
        } else {
            at_cell_start =
                matches!(c, '\n' | '\r') || c == char::from(separator) || (is_blank && separator == BLANKS);
            was_quoted = false;
        }
        out.push(if is_blank && !quoted { ' ' } else { c });
    }
    out.into()
}

/// The first lines of a file, split by one separator.
struct Sample {
    separator: u8,
    /// Each line that has content, with its offset.
    rows: Vec<(usize, Vec<String>)>,
}

impl Sample {
    fn new(text: &str, separator: u8) -> Self {
        let text = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let mut rows = Vec::new();
        // Making a reader costs far more than reading a line, so one is rewound for each.
        let mut reader = records(Cursor::new(String::new()), separator);
        for (offset, line) in encoding::lines(text).take(TITLE_LINES + 10) {
            // A name in quotes may hold a line end, but a title's lone quote must not swallow the file.
            let is_open = line.matches('"').count() % 2 == 1;
            let end = if is_open {
                text.floor_char_boundary(offset + line.len() + 4096)
            } else {
                offset + line.len()
            };
            *reader.get_mut() = Cursor::new(unpadded(&text[offset..end], separator).into_owned());
            let rewound = reader.seek_raw(SeekFrom::Start(0), csv::Position::new());
            let Some(Ok(record)) = rewound.ok().and_then(|()| reader.records().next()) else { continue };
            let mut cells: Vec<String> =
                record.iter().map(|cell| formula::unguard(cell.trim()).to_owned()).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            if !cells.is_empty() {
                rows.push((offset, cells));
            }
        }
        Self { separator, rows }
    }

    /// Each line that names the location, and whether the rows below bear it out.
    fn headers<'a>(&'a self, request: &'a Request) -> impl Iterator<Item = (Layout, bool)> + 'a {
        self.rows.iter().enumerate().filter_map(|(index, (start, cells))| {
            let mut names = cells.clone();
            if self.separator == BLANKS && names[0] == "#" {
                names.remove(0);
            }
            let below = || {
                self.rows[index + 1..].iter().map(|(_, cells)| cells).filter(|row| !row[0].starts_with('#'))
            };
            let by_content = || {
                let column = below().next()?.iter().position(|cell| wkt::looks_like_wkt(cell))?;
                let unasked = request.shape == Shape::Line || request.options.x_field.is_none();
                (unasked && !wkt::looks_like_wkt(names.get(column)?)).then_some(Location::Wkt(column))
            };
            let location = match names::find(&names, request.shape, request.options) {
                Some(pair @ Location::Pair { .. }) if request.shape == Shape::Line => {
                    by_content().unwrap_or(pair)
                }
                found => found.or_else(by_content)?,
            };
            let fits = |row: &Vec<String>| {
                location.columns().iter().all(|&column| match (location, row.get(column)) {
                    (_, None) => false,
                    (Location::Wkt(_), Some(cell)) => wkt::looks_like_wkt(cell),
                    (Location::Pair { .. }, Some(cell)) => numbers::looks_like_coordinate(cell),
                })
            };
            let borne_out = below().next().is_none_or(fits);
            Some((
                Layout { separator: self.separator, start: *start, has_header: true, names, location },
                borne_out,
            ))
        })
    }

    /// Rows of numbers with no header. A line above them with as many cells is a header that we cannot read.
    /// With the layout comes the number of rows that fit it.
    fn bare(&self, request: &Request) -> Option<(Layout, usize)> {
        let is_number = |cell: &String| cell.replacen(',', ".", 1).parse::<f64>().is_ok();
        let by_number = |option: &Option<String>| {
            option.as_deref()?.trim_start_matches("field_").parse::<usize>().ok()?.checked_sub(1)
        };
        let asked = by_number(&request.options.x_field).zip(by_number(&request.options.y_field));
        if asked.is_none() && (request.options.x_field.is_some() || request.options.y_field.is_some()) {
            return None;
        }
        let is_data = |cells: &Vec<String>| match asked {
            Some((x, y)) => [x, y].iter().all(|&column| cells.get(column).is_some_and(is_number)),
            None => cells.len() > 1 && cells.iter().all(is_number),
        } || wkt::looks_like_wkt(&cells[0]);
        let first = self.rows.iter().position(|(_, cells)| is_data(cells))?;
        let (start, cells) = &self.rows[first];
        let is_title = |(_, above): &(usize, Vec<String>)| {
            above[0].starts_with('#')
                || asked.is_some()
                || (self.separator == BLANKS && !above.iter().any(is_number) && above.len() != cells.len())
                || above.len() == 1
                || (above.len() != cells.len() && !is_number(&above[0]))
        };
        if !self.rows[..first].iter().all(is_title) {
            return None;
        }
        let firsts: Vec<Option<u64>> =
            self.rows[first..].iter().map(|(_, row)| row[0].parse().ok()).take(100).collect();
        let counts_up = |from: u64| firsts.iter().zip(from..).all(|(id, expected)| *id == Some(expected));
        let first_is_id = cells.len() > 2 && firsts.len() > 1 && (counts_up(0) || counts_up(1));
        let (x, y) = asked.unwrap_or(if first_is_id { (1, 2) } else { (0, 1) });
        let is_wkt = wkt::looks_like_wkt(&cells[0]);
        let layout = Layout {
            separator: self.separator,
            start: *start,
            has_header: false,
            names: (1..=cells.len()).map(|number| format!("field_{number}")).collect(),
            location: if is_wkt { Location::Wkt(0) } else { Location::Pair { x, y, degrees: false } },
        };
        Some((layout, self.rows.iter().filter(|(_, cells)| is_data(cells)).count()))
    }
}

pub(super) fn find(text: &str, request: &Request) -> Result<Layout> {
    // The comma comes late: where another separator works too, the commas are decimal.
    let samples = [b'\t', b';', b'|', b',', BLANKS].map(|separator| Sample::new(text, separator));
    let [tab, semicolon, bar, comma, blanks] = &samples;
    let mut headers: Vec<(Layout, bool)> =
        samples.iter().flat_map(|sample| sample.headers(request)).collect();
    // A lone WKT column is found under any separator; the true one splits the header furthest.
    headers.sort_by_key(|(layout, borne_out)| {
        (layout.separator == BLANKS, !borne_out, layout.start, Reverse(layout.names.len()))
    });
    let bare = || {
        let layouts =
            [tab, semicolon, bar, blanks, comma].into_iter().filter_map(|sample| sample.bare(request));
        layouts.min_by_key(|(_, fitting)| Reverse(*fitting)).map(|(layout, _)| layout)
    };
    match headers.into_iter().next() {
        // Words in a title, such as "x and y of the sites", are no header.
        Some((layout, false)) if layout.separator == BLANKS => Ok(bare().unwrap_or(layout)),
        Some((layout, _)) => Ok(layout),
        None => bare().ok_or_else(|| not_found(text, &samples, request)),
    }
}

fn not_found(text: &str, samples: &[Sample; 5], request: &Request) -> Failure {
    // The header is most likely the first of the widest lines, and blanks split any prose.
    let widest = |samples: &[Sample]| {
        samples
            .iter()
            .flat_map(|sample| sample.rows.iter().take(10))
            .rev()
            .max_by_key(|row| row.1.len())
            .cloned()
    };
    let header = widest(&samples[..4]).filter(|row| row.1.len() > 1).or_else(|| widest(&samples[4..]));
    let Some((offset, header)) = header else { return Failure::new("the file has no rows") };
    let columns = list(&header);
    let asked: Vec<String> = [&request.options.x_field, &request.options.y_field]
        .into_iter()
        .flatten()
        .map(|name| quote(name))
        .collect();
    match request.shape {
        Shape::Line => {
            Failure::new(format!("no column of WKT lines among {columns}")).cure("name that column WKT")
        }
        Shape::Point if !asked.is_empty() => {
            Failure::new(format!("no pair of columns with {} among {columns}", asked.join(" and ")))
                .cure(Cure::NameCoordinateFields)
        }
        Shape::Point => Failure::new(format!("no coordinate columns among {columns}"))
            .cure(Cure::NameCoordinateFields)
            .or_cure(Cure::NumberCoordinateFields.when("if there is no header")),
    }
    .at(encoding::line_at(text, offset))
}
