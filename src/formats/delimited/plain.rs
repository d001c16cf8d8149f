//! A table that needs no location, such as one of trips. Only the caller knows what its cells mean, so they stay
//! as they are written.

use std::cmp::Reverse;

use super::formula;
use super::sample::Sample;
use super::split::{self, BLANKS};
use crate::failure::{Failure, Result};
use crate::formats::grid::Grid;
use crate::formats::limits;
use crate::formats::request::{Fit, Request};
use crate::layer::{Column, Geometry, Layer, Shape, Values};

/// The header is sought among this many rows.
const FIRST_ROWS: usize = 50;

/// How well one of a file's tables serves, given how well it would as places, and its number of rows or columns.
pub(super) fn fit(as_places: Fit, size: usize) -> Fit {
    match as_places {
        _ if size < 2 => Fit::Not,
        Fit::Best => Fit::Second,
        _ => Fit::Best,
    }
}

pub(super) fn read_plain_text(text: &str, request: &mut Request) -> Result<Layer> {
    // The true separator gives most rows the same width. Commas come last, as they may mark decimals.
    let agreement = |&separator: &u8| {
        let (width, count) = most_common(Sample::new(text, separator).rows.iter().map(|row| row.width))?;
        (width > 1).then_some((Reverse(count), separator))
    };
    let best = [b'\t', b';', b'|', b','].iter().filter_map(agreement).min_by_key(|(count, _)| *count);
    let separator = best.map_or(BLANKS, |(_, separator)| separator);
    let text = split::unpadded(text.into(), separator);
    let mut reader = (csv::ReaderBuilder::new().delimiter(separator))
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut grid, mut record, mut line, mut counted) = (Grid::default(), csv::StringRecord::new(), 0, 0);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    while reader.read_record(&mut record).map_err(Failure::new)? {
        // The crate puts a record's start before any empty lines above it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches(['\n', '\r']).len();
        line += text[std::mem::replace(&mut counted, start)..start].matches(line_end).count();
        if reader.position().byte() as usize == text.len() && text[start..].matches('"').count() % 2 == 1 {
            return Err(Failure::new("a quote is opened and never closed")
                .at(format!("line {}", line + 1))
                .cure("remove it, or export the file again if it is cut off"));
        }
        if !record[0].starts_with("# ") {
            for (column, cell) in (0..).zip(&record) {
                grid.push(line, column, formula::unguard(cell.trim()), true)?;
            }
        }
    }
    read_plain_grid(grid, "line", request)
}

/// The first row that is as wide as most gives the names, so any title above it is passed over. `noun` is what
/// messages call a row.
pub(super) fn read_plain_grid(mut grid: Grid, noun: &'static str, request: &mut Request) -> Result<Layer> {
    grid.close_gaps();
    let width_of = |index: usize| grid.row(index).last().map_or(0, |cell| cell.column + 1);
    let first_rows = 0..grid.len().min(FIRST_ROWS);
    let usual = most_common(first_rows.clone().map(width_of)).ok_or_else(|| Failure::new("is empty"))?.0;
    let header = first_rows.clone().find(|&index| width_of(index) >= usual).unwrap_or(0);
    let (width, rows) = (width_of(header), header + 1..grid.len());
    limits::check_sparse_table(grid.len(), width, grid.text_bytes())?;

    let mut columns = vec![vec![""; rows.len()]; width];
    for (row, index) in rows.clone().enumerate() {
        // In a sheet, a remark beside the table does no harm. In text, the cells may have slipped.
        if noun == "line" && width_of(index) > width {
            return Err(Failure::new(format!(
                "the row has {} cells where {width} are expected",
                width_of(index)
            ))
            .at(format!("line {}", grid.row_number(index)))
            .cure("put quotes around any text or decimal number that holds the separator"));
        }
        grid.row(index)
            .filter(|cell| cell.column < width)
            .for_each(|cell| columns[cell.column][row] = cell.text);
    }
    let mut fields: Vec<Column> = columns.into_iter().map(|cells| Column::new("", values(&cells))).collect();
    grid.row(header).for_each(|cell| fields[cell.column].name = cell.text.to_owned());
    request.row_numbers = Some((noun, (header..rows.end).map(|index| grid.row_number(index)).collect()));
    Ok(plain_layer(fields, request))
}

pub(super) fn plain_layer(fields: Vec<Column>, request: &Request) -> Layer {
    Layer { name: request.name.clone(), crs: None, geometry: Geometry::new(Shape::Point), ids: None, fields }
}

/// Whole numbers take less memory than their text, and are used where they give the same text back.
fn values(cells: &[&str]) -> Values {
    let integer = |cell: &&str| match cell.as_bytes() {
        [] => Some(None),
        [b'0'] | [b'1'..=b'9', ..] => cell.parse().ok().map(Some),
        _ => None,
    };
    let text = || Values::Text(cells.iter().map(|&cell| (!cell.is_empty()).then(|| cell.into())).collect());
    cells.iter().map(integer).collect::<Option<_>>().map_or_else(text, Values::Integer)
}

/// The most common of some widths, and its count. Of equally common ones it is the greatest.
fn most_common(widths: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut widths: Vec<usize> = widths.collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).max_by_key(|&(_, count)| count)
}
