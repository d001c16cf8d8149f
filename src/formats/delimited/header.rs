//! Finds the header among the first lines of a file, below any title.

use super::forms::Form;
use super::layout::{Layout, ends_with_crs};
use super::names::{self, CRS_COLUMN, Location};
use super::numbers;
use super::sample::{Row, Sample};
use super::split::BLANKS;
use super::words::{self, AXES};
use crate::formats::request::Request;
use crate::formats::wkt;

/// Our writer puts points first or after the ids, always with a decimal point, and lines last or before the CRS.
fn starts_like_ours(names: &[String], first_row: Option<&Vec<String>>) -> bool {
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
        let unasked = request.shape_other_than_points().is_some() || request.options.x_field.is_none();
        (unasked && !wkt::looks_like_wkt(names.get(column)?)).then_some(Location::Cell(column))
    };
    // Where the names mean nothing to us, the row of units or tags below them may.
    let by_description = || {
        let is_same_table =
            |next: &&Row| next.width > 1 && next.width == names.len() && !names[0].starts_with('#');
        let next = below.first().filter(is_same_table)?;
        next.cells.iter().any(|cell| words::is_description(cell)).then_some(())?;
        names::find(&next.cells, false, request).filter(|&found| describes(next, found))
    };
    let holds_all =
        |row: &Row, column: usize| row.cells.get(column).is_some_and(|cell| Form::of(cell).is_some());
    let ends_with_crs = ends_with_crs(names, below.first().map(|row| &row.cells));
    match names::find(names, ends_with_crs, request) {
        Some(pair @ Location::Pair { .. }) if request.shape_other_than_points().is_some() => {
            by_content().or(Some(pair))
        }
        // One column that is named for both x and y holds both.
        Some(Location::Pair { x, y, .. }) if x == y && below.iter().any(|row| holds_all(row, x)) => {
            Some(Location::Cell(x))
        }
        found => found.or_else(by_content).or_else(by_description),
    }
}

/// The layout with one row of the sample as its header, and whether rows with a location follow it.
pub(super) fn with_header(sample: &Sample, index: usize, request: &Request) -> Option<(Layout, bool)> {
    const FIRST_ROWS: usize = 20;
    let (separator, header, below) = (sample.separator, &sample.rows[index], &sample.rows[index + 1..]);
    // A name may be broken over lines, as spreadsheets allow. Those lines are still the header.
    let below = &below[below.partition_point(|row| row.start < header.end)..];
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
            Location::Cell(_) => location.accepts(cell),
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
        false => names::find(&row.cells, false, request).map(|_| false),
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
            && starts_like_ours(names, first_rows.first()),
        first_rows,
    };
    Some((layout, is_confirmed))
}

/// The first header that the rows below confirm, or else the first that there is.
pub(super) fn find(sample: &Sample, request: &Request) -> Option<(Layout, bool)> {
    let mut headers = (0..sample.rows.len()).filter_map(|index| with_header(sample, index, request));
    let first = headers.next()?;
    if first.1 { Some(first) } else { headers.find(|(_, is_confirmed)| *is_confirmed).or(Some(first)) }
}
