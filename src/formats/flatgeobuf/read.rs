//! A header, perhaps an index, then features to the end of the file.

use std::borrow::Cow;

use flatbuffers::VerifierOptions;
use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{
    ColumnType, Header, size_prefixed_root_as_feature_with_opts, size_prefixed_root_as_header_with_opts,
};

use super::geometry;
use crate::failure::{Cure, Failure, Result};
use crate::formats::bytes::{array_at, take};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::format::Format;
use crate::formats::limits;
use crate::formats::request::{Request, quote};
use crate::formats::shapes::Shapes;
use crate::layer::{Column, CrsLabel, Layer, Nullable, Value, Values};

const SIGNATURE_BYTES: usize = 8;

struct Property {
    name: String,
    kind: ColumnType,
    /// Nothing if the field is not wanted.
    column: Option<ColumnBuilder>,
    has_bad_text: bool,
}

pub(in crate::formats) fn read(bytes: &[u8], request: &mut Request) -> Result<Layer> {
    if bytes.len() >= SIGNATURE_BYTES && Format::of_signature(bytes) != Some(Format::FlatGeobuf) {
        return Err(Failure::new("is not a FlatGeobuf file").cure(Cure::NameInputFormat));
    }
    let mut rest = bytes.get(SIGNATURE_BYTES..).unwrap_or_default();
    let header = take_table(&mut rest)
        .and_then(|table| {
            size_prefixed_root_as_header_with_opts(&verifier_options(table), table).map_err(|_| damaged())
        })
        .map_err(|failure| failure.at("header"))?;
    // Zero means that the writer did not know the count.
    let count = header.features_count();
    limits::check_points(count)?;
    if count > 0 && header.index_node_size() > 0 {
        let index_bytes = PackedRTree::index_size(count as usize, header.index_node_size().max(2));
        rest = rest.get(index_bytes..).ok_or_else(|| cut_off().at("index"))?;
    }
    limits::check_table(0, header.columns().map_or(0, |columns| columns.len()))?;
    let mut properties: Vec<Property> = (header.columns().into_iter().flatten())
        .map(|column| Property {
            name: column.name().to_owned(),
            kind: column.type_(),
            column: request.wants(column.name()).then(|| ColumnBuilder::typed(empty_values(column.type_()))),
            has_bad_text: false,
        })
        .collect();
    let wanted = properties.iter().filter(|property| property.column.is_some()).count();
    let mut shapes = Shapes::new(request.shape);
    let mut scratch = Vec::new();
    let mut has_own_columns = false;
    while (count == 0 && !rest.is_empty()) || (shapes.len() as u64) < count {
        let row = shapes.len();
        let mut add = || {
            let table = take_table(&mut rest)?;
            let feature = size_prefixed_root_as_feature_with_opts(&verifier_options(table), table)
                .map_err(|_| damaged())?;
            let is_own = feature.columns().is_some_and(|columns| !columns.is_empty());
            has_own_columns |= is_own;
            if let Some(values) = feature.properties().filter(|_| wanted > 0 && !is_own) {
                add_properties(values.bytes(), &mut properties, row).ok_or_else(damaged)?;
            }
            let kind = header.geometry_type();
            feature.geometry().map_or(Ok(()), |found| geometry::add(found, kind, &mut shapes, &mut scratch))
        };
        let added = add();
        shapes.end_feature_or_skip(added, || format!("feature {}", row + 1))?;
    }
    if rest.iter().any(|&byte| byte != 0) {
        return Err(Failure::new(format!("goes on after the {count} features that its header states")));
    }
    if has_own_columns && request.wants_everything() {
        request.warnings.push("some features define their own columns, and those attributes are not read");
    }
    let rows = shapes.len();
    let geometry = shapes.into_geometry(request)?;
    limits::check_table(rows, wanted)?;
    let mut fields = Vec::new();
    for Property { name, kind, column, has_bad_text } in properties {
        let Some(column) = column else { continue };
        if has_bad_text {
            let name = quote(&name);
            request
                .warnings
                .push(format_args!("field {name}: bytes that are not UTF-8 are read as \u{fffd}"));
        }
        let values = column.finish_or_text(rows);
        fields.push(Column {
            name,
            values: if kind == ColumnType::DateTime { recognise_dates(values) } else { values },
        });
    }
    Ok(Layer {
        name: header.name().filter(|name| !name.is_empty()).unwrap_or(&request.name).to_owned(),
        crs: crs(&header),
        fields,
        geometry,
        ids: None,
    })
}

/// Many offsets in a table may point to the same bytes, so that a small one reads as gigabytes. Real
/// writers share only short strings and the layouts of tables, which stays far below this bound.
fn verifier_options(table: &[u8]) -> VerifierOptions {
    const TIMES_READ: usize = 16;
    VerifierOptions {
        max_apparent_size: TIMES_READ.saturating_mul(table.len()),
        ..VerifierOptions::default()
    }
}

/// Takes a table off the front, with the length before it.
fn take_table<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = array_at(rest, 0).map(u32::from_le_bytes).ok_or_else(cut_off)?;
    rest.split_off(..(length as usize).saturating_add(4)).ok_or_else(cut_off)
}

fn crs(header: &Header) -> Option<CrsLabel> {
    let crs = header.crs()?;
    let number = (crs.code() > 0).then(|| crs.code().to_string());
    let code = number.or(crs.code_string().map(str::to_owned));
    let code = code.map(|code| format!("{}:{code}", crs.org().unwrap_or("EPSG").to_ascii_uppercase()));
    // Beside a damaged code, the definition may still be sound.
    let code = code.filter(|code| CrsLabel::is_code(code) || crs.wkt().is_none());
    let definition = crs.wkt().filter(|wkt| !wkt.is_empty()).map(str::to_owned);
    (code.is_some() || definition.is_some()).then(|| CrsLabel { code, definition, ..CrsLabel::default() })
}

fn empty_values(kind: ColumnType) -> Values {
    match kind {
        ColumnType::Bool => Values::Boolean(Nullable::new()),
        ColumnType::Float | ColumnType::Double => Values::Real(Nullable::new()),
        ColumnType::String | ColumnType::DateTime => Values::Text(Nullable::new()),
        ColumnType::Json => Values::Json(Nullable::new()),
        ColumnType::Binary => Values::Binary(Nullable::new()),
        _ => Values::Integer(Nullable::new()),
    }
}

/// Reads pairs of a column's number and its value. Gives nothing if they are damaged.
fn add_properties(mut bytes: &[u8], properties: &mut [Property], row: usize) -> Option<()> {
    let bytes = &mut bytes;
    // Some writers leave one byte of padding.
    while bytes.len() > 1 {
        let property = properties.get_mut(usize::from(u16::from_le_bytes(take(bytes)?)))?;
        let text;
        let value = match property.kind {
            ColumnType::Bool => Value::Boolean(take(bytes)? != [0]),
            ColumnType::Byte => Value::Integer(i8::from_le_bytes(take(bytes)?).into()),
            ColumnType::UByte => Value::Integer(u8::from_le_bytes(take(bytes)?).into()),
            ColumnType::Short => Value::Integer(i16::from_le_bytes(take(bytes)?).into()),
            ColumnType::UShort => Value::Integer(u16::from_le_bytes(take(bytes)?).into()),
            ColumnType::Int => Value::Integer(i32::from_le_bytes(take(bytes)?).into()),
            ColumnType::UInt => Value::Integer(u32::from_le_bytes(take(bytes)?).into()),
            ColumnType::Long => Value::Integer(i64::from_le_bytes(take(bytes)?)),
            ColumnType::ULong => {
                let number = u64::from_le_bytes(take(bytes)?);
                let Ok(number) = i64::try_from(number) else {
                    property.column.iter_mut().for_each(|column| column.set_json(row, &number.to_string()));
                    continue;
                };
                Value::Integer(number)
            }
            ColumnType::Float => Value::Real(f32::from_le_bytes(take(bytes)?).into()),
            ColumnType::Double => Value::Real(f64::from_le_bytes(take(bytes)?)),
            kind => {
                let length = u32::from_le_bytes(take(bytes)?) as usize;
                let content = bytes.split_off(..length)?;
                text = if kind == ColumnType::Binary { "".into() } else { String::from_utf8_lossy(content) };
                property.has_bad_text |= matches!(text, Cow::Owned(_));
                if kind == ColumnType::Binary { Value::Binary(content) } else { Value::Text(&text) }
            }
        };
        match (&mut property.column, value) {
            (Some(column), Value::Text(json)) if property.kind == ColumnType::Json => {
                column.set_claimed_json(row, json)
            }
            (Some(column), value) => column.set(row, value),
            (None, _) => {}
        }
    }
    Some(())
}

fn cut_off() -> Failure {
    Failure::new("the file is cut off").cure("copy or export it again")
}

fn damaged() -> Failure {
    Failure::new("the file is damaged").cure("copy or export it again")
}
