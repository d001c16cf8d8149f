//! The projection method and parameters that GeoKeys describe, as WKT.

use super::keys::{self, Keys};

/// A parameter's name in WKT, the keys that may hold it, and its value if none does. The standard has keys
/// for a natural origin, a false origin and a centre, and programs mix them up.
type Parameter = (&'static str, &'static [u16], f64);

const LATITUDE_KEYS: &[u16] = &[3081, 3085, 3089];
const LONGITUDE_KEYS: &[u16] = &[3080, 3084, 3088];
const LATITUDE: Parameter = ("latitude_of_origin", LATITUDE_KEYS, 0.0);
const LONGITUDE: Parameter = ("central_meridian", LONGITUDE_KEYS, 0.0);
const POLAR_LONGITUDE: Parameter = ("central_meridian", &[3095, 3080, 3084, 3088], 0.0);
const CENTRE_LATITUDE: Parameter = ("latitude_of_center", LATITUDE_KEYS, 0.0);
const CENTRE_LONGITUDE: Parameter = ("longitude_of_center", LONGITUDE_KEYS, 0.0);
const PARALLEL_1: Parameter = ("standard_parallel_1", &[3078], 0.0);
const PARALLEL_2: Parameter = ("standard_parallel_2", &[3079, 3078], 0.0);
const SCALE: Parameter = ("scale_factor", &[3092, 3093], 1.0);
const AZIMUTH: Parameter = ("azimuth", &[3094], 0.0);
const GRID_ANGLE: Parameter = ("rectified_grid_angle", &[3096], 90.0);
const EASTING: Parameter = ("false_easting", &[3082, 3086, 3090], 0.0);
const NORTHING: Parameter = ("false_northing", &[3083, 3087, 3091], 0.0);

const ORIGIN: &[Parameter] = &[LATITUDE, LONGITUDE];
const SCALED_ORIGIN: &[Parameter] = &[LATITUDE, LONGITUDE, SCALE];
const CENTRE: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE];
const CONE: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE, PARALLEL_1, PARALLEL_2];
const OBLIQUE: &[Parameter] = &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, GRID_ANGLE, SCALE];

/// The PROJECTION and PARAMETER nodes, or the name of what we cannot express.
pub(super) fn wkt(keys: &Keys) -> Result<String, String> {
    let Some(code) = keys.code(keys::METHOD) else { return utm_zone(keys) };
    let (method, parameters) = method(code, keys).ok_or_else(|| format!("projection method {code}"))?;
    let value = |(name, holders, default): &Parameter| {
        (*name, holders.iter().find_map(|&key| keys.real(key)).unwrap_or(*default))
    };
    Ok(nodes(method, parameters.iter().chain(&[EASTING, NORTHING]).map(value)))
}

fn nodes(method: &str, parameters: impl IntoIterator<Item = (&'static str, f64)>) -> String {
    let parameters = parameters.into_iter().map(|(name, value)| format!(r#",PARAMETER["{name}",{value}]"#));
    format!(r#"PROJECTION["{method}"]{}"#, parameters.collect::<String>())
}

fn method(code: u16, keys: &Keys) -> Option<(&'static str, &'static [Parameter])> {
    Some(match code {
        1 => ("Transverse_Mercator", SCALED_ORIGIN),
        3 => ("Hotine_Oblique_Mercator", OBLIQUE),
        4 => ("Laborde_Oblique_Mercator", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, SCALE]),
        7 if keys.real(PARALLEL_1.1[0]).is_some() => ("Mercator_2SP", &[PARALLEL_1, LONGITUDE]),
        7 => ("Mercator_1SP", SCALED_ORIGIN),
        8 => ("Lambert_Conformal_Conic_2SP", &[LATITUDE, LONGITUDE, PARALLEL_1, PARALLEL_2]),
        9 => ("Lambert_Conformal_Conic_1SP", SCALED_ORIGIN),
        10 => ("Lambert_Azimuthal_Equal_Area", CENTRE),
        11 => ("Albers_Conic_Equal_Area", CONE),
        12 => ("Azimuthal_Equidistant", CENTRE),
        13 => ("Equidistant_Conic", CONE),
        14 => ("Stereographic", SCALED_ORIGIN),
        15 => ("Polar_Stereographic", &[LATITUDE, POLAR_LONGITUDE, SCALE]),
        16 => ("Oblique_Stereographic", SCALED_ORIGIN),
        17 => ("Equirectangular", &[LATITUDE, LONGITUDE, PARALLEL_1]),
        18 => ("Cassini_Soldner", ORIGIN),
        19 => ("Gnomonic", ORIGIN),
        20 => ("Miller_Cylindrical", CENTRE),
        21 => ("Orthographic", ORIGIN),
        22 => ("Polyconic", ORIGIN),
        23 => ("Robinson", &[CENTRE_LONGITUDE]),
        24 => ("Sinusoidal", &[CENTRE_LONGITUDE]),
        25 => ("VanDerGrinten", &[LONGITUDE]),
        26 => ("New_Zealand_Map_Grid", ORIGIN),
        27 => ("Transverse_Mercator_South_Orientated", SCALED_ORIGIN),
        28 => ("Cylindrical_Equal_Area", &[PARALLEL_1, LONGITUDE]),
        9815 => ("Hotine_Oblique_Mercator_Azimuth_Center", OBLIQUE),
        _ => return None,
    })
}

/// A projection that is given by its EPSG code. Those of UTM are 16000 or, in the south, 16100 plus the zone.
fn utm_zone(keys: &Keys) -> Result<String, String> {
    let (zone, northing) = match keys.code(keys::PROJECTION) {
        Some(code @ 16001..=16060) => (code - 16000, 0.0),
        Some(code @ 16101..=16160) => (code - 16100, 1e7),
        Some(code) => return Err(format!("a projection that is given only by the code EPSG:{code}")),
        None => return Err("no projection method".to_owned()),
    };
    let unit = keys.linear_unit()?;
    let parameters = [
        (LATITUDE.0, 0.0),
        (LONGITUDE.0, f64::from(zone) * 6.0 - 183.0),
        (SCALE.0, 0.9996),
        (EASTING.0, 500_000.0 / unit),
        (NORTHING.0, northing / unit),
    ];
    Ok(nodes("Transverse_Mercator", parameters))
}
