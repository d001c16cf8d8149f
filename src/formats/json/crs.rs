//! The `crs` member of 2008, which GDAL still reads and writes.

use serde_json::{Value, json};

use crate::formats::undefined_crs;
use crate::layer::CrsLabel;

/// The system that a member names, if it names one.
pub(in crate::formats) fn read(member: &Value) -> Option<CrsLabel> {
    let properties = &member["properties"];
    let named = [member, &properties["name"], &properties["urn"], &properties["href"]];
    let name = match (named.into_iter().find_map(Value::as_str), &properties["code"]) {
        (Some(name), _) => Some(name.trim().to_owned()).filter(|name| !name.is_empty())?,
        (None, Value::Number(code)) => format!("EPSG:{code}"),
        (None, Value::String(code)) => format!("EPSG:{code}"),
        _ => return None,
    };
    let label = match code(&name) {
        Some(code) => CrsLabel { code: Some(code), ..CrsLabel::default() },
        None => CrsLabel { definition: Some(name), ..CrsLabel::default() },
    };
    Some(if label.is_wgs84() { CrsLabel::wgs84() } else { label })
}

/// `EPSG:25832` from itself, from `urn:ogc:def:crs:EPSG::25832`, or from an address that ends alike.
fn code(name: &str) -> Option<String> {
    if name.contains(['[', ',', '+', ' ']) {
        return None;
    }
    let name = name.to_ascii_uppercase();
    let parts: Vec<&str> = name.split([':', '/', '#']).filter(|part| !part.is_empty()).collect();
    match parts[..] {
        // CRS84h is CRS84 with heights, which need no system of their own here.
        [.., "CRS84" | "CRS84H"] | ["CRS", "84"] => Some("OGC:CRS84".to_owned()),
        ["CRS", year @ ("83" | "27")] => Some(format!("OGC:CRS{year}")),
        [.., "EPSG.XML", code] | ["URN", "EPSG", _, code] => Some(format!("EPSG:{code}")),
        [.., "CRS", authority, code] | [.., "CRS", authority, _, code] | [authority, code] => {
            Some(format!("{authority}:{code}"))
        }
        [.., "REF", authority, code, _] => Some(format!("{authority}:{code}")),
        _ => None,
    }
}

/// The member with its key and a comma after it, or nothing for WGS 84, which is the default.
pub(in crate::formats) fn member(crs: Option<&CrsLabel>) -> String {
    if crs.is_some_and(CrsLabel::is_wgs84) {
        return String::new();
    }
    let urn = crs.and_then(|crs| crs.code.as_deref()?.split_once(':'));
    let urn = urn.map(|(authority, code)| format!("urn:ogc:def:crs:{authority}::{code}"));
    let name =
        urn.as_deref().or(crs.and_then(|crs| crs.definition.as_deref())).unwrap_or(undefined_crs::MARKER);
    format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))
}
