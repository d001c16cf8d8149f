//! Tries each separator, with a header and without, and chooses the layout that fits best.

use std::cmp::Reverse;

use super::layout::Layout;
use super::sample::{Row, Sample};
use super::split::BLANKS;
use super::{header, headerless, unsupported};
use crate::failure::{Cure, Failure, Result};
use crate::formats::encoding;
use crate::formats::request::{Request, list, quote};

pub(super) fn layout(text: &str, request: &Request) -> Result<Layout> {
    // The comma comes late: where another separator works too, the commas are decimal.
    let delimited = [b'\t', b';', b'|', b','].map(|separator| Sample::new(text, separator));
    let headers = delimited.iter().filter_map(|sample| header::find(sample, request));
    // A lone WKT column is found under any separator; the true one splits the header furthest.
    let best = headers
        .min_by_key(|(layout, is_confirmed)| (!is_confirmed, layout.start, Reverse(layout.names.len())));
    if let Some((layout, _)) = best {
        return Ok(layout);
    }
    let blanks = Sample::new(text, BLANKS);
    let unconfirmed = match header::find(&blanks, request) {
        Some((layout, true)) => return Ok(layout),
        // Words in a title, such as "x and y of the sites", are no header if rows of numbers follow.
        other => other.map(|(layout, _)| layout),
    };
    let is_asked = request.options.names_coordinates();
    let check_columns = |least_width| match is_asked {
        true => Ok(()),
        false => {
            delimited.iter().try_for_each(|sample| unsupported::check_any_column(text, sample, least_width))
        }
    };
    // Split at its blanks, `1,50 6` under `id,position` would pass for two numbers.
    check_columns(2)?;
    let [tab, semicolon, bar, comma] = &delimited;
    let bare = [tab, semicolon, bar, &blanks, comma].into_iter().filter_map(|s| headerless::find(s, request));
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
    match request.shape_other_than_points() {
        Some(shape) => Failure::new(format!("no column of WKT {}s among {columns}", shape.noun()))
            .cure("name that column WKT"),
        None if !asked.is_empty() => {
            Failure::new(format!("no pair of columns with {} among {columns}", asked.join(" and ")))
                .cure(Cure::NameCoordinateFields)
        }
        None => Failure::new(format!("no coordinate columns among {columns}"))
            .cure(Cure::NameCoordinateFields)
            .or_cure(Cure::NumberCoordinateFields.when("if there is no header")),
    }
    .at(encoding::line_at(text, header.start))
}
