//! Geometry that the `geojson` crate refuses as it stands.
//!
//! What has one plain meaning is rewritten for the crate: a type in another letter case, numbers in quotes,
//! a null height, empty arrays and objects. The rest gets a message that names the fault.

use geojson::{Geometry, GeometryValue};
use serde_json::{Map, Value, json};

use crate::failure::Result;
use crate::formats::request::quote;
use crate::formats::shapes::{Shapes, unusable};

pub(super) const SHORT_POSITION: &str = "a position needs two finite numbers";

const TYPES: [&str; 6] = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"];

/// `shapes` is only told of measures, which the rewriting drops.
pub(super) fn decode(geometry: Value, shapes: &mut Shapes) -> Result<Geometry> {
    let mut members = match geometry {
        Value::Object(members) if !members.is_empty() => members,
        Value::Object(_) | Value::Null => return Ok(Geometry::new(empty())),
        other => {
            return Err(unusable(format_args!("{} is not a GeoJSON geometry", quote(&other.to_string()))));
        }
    };
    let value = match (members.remove("geometries"), members.remove("type")) {
        (Some(Value::Array(parts)), _) => {
            let parts = parts.into_iter().map(|part| decode(part, shapes));
            GeometryValue::GeometryCollection { geometries: parts.collect::<Result<_>>()? }
        }
        (_, Some(Value::String(kind))) => match members.remove("coordinates") {
            Some(coordinates) => decode_coordinates(&kind, coordinates, shapes)?,
            None => return Err(unusable(format_args!("the {} has no \"coordinates\"", quote(&kind)))),
        },
        _ => return Err(unusable("an object has no \"type\", so it is not GeoJSON")),
    };
    let foreign_members = members.remove("crs").map(|crs| Map::from_iter([("crs".to_owned(), crs)]));
    Ok(Geometry { bbox: None, value, foreign_members })
}

fn empty() -> GeometryValue {
    GeometryValue::GeometryCollection { geometries: Vec::new() }
}

fn decode_coordinates(kind: &str, coordinates: Value, shapes: &mut Shapes) -> Result<GeometryValue> {
    let Some(kind) = TYPES.into_iter().find(|known| known.eq_ignore_ascii_case(kind)) else {
        return Err(unusable(format_args!("{} is not a GeoJSON geometry type", quote(kind))));
    };
    let wrongly_nested = || unusable(format_args!("the coordinates are not nested as those of a {kind}"));
    let items = match coordinates {
        Value::Null => Vec::new(),
        // Exporters write [null, null] for a row without a location.
        Value::Array(items) if items.iter().take(2).all(is_blank) => Vec::new(),
        Value::Array(items) => tidy(items, shapes)?,
        _ => return Err(wrongly_nested()),
    };
    if items.is_empty() {
        return Ok(empty());
    }
    let mut object = json!({"type": kind});
    object["coordinates"] = items.into();
    serde_json::from_value::<Geometry>(object).map(|geometry| geometry.value).map_err(|_| wrongly_nested())
}

/// An array of coordinates with two or three numbers in each position, and no empty array in it.
fn tidy(items: Vec<Value>, shapes: &mut Shapes) -> Result<Vec<Value>> {
    if items.first().is_some_and(|first| !first.is_array()) {
        return position(&items, shapes);
    }
    let mut tidied = Vec::new();
    for item in items {
        let Value::Array(inner) = item else { return Err(unusable("the coordinates are nested unevenly")) };
        tidied.extend(Some(tidy(inner, shapes)?).filter(|inner| !inner.is_empty()).map(Value::Array));
    }
    Ok(tidied)
}

fn position(items: &[Value], shapes: &mut Shapes) -> Result<Vec<Value>> {
    if !items.iter().skip(3).all(is_blank) {
        shapes.note_measures();
    }
    let finite = |index: usize| -> Result<Option<f64>> {
        Ok(items.get(index).map(number).transpose()?.flatten().filter(|number| number.is_finite()))
    };
    match (finite(0)?, finite(1)?, finite(2)?) {
        (Some(x), Some(y), height) => Ok([x, y].into_iter().chain(height).map(Value::from).collect()),
        _ => Err(unusable(SHORT_POSITION)),
    }
}

/// A number, which exports from spreadsheets put in quotes, or nothing.
fn number(value: &Value) -> Result<Option<f64>> {
    if is_blank(value) || value.is_number() {
        return Ok(value.as_f64());
    }
    let text = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
    let number = text.parse().map(Some);
    number.map_err(|_| unusable(format_args!("the coordinate {} is not a finite number", quote(&text))))
}

fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}
