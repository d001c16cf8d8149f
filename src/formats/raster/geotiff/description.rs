//! What the tags of a GeoTIFF say about its position and its values.

use std::path::Path;

use tiff::tags::Tag;

use super::directory::Tags;
use super::keys::{self, Keys};
use super::{crs, image};
use crate::failure::{Result, Warnings};
use crate::formats::raster::command::damaged;
use crate::formats::raster::grid::Transform;
use crate::formats::raster::metadata::{Metadata, number};
use crate::formats::raster::no_data::NoData;
use crate::formats::raster::xml::Element;
use crate::formats::request::quote;

const GDAL_METADATA: u16 = 42112;
const PIXEL_IS_POINT: u16 = 2;

/// Adds the tags to what is `known` from the .aux.xml file, which ranks higher, as it does in GDAL.
pub(super) fn complete(
    known: Metadata,
    tags: &mut Tags,
    band: usize,
    path: &Path,
    warnings: &mut Warnings,
) -> Result<Metadata> {
    let keys = Keys::read(tags)?;
    let crs = if known.crs.is_some() { Metadata::default() } else { crs::read(&keys, path)? };
    Ok(known.or(values(tags, band)?).or(position(tags, &keys, warnings)?).or(crs))
}

/// GDAL's own two tags.
fn values(tags: &mut Tags, band: usize) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let not_a_number = |what: &str, text: &str| damaged(format_args!("its {what} is {}", quote(text)));
    if let Some(text) = tags.text(Tag::GdalNodata)? {
        metadata.no_data = Some(NoData::parse(&text).ok_or_else(|| not_a_number("no-data value", &text))?);
    }
    let Some(text) = tags.text(Tag::from_u16_exhaustive(GDAL_METADATA))? else { return Ok(metadata) };
    let root = Element::parse(&text).ok_or_else(|| damaged("its metadata is not XML"))?;
    let item = |attribute: &str, wanted: &str| {
        let items = root
            .children("Item")
            .filter(|item| item.attribute("sample").and_then(number) == Some(band as f64));
        let is_wanted =
            |item: &&Element| item.attribute(attribute).is_some_and(|is| is.eq_ignore_ascii_case(wanted));
        items.filter(is_wanted).find_map(Element::text)
    };
    let real = |role| {
        item("role", role).map(|text| number(text).ok_or_else(|| not_a_number(role, text))).transpose()
    };
    (metadata.scale, metadata.offset) = (real("scale")?, real("offset")?);
    // A band that came from NetCDF has an item named "units".
    metadata.unit_name = item("role", "unittype").or_else(|| item("name", "units")).map(str::to_owned);
    Ok(metadata)
}

fn position(tags: &mut Tags, keys: &Keys, warnings: &mut Warnings) -> Result<Metadata> {
    let (scale, ties) = (tags.reals(Tag::ModelPixelScaleTag)?, tags.reals(Tag::ModelTiepointTag)?);
    let matrix = tags.reals(Tag::ModelTransformationTag)?;
    let mut metadata = Metadata { has_control_points: ties.len() > 6, ..Metadata::default() };
    if let (&[width, height, ..], &[column, row, value, x, y, z, ..]) = (&scale[..], &ties[..])
        && width != 0.0
        && height != 0.0
    {
        if height < 0.0 {
            warnings.push(
                "gives its cells a negative height; it is read with north up, as GDAL and QGIS read it",
            );
        }
        let height = height.abs();
        metadata.transform = Some([x - column * width, width, 0.0, y + row * height, 0.0, -height]);
        // With a vertical CRS, the third axis of these two tags leads from values to heights.
        if let Some(&z_scale) = scale.get(2).filter(|&&z_scale| z_scale != 0.0)
            && crs::has_heights(keys)
            && image::band_count(tags)? == 1
        {
            (metadata.scale, metadata.offset) = (Some(z_scale), Some(z - value * z_scale));
        }
    } else if matrix.len() == 16 {
        metadata.transform = Some([3, 0, 1, 7, 4, 5].map(|index| matrix[index]));
    }
    if keys.code(keys::RASTER_TYPE) == Some(PIXEL_IS_POINT) {
        metadata.transform = metadata.transform.map(centre_to_corner);
    }
    Ok(metadata)
}

fn centre_to_corner([x, width, x_per_row, y, y_per_column, height]: Transform) -> Transform {
    [x - (width + x_per_row) / 2.0, width, x_per_row, y - (y_per_column + height) / 2.0, y_per_column, height]
}
