//! Columns for formats in which each value has a type of its own.

use super::rows::Text;
use crate::layer::{Nullable, Value, Values};

/// A column that takes the narrowest type which holds all its values exactly.
#[derive(Default)]
pub(super) struct ColumnBuilder {
    /// Nothing until the first value that is not null.
    values: Option<Values>,
}

impl ColumnBuilder {
    /// Starts with the declared type, which a value of another type widens.
    pub(super) fn typed(empty: Values) -> Self {
        Self { values: Some(empty) }
    }

    /// Sets a row at or after the last one set. Rows left out are null.
    pub(super) fn set(&mut self, row: usize, value: Value) {
        let values = match (&mut self.values, value) {
            (_, Value::Null) => return,
            (Some(values), _) => values,
            (none, Value::Boolean(_)) => none.insert(Values::Boolean(Nullable::new())),
            (none, Value::Integer(_)) => none.insert(Values::Integer(Nullable::new())),
            (none, Value::Real(_)) => none.insert(Values::Real(Nullable::new())),
            (none, Value::Text(_)) => none.insert(Values::Text(Nullable::new())),
            (none, Value::Binary(_)) => none.insert(Values::Binary(Nullable::new())),
        };
        match (&mut *values, value) {
            (Values::Boolean(cells), Value::Boolean(flag)) => cells.put(row, flag),
            (Values::Integer(cells), Value::Integer(number)) => cells.put(row, number),
            (Values::Real(cells), Value::Real(number)) => cells.put(row, number),
            (Values::Real(cells), Value::Integer(number)) if fits_real(number) => {
                cells.put(row, number as f64)
            }
            (Values::Text(cells) | Values::Date(cells) | Values::DateTime(cells), Value::Text(text)) => {
                cells.put(row, text.into());
            }
            (Values::Binary(cells), Value::Binary(bytes)) => cells.put(row, bytes.into()),
            (Values::Integer(cells), Value::Real(_)) if cells.values().all(|&n| fits_real(n)) => {
                *values = Values::Real(std::mem::replace(cells, Nullable::new()).map(|number| number as f64));
                self.set(row, value);
            }
            _ => self.set_json(row, &to_json(value)),
        }
    }

    /// Sets a row to JSON text, which makes the whole column JSON.
    pub(super) fn set_json(&mut self, row: usize, json: &str) {
        let mut cells = self.values.take().map_or_else(Nullable::new, into_json);
        cells.put(row, json.into());
        self.values = Some(Values::Json(cells));
    }

    /// Like `set_json`, for text that a file declares to be JSON. If it is not valid, it becomes a JSON string.
    pub(super) fn set_claimed_json(&mut self, row: usize, text: &str) {
        match serde_json::from_str::<&serde_json::value::RawValue>(text) {
            // In valid JSON, line ends are only ever padding.
            Ok(json) => self.set_json(row, &json.get().replace(['\n', '\r'], " ")),
            Err(_) => self.set_json(row, &to_json(Value::Text(text))),
        }
    }

    /// Sets the rows from `first_row` on to those of another column.
    pub(super) fn append(&mut self, first_row: usize, other: Self) {
        let Some(more) = other.values else { return };
        let at = |row: usize| first_row + row;
        match (&mut self.values, more) {
            // Moving spares an allocation for each cell.
            (Some(Values::Text(cells)), Values::Text(more)) => {
                more.into_entries().for_each(|(row, text)| cells.put(at(row), text))
            }
            (_, Values::Json(more)) => {
                more.into_entries().for_each(|(row, json)| self.set_json(at(row), &json))
            }
            (_, Values::Boolean(more)) => {
                more.into_entries().for_each(|(row, flag)| self.set(at(row), Value::Boolean(flag)))
            }
            (_, Values::Integer(more)) => {
                more.into_entries().for_each(|(row, number)| self.set(at(row), Value::Integer(number)))
            }
            (_, Values::Real(more)) => {
                more.into_entries().for_each(|(row, number)| self.set(at(row), Value::Real(number)))
            }
            (_, Values::Text(more) | Values::Date(more) | Values::DateTime(more)) => {
                more.into_entries().for_each(|(row, text)| self.set(at(row), Value::Text(&text)))
            }
            (_, Values::Binary(more)) => {
                more.into_entries().for_each(|(row, bytes)| self.set(at(row), Value::Binary(&bytes)))
            }
        }
    }

    /// The column, or nothing if it has neither a declared type nor a value.
    pub(super) fn finish(self, rows: usize) -> Option<Values> {
        let mut values = self.values?;
        values.resize(rows);
        Some(values)
    }

    /// The same, but such a column is text.
    pub(super) fn finish_or_text(self, rows: usize) -> Values {
        let mut values = self.values.unwrap_or_else(|| Values::Text(Nullable::new()));
        values.resize(rows);
        values
    }
}

/// Whether an integer is small enough to be held exactly as a real number.
pub(super) fn fits_real(number: i64) -> bool {
    number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
}

fn into_json(values: Values) -> Nullable<Box<str>> {
    match values {
        Values::Json(cells) => cells,
        Values::Boolean(cells) => cells.map(|flag| to_json(Value::Boolean(flag))),
        Values::Integer(cells) => cells.map(|number| to_json(Value::Integer(number))),
        Values::Real(cells) => cells.map(|number| to_json(Value::Real(number))),
        Values::Text(cells) | Values::Date(cells) | Values::DateTime(cells) => {
            cells.map(|text| to_json(Value::Text(&text)))
        }
        Values::Binary(cells) => cells.map(|bytes| to_json(Value::Binary(&bytes))),
    }
}

fn to_json(value: Value) -> Box<str> {
    let mut json = Vec::new();
    json.json_value(value);
    String::from_utf8_lossy(&json).into()
}

/// Turns text into dates, or dates with times, if every cell is one in ISO 8601. Some formats have no such types.
pub(super) fn recognise_dates(values: Values) -> Values {
    let Values::Text(cells) = values else { return values };
    let all =
        |test: fn(&str) -> bool| cells.values().next().is_some() && cells.values().all(|cell| test(cell));
    if all(is_date) {
        Values::Date(cells)
    } else if all(is_date_time) {
        Values::DateTime(cells)
    } else {
        Values::Text(cells)
    }
}

/// Whether text has a pattern's shape, in which `0` stands for any digit.
fn has_shape(text: &str, pattern: &str) -> bool {
    text.len() == pattern.len()
        && text.bytes().zip(pattern.bytes()).all(|(t, p)| if p == b'0' { t.is_ascii_digit() } else { t == p })
}

pub(super) fn is_date(text: &str) -> bool {
    if !has_shape(text, "0000-00-00") {
        return false;
    }
    let [year, month, day] = [0..4, 5..7, 8..10].map(|digits| text[digits].parse::<u32>().unwrap_or(0));
    let days = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day)
}

pub(super) fn is_date_time(text: &str) -> bool {
    let (Some(date), Some(time), Some(rest)) = (text.get(..10), text.get(10..19), text.get(19..)) else {
        return false;
    };
    let zone =
        rest.strip_prefix('.').map_or(rest, |rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    is_date(date)
        && has_shape(time, "T00:00:00")
        && (&time[1..3] < "24" && &time[4..6] < "60" && &time[7..] < "61")
        && ["", "Z", "+00:00", "-00:00"].iter().any(|pattern| has_shape(zone, pattern))
}
