//! Finds the separator, the header below any title, and the columns of the location.

use std::cmp::Reverse;

use super::names::{self, CRS_COLUMN, Location};
use super::sample::{Row, Sample};
use super::split::BLANKS;
use super::words::{self, AXES};
use super::{numbers, unsupported};
use crate::failure::{Cure, Failure, Result};
use crate::formats::request::{Request, list, quote};
use crate::formats::{encoding, wkt};
use crate::layer::{CrsLabel, Shape};

pub(super) struct Layout {
    pub(super) separator: u8,
    /// Where the header starts, or the first row if there is none.
    pub(super) start: usize,
    pub(super) has_header: bool,
    pub(super) names: Vec<String>,
    pub(super) location: Location,
    /// The rows of units or HXL tags below the header.
    pub(super) descriptions: Vec<Vec<String>>,
    /// The first rows of data.
    pub(super) first_rows: Vec<Vec<String>>,
    /// Whether the table starts as those of our writer do. It is then read exactly as that one means it.
    pub(super) is_like_ours: bool,
}

impl Location {
    /// Whether a cell in one of the location's columns holds something of the right kind.
    pub(super) fn accepts(self, cell: &str) -> bool {
        match self {
            Self::Wkt(_) => wkt::looks_like_wkt(cell),
            Self::Pair { .. } => !numbers::is_missing(cell) && numbers::looks_like_coordinate(cell),
        }
    }

    /// Whether a row has units or HXL tags where the location should be.
    pub(super) fn is_described_by<'a>(self, cell: impl Fn(usize) -> Option<&'a str>) -> bool {
        let cells = self.columns().into_iter().map(|column| cell(column).unwrap_or_default().trim());
        let mut filled = cells.filter(|cell| !cell.is_empty()).peekable();
        filled.peek().is_some() && filled.all(words::is_description)
    }
}

impl Layout {
    pub(super) fn ends_with_crs(&self) -> bool {
        ends_with_crs(&self.names, self.first_rows.first())
    }
}

/// Whether the last column is `crs`, and the first row does not show it to be an ordinary attribute.
fn ends_with_crs(names: &[String], first_row: Option<&Vec<String>>) -> bool {
    let is_attribute = |row: &Vec<String>| {
        let cell = row.get(names.len() - 1).map_or("", String::as_str);
        // The sample may hold only the start of a row with long text in quotes.
        let is_cut = row.iter().any(|cell| cell.starts_with('"'));
        !is_cut && cell != "none" && !CrsLabel::is_code(cell)
    };
    names.last().is_some_and(|name| name == CRS_COLUMN) && !first_row.is_some_and(is_attribute)
}

/// Our writer puts points first or after the ids, always with a decimal point, and lines last or before the CRS.
fn is_like_ours(names: &[String], first_row: Option<&Vec<String>>) -> bool {
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let x = usize::from(names[0] == "id" || names[0].starts_with("fid"));
    let is_real = |column: usize| {
        first_row
            .and_then(|row| row.get(column))
            .is_none_or(|cell| cell.is_empty() || cell.contains(['.', 'e']))
    };
    match names[x..] {
        ["x", "y", ..] | ["longitude", "latitude", ..] if is_real(x) && is_real(x + 1) => true,
        ["WKT", ..] | [.., "WKT"] | [.., "WKT", CRS_COLUMN] => true,
        _ => false,
    }
}

fn describes(row: &Row, location: Location) -> bool {
    location.is_described_by(|column| row.cells.get(column).map(String::as_str))
}

/// The location that a row names, if it is taken for the header.
fn named_location(names: &[String], below: &[Row], request: &Request) -> Option<Location> {
    let first_row = below.iter().find(|row| !row.starts_with_hash()).map(|row| &row.cells);
    let by_content = || {
        let column = first_row?.iter().position(|cell| wkt::looks_like_wkt(cell))?;
        let unasked = request.shape == Shape::Line || request.options.x_field.is_none();
        (unasked && !wkt::looks_like_wkt(names.get(column)?)).then_some(Location::Wkt(column))
    };
    let by_description = || {
        let next = below.first().filter(|next| next.width == names.len() && !names[0].starts_with('#'))?;
        next.cells.iter().any(|cell| words::is_description(cell)).then_some(())?;
        names::find(&next.cells, false, request.shape, request.options)
            .filter(|&found| describes(next, found))
    };
    let ends_with_crs = ends_with_crs(names, below.first().map(|row| &row.cells));
    match names::find(names, ends_with_crs, request.shape, request.options) {
        Some(pair @ Location::Pair { .. }) if request.shape == Shape::Line => by_content().or(Some(pair)),
        found => found.or_else(by_content).or_else(by_description),
    }
}

/// The layout with one row of the sample as its header, and whether rows with a location follow it.
fn with_header(sample: &Sample, index: usize, request: &Request) -> Option<(Layout, bool)> {
    const FIRST_ROWS: usize = 20;
    let (separator, header, below) = (sample.separator, &sample.rows[index], &sample.rows[index + 1..]);
    let names = &header.cells[usize::from(separator == BLANKS && header.cells[0] == "#")..];
    let mut location = named_location(names, below, request).filter(|_| !names.is_empty())?;
    let (descriptions, data) =
        below.split_at(below.iter().take_while(|row| describes(row, location)).count());
    if let Location::Pair { x, y, degrees } = &mut location {
        let texts = [names].into_iter().chain(descriptions.iter().map(|row| &row.cells[..]));
        *degrees |= texts.into_iter().any(|texts| {
            AXES.iter()
                .zip([*x, *y])
                .all(|(axis, at)| texts.get(at).is_some_and(|text| axis.is_in_degrees(text)))
        });
    }
    let fits = |cells: &Vec<String>| {
        let is_usable = |cell: &String| match location {
            Location::Wkt(_) => wkt::looks_like_wkt(cell),
            Location::Pair { .. } => numbers::looks_like_coordinate(cell),
        };
        location.columns().iter().all(|&column| cells.get(column).is_some_and(is_usable))
    };
    // The first rows may be faulty. But if one of them names a location too, this row is only a title, as is
    // likely wherever blanks have split it.
    let tried = if separator == BLANKS { 1 } else { FIRST_ROWS };
    let mut rows = data.iter().filter(|row| !row.starts_with_hash()).take(tried).peekable();
    let outcome = |row: &Row| match fits(&row.cells) || row.first_line.as_ref().is_some_and(fits) {
        true => Some(true),
        false => names::find(&row.cells, false, request.shape, request.options).map(|_| false),
    };
    let is_confirmed = rows.peek().is_none() || rows.find_map(outcome) == Some(true);
    let cells = |row: &Row| row.cells.clone();
    let is_data = |row: &&Row| !row.starts_with_hash() || fits(&row.cells);
    let first_rows: Vec<_> = data.iter().filter(is_data).take(FIRST_ROWS).map(cells).collect();
    let layout = Layout {
        separator,
        start: header.start,
        has_header: true,
        names: names.to_vec(),
        location,
        descriptions: descriptions.iter().map(cells).collect(),
        is_like_ours: header.start == 0
            && matches!(separator, b',' | b'\t')
            && is_like_ours(names, first_rows.first()),
        first_rows,
    };
    Some((layout, is_confirmed))
}

/// The first header that the rows below confirm, or else the first that there is.
fn best_header(sample: &Sample, request: &Request) -> Option<(Layout, bool)> {
    let mut headers = (0..sample.rows.len()).filter_map(|index| with_header(sample, index, request));
    let first = headers.next()?;
    if first.1 { Some(first) } else { headers.find(|(_, is_confirmed)| *is_confirmed).or(Some(first)) }
}

/// The layout of rows that have no header, with the number of rows that fit it.
fn without_header(sample: &Sample, request: &Request) -> Option<(Layout, usize)> {
    let is_number = |cell: &String| cell.replacen(',', ".", 1).parse::<f64>().is_ok();
    let by_number = |option: &Option<String>| {
        option.as_deref()?.trim_start_matches("field_").parse::<usize>().ok()?.checked_sub(1)
    };
    let asked = by_number(&request.options.x_field).zip(by_number(&request.options.y_field));
    if asked.is_none() && (request.options.x_field.is_some() || request.options.y_field.is_some()) {
        return None;
    }
    let holds_location = |cells: &Vec<String>| match asked {
        Some((x, y)) => [x, y].iter().all(|&column| {
            cells.get(column).is_some_and(|c| !numbers::is_missing(c) && numbers::looks_like_coordinate(c))
        }),
        None => cells.len() > 1 && cells.iter().all(is_number),
    } || cells.first().is_some_and(|cell| wkt::looks_like_wkt(cell));
    let is_data =
        |row: &Row| holds_location(&row.cells) || row.first_line.as_ref().is_some_and(holds_location);
    let rows = &sample.rows;
    let first = rows.iter().position(is_data)?;
    let cells =
        rows[first].first_line.as_ref().filter(|line| holds_location(line)).unwrap_or(&rows[first].cells);
    // A line with as many cells as the data is a header that we cannot read, and no title.
    let is_title = |row: &Row| {
        let above = &row.cells;
        row.starts_with_hash()
            || asked.is_some()
            || (sample.separator == BLANKS && !above.iter().any(is_number) && above.len() != cells.len())
            || above.len() == 1
            || (above.len() != cells.len() && !is_number(&above[0]))
    };
    if !rows[..first].iter().all(is_title) {
        return None;
    }
    // The table may open with rows whose coordinates are empty or faulty.
    let is_faulty_data = |row: &&Row| {
        let is_usable =
            |column| row.cells.get(column).is_none_or(|cell: &String| numbers::looks_like_coordinate(cell));
        row.width == rows[first].width
            && row.cells.len() > 1
            && asked.is_some_and(|(x, y)| is_usable(x) || is_usable(y))
    };
    let top = first - rows[..first].iter().rev().take_while(is_faulty_data).count();
    let data = &rows[top..];

    let ids: Vec<Option<u64>> = data.iter().map(|row| row.cells[0].parse().ok()).take(100).collect();
    let counts_up = |from: u64| ids.iter().zip(from..).all(|(id, expected)| *id == Some(expected));
    let first_is_id = cells.len() > 2 && ids.len() > 1 && (counts_up(0) || counts_up(1));
    let (x, y) = asked.unwrap_or(if first_is_id { (1, 2) } else { (0, 1) });
    let is_wkt = wkt::looks_like_wkt(&cells[0]);
    // Cells that are empty at the end of the first row are columns if later rows fill them.
    let longest = data.iter().filter(|row| is_data(row)).map(|row| row.cells.len()).max().unwrap_or(0);
    let width = longest.min(rows[first].width).max(cells.len());
    let layout = Layout {
        separator: sample.separator,
        start: data[0].start,
        has_header: false,
        names: (1..=width).map(|number| format!("field_{number}")).collect(),
        location: if is_wkt { Location::Wkt(0) } else { Location::Pair { x, y, degrees: false } },
        descriptions: Vec::new(),
        first_rows: data.iter().filter(|row| is_data(row)).map(|row| row.cells.clone()).collect(),
        is_like_ours: false,
    };
    Some((layout, rows.iter().filter(|row| is_data(row)).count()))
}

pub(super) fn find(text: &str, request: &Request) -> Result<Layout> {
    // The comma comes late: where another separator works too, the commas are decimal.
    let delimited = [b'\t', b';', b'|', b','].map(|separator| Sample::new(text, separator));
    let headers = delimited.iter().filter_map(|sample| best_header(sample, request));
    // A lone WKT column is found under any separator; the true one splits the header furthest.
    let best = headers
        .min_by_key(|(layout, is_confirmed)| (!is_confirmed, layout.start, Reverse(layout.names.len())));
    if let Some((layout, _)) = best {
        return Ok(layout);
    }
    let blanks = Sample::new(text, BLANKS);
    let unconfirmed = match best_header(&blanks, request) {
        Some((layout, true)) => return Ok(layout),
        // Words in a title, such as "x and y of the sites", are no header if rows of numbers follow.
        other => other.map(|(layout, _)| layout),
    };
    let is_asked = request.options.x_field.is_some() || request.options.y_field.is_some();
    let check_columns = |least_width| match is_asked {
        true => Ok(()),
        false => {
            delimited.iter().try_for_each(|sample| unsupported::check_any_column(text, sample, least_width))
        }
    };
    // Split at its blanks, `1,50 6` under `id,position` would pass for two numbers.
    check_columns(2)?;
    let [tab, semicolon, bar, comma] = &delimited;
    let bare = [tab, semicolon, bar, &blanks, comma].into_iter().filter_map(|s| without_header(s, request));
    match bare.min_by_key(|(_, fitting)| Reverse(*fitting)).map(|(layout, _)| layout).or(unconfirmed) {
        Some(layout) => Ok(layout),
        None => {
            let has_one_column =
                delimited.iter().chain([&blanks]).all(|s| s.rows.first().is_some_and(|row| row.width == 1));
            if has_one_column {
                check_columns(1)?;
            }
            Err(not_found(text, &delimited, &blanks, request))
        }
    }
}

fn not_found(text: &str, delimited: &[Sample], blanks: &Sample, request: &Request) -> Failure {
    // The header is most likely the first of the widest lines. Blanks come last, as they split any prose.
    fn widest(samples: &[Sample]) -> Option<&Row> {
        samples.iter().flat_map(|sample| sample.rows.iter().take(10)).rev().max_by_key(|row| row.cells.len())
    }
    let header = widest(delimited).filter(|row| row.cells.len() > 1).or(widest(std::slice::from_ref(blanks)));
    let Some(header) = header else { return Failure::new("the file has no rows") };
    let columns = list(&header.cells);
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
    .at(encoding::line_at(text, header.start))
}
