//! A header, perhaps an index, then features to the end of the file.

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{
    ColumnType, GeometryType, Header, size_prefixed_root_as_feature, size_prefixed_root_as_header,
};

use crate::failure::{Cure, Failure, Result};
use crate::formats::bytes::{array_at, take};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::request::Request;
use crate::formats::shapes::Shapes;
use crate::formats::{Format, limits};
use crate::layer::{Column, CrsLabel, Layer, Value, Values};

const SIGNATURE_BYTES: usize = 8;

struct Property {
    name: String,
    kind: ColumnType,
    /// Nothing if the field is not wanted.
    column: Option<ColumnBuilder>,
}

pub(in crate::formats) fn read(bytes: &[u8], request: &mut Request) -> Result<Layer> {
    if bytes.len() >= SIGNATURE_BYTES && Format::of_signature(bytes) != Some(Format::FlatGeobuf) {
        return Err(Failure::new("is not a FlatGeobuf file").cure(Cure::NameInputFormat));
    }
    let mut rest = bytes.get(SIGNATURE_BYTES..).unwrap_or_default();
    let header = take_table(&mut rest)
        .and_then(|table| size_prefixed_root_as_header(table).map_err(|_| damaged()))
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
        })
        .collect();
    let wanted = properties.iter().filter(|property| property.column.is_some()).count();
    let mut shapes = Shapes::new(request.shape);
    let mut scratch = Vec::new();
    let mut has_own_columns = false;
    while (count == 0 && !rest.is_empty()) || (shapes.len() as u64) < count {
        let row = shapes.len();
        let mut add = || {
            let feature = size_prefixed_root_as_feature(take_table(&mut rest)?).map_err(|_| damaged())?;
            if let Some(geometry) = feature.geometry() {
                add_geometry(geometry, header.geometry_type(), &mut shapes, &mut scratch)?;
            }
            let is_own = feature.columns().is_some_and(|columns| !columns.is_empty());
            has_own_columns |= is_own;
            if let Some(values) = feature.properties().filter(|_| wanted > 0 && !is_own) {
                add_properties(values.bytes(), &mut properties, row).ok_or_else(damaged)?;
            }
            limits::check_table(row, wanted)?;
            shapes.end_feature()
        };
        add().map_err(|failure| failure.at(format_args!("feature {}", row + 1)))?;
    }
    if rest.iter().any(|&byte| byte != 0) {
        return Err(Failure::new(format!("goes on after the {count} features that its header states")));
    }
    if has_own_columns && request.wants_everything() {
        request.warnings.push("some features define their own columns, and those attributes are not read");
    }
    let rows = shapes.len();
    let fields = properties.into_iter().filter_map(|Property { name, kind, column }| {
        let values = column?.finish(rows)?;
        Some(Column {
            name,
            values: if kind == ColumnType::DateTime { recognise_dates(values) } else { values },
        })
    });
    Ok(Layer {
        name: header.name().filter(|name| !name.is_empty()).unwrap_or(&request.name).to_owned(),
        crs: crs(&header),
        fields: fields.collect(),
        geometry: shapes.finish(),
        ids: None,
    })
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

/// The verifier has bounded how deep the parts nest.
fn add_geometry(
    geometry: flatgeobuf::Geometry,
    layer_kind: GeometryType,
    shapes: &mut Shapes,
    positions: &mut Vec<[f64; 2]>,
) -> Result<()> {
    let kind = if layer_kind == GeometryType::Unknown { geometry.type_() } else { layer_kind };
    let xy = geometry.xy().unwrap_or_default();
    if xy.len() % 2 == 1 {
        return Err(damaged());
    }
    positions.clear();
    positions.extend((0..xy.len() / 2).map(|index| [xy.get(2 * index), xy.get(2 * index + 1)]));
    if geometry.m().is_some_and(|measures| !measures.is_empty()) {
        shapes.note_measures();
    }
    if matches!(kind, GeometryType::MultiPoint | GeometryType::MultiLineString) {
        shapes.multi();
    }
    match kind {
        GeometryType::Point | GeometryType::MultiPoint => {
            let mut heights = geometry.z().into_iter().flatten();
            positions.iter().try_for_each(|&position| shapes.point_or_empty(position, heights.next()))
        }
        GeometryType::LineString | GeometryType::MultiLineString => {
            let mut start = 0;
            for end in geometry.ends().into_iter().flatten().map(|end| end as usize).chain([positions.len()])
            {
                shapes.line(positions.get(start..end).ok_or_else(damaged)?)?;
                start = end;
            }
            Ok(())
        }
        GeometryType::GeometryCollection => (geometry.parts().into_iter().flatten())
            .try_for_each(|part| add_geometry(part, GeometryType::Unknown, shapes, positions)),
        GeometryType::Unknown if positions.is_empty() => Ok(()),
        GeometryType::Unknown => Err(damaged()),
        GeometryType::CircularString | GeometryType::CompoundCurve | GeometryType::MultiCurve => {
            Err(shapes.unwanted("curves"))
        }
        _ => Err(shapes.unwanted("polygons")),
    }
}

fn empty_values(kind: ColumnType) -> Values {
    match kind {
        ColumnType::Bool => Values::Boolean(Vec::new()),
        ColumnType::Float | ColumnType::Double => Values::Real(Vec::new()),
        ColumnType::String | ColumnType::DateTime => Values::Text(Vec::new()),
        ColumnType::Json => Values::Json(Vec::new()),
        ColumnType::Binary => Values::Binary(Vec::new()),
        _ => Values::Integer(Vec::new()),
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
