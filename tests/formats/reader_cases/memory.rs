//! Small files that ask for much memory, read under a real limit on the address space.
#![cfg(target_os = "linux")]

use std::process::Command;

use flatbuffers::FlatBufferBuilder;
use flatgeobuf::{
    Column, ColumnArgs, Feature, FeatureArgs, Geometry, GeometryArgs, GeometryType, Header, HeaderArgs,
};
use serde_json::json;

use super::files::{POINT, collection_with, dbf, feature};
use crate::support::{Folder, Random, assert_says, case_path, gzip, messages, zip};

/// Converts a file within 500 MB, and returns the exit status and the messages.
fn convert_with_little_memory(folder: &Folder, name: &str) -> (Option<i32>, String) {
    convert_within(500_000, folder, name)
}

fn convert_within(kilobytes: u32, folder: &Folder, name: &str) -> (Option<i32>, String) {
    let script =
        &format!(r#"ulimit -v {kilobytes} && exec "$0" convert "$1" out.fgb --overwrite --threads 2"#);
    let mut shell = Command::new("sh");
    shell.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_geospanner"), name]);
    let output = shell.output().unwrap();
    (output.status.code(), messages(&output))
}

#[track_caller]
fn assert_refused_with_little_memory(folder: &Folder, name: &str, words: &[&str]) {
    let (status, said) = convert_with_little_memory(folder, name);
    assert_eq!(status, Some(1), "{said}");
    assert_says(&said, &[&[name], words].concat());
}

#[test]
fn a_table_of_empty_cells_is_refused_in_geojson() {
    let folder = Folder::new();
    assert_refused_with_little_memory(&folder, &case_path("cells.geojson.gz"), &["3000 mostly empty fields"]);
    // Keys that come and go, in a file that is read in pieces.
    let features: Vec<_> =
        (0..40_000).map(|row| feature(POINT, &format!("\"k{}\":{row}", row % 9000))).collect();
    folder.write("in.geojson", collection_with("", &features));
    assert_refused_with_little_memory(
        &folder,
        "in.geojson",
        &["9000 mostly empty fields", "only the fields"],
    );
    // Only the fields that are used are read.
    let kept = folder.read_with("in.geojson", &["--fields", "k7"]).column("k7");
    assert_eq!((&kept[7], &kept[8], &kept[36_007]), (&json!(7), &json!(null), &json!(36_007)));
    assert_says(&folder.ok(&["build", "in.geojson", "edges.fgb"]), &["39,999 duplicates"]);
}

#[test]
fn an_export_with_hundreds_of_rare_keys_is_read() {
    let mut random = Random(11);
    let mut tags = |row| {
        format!(r#""name":"Place {row}","tag:{}":"yes","note:{}":1"#, random.below(400), random.below(400))
    };
    let features: Vec<_> = (0..12_000).map(|row| feature(POINT, &tags(row))).collect();
    let folder = Folder::new();
    folder.write("in.geojson", collection_with("", &features));
    for name in ["in.geojson", "again.fgb"] {
        let (status, said) = convert_with_little_memory(&folder, name);
        assert_eq!(status, Some(0), "{said}");
        assert_says(&said, &["12,000 points"]);
        std::fs::rename(folder.path("out.fgb"), folder.path("again.fgb")).unwrap();
    }
    let tagged = |layer: &str| folder.read_with(layer, &["--fields", "tag:7"]).column("tag:7");
    let expected = features.iter().map(|text| text.contains("\"tag:7\"").then_some("yes"));
    assert_eq!(tagged("again.fgb"), json!(expected.collect::<Vec<_>>()));
}

#[test]
fn a_shapefile_cannot_multiply_its_bytes() {
    let folder = Folder::new();
    folder.write("in.csv", format!("x,y\n{}", "1,2\n".repeat(40_000)));
    folder.ok(&["convert", "in.csv", "a.shp"]);
    folder.write("a.dbf", dbf(&[("e", b'C', 0, 0); 2000], &[""; 40_000]));
    assert_refused_with_little_memory(&folder, "a.shp", &["2000 mostly empty fields"]);

    // An index that names one record of 20,000 points 40,000 times is not followed.
    folder.write("in.csv", format!("wkt\n\"MULTIPOINT ({}1 2)\"\n", "1 2,".repeat(19_999)));
    folder.ok(&["convert", "in.csv", "b.shp"]);
    folder.edit("b.shx", |bytes| {
        bytes.extend(bytes[100..].repeat(39_999));
        let words = bytes.len() as u32 / 2;
        bytes[24..28].copy_from_slice(&words.to_be_bytes());
    });
    let (status, said) = convert_with_little_memory(&folder, "b.shp");
    assert_eq!(status, Some(0), "{said}");
    assert_eq!(folder.read("out.fgb").coordinates(), json!([vec![[1.0, 2.0]; 20_000]]));
}

/// A FlatGeobuf file whose columns all share one name, and whose features are all alike. Each is a collection
/// whose parts all share one MultiPoint.
fn flatgeobuf(columns: usize, name: &str, features: usize, parts: usize, points: usize) -> Vec<u8> {
    let mut head = FlatBufferBuilder::new();
    let name = Some(head.create_string(name));
    let column = Column::create(&mut head, &ColumnArgs { name, ..ColumnArgs::default() });
    let columns = Some(head.create_vector(&vec![column; columns]));
    let header = Header::create(&mut head, &HeaderArgs { columns, ..HeaderArgs::default() });
    head.finish_size_prefixed(header, None);

    let mut body = FlatBufferBuilder::new();
    let xy = Some(body.create_vector(&vec![1.0; 2 * points]));
    let part = Geometry::create(
        &mut body,
        &GeometryArgs { xy, type_: GeometryType::MultiPoint, ..Default::default() },
    );
    let parts = Some(body.create_vector(&vec![part; parts]));
    let arguments = GeometryArgs { parts, type_: GeometryType::GeometryCollection, ..Default::default() };
    let geometry = Some(Geometry::create(&mut body, &arguments));
    let feature = Feature::create(&mut body, &FeatureArgs { geometry, ..FeatureArgs::default() });
    body.finish_size_prefixed(feature, None);
    [b"fgb\x03fgb\0", head.finished_data(), &body.finished_data().repeat(features)].concat()
}

#[test]
fn a_flatgeobuf_file_cannot_multiply_its_bytes() {
    let folder = Folder::new();
    folder.write("a.fgb", flatgeobuf(1, "k", 2, 2, 1));
    assert_eq!(folder.read("a.fgb").coordinates(), json!(vec![[[1.0; 2]; 2]; 2]));
    for (bytes, words) in [
        (flatgeobuf(1, "k", 1, 10_000, 10_000), ["feature 1", "damaged"]),
        (flatgeobuf(9000, &"k".repeat(100_000), 1, 1, 1), ["header", "damaged"]),
    ] {
        folder.write("a.fgb", bytes);
        assert_refused_with_little_memory(&folder, "a.fgb", &words);
    }
}

/// geospanner writes such files, so it must read them, in far less than 16 bytes a cell.
#[test]
fn a_flatgeobuf_file_of_empty_cells_is_read_with_little_memory() {
    let folder = Folder::new();
    folder.write("a.fgb", flatgeobuf(4000, "k", 10_000, 1, 1));
    let (status, said) = convert_with_little_memory(&folder, "a.fgb");
    assert_eq!(status, Some(0), "{said}");
    assert_says(&said, &["10,000 points"]);
}

#[test]
fn a_file_larger_than_the_memory_is_refused() {
    let folder = Folder::new();
    folder.write("a.csv.gz", gzip(&vec![b'\n'; 1 << 20]).repeat(600));
    std::fs::File::create(folder.path("a.csv")).unwrap().set_len(600 << 20).unwrap();
    for name in ["a.csv.gz", "a.csv"] {
        assert_refused_with_little_memory(&folder, name, &["not enough memory"]);
    }

    let mut bytes = zip(&[("a.csv", b"x,y\n1,2\n".to_vec())]);
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    folder.write("a.zip", bytes);
    assert_refused_with_little_memory(&folder, "a.zip", &["damaged"]);
}

#[test]
fn a_small_file_that_repeats_one_long_text_is_refused() {
    let folder = Folder::new();
    folder.peer("make_repeated_text.py", &[]);
    assert_eq!(folder.listing().len(), 8);
    for name in folder.listing() {
        let (status, said) = convert_within(1_500_000, &folder, &name);
        assert_eq!(status, Some(1), "{said}");
        assert_says(&said, &[&name, "its repeated", "for a file of this size"]);
    }
}
