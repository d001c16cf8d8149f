//! A plain column of any Parquet type, as the nearest of ours.

use std::sync::atomic::{AtomicBool, Ordering};

use chrono::{DateTime, Datelike, NaiveTime};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::{
    AsBytes, BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type,
    Int64Type, Int96Type,
};
use parquet::schema::types::ColumnDescriptor;

use super::file::File;
use crate::failure::Result;
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::rows::Text;
use crate::layer::{Nullable, Value, Values};

const NANOSECONDS: i128 = 1_000_000_000;

/// What a column's numbers or bytes mean.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: i32 },
    Date,
    Time { per_second: i128 },
    Timestamp { per_second: i128, is_utc: bool },
    Text,
    Json,
    Uuid,
    Half,
}

fn meaning(column: &ColumnDescriptor) -> Meaning {
    use ConvertedType as Old;
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000,
        TimeUnit::MICROS => 1_000_000,
        TimeUnit::NANOS => NANOSECONDS,
    };
    // The crate gives each logical type its older name too, where there is one.
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(time)), _) => {
            Meaning::Timestamp { per_second: per_second(&time.unit), is_utc: time.is_adjusted_to_u_t_c }
        }
        (Some(LogicalType::Time(time)), _) => Meaning::Time { per_second: per_second(&time.unit) },
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (Some(LogicalType::Float16), _) => Meaning::Half,
        (_, Old::TIMESTAMP_MILLIS) => Meaning::Timestamp { per_second: 1_000, is_utc: true },
        (_, Old::TIMESTAMP_MICROS) => Meaning::Timestamp { per_second: 1_000_000, is_utc: true },
        (_, Old::TIME_MILLIS) => Meaning::Time { per_second: 1_000 },
        (_, Old::TIME_MICROS) => Meaning::Time { per_second: 1_000_000 },
        (_, Old::DATE) => Meaning::Date,
        (_, Old::DECIMAL) => Meaning::Decimal { scale: column.type_scale() },
        (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Meaning::Unsigned,
        (_, Old::UTF8 | Old::ENUM) => Meaning::Text,
        (_, Old::JSON) => Meaning::Json,
        _ => Meaning::Plain,
    }
}

/// `has_bad_text` is set if some text is not UTF-8.
pub(super) fn read(file: &File, leaf: usize, has_bad_text: &AtomicBool) -> Result<Values> {
    let column = file.schema().column(leaf);
    let meaning = meaning(&column);
    Ok(match (column.physical_type(), meaning) {
        (Type::BOOLEAN, _) => Values::Boolean(cells::<BoolType, _>(file, leaf, |&flag| flag)?),
        (Type::FLOAT, _) => Values::Real(cells::<FloatType, _>(file, leaf, |&number| number.into())?),
        (Type::DOUBLE, _) => Values::Real(cells::<DoubleType, _>(file, leaf, |&number| number)?),
        (Type::INT32, Meaning::Unsigned) => {
            Values::Integer(cells::<Int32Type, _>(file, leaf, |&n| (n as u32).into())?)
        }
        (Type::INT32, _) => of_integers(cells::<Int32Type, _>(file, leaf, |&number| number.into())?, meaning),
        (Type::INT64, _) => of_integers(cells::<Int64Type, _>(file, leaf, |&number| number)?, meaning),
        (Type::INT96, _) => times(
            cells::<Int96Type, _>(file, leaf, |time| {
                /// The Julian day of 1 January 1970.
                const EPOCH: i128 = 2_440_588;
                let [low, high, day] = [0, 1, 2].map(|at| i128::from(time.data()[at]));
                timestamp((day - EPOCH) * 86_400 * NANOSECONDS + (high << 32 | low), NANOSECONDS, false)
            })?,
            Values::DateTime,
        ),
        (Type::BYTE_ARRAY, _) => of_bytes::<ByteArrayType>(file, leaf, meaning, has_bad_text)?,
        (Type::FIXED_LEN_BYTE_ARRAY, _) => {
            of_bytes::<FixedLenByteArrayType>(file, leaf, meaning, has_bad_text)?
        }
    })
}

fn cells<T: DataType, U>(file: &File, leaf: usize, convert: impl Fn(&T::T) -> U) -> Result<Nullable<U>> {
    let (mut cells, mut row) = (Nullable::new(), 0);
    let is_bytes = matches!(T::get_physical_type(), Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY);
    file.visit::<T>(
        leaf,
        |value| if is_bytes { value.as_bytes().len() } else { 0 },
        |entry| {
            entry.value.into_iter().for_each(|value| cells.put(row, convert(value)));
            row += 1;
            Ok(())
        },
    )?;
    cells.resize(row);
    Ok(cells)
}

fn of_integers(cells: Nullable<i64>, meaning: Meaning) -> Values {
    match meaning {
        // As in GeoJSON, numbers too wide for a signed integer keep their digits as JSON.
        Meaning::Unsigned if cells.values().any(|&number| number < 0) => {
            Values::Json(cells.map(|number| (number as u64).to_string().into()))
        }
        Meaning::Decimal { scale } => decimals(cells.map(|number| decimal(number.into(), scale))),
        Meaning::Date => times(cells.map(date), Values::Date),
        Meaning::Time { per_second } => Values::Text(cells.map(|count| time(count, per_second))),
        Meaning::Timestamp { per_second, is_utc } => {
            times(cells.map(|count| timestamp(count.into(), per_second, is_utc)), Values::DateTime)
        }
        _ => Values::Integer(cells),
    }
}

fn of_bytes<T: DataType>(
    file: &File,
    leaf: usize,
    meaning: Meaning,
    has_bad_text: &AtomicBool,
) -> Result<Values> {
    let text = |cell: &T::T| match str::from_utf8(cell.as_bytes()) {
        Ok(text) => Box::from(text),
        Err(_) => {
            has_bad_text.store(true, Ordering::Relaxed);
            String::from_utf8_lossy(cell.as_bytes()).into()
        }
    };
    Ok(match meaning {
        Meaning::Text => Values::Text(cells::<T, _>(file, leaf, text)?),
        Meaning::Json => {
            let mut column = ColumnBuilder::typed(Values::Json(Nullable::new()));
            cells::<T, _>(file, leaf, text)?
                .into_entries()
                .for_each(|(row, json)| column.set_claimed_json(row, &json));
            column.finish_or_text(file.rows)
        }
        Meaning::Decimal { scale } => {
            decimals(cells::<T, _>(file, leaf, |cell| decimal_of_bytes(cell.as_bytes(), scale))?)
        }
        Meaning::Uuid => Values::Text(cells::<T, _>(file, leaf, |cell| uuid(cell.as_bytes()))?),
        Meaning::Half => Values::Real(cells::<T, _>(file, leaf, |cell| half(cell.as_bytes()))?),
        _ => Values::Binary(cells::<T, _>(file, leaf, |cell| cell.as_bytes().into())?),
    })
}

/// A column with a time beyond the years 0 to 9999 stays text.
fn times(cells: Nullable<Box<str>>, kind: fn(Nullable<Box<str>>) -> Values) -> Values {
    if cells.values().next().is_none() { kind(cells) } else { recognise_dates(Values::Text(cells)) }
}

pub(super) fn date(days: i64) -> Box<str> {
    let time = DateTime::from_timestamp(days.saturating_mul(86_400), 0);
    time.map_or_else(|| days.to_string(), |time| time.date_naive().to_string()).into()
}

pub(super) fn time(count: i64, per_second: i128) -> Box<str> {
    let nanoseconds = i128::from(count) * (NANOSECONDS / per_second);
    let seconds = u32::try_from(nanoseconds.div_euclid(NANOSECONDS)).ok();
    let time = seconds
        .and_then(|s| NaiveTime::from_num_seconds_from_midnight_opt(s, (nanoseconds % NANOSECONDS) as u32));
    time.map_or_else(|| count.to_string(), |time| time.to_string()).into()
}

pub(super) fn timestamp(count: i128, per_second: i128, is_utc: bool) -> Box<str> {
    let nanoseconds = (count.rem_euclid(per_second) * (NANOSECONDS / per_second)) as u32;
    let time = i64::try_from(count.div_euclid(per_second))
        .ok()
        .and_then(|s| DateTime::from_timestamp(s, nanoseconds));
    let zone = if is_utc { "Z" } else { "" };
    let time = time.filter(|time| (0..=9999).contains(&time.year()));
    time.map_or_else(|| count.to_string(), |time| format!("{}T{}{zone}", time.date_naive(), time.time()))
        .into()
}

/// Big-endian two's complement. More than 38 digits are given as hexadecimal bytes.
pub(super) fn decimal_of_bytes(bytes: &[u8], scale: i32) -> Box<str> {
    let sign = bytes.first().map_or(0, |&first| i128::from(first as i8 >> 7));
    match bytes.iter().try_fold(sign, |sum, &byte| sum.checked_mul(256)?.checked_add(byte.into())) {
        Some(number) => decimal(number, scale),
        None => format!("0x{}", hex(bytes)).into(),
    }
}

fn decimal(number: i128, scale: i32) -> Box<str> {
    let (sign, places) = (if number < 0 { "-" } else { "" }, scale.clamp(0, 100) as usize);
    let digits = format!("{:0width$}", number.unsigned_abs(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    if places == 0 { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") }.into()
}

/// Decimals become numbers if every one keeps its digits, and else stay text.
fn decimals(cells: Nullable<Box<str>>) -> Values {
    let is_exact = |text: &str| {
        let shortest =
            if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text };
        text.parse::<f64>().is_ok_and(|number| number.to_string() == shortest)
    };
    if cells.values().all(|text| text.parse::<i64>().is_ok()) {
        Values::Integer(cells.map(|text| text.parse().unwrap_or_default()))
    } else if cells.values().all(|text| is_exact(text)) {
        Values::Real(cells.map(|text| text.parse().unwrap_or_default()))
    } else {
        Values::Text(cells)
    }
}

fn hex(bytes: &[u8]) -> String {
    let mut digits = Vec::new();
    digits.json_value(Value::Binary(bytes));
    String::from_utf8_lossy(&digits).trim_matches('"').to_ascii_lowercase()
}

fn uuid(bytes: &[u8]) -> Box<str> {
    let digits = hex(bytes);
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| digits.get(group).unwrap_or_default()).join("-").into()
}

/// A number of 16 bits: a sign, 5 bits of exponent and 10 of fraction.
fn half(bytes: &[u8]) -> f64 {
    let bits = bytes.first_chunk().map_or(0, |&bytes| u16::from_le_bytes(bytes));
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
