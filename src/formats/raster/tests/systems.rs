//! Coordinate systems, and the units of heights.

use super::support::Folder;
use crate::formats::raster::units::{FOOT, US_SURVEY_FOOT};

#[test]
fn projections_by_parameters_agree_with_gdal() {
    let folder = Folder::with(
        r#"
methods = ["tmerc +k=0.9 +units=us-ft", "merc +k=0.9", "merc +lat_ts=20", "lcc +lat_1=11 +k_0=0.9 +units=ft",
    "lcc +lat_1=20 +lat_2=30", "aea +lat_1=20 +lat_2=30 +to_meter=2.5", "eqdc +lat_1=20 +lat_2=30", "stere +k=0.9",
    "sterea +k=0.9", "eqc +lat_ts=5", "cea +lat_ts=30", "omerc +lonc=13 +alpha=30 +gamma=20 +k=0.9",
    "omerc +no_uoff +lonc=13 +alpha=30 +gamma=20 +k=0.9", "labrd +azi=18.9 +k=0.99", "tmerc +axis=wsu +x_0=0 +y_0=0",
    "stere +lat_0=-90 +lat_ts=-71", "stere +lat_0=90 +k=0.99", "nzmg +lat_0=-41 +lon_0=173 +x_0=2510000 +y_0=6023150",
    *"laea aeqd cass gnom mill ortho poly robin sinu vandg somerc moll eqearth".split()]
for number, method in enumerate(methods):
    crs = f"+proj={method} +lat_0=11 +lon_0=12 +x_0=1000 +y_0=2000 +datum=WGS84"
    x, y = (26e5, 61e5) if "nzmg" in method else (9e4, 7e4)
    make(f"{number}-{method.split()[0]}.tif", crs=crs, transform=(x, 1, 0, y, 0, -1))
"#,
    );
    folder.assert_all_equal_gdal(31);
}

#[test]
fn codes_datums_and_units_agree_with_gdal() {
    let folder = Folder::with(
        r#"
def unnamed(code):
    """The system of a code, but without that code."""
    system = osr.SpatialReference()
    system.ImportFromEPSG(code)
    wkt = system.ExportToWkt().replace(f',AUTHORITY["EPSG","{code}"]', "")
    return wkt.replace(system.GetName(), "mine", 1)

for number, (crs, x, y) in enumerate([
    ("EPSG:2263", 1e6, 2e5), ("EPSG:3857", 1e6, 6e6), ("EPSG:27572", 6e5, 22e5), ("EPSG:4979", 9, 50),
    ("EPSG:26912+6360", 5e5, 4e6), ("ESRI:102003", 1e5, 1e5), ("ESRI:54009", 1e6, 1e6),
    (unnamed(31467), 35e5, 55e5), (unnamed(27700), 4e5, 3e5), (unnamed(2263), 1e6, 2e5), (unnamed(4314), 9, 50),
    (unnamed(2056), 26e5, 12e5), (unnamed(6350), 1e5, 2e6), (unnamed(7899), 25e5, 25e5), (unnamed(3844), 5e5, 5e5),
    ("+proj=utm +zone=33 +south +ellps=intl +towgs84=10,20,30,4,5,6,7", 5e5, 8e6),
    ("+proj=utm +zone=12 +datum=NAD83 +units=ft", 15e5, 12e6), ("+proj=longlat +R=6371000", 9, 50),
    ("+proj=longlat +ellps=bessel +towgs84=500,100,400", 9, 50), ("+proj=longlat +ellps=intl +pm=lisbon", 1, 40),
    ("+proj=sinu +R=6371007.181", 1e6, 1e6),
]):
    make(f"{number}.tif", crs=crs, transform=(x, 0.01, 0, y, 0, -0.01))
make("esri.tif", crs=unnamed(27700), options="GEOTIFF_KEYS_FLAVOR=ESRI_PE", transform=(4e5, 1, 0, 3e5, 0, -1))
make("site.tif", crs='LOCAL_CS["site",UNIT["foot",0.3048,AUTHORITY["EPSG","9002"]]]')
utm = {1024: 1, 3072: 32767, 3075: 1, 3076: 9001, 3080: 9.0, 3082: 5e5, 3092: 0.9996}
by_hand("system-code.tif", utm | {2048: 4230, 1026: "mine", 4097: "Höhe"})
by_hand("datum-code.tif", utm | {2048: 32767, 2050: 6230})
by_hand("ellipsoid-code.tif", utm | {2048: 32767, 2050: 32767, 2056: 7004})
by_hand("projection-code.tif", {1024: 1, 2048: 4269, 3072: 32767, 3074: 10231, 3076: 9003})
"#,
    );
    folder.assert_all_equal_gdal(27);
    assert_eq!(folder.read("0.tif").crs.unwrap().code.unwrap(), "EPSG:2263");
}

#[test]
fn what_cannot_be_expressed_is_refused_and_mended() {
    let folder = Folder::with(
        r#"
utm = {1024: 1, 3072: 32767, 3075: 1, 3076: 9001, 3080: 9.0, 3082: 5e5, 3092: 0.9996}
by_hand("grads.tif", utm | {2048: 4807, 2054: 9105})
by_hand("meridian.tif", utm | {2048: 4806, 2057: 6378388.0, 2059: 297.0})
by_hand("ellipsoid.tif", utm | {2048: 4239})
by_hand("unit.tif", utm | {2048: 4326, 3076: 9039})
by_hand("beside.tif", {1024: 1, 3072: 26912, 3076: 9039})
by_hand("method.tif", utm | {2048: 4326, 3075: 99})
"#,
    );
    for (name, words) in [
        ("grads.tif", "another unit than degrees"),
        ("meridian.tif", "prime meridian"),
        ("ellipsoid.tif", "EPSG:4239"),
        ("unit.tif", "EPSG:9039"),
    ] {
        let mended = folder.mend(&folder.refusal(name, words), &[]);
        folder.assert_equal_gdal(&[folder.path(mended)]);
    }
    folder.refusal("beside.tif", "EPSG:9039");
    folder.refusal("method.tif", "projection method 99");
}

#[test]
fn heights_in_feet_are_not_taken_for_metres() {
    let folder = Folder::with(
        r#"
make("plain.tif", crs="EPSG:2263")
for code in [5703, 6360, 8228]:
    make(f"{code}.tif", crs=f"EPSG:26912+{code}")
make("aux.tif", crs="EPSG:26912+6360", options="PROFILE=BASELINE")
make("prj.asc", crs="EPSG:26912+8228", driver="AAIGrid")
by_hand("key.tif", {1024: 1, 3072: 26912, 4096: 5703, 4099: 9002})
for unit in ["ft", "US survey foot", "Meters above sea level", "cm", "m per s"]:
    first_band(make(f"{unit}.tif")).SetUnitType(unit)
"#,
    );
    for (name, expected) in [
        ("plain.tif", None),
        ("5703.tif", Some(1.0)),
        ("6360.tif", Some(US_SURVEY_FOOT)),
        ("8228.tif", Some(FOOT)),
        ("aux.tif", Some(US_SURVEY_FOOT)),
        ("prj.asc", Some(FOOT)),
        ("key.tif", Some(FOOT)),
        ("ft.tif", Some(FOOT)),
        ("US survey foot.tif", Some(US_SURVEY_FOOT)),
        ("Meters above sea level.tif", Some(1.0)),
        ("cm.tif", Some(0.01)),
        ("m per s.tif", None),
    ] {
        let picometres = |metres: Option<f64>| metres.map(|metres| (metres * 1e12).round());
        assert_eq!(picometres(folder.read(name).metres_per_value), picometres(expected), "{name}");
    }
}
