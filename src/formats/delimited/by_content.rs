//! Finds a column of locations by what its cells hold, where no name tells.

use super::layout::Layout;
use super::names::Location;
use super::sample::{Row, Sample};
use super::words::all_words;
use super::{forms::Form, numbers};

const ROWS: usize = 20;

/// The layout of a table whose header names no location, if one of its columns holds one all the same.
pub(super) fn find(sample: &Sample, least_width: usize) -> Option<Layout> {
    let widest = sample.rows.iter().take(ROWS).map(|row| row.width).max().unwrap_or(0);
    let is_name = |cell: &String| cell.is_empty() || cell.contains(char::is_alphabetic);
    // A spreadsheet fills up the row of a title with empty cells.
    let is_title = |row: &&Row| row.width < widest || (widest > 1 && row.cells.len() == 1);
    let mut rows = sample.rows.iter().filter(|row| !row.starts_with_hash()).skip_while(is_title);
    let header = rows.next().filter(|row| row.width >= least_width && row.cells.iter().all(is_name))?;
    below(sample, header)
}

/// The same where the header is known.
pub(super) fn below(sample: &Sample, header: &Row) -> Option<Layout> {
    // A cell in quotes may run over several lines, and the sample has a row for each of them.
    let mut end = header.end;
    let is_new = |row: &&Row| {
        let is_new = row.start >= end;
        end = if is_new { row.end } else { end };
        is_new
    };
    let first_rows: Vec<Vec<String>> =
        sample.rows.iter().filter(is_new).take(ROWS).map(|row| row.cells.clone()).collect();
    let rank = |column: usize| {
        let cells =
            || first_rows.iter().filter_map(|row| row.get(column)).filter(|c| !numbers::is_missing(c));
        match Form::of_most(cells())? {
            Form::Pair if names_position(&header.cells[column]) => Some((1, column)),
            // Under any other name, two whole numbers are more likely a size, a score or a telephone number.
            Form::Pair => cells().any(|cell| cell.contains(['.', '°'])).then_some((2, column)),
            _ => Some((0, column)),
        }
    };
    let (_, column) = (0..header.cells.len()).filter_map(rank).min()?;
    Some(Layout {
        separator: sample.separator,
        start: header.start,
        has_header: true,
        names: header.cells.clone(),
        location: Location::Cell(column),
        descriptions: Vec::new(),
        first_rows,
        is_like_ours: false,
    })
}

fn names_position(name: &str) -> bool {
    const STARTS: [&str; 14] = [
        "loc", "pos", "coord", "koord", "geo", "gps", "point", "lat", "lon", "lng", "xy", "wgs", "ubica",
        "standort",
    ];
    all_words(name).iter().any(|word| STARTS.iter().any(|start| word.starts_with(start)))
}
