//! From GeoKeys to a code or a definition that PROJ reads.

use std::path::Path;

use super::keys::{self, Keys};
use super::{datum, projection};
use crate::failure::Result;
use crate::formats::raster::command::{translate, unsupported, warp};
use crate::formats::raster::metadata::Metadata;
use crate::formats::raster::units;

/// Values of the model type.
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const GEOCENTRIC: u16 = 3;

/// The CRS, if there is one, and the unit of its heights.
pub(super) fn read(keys: &Keys, path: &Path) -> Result<Metadata> {
    let text = horizontal(keys).map_err(|part| {
        let cure = match is_projected(keys) {
            true => translate("-co GEOTIFF_KEYS_FLAVOR=ESRI_PE ", path),
            false => warp("-t_srs EPSG:4326 ", path),
        };
        unsupported(&format!("has a coordinate system with {part}"), cure)
    })?;
    let height_unit = match keys.code(keys::VERTICAL_UNIT) {
        Some(code) => Some(units::of_code(code).ok_or_else(|| {
            let cure = translate("-a_srs CRS -a_scale METRES_IN_A_UNIT ", path);
            unsupported(&format!("has heights in the unit EPSG:{code}"), cure)
        })?),
        None => None,
    };
    // Programs often write the code of a system in metres beside the unit of feet that they mean.
    let height_unit = height_unit.or(keys.code(keys::VERTICAL_CRS).map(units::of_vertical_crs));
    // The same goes for the coordinates. Without a code, the unit is part of the definition.
    let has_code = is_projected(keys) && keys.code(keys::PROJECTED_CRS).is_some();
    let coordinate_unit = keys.stated_linear_unit().filter(|_| has_code).transpose().map_err(|unit| {
        unsupported(&format!("has a coordinate system with {unit}"), warp("-t_srs EPSG:4326 ", path))
    })?;
    let metadata = Metadata { height_unit, coordinate_unit, ..Metadata::default() };
    Ok(metadata.or(text.as_deref().map(Metadata::of_crs).unwrap_or_default()))
}

pub(super) fn has_heights(keys: &Keys) -> bool {
    keys.short(keys::VERTICAL_CRS).or(keys.short(keys::VERTICAL_UNIT)).is_some()
}

fn is_projected(keys: &Keys) -> bool {
    match keys.code(keys::MODEL_TYPE) {
        Some(model) => model == PROJECTED,
        None => {
            [keys::PROJECTED_CRS, keys::PROJECTION, keys::METHOD].iter().any(|&key| keys.short(key).is_some())
        }
    }
}

/// The code or definition, or the name of what we cannot express.
fn horizontal(keys: &Keys) -> std::result::Result<Option<String>, String> {
    let model = keys.short(keys::MODEL_TYPE);
    if model == Some(GEOCENTRIC) {
        return Err("geocentric coordinates".to_owned());
    }
    if let Some(code) = keys.code(keys::PROJECTED_CRS).filter(|_| is_projected(keys)) {
        return Ok(Some(format!("EPSG:{code}")));
    }
    if let Some(code) = keys.code(keys::GEOGRAPHIC_CRS).filter(|_| model == Some(GEOGRAPHIC)) {
        return Ok(Some(format!("EPSG:{code}")));
    }
    if let Some(wkt) = esri_wkt(keys) {
        return Ok(Some(wkt));
    }
    let datum_keys = [keys::GEOGRAPHIC_CRS, keys::DATUM, keys::ELLIPSOID];
    let has_datum =
        datum_keys.iter().any(|&key| keys.code(key).is_some()) || keys.real(keys::SEMI_MAJOR_AXIS).is_some();
    if is_projected(keys) && keys.code(keys::METHOD).or(keys.code(keys::PROJECTION)).is_some() {
        projected(keys).map(Some)
    } else if has_datum && !is_projected(keys) && matches!(model, None | Some(GEOGRAPHIC)) {
        let code = keys.code(keys::GEOGRAPHIC_CRS);
        code.map_or_else(|| datum::geographic_wkt(keys), |code| Ok(format!("EPSG:{code}"))).map(Some)
    } else if keys.short(keys::LINEAR_UNIT).is_some() && model != Some(GEOGRAPHIC) {
        // A unit without a projection is a site grid.
        Ok(Some(format!(r#"LOCAL_CS["{}",{}]"#, name(keys), unit_wkt(keys)?)))
    } else {
        Ok(None)
    }
}

/// ArcGIS, and GDAL for a projection that has no keys, put the whole definition in a citation.
fn esri_wkt(keys: &Keys) -> Option<String> {
    [keys::PROJECTED_CITATION, keys::CITATION, keys::GEOGRAPHIC_CITATION].into_iter().find_map(|key| {
        let text = keys.text(key)?;
        let wkt = text.split_once("ESRI PE String = ")?.1.split('|').next()?.trim();
        (!(is_projected(keys) && wkt.starts_with("GEOGCS"))).then(|| wkt.to_owned())
    })
}

fn projected(keys: &Keys) -> std::result::Result<String, String> {
    // PROJ can put a system together from the codes of its parts. The axes are easting and northing.
    let axes = match keys.short(keys::LINEAR_UNIT) {
        None | Some(9001) => Some(4400),
        Some(9002) => Some(4495),
        Some(9003) => Some(4497),
        Some(_) => None,
    };
    if let (Some(base), Some(axes), Some(projection), None) =
        (keys.code(keys::GEOGRAPHIC_CRS), axes, keys.code(keys::PROJECTION), keys.code(keys::METHOD))
        && keys.reals(keys::TO_WGS84).is_empty()
    {
        return Ok(format!(
            "urn:ogc:def:crs,crs:EPSG::{base},cs:EPSG::{axes},coordinateOperation:EPSG::{projection}"
        ));
    }
    let (base, projection) = (datum::geographic_wkt(keys)?, projection::wkt(keys)?);
    Ok(format!(r#"PROJCS["{}",{base},{projection},{}]"#, name(keys), unit_wkt(keys)?))
}

fn name(keys: &Keys) -> String {
    let names = [keys::PROJECTED_CITATION, keys::CITATION].map(|key| keys.name(key, "PCS Name"));
    names.into_iter().flatten().next().unwrap_or_else(|| "unknown".to_owned())
}

fn unit_wkt(keys: &Keys) -> std::result::Result<String, String> {
    let metres = keys.linear_unit()?;
    let names = [(1.0, "metre"), (units::FOOT, "foot"), (units::US_SURVEY_FOOT, "US survey foot")];
    let name = names.iter().find(|(size, _)| *size == metres).map_or("unknown", |(_, name)| name);
    Ok(format!(r#"UNIT["{name}",{metres}]"#))
}
