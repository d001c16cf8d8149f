//! GeoJSON that is joined from parts, cut short by a server, or has members of its own.

use serde_json::json;

use super::files::{POINT, collection_with, feature};
use crate::support::{Folder, Random, assert_refused, assert_says, read};

const UTM: &str = r#""crs":{"type":"name","properties":{"name":"EPSG:25832"}},"#;
const UTM_POINT: &str = r#"{"type":"Point","coordinates":[356000,5645000]}"#;

/// An object with a further member at its start.
fn with(member: &str, object: &str) -> String {
    format!("{{{member}{}", &object[1..])
}

#[test]
fn parts_in_two_systems_are_refused() {
    let (degrees, metres) = (feature(POINT, ""), feature(UTM_POINT, ""));
    let (in_degrees, in_metres) = (collection_with("", &[&degrees]), collection_with(UTM, &[&metres]));
    // Enough features to be read in pieces.
    let many = [vec![degrees.clone(); 20_000], vec![with(UTM, &metres); 20_000]].concat();
    for text in [
        format!("{in_degrees}{in_metres}"),
        format!("{in_metres}{in_degrees}"),
        format!("{in_metres}{degrees}"),
        format!("{degrees}\n{}", with(UTM, &metres)),
        format!("{}\n{in_degrees}", with(UTM, &metres)),
        format!("{in_metres}{}", in_metres.replace("25832", "25833")),
        // PostGIS puts the member in each geometry, unless that is in WGS 84.
        collection_with("", &[feature(&with(UTM, UTM_POINT), ""), degrees.clone()]),
        collection_with("", &many),
    ] {
        assert_refused("in.geojsonl", text, &["line ", "two coordinate systems", "EPSG:25832", "reproject"]);
    }
}

#[test]
fn parts_in_one_system_are_read() {
    let metres = feature(UTM_POINT, "");
    let in_metres = collection_with(UTM, &[&metres]);
    let (in_geometry, unlocated) = (feature(&with(UTM, UTM_POINT), ""), feature("null", ""));
    for text in [
        in_metres.repeat(2),
        format!("{in_metres}{}{in_metres}", collection_with("", &[""; 0])),
        format!("{}\n{metres}", with(UTM, &metres)),
        collection_with("", &[&in_geometry, &unlocated, &in_geometry]),
    ] {
        let layer = read("in.geojsonl", &text);
        assert_eq!((layer.crs.as_str(), layer.features.len()), ("urn:ogc:def:crs:EPSG::25832", 2), "{text}");
    }
    let in_degrees = |members: &str| collection_with(members, &[feature(POINT, "")]);
    assert_eq!(
        read("in.geojsonl", in_degrees("") + &in_degrees(&UTM.replace("25832", "4326"))).crs,
        "WGS 84"
    );
}

#[test]
fn every_name_of_a_system_is_understood() {
    let named = |name: &str, geometry: &str| {
        read("in.geojson", collection_with(&UTM.replace("EPSG:25832", name), &[feature(geometry, "")]))
    };
    for name in [
        "urn:ogc:def:crs:OGC::CRS84h",
        "http://www.opengis.net/def/crs/OGC/0/CRS84h",
        "CRS:84",
        "urn:x-ogc:def:crs:EPSG:4326",
    ] {
        let layer = named(name, &POINT.replace("50", "50,3"));
        assert_eq!(
            (layer.crs.as_str(), layer.coordinates()),
            ("WGS 84", json!([[7.0, 50.0, 3.0]])),
            "{name}"
        );
    }
    for name in ["http://www.opengis.net/gml/srs/epsg.xml#25832", "urn:EPSG:projectedCRS:25832"] {
        assert_eq!(named(name, UTM_POINT).crs, "urn:ogc:def:crs:EPSG::25832", "{name}");
    }
    let unnamed = named("", POINT);
    assert_eq!(unnamed.crs, "WGS 84");
    assert_says(&unnamed.messages, &["names no coordinate system", "--input-crs"]);
}

#[test]
fn one_page_of_a_longer_list_gets_a_warning() {
    let page = |members: &str| collection_with(members, &[feature(POINT, ""), feature(POINT, "")]);
    let next = r#""links":[{"rel":"self","href":"a"},{"rel":"next","href":"b"}],"#;
    for (members, words) in [
        (r#""properties":{"exceededTransferLimit":true},"#, "than these 2"),
        (r#""exceededTransferLimit":true,"#, "than these 2"),
        (r#""numberMatched":4,"numberReturned":2,"#, "2 of 4"),
        (r#""totalFeatures":4,"#, "2 of 4"),
        (r#""context":{"matched":4},"#, "2 of 4"),
        (next, "than these 2"),
    ] {
        assert_says(&read("in.geojson", page(members)).messages, &["cut the list short", words]);
    }
    for whole in [
        page(r#""exceededTransferLimit":false,"totalFeatures":"unknown","links":[{"rel":"prev"}],"#),
        page(&format!(r#"{next}"numberMatched":2,"#)),
        page(r#""numberMatched":4,"#).repeat(2),
        page(next) + &page(""),
    ] {
        assert!(!read("in.geojson", &whole).messages.contains("warning"), "{whole}");
    }
}

#[test]
fn half_a_surrogate_pair_is_replaced() {
    for (escaped, expected) in [
        (r"cut \ud83d", "cut \u{fffd}"),
        (r"\ude00 cut", "\u{fffd} cut"),
        (r"\ud83d\u00e9\ud83d\ude00\ud83d\n", "\u{fffd}é😀\u{fffd}\n"),
    ] {
        let layer = read("in.geojson", feature(POINT, &format!(r#""n":"{escaped}","list":["{escaped}"]"#)));
        assert_eq!([layer.column("n"), layer.column("list")], [json!([expected]), json!([[expected]])]);
        assert_says(&layer.messages, &["half of a character"]);
    }
    assert_eq!(read("in.geojson", feature(POINT, "\"n\":\"a\tb\\\"\"")).column("n"), json!(["a\tb\""]));
    assert_refused("in.geojson", feature(POINT, r#""n":"C:\users""#), &["column 40", "bad escape"]);
}

#[test]
fn foreign_members_of_a_collection_are_passed_over() {
    let outline = r#""geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,99],[0,0]]]},"#;
    let features = [feature(POINT, "")];
    for text in [
        collection_with(r#""spatialReference":{"wkid":4326},"#, &features),
        collection_with(r#""geometryType":"esriGeometryPoint","name":7,"error":null,"#, &features),
        collection_with(outline, &features),
        with(outline, &collection_with("", &features)),
    ] {
        let layer = read("in.geojson", &text);
        assert_eq!(layer.coordinates(), json!([[7.0, 50.0]]), "{text}");
        assert!(!layer.messages.contains("warning"), "{text}");
    }
}

/// A `bbox` sends a geometry to the `geojson` crate, and a type in capitals through the repair as well.
#[test]
fn the_three_ways_to_read_a_geometry_agree() {
    let mut random = Random(6);
    let mut position = || format!("[{:e},{:.25},{}]", random.unit() * 180.0, random.unit(), random.bits());
    let points: Vec<_> = (0..300).map(|_| format!(r#""Point","coordinates":{}"#, position())).collect();
    let line = |_| format!(r#""LineString","coordinates":[{},{}]"#, position(), position());
    let lines: Vec<_> = (0..20).map(line).collect();
    let folder = Folder::new();
    folder.write("ends.csv", "lon,lat\n0,0\n1,1\n");
    for (geometries, call) in [(points, "convert in.json -"), (lines, "build ends.csv - --existing in.json")]
    {
        let output = |member: &str, spell: fn(&str) -> String| {
            let geometry = |text: &String| feature(&format!(r#"{{{member}"type":{}}}"#, spell(text)), "");
            folder
                .write("in.json", collection_with("", &geometries.iter().map(geometry).collect::<Vec<_>>()));
            let output = folder.run(&call.split(' ').collect::<Vec<_>>());
            assert!(output.status.success(), "{output:?}");
            output.stdout
        };
        let plain = output("", str::to_owned);
        assert_eq!(output(r#""bbox":[0,0,1,1],"#, str::to_owned), plain);
        assert_eq!(output("", |text| text.replace("Point", "POINT").replace("String", "STRING")), plain);
    }
}

#[test]
fn loose_geometry_is_repaired() {
    for (geometry, expected) in [
        (
            r#"{"type":"MultiPoint","coordinates":[[],["1"," 2"],[3,4,null],]}"#,
            json!([[1.0, 2.0], [3.0, 4.0]]),
        ),
        (r#"{"type":"Point","coordinates":[1,2,NaN],"bbox":"none"}"#, json!([1.0, 2.0])),
        (r#"{"geometries":[null,{},{"type":"point","coordinates":[1,2]}]}"#, json!([1.0, 2.0])),
    ] {
        assert_eq!(read("in.geojson", feature(geometry, "")).coordinates(), json!([expected]), "{geometry}");
    }
    for position in ["1,2,3,4", "1,2,null,4"] {
        let layer = read("in.geojson", feature(&POINT.replace("7,50", position), ""));
        assert_says(&layer.messages, &["M values"]);
    }
}
