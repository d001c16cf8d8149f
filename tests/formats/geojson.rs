//! GeoJSON and its sequences as people have them.

use serde_json::{Value, json};

use crate::support::{Folder, Random, assert_refused, assert_says, collection, point, read};

const FEATURE: &str =
    r#"{"type":"Feature","properties":{"a":1},"geometry":{"type":"Point","coordinates":[1.5,2]}}"#;

fn with_geometry(geometry: &str) -> String {
    format!(
        "{{\"type\":\"FeatureCollection\",\"features\":[\n{FEATURE},\n{{\"type\":\"Feature\",\"geometry\":{geometry}}}]}}"
    )
}

#[test]
fn every_layout_gives_the_same_point() {
    let sorted = r#"{"bbox":[1,2,3,4],"geometry":{"bbox":[1,2,1,2],"coordinates":[15e-1,2.0],"type":"Point"},"properties":{"\u0061":1},"type":"Feature"}"#;
    for text in [
        format!(r#"{{"type":"FeatureCollection","features":[{FEATURE}]}}"#),
        format!(
            r#"{{"bbox":[0,0,9,9],"features":[{sorted}],"meta":{{"features":[[]]}},"type":"FeatureCollection"}}"#
        ),
        format!(r#"{{"crs":null,"features":[{FEATURE},],}}"#),
        serde_json::to_string_pretty(&serde_json::from_str::<Value>(FEATURE).unwrap()).unwrap(),
        sorted.to_owned(),
        format!("[{FEATURE}]"),
        format!("\u{1e}{FEATURE}\n"),
        FEATURE.replace("[1.5,2]", r#"["1.5","2"]"#),
        FEATURE.replace(
            r#"{"type":"Point","coordinates":[1.5,2]}"#,
            r#"{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1.5,2]}]}"#,
        ),
    ] {
        assert_eq!(
            read("in.json", &text).content(),
            json!({"crs": "WGS 84", "features": [[point(1.5, 2.0), {"a": 1}]]}),
            "{text}"
        );
    }
    let lone = r#"{"coordinates":[[1,2],[3,4]],"type":"MultiPoint"}"#;
    assert_eq!(read("in.geojson", lone).coordinates(), json!([[[1.0, 2.0], [3.0, 4.0]]]));
    assert_eq!(
        read("in.geojson", format!("{FEATURE}\r\n\r\n{lone}\n{FEATURE}")).column("a"),
        json!([1, null, 1])
    );
}

#[test]
fn null_and_empty_geometry_is_skipped_and_counted() {
    for geometry in [
        "null",
        "{}",
        r#"{"type":"Point","coordinates":[]}"#,
        r#"{"type":"Point","coordinates":[null,null]}"#,
        r#"{"type":"GeometryCollection","geometries":[]}"#,
        r#"{"type":"Polygon","coordinates":[[]]}"#,
    ] {
        let layer = read("in.geojson", with_geometry(geometry));
        assert_eq!(layer.features.len(), 1, "{geometry}");
        assert_says(&layer.messages, &["location"]);
    }
}

#[test]
fn the_legacy_crs_is_read_before_or_after_the_features() {
    for crs in [
        r#"{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::25832"}}"#,
        r#"{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG:6.6:25832"}}"#,
        r#"{"type":"name","properties":{"name":"epsg:25832"}}"#,
        r#"{"type":"name","properties":{"name":"http://www.opengis.net/def/crs/EPSG/0/25832"}}"#,
        r#"{"type":"EPSG","properties":{"code":25832}}"#,
    ] {
        for text in [
            format!(r#"{{"crs":{crs},"features":[{FEATURE}]}}"#),
            format!(r#"{{"features":[{FEATURE}],"crs":{crs}}}"#),
        ] {
            assert_eq!(read("in.geojson", &text).crs, "urn:ogc:def:crs:EPSG::25832", "{text}");
        }
    }
}

#[test]
fn properties_may_be_null_missing_or_mixed() {
    let rows = [
        json!(null),
        json!({"n": 1, "mixed": 1}),
        json!({"mixed": "two", "n": 2.5}),
        json!({"mixed": [3, {"a": null}]}),
    ];
    let layer = read("in.geojson", collection(rows.map(|row| (row, point(0.0, 0.0)))));
    assert_eq!(layer.column("n"), json!([null, 1.0, 2.5, null]));
    assert_eq!(layer.column("mixed"), json!([null, 1, "two", [3, {"a": null}]]));

    let folder = Folder::new();
    folder.write("in.geojson", FEATURE.replace("\"a\":1", "\"a\":123456789012345678901234567890,\"b\":NaN"));
    assert_says(&folder.ok(&["convert", "in.geojson", "out.geojson"]), &["NaN", "'b'"]);
    assert_says(&folder.text("out.geojson"), &["\"a\":123456789012345678901234567890,\"b\":null"]);
}

#[test]
fn the_scanner_agrees_with_the_geojson_crate() {
    let mut random = Random(5);
    let characters = ['a', '"', '\\', '/', '\n', '\u{1}', 'é', '😀', '\u{2028}', '}', ','];
    let mut feature = |index: usize| {
        let text: String = (0..random.below(9)).map(|_| characters[random.below(characters.len())]).collect();
        let real = Some(f64::from_bits(random.bits())).filter(|real| real.is_finite());
        let properties = json!({"te\"xt": text, "real": real, "whole": random.bits() as i64, "nested": [text, {"r": real}]});
        json!({"type": "Feature", "id": format!("f{index}"), "properties": properties, "geometry": point(random.unit() * 180.0, random.unit() * -1e-9)})
    };
    let features: Value = (0..500).map(&mut feature).collect();
    let text = format!("{:#}", json!({"type": "FeatureCollection", "features": features}))
        .replace('😀', "\\ud83d\\ude00");
    let folder = Folder::new();
    folder.write("in.geojson", &text);
    folder.ok(&["convert", "in.geojson", "out.geojson"]);
    let parse = |text: &str| text.parse::<::geojson::FeatureCollection>().unwrap().features;
    assert_eq!(parse(&folder.text("out.geojson")), parse(&text));
}

/// A large array is read in pieces on several threads, and a sequence in one go.
#[test]
fn a_large_collection_equals_its_sequence() {
    let padding = "-".repeat(600);
    for decoys in [json!(null), json!(vec![json!({"type": "Feature", "geometry": point(9.0, 9.0)}); 40])] {
        let feature = |index: u32| {
            let mut feature =
                json!({"type": "Feature", "id": index, "geometry": point(f64::from(index) / 1e3, 1.0)});
            feature["properties"] = match index {
                ..9000 => json!({"text": padding, "n": index}),
                9000..9500 => json!({"decoys": decoys, "n": 0.5}),
                _ => json!({"late": index, "text": padding}),
            };
            if index == 20_000 {
                feature["geometry"] = json!({"type": "MultiPoint", "coordinates": [[1, 2, 3], [4, 5]]});
            }
            feature.to_string()
        };
        let mut features: Vec<String> = (1..=26_000).map(feature).collect();
        let folder = Folder::new();
        let as_collection = |features: &[String]| format!("{{\"features\":[\n{}]}}", features.join(",\n"));
        folder.write("a.geojson", as_collection(&features));
        folder.write("a.geojsonl", features.join("\n"));
        let [pieced, whole] =
            ["a.geojson", "a.geojsonl"].map(|name| folder.run(&["convert", name, "-"]).stdout);
        assert!(pieced.len() > 16 << 20 && pieced == whole);
        features[6999] = FEATURE.replace("1.5", "NaN");
        assert_refused("b.geojson", as_collection(&features), &["feature 7000 (line 7001"]);
    }
}

#[test]
fn faults_are_refused_with_their_feature() {
    for (geometry, cause) in [
        (r#"{"type":"Point","coordinates":[NaN,1]}"#, "not a finite number"),
        (r#"{"type":"Point","coordinates":[1e999,1]}"#, "not a finite number"),
        (r#"{"type":"Point","coordinates":["east",1]}"#, "not a finite number"),
        (r#"{"type":"Point","coordinates":[1]}"#, "two finite numbers"),
        (r#"{"type":"Point","coordinates":[1 2]}"#, "expected ','"),
        (r#"{"type":"Point","coordinates":[[1,2]]}"#, "not nested as"),
        (r#"{"type":"Point"}"#, "no \"coordinates\""),
        (r#"{"type":"Circle","coordinates":[1,2]}"#, "'Circle'"),
        (r#"{"type":"LineString","coordinates":[[1,2],[3,4]]}"#, "lines where points"),
        (r#"{"type":"MultiPolygon","coordinates":[[[1,2],[3,4],[1,4],[1,2]]]}"#, "not nested as"),
    ] {
        assert_refused("in.geojson", with_geometry(geometry), &["feature 2", "line 3", cause]);
    }
    assert_refused(
        "in.geojson",
        format!(r#"{{"type":"FeatureCollection","features":[{FEATURE},"#),
        &["cut off"],
    );
    assert_refused("in.json", r#"{"name":"settings"}"#, &["not GeoJSON"]);
    assert_refused("in.json", r#"{"type":"Topology","objects":{}}"#, &["TopoJSON"]);
}
