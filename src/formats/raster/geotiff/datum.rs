//! The geographic CRS that GeoKeys describe, as WKT.

use super::keys::{self, Keys};
use crate::formats::raster::units;

/// Common ellipsoids: the EPSG code, the semi-major axis in metres, the inverse flattening, and the codes
/// of common geographic systems on it. GDAL writes the axes too, but other programs give only a code.
const ELLIPSOIDS: &[(u16, f64, f64, &[u16])] = &[
    (1024, 6_378_137.0, 298.257_222_101, &[4490]),
    (7001, 6_377_563.396, 299.324_964_6, &[4277]),
    (7003, 6_378_160.0, 298.25, &[4202, 4203]),
    (7004, 6_377_397.155, 299.152_812_8, &[4149, 4150, 4289, 4301, 4312, 4314]),
    (7008, 6_378_206.4, 294.978_698_213_898, &[4267]),
    (7011, 6_378_249.2, 293.466_021_293_627, &[4275]),
    (7012, 6_378_249.145, 293.465, &[]),
    (7019, 6_378_137.0, 298.257_222_101, GRS_1980_SYSTEMS),
    (7022, 6_378_388.0, 297.0, &[4230, 4272, 4313]),
    (7024, 6_378_245.0, 298.3, &[4284]),
    (7030, 6_378_137.0, 298.257_223_563, &[4148, 4326]),
    (7035, 6_371_000.0, 0.0, &[]),
    (7043, 6_378_135.0, 298.26, &[4322]),
];
const GRS_1980_SYSTEMS: &[u16] =
    &[4152, 4167, 4171, 4258, 4269, 4283, 4612, 4617, 4619, 4674, 4759, 6318, 6668, 7844];

/// The WKT, or the name of what we cannot express.
pub(super) fn geographic_wkt(keys: &Keys) -> Result<String, String> {
    check_degrees(keys)?;
    // For most older geographic systems, the code of the datum is 2000 higher.
    let own_code = keys.code(keys::GEOGRAPHIC_CRS);
    let datum_code =
        keys.code(keys::DATUM).or(own_code.filter(|code| has_paired_datum(*code)).map(|code| code + 2000));
    let code = own_code
        .or(datum_code.and_then(|code| code.checked_sub(2000)).filter(|code| has_paired_datum(*code)));

    let (semi_major, inverse_flattening) = ellipsoid(keys, code)?;
    let meridian = prime_meridian(keys, code)?;
    let name = |label| keys.name(keys::GEOGRAPHIC_CITATION, label).unwrap_or_else(|| "unknown".to_owned());
    let authority =
        |code: Option<u16>| code.map(|code| format!(r#",AUTHORITY["EPSG","{code}"]"#)).unwrap_or_default();
    // PROJ looks up the code of a datum whose name has an underscore and is not known to it.
    let datum_name = datum_code.map_or_else(|| name("Datum"), |code| format!("EPSG_datum_{code}"));
    let shift = match keys.reals(keys::TO_WGS84) {
        [] => String::new(),
        numbers if [3, 7].contains(&numbers.len()) => {
            format!(",TOWGS84[{}]", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
        }
        numbers => return Err(format!("a datum shift of {} numbers", numbers.len())),
    };
    let spheroid = format!(r#"SPHEROID["{}",{semi_major},{inverse_flattening}]"#, name("Ellipsoid"));
    let datum = format!(r#"DATUM["{datum_name}",{spheroid}{shift}{}]"#, authority(datum_code));
    let meridian =
        format!(r#"PRIMEM["{}",{meridian}]"#, if meridian == 0.0 { "Greenwich" } else { "unknown" });
    let unit = r#"UNIT["degree",0.0174532925199433]"#;
    Ok(format!(r#"GEOGCS["{}",{datum},{meridian},{unit}{}]"#, name("GCS Name"), authority(own_code)))
}

fn has_paired_datum(geographic_code: u16) -> bool {
    matches!(geographic_code, 4120..=4326 | 4600..=4822 | 4901..=4904)
        && ![4617, 4662, 4669].contains(&geographic_code)
}

/// Programs disagree on which of the keys another unit applies to.
fn check_degrees(keys: &Keys) -> Result<(), String> {
    let is_degree = match keys.code(keys::ANGULAR_UNIT) {
        Some(code) => [9102, 9122].contains(&code),
        None => {
            keys.real(keys::ANGULAR_UNIT_SIZE).is_none_or(|radians| (radians.to_degrees() - 1.0).abs() < 1e-9)
        }
    };
    if is_degree { Ok(()) } else { Err("angles in another unit than degrees".to_owned()) }
}

/// The semi-major axis and the inverse flattening, which is 0 for a sphere.
fn ellipsoid(keys: &Keys, geographic_code: Option<u16>) -> Result<(f64, f64), String> {
    if let Some(major) = keys.real(keys::SEMI_MAJOR_AXIS) {
        let of_minor = |minor: f64| if minor == major { 0.0 } else { major / (major - minor) };
        let flattening =
            keys.real(keys::INVERSE_FLATTENING).or(keys.real(keys::SEMI_MINOR_AXIS).map(of_minor));
        let unit = keys.code(keys::ELLIPSOID_UNIT).map_or(Some(1.0), units::of_code);
        if let (Some(flattening), Some(unit)) = (flattening, unit) {
            return Ok((major * unit, flattening));
        }
    }
    let own_code = keys.code(keys::ELLIPSOID);
    let known = ELLIPSOIDS.iter().find(|(code, _, _, systems)| match own_code {
        Some(own) => own == *code,
        None => geographic_code.is_some_and(|system| systems.contains(&system)),
    });
    known.map(|entry| (entry.1, entry.2)).ok_or_else(|| {
        match own_code.or(geographic_code).or(keys.code(keys::DATUM)) {
            Some(code) => format!("an ellipsoid that is given only by the code EPSG:{code}"),
            None => "no ellipsoid".to_owned(),
        }
    })
}

/// Degrees east of Greenwich.
fn prime_meridian(keys: &Keys, geographic_code: Option<u16>) -> Result<f64, String> {
    const GREENWICH: u16 = 8901;
    let is_elsewhere = keys.code(keys::PRIME_MERIDIAN).is_some_and(|code| code != GREENWICH)
        || matches!(geographic_code, Some(4801..=4821 | 4901..=4904 | 5229 | 8042 | 8043));
    let assumed = (!is_elsewhere).then_some(0.0);
    let given = keys.real(keys::PRIME_MERIDIAN_LONGITUDE);
    given.or(assumed).ok_or_else(|| "a prime meridian that is given only by a code".to_owned())
}
