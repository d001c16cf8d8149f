//! The value of a cell as the text that a CSV file would have for it.

use std::borrow::Cow;

use calamine::{Data, ExcelDateTime, Style};

use crate::formats::grid::number_text;

/// `digits` is the width to which the cell's format fills a whole number with zeros.
pub(super) fn text(cell: &Data, digits: usize) -> Cow<'_, str> {
    match cell {
        Data::Empty => "".into(),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.into(),
        Data::Int(number) => format!("{number:0digits$}").into(),
        Data::Float(number) if digits > 0 && number.fract() == 0.0 => format!("{number:0digits$}").into(),
        Data::Float(number) => number_text(*number).into(),
        Data::Bool(flag) => flag.to_string().into(),
        Data::DateTime(time) => date_or_time(time).into(),
        Data::Error(error) => error.to_string().into(),
    }
}

/// The number of zeros in a format such as `00000`, which is how postal codes keep theirs.
pub(super) fn padded_digits(style: &Style) -> usize {
    let code = style.number_format.as_ref().map_or("", |format| format.format_code.as_str());
    if (2..=20).contains(&code.len()) && code.bytes().all(|byte| byte == b'0') { code.len() } else { 0 }
}

fn date_or_time(time: &ExcelDateTime) -> String {
    /// The day after the end of the year 9999.
    const END_OF_DATES: f64 = 2_958_466.0;
    let days = time.as_f64();
    if time.is_duration() || (0.0..1.0).contains(&days) {
        return clock(days * 86_400.0);
    } else if !(1.0..END_OF_DATES).contains(&days) {
        return number_text(days);
    }
    let (year, month, day, hour, minute, second, millisecond) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match 3600 * u32::from(hour) + 60 * u32::from(minute) + u32::from(second) {
        0 if millisecond == 0 => date,
        seconds => format!("{date}T{}", clock(f64::from(seconds) + f64::from(millisecond) / 1000.0)),
    }
}

/// `07:30:15`, with milliseconds if there are any. The hours may pass 24, as people keep angles in this format.
fn clock(seconds: f64) -> String {
    let (sign, milliseconds) =
        (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1000.0).round() as u64);
    let whole = milliseconds / 1000;
    let clock = format!("{sign}{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
    if milliseconds % 1000 == 0 { clock } else { format!("{clock}.{:03}", milliseconds % 1000) }
}

/// `PT07H30M15S` as `07:30:15`.
pub(super) fn duration(text: &str) -> Option<String> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (hours, rest) = text.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    [hours, minutes, seconds]
        .iter()
        .try_fold(0.0, |sum, part| Some(60.0 * sum + sign * part.parse::<f64>().ok()?))
        .map(clock)
}
