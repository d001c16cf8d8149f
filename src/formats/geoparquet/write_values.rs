//! Our columns in Parquet's types.

use std::ops::Range;

use bytes::Bytes;
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use parquet::basic::{LogicalType, TimeUnit, Type};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_typed_column_writer};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::Result;

use crate::formats::wkb;
use crate::layer::{Geometry, Nullable, Value, Values};

/// A column that is ready to be written.
pub(super) enum Source<'a> {
    Geometry(&'a Geometry),
    Plain(&'a Values),
    /// Since 1970.
    Days(Nullable<i32>),
    /// Since 1970, in microseconds unless one needs nanoseconds.
    Times {
        counts: Nullable<i64>,
        unit: TimeUnit,
        is_utc: bool,
    },
}

impl<'a> Source<'a> {
    /// Times stay text if only some have a zone, as a column is in UTC or local as a whole.
    pub(super) fn of(values: &'a Values) -> Self {
        let typed = match values {
            Values::Date(cells) => {
                let days = |text: &str| {
                    (text.parse::<NaiveDate>().ok()? - DateTime::UNIX_EPOCH.date_naive())
                        .num_days()
                        .try_into()
                        .ok()
                };
                parse_all(cells, days).map(Self::Days)
            }
            Values::DateTime(cells) => Self::times(cells),
            _ => None,
        };
        typed.unwrap_or(Self::Plain(values))
    }

    fn times(cells: &Nullable<Box<str>>) -> Option<Self> {
        let zoned = parse_all(cells, |text| Some(DateTime::parse_from_rfc3339(text).ok()?.to_utc()));
        let is_utc = zoned.is_some();
        let times =
            zoned.or_else(|| parse_all(cells, |text| Some(text.parse::<NaiveDateTime>().ok()?.and_utc())))?;
        let is_coarse = times.values().all(|time| time.timestamp_subsec_nanos() % 1000 == 0);
        let (counts, unit) = match is_coarse {
            true => (times.map(|time| time.timestamp_micros()), TimeUnit::MICROS),
            false => {
                let counts = times
                    .iter()
                    .map(|time| time.map_or(Some(None), |time| time.timestamp_nanos_opt().map(Some)));
                (counts.collect::<Option<_>>()?, TimeUnit::NANOS)
            }
        };
        Some(Self::Times { counts, unit, is_utc })
    }

    pub(super) fn types(&self) -> (Type, Option<LogicalType>) {
        match self {
            Self::Geometry(_) | Self::Plain(Values::Binary(_)) => (Type::BYTE_ARRAY, None),
            Self::Plain(Values::Boolean(_)) => (Type::BOOLEAN, None),
            Self::Plain(Values::Integer(_)) => (Type::INT64, None),
            Self::Plain(Values::Real(_)) => (Type::DOUBLE, None),
            Self::Plain(Values::Json(_)) => (Type::BYTE_ARRAY, Some(LogicalType::Json)),
            Self::Plain(_) => (Type::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Days(_) => (Type::INT32, Some(LogicalType::Date)),
            Self::Times { unit, is_utc, .. } => (Type::INT64, Some(LogicalType::timestamp(*is_utc, *unit))),
        }
    }

    /// Whether a dictionary is worth trying: it is for text of which the first values repeat.
    pub(super) fn repeats(&self) -> bool {
        const SAMPLE: usize = 2000;
        let Self::Plain(Values::Text(cells)) = self else { return false };
        cells.values().take(SAMPLE).collect::<std::collections::HashSet<_>>().len() < SAMPLE * 9 / 10
    }

    pub(super) fn write(&self, writer: ColumnWriter, rows: Range<usize>) -> Result<ColumnCloseResult> {
        match self {
            Self::Plain(Values::Boolean(cells)) => write_numbers::<BoolType>(writer, cells, rows),
            Self::Plain(Values::Integer(cells)) | Self::Times { counts: cells, .. } => {
                write_numbers::<Int64Type>(writer, cells, rows)
            }
            Self::Plain(Values::Real(cells)) => write_numbers::<DoubleType>(writer, cells, rows),
            Self::Days(cells) => write_numbers::<Int32Type>(writer, cells, rows),
            Self::Plain(values) => write_bytes(writer, rows, |out, row| {
                out.extend_from_slice(match values.get(row) {
                    Value::Text(text) => text.as_bytes(),
                    Value::Binary(bytes) => bytes,
                    _ => return None,
                });
                Some(())
            }),
            Self::Geometry(geometry) => write_bytes(writer, rows, |out, row| {
                (geometry.parts(row).len() > 0)
                    .then(|| wkb::write(out, geometry, row, geometry.is_multi(row)))
            }),
        }
    }
}

fn parse_all<T>(cells: &Nullable<Box<str>>, parse: impl Fn(&str) -> Option<T>) -> Option<Nullable<T>> {
    cells.iter().map(|cell| cell.map_or(Some(None), |text| parse(text).map(Some))).collect()
}

fn write_numbers<T: DataType>(
    writer: ColumnWriter,
    cells: &Nullable<T::T>,
    rows: Range<usize>,
) -> Result<ColumnCloseResult> {
    let levels: Vec<i16> = rows.clone().map(|row| cells.get(row).is_some().into()).collect();
    let values: Vec<T::T> = rows.filter_map(|row| cells.get(row).cloned()).collect();
    let mut writer = get_typed_column_writer::<T>(writer);
    writer.write_batch(&values, Some(&levels), None)?;
    writer.close()
}

/// `append` adds the bytes of a row, or gives nothing for a null.
fn write_bytes(
    writer: ColumnWriter,
    rows: Range<usize>,
    append: impl Fn(&mut Vec<u8>, usize) -> Option<()>,
) -> Result<ColumnCloseResult> {
    /// The values of a batch share one buffer, which is small enough to stay in the cache.
    const BATCH_ROWS: usize = 1024;
    let mut writer = get_typed_column_writer::<ByteArrayType>(writer);
    for first in rows.clone().step_by(BATCH_ROWS) {
        let (mut buffer, mut ends, mut levels) = (Vec::new(), vec![0], Vec::new());
        for row in first..rows.end.min(first + BATCH_ROWS) {
            let is_defined = append(&mut buffer, row).is_some();
            levels.push(i16::from(is_defined));
            ends.extend(is_defined.then_some(buffer.len()));
        }
        let buffer = Bytes::from(buffer);
        let values: Vec<ByteArray> =
            ends.windows(2).map(|ends| buffer.slice(ends[0]..ends[1]).into()).collect();
        writer.write_batch(&values, Some(&levels), None)?;
    }
    writer.close()
}
