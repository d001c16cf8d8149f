//! Times as the standard spells them: in UTC, and to the millisecond.

use crate::formats::columns::{is_date, is_date_time};
use crate::layer::{Nullable, Values};

const MINUTES_A_DAY: i32 = 24 * 60;

/// Whether a column has a time in a zone other than UTC.
pub(super) fn has_offset(values: &Values) -> bool {
    fractions_and_zones(values).any(|(_, zone)| offset_minutes(zone) != 0)
}

/// Whether a column has a time with a part of a millisecond.
pub(super) fn is_too_fine(values: &Values) -> bool {
    fractions_and_zones(values).any(|(fraction, _)| fraction.trim_end_matches('0').len() > 3)
}

fn fractions_and_zones(values: &Values) -> impl Iterator<Item = (&str, &str)> {
    let cells = if let Values::DateTime(cells) = values { Some(cells) } else { None };
    cells
        .into_iter()
        .flat_map(Nullable::values)
        .filter(|text| is_date_time(text))
        .map(|time| fraction_and_zone(time))
}

/// `2020-01-02T03:04:05+02:00` as `2020-01-02T01:04:05.000Z`, or nothing if the text is no such time.
///
/// A time without a zone is not given one, as that would be a guess.
pub(super) fn standard(text: &str) -> Option<String> {
    if !is_date_time(text) {
        return None;
    }
    let (fraction, zone) = fraction_and_zone(text);
    let minutes = clock_minutes(&text[11..16]) - offset_minutes(zone);
    let date = add_days(&text[..10], minutes.div_euclid(MINUTES_A_DAY))?;
    let minutes = minutes.rem_euclid(MINUTES_A_DAY);
    let (hour, minute, second) = (minutes / 60, minutes % 60, &text[17..19]);
    let zone = if zone.is_empty() { "" } else { "Z" };
    Some(format!("{date}T{hour:02}:{minute:02}:{second}.{fraction:0<3.3}{zone}"))
}

fn fraction_and_zone(time: &str) -> (&str, &str) {
    let rest = time[19..].trim_start_matches('.');
    rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count())
}

fn offset_minutes(zone: &str) -> i32 {
    match zone.split_at_checked(1) {
        Some(("+", clock)) => clock_minutes(clock),
        Some(("-", clock)) => -clock_minutes(clock),
        _ => 0,
    }
}

/// `02:30` is 150.
fn clock_minutes(clock: &str) -> i32 {
    clock.split(':').fold(0, |minutes, part| 60 * minutes + part.parse().unwrap_or(0))
}

/// Nothing beyond the years 0 to 9999.
fn add_days(date: &str, days: i32) -> Option<String> {
    // In a calendar whose months all have 31 days, this steps over the days that do not exist.
    let [year, month, day] = [0..4, 5..7, 8..10].map(|digits| date[digits].parse().unwrap_or(0));
    let mut number: i32 = (12 * year + month - 1) * 31 + day - 1;
    let mut date = date.to_owned();
    let mut days_left = days.abs();
    while days_left > 0 {
        number = Some(number + days.signum()).filter(|number| (0..10_000 * 12 * 31).contains(number))?;
        date = format!("{:04}-{:02}-{:02}", number / 31 / 12, number / 31 % 12 + 1, number % 31 + 1);
        days_left -= i32::from(is_date(&date));
    }
    Some(date)
}
