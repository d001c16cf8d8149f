//! Angles whose minutes and seconds have columns of their own.

use super::layout::Layout;
use super::numbers::{self, Coordinate};
use super::table::Table;
use super::words::{all_words, is_among, names_degrees};
use crate::failure::Result;
use crate::formats::request::quote;
use crate::formats::shapes::unusable;

const MINUTES: &str = "m mm min mins minute minutes minuten minuto minutos minuti мин минуты";
const SECONDS: &str =
    "s ss sec secs sek seg second seconds secondes sekunden segundo segundos secondi сек секунды";

/// For each of a pair of columns, how many of the next ones hold its minutes and seconds: 0, 1 or 2.
pub(super) fn find(layout: &Layout, pair: [usize; 2], degrees: bool) -> [usize; 2] {
    // Of the first rows, most and not all must agree, as a stray one may hold units or a total.
    let is_mostly = |column: usize, test: fn(&str) -> bool| {
        let cells =
            || layout.first_rows.iter().filter_map(|row| row.get(column)).filter(|c| !numbers::is_missing(c));
        2 * cells().filter(|cell| test(cell)).count() > cells().count()
    };
    let is_named = |column: usize, marks: &[char], ending: &str, words: &str| {
        let names_it = |name: &String| {
            name.contains(marks)
                || name.to_lowercase().ends_with(ending)
                || all_words(name).iter().any(|word| is_among(word, words))
        };
        // `N/S` is a column of hemispheres, whatever its words.
        !pair.contains(&column)
            && layout.names.get(column).is_some_and(names_it)
            && !is_mostly(column, |cell| !cell.contains(char::is_numeric))
    };
    let counts = pair.map(|column| {
        let has_minutes = is_named(column + 1, &['\'', '′', '分', '분'], "min", MINUTES)
            && !is_mostly(column, has_fraction);
        let has_seconds = has_minutes && is_named(column + 2, &['"', '″', '秒', '초'], "sec", SECONDS);
        usize::from(has_minutes) + usize::from(has_seconds)
    });
    // Beside a plain `x`, `x_min` is the edge of a box.
    let is_angle = degrees || counts == [2, 2] || names_degrees(&layout.names[pair[0]]);
    if is_angle && !counts.contains(&0) { counts } else { [0, 0] }
}

fn has_fraction(cell: &str) -> bool {
    cell.replacen(',', ".", 1)
        .parse::<f64>()
        .map_or(cell.contains(['.', ',']), |number| number.fract() != 0.0)
}

/// Adds to the degrees in a column the cells of the next `count`. A minus or a hemisphere in any is about all.
pub(super) fn add(
    degrees: Coordinate,
    table: &Table,
    row: usize,
    column: usize,
    count: usize,
) -> Result<Coordinate> {
    let (mut size, mut is_negative) = (degrees.value.abs(), degrees.value.is_sign_negative());
    let mut has_hemisphere = degrees.has_hemisphere;
    // Nothing may follow a fraction.
    let mut is_complete = size.fract() != 0.0;
    for (place, (unit, per_degree)) in
        [("minutes", 60.0), ("seconds", 3600.0)].into_iter().enumerate().take(count)
    {
        let cell = table.columns[column + 1 + place].get(row);
        if cell.is_empty() {
            continue;
        }
        let bare = cell.replace(['\'', '′', '’', '"', '″', '”'], "");
        let (value, letter) = (bare.parse::<f64>().ok().map(|value| (value, None)))
            .or_else(|| numbers::angle(&bare))
            .filter(|(value, _)| value.abs() <= 60.0 && (!is_complete || *value == 0.0))
            .ok_or_else(|| unusable(format_args!("{} cannot be the {unit} of this angle", quote(cell))))?;
        size += value.abs() / per_degree;
        is_negative |= value.is_sign_negative();
        has_hemisphere |= letter.is_some();
        is_complete |= value.fract() != 0.0;
    }
    Ok(Coordinate { value: if is_negative { -size } else { size }, is_angle: true, has_hemisphere })
}
