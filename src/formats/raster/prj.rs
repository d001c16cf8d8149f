//! The .prj file of a raster: WKT, or the lines of keywords that ArcInfo wrote.

use std::path::Path;

use super::command::{translate, unsupported};
use super::metadata::{Metadata, number};
use super::units;
use crate::failure::Result;
use crate::formats::request::quote;

pub(super) fn parse(text: &str, raster: &Path) -> Result<Metadata> {
    let upper = text.to_ascii_uppercase();
    if !upper.starts_with("PROJECTION") {
        return Ok(Metadata::of_crs(text));
    }
    let value = |keyword: &str| {
        let mut lines = upper.lines().map(str::split_whitespace);
        lines.find_map(|mut words| words.next().filter(|first| *first == keyword).and(words.next()))
    };
    let Some(code) = arcinfo_code(value) else {
        let name = quote(value("PROJECTION").unwrap_or_default());
        let what = format!("has a .prj file in the old ArcInfo form for a {name} system");
        return Err(unsupported(&what, translate("", raster)));
    };
    // A number here counts the units in a metre.
    let per_metre = |text| number(text).filter(|count| count.is_normal() && *count > 0.0).map(f64::recip);
    let height_unit = value("ZUNITS").and_then(|unit| units::of_name(unit).or_else(|| per_metre(unit)));
    Ok(Metadata { height_unit, ..Metadata::of_crs(&format!("EPSG:{code}")) })
}

/// Degrees and UTM zones on the usual datums.
fn arcinfo_code<'a>(value: impl Fn(&str) -> Option<&'a str>) -> Option<u32> {
    let shift = |keyword| value(keyword).map_or(Some(0.0), number);
    let (geographic, before_first_zone, last_zone) =
        match (value("DATUM")?, shift("XSHIFT")?, shift("YSHIFT")?) {
            ("WGS84", 0.0, 0.0) => (Some(4326), 32600, 60),
            // The southern zones.
            ("WGS84", 0.0, 1e7) => (None, 32700, 60),
            ("NAD83", 0.0, 0.0) => (Some(4269), 26900, 23),
            ("NAD27", 0.0, 0.0) => (Some(4267), 26700, 22),
            _ => return None,
        };
    match (value("PROJECTION")?, value("UNITS")) {
        ("GEOGRAPHIC", Some("DD") | None) => geographic,
        ("UTM", Some("METERS") | None) => {
            let zone: u32 = value("ZONE")?.parse().ok()?;
            (1..=last_zone).contains(&zone).then(|| before_first_zone + zone)
        }
        _ => None,
    }
}
