//! Finds the columns of a table that has no header.

use super::layout::Layout;
use super::names::Location;
use super::numbers;
use super::sample::{Row, Sample};
use super::split::BLANKS;
use crate::formats::request::Request;
use crate::formats::wkt;

/// The layout of rows that have no header, with the number of rows that fit it.
pub(super) fn find(sample: &Sample, request: &Request) -> Option<(Layout, usize)> {
    let is_number = |cell: &String| cell.replacen(',', ".", 1).parse::<f64>().is_ok();
    let is_angle = |cell: &String| cell.contains('°') && numbers::looks_like_coordinate(cell);
    let by_number = |option: &Option<String>| {
        option.as_deref()?.trim_start_matches("field_").parse::<usize>().ok()?.checked_sub(1)
    };
    let asked = by_number(&request.options.x_field).zip(by_number(&request.options.y_field));
    if asked.is_none() && request.options.names_coordinates() {
        return None;
    }
    let holds_location = |cells: &Vec<String>| match asked {
        Some((x, y)) => [x, y].iter().all(|&column| cells.get(column).is_some_and(|c| is_number(c) || is_angle(c))),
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
        location: if is_wkt { Location::Cell(0) } else { Location::Pair { x, y, degrees: false } },
        descriptions: Vec::new(),
        first_rows: data.iter().filter(|row| is_data(row)).map(|row| row.cells.clone()).collect(),
        is_like_ours: false,
    };
    Some((layout, rows.iter().filter(|row| is_data(row)).count()))
}
