//! The .aux.xml file in which GDAL, QGIS and ArcGIS keep what a raster's own file does not hold.

use super::metadata::{Metadata, number};
use super::no_data::NoData;
use super::xml::Element;
use crate::failure::{Failure, Result};
use crate::formats::request::quote;

/// What the text says about the raster, and about one band, counted from 0.
pub(super) fn parse(text: &str, band: usize) -> Result<Metadata> {
    let root = Element::parse(text).ok_or_else(|| Failure::new("is cut off, or is not XML"))?;
    let crs = root.children("SRS").find_map(Element::text);
    let esri_crs = || root.descendant("GeodataXform")?.descendant("WKT")?.text();
    let mut metadata = crs.or_else(esri_crs).map(Metadata::of_crs).unwrap_or_default();
    metadata.has_control_points = ["GCP", "SourceGCPs"].iter().any(|name| root.descendant(name).is_some());
    metadata.transform = value(&root, "GeoTransform", |text| {
        text.split(',').map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
    })?;

    let is_wanted =
        |element: &&Element| element.attribute("band").and_then(number) == Some(band as f64 + 1.0);
    if let Some(band) = root.children("PAMRasterBand").find(is_wanted) {
        metadata.no_data = exact_no_data(band).or(value(band, "NoDataValue", NoData::parse)?);
        metadata.scale = value(band, "Scale", number)?;
        metadata.offset = value(band, "Offset", number)?;
        metadata.unit_name = band.children("UnitType").find_map(Element::text).map(str::to_owned);
    }
    Ok(metadata)
}

fn value<T>(parent: &Element, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
    let Some(text) = parent.children(name).find_map(Element::text) else { return Ok(None) };
    parse(text).map(Some).ok_or_else(|| Failure::new(format!("{} is no valid {name}", quote(text))))
}

/// Where the printed digits would round the value, GDAL adds its bytes.
fn exact_no_data(band: &Element) -> Option<NoData> {
    let digits = band.children("NoDataValue").next()?.attribute("le_hex_equiv")?;
    Some(NoData::new(f64::from_bits(u64::from_str_radix(digits, 16).ok()?.swap_bytes())))
}
