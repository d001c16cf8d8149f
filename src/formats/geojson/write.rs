//! One feature a line, in a collection or as a sequence.

use std::collections::HashSet;
use std::io;

use crate::failure::Warnings;
use crate::formats::fields::{self, Field, Names};
use crate::formats::json::crs;
use crate::formats::rows::{Sink, Text, write_rows};
use crate::layer::{Geometry, Layer, Shape, Value, Values};

pub(in crate::formats) fn write_collection(
    out: Sink,
    layer: &Layer,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let features = Features::new(layer, warnings);
    let mut head = br#"{"type":"FeatureCollection","name":"#.to_vec();
    head.json_string(&layer.name);
    head.text(&format!(",{}\"features\":[", crs::member(layer.crs.as_ref())));
    out.write_all(&head)?;
    write_rows(out, layer.geometry.len(), |row, out| {
        out.text(if row == 0 { "\n" } else { ",\n" });
        features.write(out, row, "");
    })?;
    out.write_all(b"\n]}\n")
}

pub(in crate::formats) fn write_sequence(
    out: Sink,
    layer: &Layer,
    opening: &str,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let features = Features::new(layer, warnings);
    let crs = crs::member(layer.crs.as_ref());
    if !crs.is_empty() {
        warnings.push(
            "these coordinates are not WGS 84 degrees. The first feature says so, but GDAL and QGIS take \
             every GeoJSON sequence for WGS 84; for them, write .geojson or .gpkg",
        );
    }
    write_rows(out, layer.geometry.len(), |row, out| {
        out.text(opening);
        features.write(out, row, if row == 0 { &crs } else { "" });
        out.push(b'\n');
    })
}

struct Features<'a> {
    layer: &'a Layer,
    /// Each column with the text before its values: a comma, the key and a colon.
    properties: Vec<(Vec<u8>, &'a Values)>,
}

impl<'a> Features<'a> {
    fn new(layer: &'a Layer, warnings: &mut Warnings) -> Self {
        let mut fields = fields::attributes(layer);
        if fields.iter().map(|field| &field.name).collect::<HashSet<_>>().len() < fields.len() {
            Names::default().fit(&mut fields, usize::MAX, "property names must differ", warnings);
        }
        let not_finite = |values: &Values| fields::any_real(values, |number| !number.is_finite());
        fields::warn_of(&fields, not_finite, "JSON has no NaN or infinity; written as null in", warnings);
        let binary = |values: &Values| matches!(values, Values::Binary(_));
        fields::warn_of(&fields, binary, "JSON has no binary type; written as hexadecimal text", warnings);
        let with_key = |(index, field): (usize, Field<'a>)| {
            let mut key = if index == 0 { Vec::new() } else { vec![b','] };
            key.json_string(&field.name);
            key.push(b':');
            (key, field.values)
        };
        Self { layer, properties: fields.into_iter().enumerate().map(with_key).collect() }
    }

    fn write(&self, out: &mut Vec<u8>, row: usize, crs: &str) {
        out.text(r#"{"type":"Feature","#);
        out.text(crs);
        if let Some(ids) = self.layer.ids.as_ref().filter(|ids| ids.get(row) != Value::Null) {
            out.text(r#""id":"#);
            write_cell(out, ids, row);
            out.push(b',');
        }
        out.text(r#""properties":{"#);
        for (key, values) in &self.properties {
            out.extend_from_slice(key);
            write_cell(out, values, row);
        }
        out.text(r#"},"geometry":"#);
        write_geometry(out, &self.layer.geometry, row);
        out.push(b'}');
    }
}

fn write_cell(out: &mut Vec<u8>, values: &Values, row: usize) {
    match (values, values.get(row)) {
        (Values::Json(_), Value::Text(json)) => out.text(json),
        (_, value) => out.json_value(value),
    }
}

fn write_geometry(out: &mut Vec<u8>, geometry: &Geometry, row: usize) {
    if geometry.parts(row).len() == 0 {
        return out.text("null");
    }
    let (shape, is_multi) = (geometry.shape(), geometry.is_multi(row));
    out.text(r#"{"type":""#);
    out.text(shape.type_name(is_multi));
    out.text(r#"","coordinates":"#);
    let position = |out: &mut Vec<u8>, vertex: usize| {
        let numbers = geometry.vertices()[vertex].into_iter().chain(geometry.height(vertex));
        out.list(["[", "]"], numbers, Text::real);
    };
    let brackets = |is_list: bool| if is_list { ["[", "]"] } else { ["", ""] };
    out.list(brackets(is_multi), geometry.members(row), |out, parts| {
        out.list(brackets(shape == Shape::Polygon), parts, |out, part| {
            out.list(brackets(shape != Shape::Point), geometry.part_vertices(part), position)
        })
    });
    out.push(b'}');
}
