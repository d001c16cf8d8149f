//! A field of lists, maps or structures, as JSON.

use parquet::basic::Type::BYTE_ARRAY;
use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::reader::FileReader;
use parquet::record::Field;
use parquet::schema::types::Type;

use super::file::{File, damaged};
use super::values::{date, decimal_of_bytes, time, timestamp};
use crate::failure::Result;
use crate::formats::guard::catch_panic;
use crate::formats::rows::Text;
use crate::layer::{Nullable, Value, Values};

/// Nothing if the crate cannot put the field together, as it panics on the rarer types.
pub(super) fn read(file: &File, field: usize) -> Result<Option<Values>> {
    let root = file.schema().root_schema();
    // The crate copies all the text of a row before it can be counted, and one row may be a very long list.
    let mut counted = count_text(file, field)?;
    let read = || {
        let projection = Type::group_type_builder(root.name())
            .with_fields(vec![root.get_fields()[field].clone()])
            .build()?;
        let (mut cells, mut rows) = (Nullable::new(), 0);
        for row in file.reader.get_row_iter(Some(projection))?.take(file.rows) {
            if let Some((_, value)) =
                row?.get_column_iter().next().filter(|(_, value)| **value != Field::Null)
            {
                let mut json = Vec::new();
                write(&mut json, value);
                file.count_bytes(json.len().saturating_sub(counted))?;
                counted = counted.saturating_sub(json.len());
                cells.put(rows, String::from_utf8_lossy(&json).into());
            }
            rows += 1;
        }
        cells.resize(rows);
        if rows == file.rows { Ok(Values::Json(cells)) } else { Err(damaged(" (a column has too few rows)")) }
    };
    catch_panic(read).transpose()
}

/// Counts the text and the bytes in a field against the file's limit, and returns their size.
fn count_text(file: &File, field: usize) -> Result<usize> {
    let mut bytes = 0;
    for leaf in file.leaves(field).filter(|&leaf| file.schema().column(leaf).physical_type() == BYTE_ARRAY) {
        file.visit::<ByteArrayType>(leaf, ByteArray::len, |entry| {
            bytes += entry.value.map_or(0, ByteArray::len);
            Ok(())
        })?;
    }
    Ok(bytes)
}

fn write(out: &mut Vec<u8>, field: &Field) {
    let member = |out: &mut Vec<u8>, key: &str, value: &Field| {
        out.json_string(key);
        out.push(b':');
        write(out, value);
    };
    match field {
        Field::Group(row) => {
            out.list(["{", "}"], row.get_column_iter(), |out, (key, value)| member(out, key, value))
        }
        Field::ListInternal(list) => out.list(["[", "]"], list.elements().iter(), write),
        Field::MapInternal(map) => {
            out.list(["{", "}"], map.entries().iter(), |out, (key, value)| match key {
                Field::Str(key) => member(out, key, value),
                key => member(out, &key.to_string(), value),
            })
        }
        Field::Str(text) => out.json_string(text),
        Field::Bytes(bytes) => out.json_value(Value::Binary(bytes.data())),
        Field::Float16(number) => out.json_value(Value::Real(number.to_f64())),
        Field::Float(number) => out.json_value(Value::Real((*number).into())),
        Field::Double(number) => out.json_value(Value::Real(*number)),
        Field::Decimal(number) => match decimal_of_bytes(number.data(), number.scale()) {
            bytes if bytes.starts_with("0x") => out.json_string(&bytes),
            digits => out.text(&digits),
        },
        Field::Date(days) => out.json_string(&date((*days).into())),
        Field::TimeMillis(count) => out.json_string(&time((*count).into(), 1_000)),
        Field::TimeMicros(count) => out.json_string(&time(*count, 1_000_000)),
        Field::TimestampMillis(count) => out.json_string(&timestamp((*count).into(), 1_000, false)),
        Field::TimestampMicros(count) => out.json_string(&timestamp((*count).into(), 1_000_000, false)),
        // Null, a Boolean or a whole number, which the crate spells as JSON does.
        plain => out.text(&plain.to_string()),
    }
}
