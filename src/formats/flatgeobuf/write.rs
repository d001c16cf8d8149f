//! The header, then the features in the layer's order.

use std::cell::RefCell;
use std::io;
use std::ops::Range;

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::{
    Column, ColumnArgs, ColumnType, Crs, CrsArgs, Feature, FeatureArgs, GeometryArgs, GeometryType, Header,
    HeaderArgs,
};

use crate::failure::Warnings;
use crate::formats::fields::{self, Field, Names};
use crate::formats::rows::{Sink, write_rows};
use crate::layer::{CrsLabel, Geometry, Layer, Shape, Value, Values, bounds};

const SIGNATURE: &[u8; 8] = b"fgb\x03fgb\x00";

pub(in crate::formats) fn write(out: Sink, layer: &Layer, warnings: &mut Warnings) -> io::Result<()> {
    thread_local! {
        static SCRATCH: RefCell<(FlatBufferBuilder<'static>, Vec<u8>)> = RefCell::default();
    }
    let mut fields = fields::with_ids(layer, warnings);
    Names::default().fit(&mut fields, usize::MAX, "field names must differ", warnings);
    let is_date = |values: &Values| matches!(values, Values::Date(_));
    fields::warn_of(
        &fields,
        is_date,
        "FlatGeobuf has one type for dates and times; other programs show midnight in",
        warnings,
    );
    let kind = match (layer.geometry.shape(), layer.geometry.has_multi()) {
        (Shape::Point, false) => GeometryType::Point,
        (Shape::Point, true) => GeometryType::MultiPoint,
        (Shape::Line, false) => GeometryType::LineString,
        (Shape::Line, true) => GeometryType::MultiLineString,
        (Shape::Polygon, false) => GeometryType::Polygon,
        (Shape::Polygon, true) => GeometryType::MultiPolygon,
    };
    out.write_all(SIGNATURE)?;
    out.write_all(header(layer, kind, &fields).finished_data())?;
    write_rows(out, layer.geometry.len(), |row, out| {
        SCRATCH.with_borrow_mut(|(builder, properties)| {
            builder.reset();
            properties.clear();
            write_properties(properties, &fields, row);
            let arguments = FeatureArgs {
                geometry: geometry(builder, &layer.geometry, kind, row),
                properties: (!properties.is_empty()).then(|| builder.create_vector(properties)),
                columns: None,
            };
            let feature = Feature::create(builder, &arguments);
            builder.finish_size_prefixed(feature, None);
            out.extend_from_slice(builder.finished_data());
        });
    })
}

fn header(layer: &Layer, geometry_type: GeometryType, fields: &[Field]) -> FlatBufferBuilder<'static> {
    let mut builder = FlatBufferBuilder::new();
    let mut columns = Vec::new();
    for field in fields {
        let name = Some(builder.create_string(&field.name));
        columns.push(Column::create(
            &mut builder,
            &ColumnArgs { name, type_: column_type(field.values), ..ColumnArgs::default() },
        ));
    }
    let arguments = HeaderArgs {
        name: Some(builder.create_string(&layer.name)),
        envelope: bounds(layer.geometry.vertices())
            .map(|corners| builder.create_vector(corners.as_flattened())),
        geometry_type,
        has_z: layer.geometry.has_heights(),
        columns: (!columns.is_empty()).then(|| builder.create_vector(&columns)),
        features_count: layer.geometry.len() as u64,
        index_node_size: 0,
        crs: layer.crs.as_ref().map(|label| crs(&mut builder, label)),
        ..HeaderArgs::default()
    };
    let header = Header::create(&mut builder, &arguments);
    builder.finish_size_prefixed(header, None);
    builder
}

fn crs<'a>(builder: &mut FlatBufferBuilder<'a>, label: &CrsLabel) -> WIPOffset<Crs<'a>> {
    let code = if label.is_wgs84() { Some("EPSG:4326") } else { label.code.as_deref() };
    let (authority, code) = code.and_then(|code| code.split_once(':')).unzip();
    let number = code.and_then(|code| code.parse().ok());
    let mut string = |text: Option<&str>| text.map(|text| builder.create_string(text));
    let arguments = CrsArgs {
        org: string(authority),
        code: number.unwrap_or(0),
        code_string: string(code.filter(|_| number.is_none())),
        name: string(label.name.as_deref()),
        wkt: string(label.definition.as_deref()),
        description: None,
    };
    Crs::create(builder, &arguments)
}

fn column_type(values: &Values) -> ColumnType {
    match values {
        Values::Boolean(_) => ColumnType::Bool,
        Values::Integer(_) => ColumnType::Long,
        Values::Real(_) => ColumnType::Double,
        Values::Text(_) => ColumnType::String,
        Values::Date(_) | Values::DateTime(_) => ColumnType::DateTime,
        Values::Json(_) => ColumnType::Json,
        Values::Binary(_) => ColumnType::Binary,
    }
}

fn write_properties(out: &mut Vec<u8>, fields: &[Field], row: usize) {
    for (index, field) in fields.iter().enumerate() {
        let mut put = |length: &[u8], content: &[u8]| {
            for bytes in [&(index as u16).to_le_bytes(), length, content] {
                out.extend_from_slice(bytes);
            }
        };
        match field.values.get(row) {
            Value::Null => {}
            Value::Boolean(flag) => put(&[], &[flag.into()]),
            Value::Integer(number) => put(&[], &number.to_le_bytes()),
            Value::Real(number) => put(&[], &number.to_le_bytes()),
            Value::Text(text) => put(&(text.len() as u32).to_le_bytes(), text.as_bytes()),
            Value::Binary(bytes) => put(&(bytes.len() as u32).to_le_bytes(), bytes),
        }
    }
}

fn geometry<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    geometry: &Geometry,
    kind: GeometryType,
    row: usize,
) -> Option<WIPOffset<flatgeobuf::Geometry<'a>>> {
    let all = Some(geometry.part_range(row)).filter(|parts| !parts.is_empty())?;
    if kind != GeometryType::MultiPolygon {
        return Some(flat_geometry(builder, geometry, kind, all));
    }
    let polygon = |rings| flat_geometry(builder, geometry, GeometryType::Polygon, rings);
    let polygons: Vec<_> = geometry.members(row).map(polygon).collect();
    let parts = Some(builder.create_vector(&polygons));
    Some(flatgeobuf::Geometry::create(
        builder,
        &GeometryArgs { parts, type_: kind, ..GeometryArgs::default() },
    ))
}

/// Some parts, with their coordinates in one array.
fn flat_geometry<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    geometry: &Geometry,
    kind: GeometryType,
    parts: Range<usize>,
) -> WIPOffset<flatgeobuf::Geometry<'a>> {
    let range = geometry.part_vertices(parts.start).start..geometry.part_vertices(parts.end - 1).end;
    // GDAL wants the ends of a MultiLineString even where it has one part.
    let ends = matches!(kind, GeometryType::MultiLineString | GeometryType::Polygon).then(|| {
        builder.create_vector_from_iter(
            parts.map(|part| (geometry.part_vertices(part).end - range.start) as u32),
        )
    });
    let xy = Some(builder.create_vector(geometry.vertices()[range.clone()].as_flattened()));
    let heights = range.map(|vertex| geometry.height(vertex).unwrap_or(0.0));
    let z = geometry.has_heights().then(|| builder.create_vector_from_iter(heights));
    // The header gives the type of all but the members of a MultiPolygon.
    let type_ = if kind == GeometryType::Polygon { kind } else { GeometryType::Unknown };
    flatgeobuf::Geometry::create(builder, &GeometryArgs { ends, xy, z, type_, ..GeometryArgs::default() })
}
