//! Features whose geometry cannot be used, with and without `--skip-invalid`.

use serde_json::json;

use super::curves::flatgeobuf_of;
use super::files::{POINT, collection_with, feature};
use crate::support::{Folder, Layer, assert_says, messages};

const LINE: &str = r#"{"type":"LineString","coordinates":[[0,0],[1,0]]}"#;
const NO_POINT: &str = r#"{"type":"Point","coordinates":[1]}"#;

/// Asserts that a file is refused with the cure, and that the same words are a warning once it is applied.
#[track_caller]
fn skipped(folder: &Folder, name: &str, words: &[&str]) -> Layer {
    folder.fails(&["convert", name], &[words, &["--skip-invalid"]].concat());
    let layer = folder.read_with(name, &["--skip-invalid"]);
    assert_says(&layer.messages, words);
    layer
}

#[test]
fn a_geojson_feature_is_rolled_back_whole() {
    let folder = Folder::new();
    for (geometry, cause) in [
        (LINE, "lines where points"),
        (r#"{"type":"Point","coordinates":[NaN,1]}"#, "not a finite number"),
        (r#"{"type":"MultiPoint","coordinates":[[1,2,3,4],[5]]}"#, "two finite numbers"),
        (r#""POINT (1 2)""#, "not a GeoJSON geometry"),
    ] {
        let geometries = [geometry, POINT, geometry, POINT];
        let features: Vec<_> =
            (1..).zip(geometries).map(|(n, g): (u32, _)| feature(g, &format!("\"n\":{n}"))).collect();
        folder.write("in.geojson", collection_with("", &features));
        let layer = skipped(&folder, "in.geojson", &["feature 1 (line 2", "2 of 4 features", cause]);
        assert_eq!(
            (layer.coordinates(), layer.column("n")),
            (json!([[7.0, 50.0], [7.0, 50.0]]), json!([2, 4]))
        );
        assert!(!layer.messages.contains("M values"));
    }
}

#[test]
fn the_first_bad_feature_of_a_large_file_has_its_true_number() {
    let mut features = vec![feature(POINT, ""); 40_000];
    (features[19_999], features[39_000]) = (feature(LINE, ""), feature(LINE, ""));
    let folder = Folder::new();
    folder.write("in.geojson", collection_with("", &features));
    let layer = skipped(&folder, "in.geojson", &["feature 20000 (line 20001", "2 of 40000"]);
    assert_eq!(layer.features.len(), 39_998);
}

#[test]
fn the_other_formats_skip_too() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.shp"]);
    // The x of the second record.
    folder.edit("a.shp", |bytes| bytes[140..148].copy_from_slice(&f64::INFINITY.to_le_bytes()));
    assert_eq!(skipped(&folder, "a.shp", &["record 2", "1 of 3"]).column("code"), json!(["007", "123"]));

    folder.write("a.tsp", "DIMENSION: 4\nNODE_COORD_SECTION\n1 0 0\n2 nan 1\n3 5\n4 2 2\nEOF\n");
    assert_eq!(skipped(&folder, "a.tsp", &["line 4", "'nan'", "2 of 4"]).ids(), json!([1, 4]));

    let folder = flatgeobuf_of(&["POINT (1 2)", "GEOMETRYCOLLECTION (POINT (0 0),LINESTRING (0 0,1 1))"]);
    assert_eq!(skipped(&folder, "a.fgb", &["feature 2", "lines where"]).coordinates(), json!([[1.0, 2.0]]));
}

#[test]
fn skipping_is_neither_offered_nor_done_where_it_cannot_help() {
    let good = feature(POINT, "");
    let deep = feature(&format!("{}{POINT}{}", r#"{"geometries":["#.repeat(99), "]}".repeat(99)), "");
    let whole = collection_with("", &[&good, &good]);
    let folder = Folder::new();
    for (name, text, cause) in [
        (
            "a.geojson",
            collection_with("", &[feature(NO_POINT, ""), feature("null", "")]),
            "two finite numbers",
        ),
        ("a.geojson", collection_with("", &[&good, &deep]), "limit"),
        ("a.geojson", whole[..whole.len() - 9].to_owned(), "cut off"),
        ("a.tsp", "NODE_COORD_SECTION\n1 0 0\n2 1 1e".to_owned(), "cut off"),
    ] {
        folder.write(name, text);
        folder.fails(&["convert", name, "--skip-invalid"], &[cause]);
        assert!(!messages(&folder.run(&["convert", name])).contains("--skip-invalid"), "{cause}");
    }
}
