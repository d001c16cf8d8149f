//! What a file claims is held against the limits, and against its own length, before anything is allocated.

use serde_json::{Map, json};

use crate::support::{Folder, assert_refused, collection, gzip, point, zip};

const TWO_BILLION: u32 = 2_000_000_000;

#[test]
fn a_claim_of_two_billion_is_refused() {
    assert_refused(
        "in.tsp",
        format!("DIMENSION: {TWO_BILLION}\nNODE_COORD_SECTION\n1 0 0\n"),
        &["line 1", "limit"],
    );
    let folder = Folder::new();
    folder.write("in.csv", "n,wkt\n1,\"MULTIPOINT (1 2, 3 4)\"\n2,POINT (1 1)\n3,POINT (2 2)\n");
    for file in ["a.shp", "b.shp", "a.fgb"] {
        folder.ok(&["convert", "in.csv", file]);
    }
    folder.edit("a.dbf", |bytes| bytes[4..8].copy_from_slice(&TWO_BILLION.to_le_bytes()));
    folder.fails(&["convert", "a.shp", "-"], &["3 of its 2000000000 rows"]);
    folder.edit("b.shp", |bytes| bytes[144..148].copy_from_slice(&TWO_BILLION.to_le_bytes()));
    folder.fails(&["convert", "b.shp", "-"], &["record 1", "damaged"]);
    folder.edit("a.fgb", |bytes| {
        let at = bytes.windows(8).position(|window| window == 3u64.to_le_bytes()).unwrap();
        bytes[at..at + 4].copy_from_slice(&TWO_BILLION.to_le_bytes());
    });
    folder.fails(&["convert", "a.fgb", "-"], &["2000000000 points", "limit"]);
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |opening: &str| opening.repeat(100_000);
    assert_refused(
        "in.geojson",
        format!(r#"{{"type":"Feature","properties":{{"a":{}"#, deep("[")),
        &["nested"],
    );
    assert_refused("in.geojson", format!(r#"{{"type":"Point","coordinates":{}"#, deep("[")), &["nested"]);
    assert_refused("in.geojson", deep(r#"{"geometries":["#), &["nested"]);
    assert_refused("in.csv", format!("wkt\n{}\n", deep("GEOMETRYCOLLECTION(")), &["nested"]);
}

#[test]
fn a_line_without_end_is_refused() {
    let bytes = [gzip(b"x,y\n1,2\n"), gzip(&vec![b'7'; 1 << 20]).repeat(65)].concat();
    assert_refused("in.csv.gz", bytes, &["line 3", "64 MiB"]);
}

#[test]
fn too_many_fields_are_refused() {
    let with_fields = |count: usize| {
        let properties: Map<_, _> = (0..count).map(|index| (format!("f{index}"), json!(1))).collect();
        collection([(properties.into(), point(0.0, 0.0))])
    };
    assert_refused("in.geojson", with_fields(10_001), &["10000 fields"]);
    let folder = Folder::new();
    folder.write("in.geojson", with_fields(2100));
    folder.fails(&["convert", "in.geojson", "out.gpkg"], &["2100 fields"]);
    folder.fails(&["convert", "in.geojson", "out.shp"], &["2100 fields"]);
}

#[test]
fn a_zip_member_is_held_to_its_stated_size() {
    let mut bytes = zip(&[("a.csv", b"x,y\n1,2\n".repeat(1000))]);
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&16u32.to_le_bytes());
    assert_refused("in.zip", bytes, &["damaged"]);
}

#[test]
fn a_shapefile_past_2_gb_is_refused() {
    // One row makes 250 fields 254 bytes wide, and the other rows must be as wide although they are empty.
    let wide: Map<_, _> = (0..250).map(|index| (format!("f{index}"), json!("x".repeat(254)))).collect();
    let rows = [wide.into()].into_iter().chain(std::iter::repeat_n(json!(null), 34_000));
    let folder = Folder::new();
    folder.write("in.geojson", collection(rows.map(|properties| (properties, point(0.0, 0.0)))));
    folder.fails(&["convert", "in.geojson", "out.shp"], &["2 GB", "GeoPackage"]);
    assert_eq!(folder.listing(), ["in.geojson"]);
}
