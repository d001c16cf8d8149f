//! Tries each separator, with a header and without, and chooses the layout that fits best.

use std::cmp::Reverse;
use std::slice::from_ref;

use super::layout::Layout;
use super::names::Location;
use super::sample::{Row, Sample};
use super::split::BLANKS;
use super::{by_content, header, headerless};
use crate::failure::{Cure, Failure, Result};
use crate::formats::encoding;
use crate::formats::request::{Fit, Request, list, quote};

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
    let by_content = |least_width| {
        let found = delimited.iter().filter_map(|sample| by_content::find(sample, least_width));
        found
            .filter(|_| !request.options.names_coordinates())
            .min_by_key(|layout| Reverse(layout.names.len()))
    };
    // Split at its blanks, `1,50 6` under `id,position` would pass for two numbers.
    if let Some(layout) = by_content(2) {
        return Ok(layout);
    }
    let [tab, semicolon, bar, comma] = &delimited;
    let bare = [tab, semicolon, bar, &blanks, comma].into_iter().filter_map(|s| headerless::find(s, request));
    let has_one_column =
        delimited.iter().chain([&blanks]).all(|s| s.rows.first().is_some_and(|row| row.width == 1));
    let found = bare.min_by_key(|(_, fitting)| Reverse(*fitting)).map(|(layout, _)| layout).or(unconfirmed);
    found.or_else(|| by_content(1).filter(|_| has_one_column)).ok_or_else(|| {
        // Blanks come last, as they split any prose.
        let header = widest(&delimited).filter(|row| row.cells.len() > 1).or(widest(from_ref(&blanks)));
        not_found(header, request, |start| encoding::line_at(text, start))
    })
}

/// The layout of a table that is split already. `place` names a row by its index.
pub(super) fn layout_of_rows(
    sample: &Sample,
    request: &Request,
    place: impl Fn(usize) -> String,
) -> Result<Layout> {
    (header::find(sample, request).map(|(layout, _)| layout))
        .or_else(|| by_content::find(sample, 1).filter(|_| !request.options.names_coordinates()))
        .or_else(|| headerless::find(sample, request).map(|(layout, _)| layout))
        .ok_or_else(|| not_found(widest(from_ref(sample)), request, place))
}

/// The same where the first row is known to be the header.
pub(super) fn layout_below_header(sample: &Sample, request: &Request) -> Result<Layout> {
    let header = sample.rows.first().filter(|row| row.start == 0);
    (header.and_then(|_| header::with_header(sample, 0, request)).map(|(layout, _)| layout))
        .or_else(|| by_content::below(sample, header?).filter(|_| !request.options.names_coordinates()))
        .ok_or_else(|| not_found(header, request, |_| "header".to_owned()))
}

/// How well a table serves, where a file has several.
pub(super) fn fit(layout: &Layout, request: &Request) -> Fit {
    match layout.location {
        Location::Pair { .. } if request.shape_other_than_points().is_some() => Fit::Not,
        // Any block of numbers passes for points, and an empty form has only its header.
        _ if !layout.has_header || layout.first_rows.is_empty() => Fit::Second,
        _ => Fit::Best,
    }
}

/// The header is most likely the first of the widest rows.
fn widest(samples: &[Sample]) -> Option<&Row> {
    samples.iter().flat_map(|sample| sample.rows.iter().take(10)).rev().max_by_key(|row| row.cells.len())
}

fn not_found(header: Option<&Row>, request: &Request, place: impl Fn(usize) -> String) -> Failure {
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
    .at(place(header.start))
}
