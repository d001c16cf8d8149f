//! Points as rows with two coordinate columns, all else as rows with a WKT column.

use std::io;

use super::cells::Cells;
use super::formula;
use super::names::{self, CRS_COLUMN};
use super::numbers::Mark;
use super::points;
use crate::failure::Warnings;
use crate::formats::fields::{self, Field, Names};
use crate::formats::request::list;
use crate::formats::rows::{Sink, Text, write_rows};
use crate::formats::{shapes, undefined_crs, wkt};
use crate::layer::{CrsLabel, Geometry, Layer, Shape, Value, Values};

pub(in crate::formats) fn write_table(
    out: Sink,
    layer: &Layer,
    separator: u8,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let geometry = &layer.geometry;
    let is_line = geometry.shape() == Shape::Line;
    let as_wkt = geometry.shape() != Shape::Point || geometry.has_multi();
    let named_for_degrees = !as_wkt && layer.crs.as_ref().is_some_and(CrsLabel::is_wgs84);
    let mut location = match (as_wkt, named_for_degrees) {
        (true, _) => vec!["WKT"],
        (false, true) => vec!["longitude", "latitude"],
        (false, false) => vec!["x", "y"],
    };
    let mut fields = fields::with_ids(layer, warnings);
    // The ids lead, and an edge list reads best with its long geometry last.
    let leading = if is_line { fields.len() } else { fields.len() - layer.fields.len() };
    if !as_wkt {
        fields.retain(|field| {
            !(0..2).any(|axis| {
                field.name.eq_ignore_ascii_case(location[axis]) && repeats_axis(field, geometry, axis)
            })
        });
        // A layer made from a table has its heights in a field already.
        let has_field = fields.iter().any(|field| repeats_heights(field, geometry));
        location.extend((geometry.has_heights() && !has_field).then_some("z"));
    }
    let has_namesake = fields.iter().any(|field| field.name == CRS_COLUMN);
    let crs = if named_for_degrees && !has_namesake { None } else { crs_cell(layer, &fields, warnings) };
    let mut taken = Names::default();
    for name in location.iter().chain(crs.map(|_| &CRS_COLUMN)) {
        taken.claim(name, usize::MAX);
    }
    taken.fit(&mut fields, usize::MAX, "column names must differ", warnings);
    warn_of_changes(&fields, warnings);

    let (before, after) = fields.split_at(leading);
    let names = |fields: &[Field]| fields.iter().map(|field| field.name.clone()).collect::<Vec<_>>();
    let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let mut header = Vec::new();
    for name in
        [names(before), own(&location), names(after), own(crs.map(|_| CRS_COLUMN).as_slice())].concat()
    {
        text_cell(&mut header, separator, |out| out.text(&name));
    }
    end_row(&mut header);
    out.write_all(&header)?;
    write_rows(out, geometry.len(), |row, out| {
        before.iter().for_each(|field| write_cell(out, separator, field.values, row));
        let vertex = geometry.vertex_range(row).next();
        if as_wkt {
            out.push(b'"');
            vertex.into_iter().for_each(|_| wkt::write(out, geometry, row));
            out.extend([b'"', separator]);
        } else {
            let numbers = vertex.map_or([None; 3], |vertex| {
                let [x, y] = geometry.vertices()[vertex];
                [Some(x), Some(y), geometry.height(vertex)]
            });
            for number in &numbers[..location.len()] {
                number.iter().for_each(|&number| out.real(number));
                out.push(separator);
            }
        }
        after.iter().for_each(|field| write_cell(out, separator, field.values, row));
        if let Some(crs) = crs {
            out.text(crs);
            out.push(separator);
        }
        end_row(out);
    })
}

/// Whether a field is a copy of one coordinate, as in a layer made from a table.
fn repeats_axis(field: &Field, geometry: &Geometry, axis: usize) -> bool {
    (0..geometry.len()).all(|row| {
        field.values.get(row)
            == geometry.parts(row).next().map_or(Value::Null, |point| Value::Real(point[0][axis]))
    })
}

fn repeats_heights(field: &Field, geometry: &Geometry) -> bool {
    let repeats =
        |row| geometry.vertex_range(row).all(|at| geometry.height(at) == points::number(field.values, row));
    field.name.eq_ignore_ascii_case("z") && (0..geometry.len()).all(repeats)
}

/// What the CRS column holds, if one is needed. A .prj file would clash with that of a shapefile beside it.
fn crs_cell<'a>(layer: &'a Layer, fields: &[Field], warnings: &mut Warnings) -> Option<&'a str> {
    match &layer.crs {
        Some(CrsLabel { code: Some(code), .. }) if CrsLabel::is_code(code) => return Some(code),
        Some(crs) => warnings.add(undefined_crs::lost("delimited text", crs)),
        None => {}
    }
    let header: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
    let could_mislead = header.iter().any(|name| name == CRS_COLUMN)
        || (layer.geometry.shape() != Shape::Line && names::could_be_location(&header));
    could_mislead.then_some("none")
}

fn warn_of_changes(fields: &[Field], warnings: &mut Warnings) {
    let changes_type = |values: &Values| match values {
        Values::Json(_) | Values::Binary(_) => true,
        Values::Text(texts) => {
            // Most text shows at once that it is no number; only the rest needs every cell tried.
            let passes_for_other = |rows: usize| {
                let mut cells = Cells::default();
                texts.values().take(rows).for_each(|text| cells.push(text));
                !matches!(cells.typed(Some(Mark::Point)), Values::Text(_))
            };
            passes_for_other(100) && passes_for_other(usize::MAX)
        }
        _ => false,
    };
    fields::warn_of(
        fields,
        changes_type,
        "delimited text has no types; these read back as another",
        warnings,
    );
    let has_formula = |values: &Values| match values {
        Values::Text(texts) => texts.values().any(|text| formula::needs_guard(text.as_bytes())),
        _ => false,
    };
    let change = "an apostrophe is put before text that a spreadsheet would run as a formula, in";
    fields::warn_of(fields, has_formula, change, warnings);
}

fn write_cell(out: &mut Vec<u8>, separator: u8, values: &Values, row: usize) {
    if matches!(values.get(row), Value::Text(_)) {
        return text_cell(out, separator, |out| out.plain_cell(values, row));
    }
    out.plain_cell(values, row);
    out.push(separator);
}

/// Appends text and a separator, guarded and quoted as needed. Any usual separator calls for quotes, since a
/// spreadsheet may split on another than ours and so start a cell in the middle of the text.
fn text_cell(out: &mut Vec<u8>, separator: u8, write: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    write(out);
    if formula::needs_guard(&out[start..]) {
        out.insert(start, b'\'');
    }
    let is_padded = str::from_utf8(&out[start..]).is_ok_and(|text| text.trim().len() < text.len());
    if is_padded
        || out[start..]
            .iter()
            .any(|byte| matches!(byte, b'"' | b',' | b';' | b'|' | b'\t' | b'\n' | b'\r' | 0))
    {
        let text = out.split_off(start);
        out.push(b'"');
        for byte in text {
            match byte {
                b'"' => out.text("\"\""),
                0 => out.text("\u{fffd}"),
                _ => out.push(byte),
            }
        }
        out.push(b'"');
    }
    out.push(separator);
}

/// Turns the separator after the last cell into a line end.
fn end_row(out: &mut Vec<u8>) {
    out.pop();
    out.push(b'\n');
}

/// Bare `x y` lines, with a third number where points have a Z.
pub(in crate::formats) fn write_bare(out: Sink, layer: &Layer, warnings: &mut Warnings) -> io::Result<()> {
    const FORMAT: &str = "x y text";
    let geometry = &layer.geometry;
    let lost = fields::with_ids(layer, &mut Warnings::default());
    if !lost.is_empty() {
        let names = list(lost.iter().map(|field| &field.name));
        warnings.push(format_args!("{FORMAT} holds no ids or attributes; not written: {names}"));
    }
    layer.crs.iter().for_each(|crs| warnings.add(undefined_crs::lost(FORMAT, crs)));
    shapes::warn_of_bare_points(geometry, FORMAT, warnings);
    write_rows(out, geometry.vertices().len(), |vertex, out| {
        let height = geometry.has_heights().then(|| geometry.height(vertex).unwrap_or(0.0));
        for number in geometry.vertices()[vertex].into_iter().chain(height) {
            out.real(number);
            out.push(b' ');
        }
        end_row(out);
    })
}
