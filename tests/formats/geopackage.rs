//! GeoPackage and FlatGeobuf as people have them, and writing into a GeoPackage that exists.

mod cases;
mod standard;

use rusqlite::Connection;
use serde_json::json;

use crate::gdal::each;
use crate::support::{Folder, Random, assert_says, clean_content, collection, point};

fn open(folder: &Folder, name: &str) -> Connection {
    Connection::open(folder.path(name)).unwrap()
}

#[test]
fn empty_and_nan_points_are_skipped() {
    let folder = Folder::new();
    folder.write("in.csv", "n,WKT\n1,POINT EMPTY\n2,POINT (1 2)\n3,\n4,POINT (5 6)\n5,POINT (7 8)\n");
    for file in ["a.gpkg", "a.fgb"] {
        folder.ogr2ogr(&[file, "in.csv", "-nln", "t", "-nlt", "POINT", "-lco", "SPATIAL_INDEX=NO"]);
    }
    let update = "UPDATE t SET geom = x'47500001000000000101000000000000000000F87F000000000000F87F' WHERE fid = 4;
                  UPDATE t SET geom = x'47500000000000000000000001401C0000000000004020000000000000' WHERE fid = 5";
    open(&folder, "a.gpkg").execute_batch(update).unwrap();
    folder.edit("a.fgb", |bytes| {
        let position = [5f64, 6.0].map(f64::to_le_bytes);
        let at = bytes.windows(16).position(|window| window == position.as_flattened()).unwrap();
        bytes[at..at + 16].copy_from_slice([f64::NAN.to_le_bytes(); 2].as_flattened());
    });
    for file in ["a.gpkg", "a.fgb"] {
        let layer = folder.read(file);
        assert_eq!(
            (layer.coordinates(), layer.column("n")),
            (json!([[1.0, 2.0], [7.0, 8.0]]), json!(["2", "5"])),
            "{file}"
        );
        assert!(layer.has_no_crs(), "{file}");
    }
    assert_eq!(folder.read("a.gpkg").ids(), json!([2, 5]));
}

#[test]
fn flatgeobuf_may_leave_out_its_feature_count() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.fgb"]);
    folder.edit("a.fgb", |bytes| {
        let at = bytes.windows(8).position(|window| window == 3u64.to_le_bytes()).unwrap();
        bytes[at] = 0;
        assert_eq!(flatgeobuf::size_prefixed_root_as_header(&bytes[8..]).unwrap().features_count(), 0);
    });
    assert_eq!(folder.read("a.fgb").content(), clean_content());
}

/// Found by fuzzing: the damaged code went into a table's CRS column as it was.
#[test]
fn a_damaged_crs_code_gives_way_to_the_definition() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.fgb"]);
    folder.edit("a.fgb", |bytes| {
        let at = bytes.windows(5).position(|window| window == b"EPSG\0").unwrap();
        bytes[at..at + 4].copy_from_slice(b"E,\0\0");
    });
    folder.ok(&["convert", "a.fgb", "a.csv"]);
    assert_eq!(folder.read("a.csv").content(), clean_content());
}

#[test]
fn the_one_layer_of_the_wanted_shape_is_chosen() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "all.gpkg", "--output-layer", "towns"]);
    folder.ok(&["build", "clean.csv", "all.gpkg", "--output-layer", "roads"]);
    folder.ogr2ogr(&["-update", "all.gpkg", "clean.csv", "-nln", "notes"]);
    assert_eq!(folder.read("all.gpkg").content(), clean_content());
    folder.ok(&["check", "all.gpkg"]);
    folder.fails(&["build", "all.gpkg", "-", "--layer", "roads"], &["lines where points"]);
    folder.fails(&["convert", "all.gpkg", "-", "--layer", "other"], &["'other'", "'roads', 'towns'"]);
    folder.ok(&["convert", "clean.csv", "all.gpkg", "--output-layer", "villages"]);
    folder.fails(&["convert", "all.gpkg", "-"], &["'towns', 'villages'", "--layer"]);
    assert_eq!(folder.read_with("all.gpkg", &["--layer", "Villages"]).content(), clean_content());
}

#[test]
fn writing_a_layer_keeps_the_others() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "clean.geojson"]);
    folder.ogr2ogr(&["all.gpkg", "clean.geojson", "-nln", "keep", "-t_srs", "EPSG:3857"]);
    folder.ogr2ogr(&["-update", "all.gpkg", "clean.geojson", "-nln", "Swap"]);
    let before = folder.gdal_layers(&["all.gpkg"]).remove(0);
    folder.write("one.csv", "x,y\n500000,5500000\n");
    let call = ["convert", "one.csv", "all.gpkg", "--output-layer", "swap", "--input-crs", "25832"];
    folder.fails(&call, &["'swap' exists", "--overwrite"]);
    folder.ok(&[&call[..], &["--overwrite"]].concat());
    folder.validate_geopackage("all.gpkg");
    let after = folder.gdal_layers(&["all.gpkg"]).remove(0);
    assert_eq!((after.as_array().unwrap().len(), &after[0]), (2, &before[0]));
    assert_eq!(
        (each(&after[1], "/coordinates"), &after[1]["code"]),
        (json!([[500_000.0, 5_500_000.0]]), &json!("25832"))
    );
    assert_eq!(folder.listing(), ["all.gpkg", "clean.csv", "clean.geojson", "one.csv"]);
}

#[test]
fn a_file_that_another_program_has_open_is_read_and_added_to() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a #1?.gpkg"]);
    let other = open(&folder, "a #1?.gpkg");
    other.execute_batch("PRAGMA journal_mode = WAL; DELETE FROM clean WHERE fid = 2").unwrap();
    assert_eq!(folder.read("a #1?.gpkg").ids(), json!([1, 3]));
    folder.ok(&["convert", "clean.csv", "a #1?.gpkg", "--output-layer", "more"]);
    other.execute_batch("DELETE FROM more WHERE fid = 1").unwrap();
    drop(other);
    assert_eq!(folder.read_with("a #1?.gpkg", &["-l", "clean"]).ids(), json!([1, 3]));
    assert_eq!(folder.read_with("a #1?.gpkg", &["-l", "more"]).ids(), json!([2, 3]));
    assert_eq!(folder.listing(), ["a #1?.gpkg", "clean.csv"]);
}

#[test]
fn the_log_of_a_deleted_file_is_not_applied_to_a_new_one() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.gpkg"]);
    let other = open(&folder, "a.gpkg");
    other.execute_batch("PRAGMA journal_mode = WAL; DELETE FROM clean").unwrap();
    let log = folder.bytes("a.gpkg-wal");
    drop(other);
    folder.remove("a.gpkg");
    folder.write("a.gpkg-wal", log);
    folder.ok(&["convert", "clean.csv", "a.gpkg"]);
    assert_eq!(folder.read("a.gpkg").content(), clean_content());
}

#[test]
fn edges_and_nodes_can_go_into_one_file() {
    let folder = Folder::with_clean();
    folder.ok(&["build", "clean.csv", "a.gpkg", "--nodes", "a.gpkg"]);
    folder.validate_geopackage("a.gpkg");
    assert_eq!(folder.read("a.gpkg").features.len(), 3);
    folder.ok(&["check", "a.gpkg", "-t", "2"]);
}

#[test]
fn names_and_values_stay_text_in_sql() {
    let folder = Folder::new();
    let hostile = "x\"); DROP TABLE gpkg_contents; --'";
    let properties = json!({hostile: hostile, "fid": "mine", "geom": 1, "select": 2});
    folder.write("in.geojson", collection([(properties.clone(), point(1.0, 2.0))]));
    for _ in 0..2 {
        folder.ok(&["convert", "in.geojson", "a.gpkg", "--output-layer", hostile, "--overwrite"]);
    }
    assert_eq!(folder.read("a.gpkg").features[0]["properties"], properties);
    let layer = &folder.gdal_layers(&["a.gpkg"])[0][0];
    assert_eq!((&layer["name"], &layer["features"][0]["properties"]), (&json!(hostile), &properties));
    folder.fails(
        &["convert", "in.geojson", "a.gpkg", "--output-layer", "gpkg_contents", "--overwrite"],
        &["--output-layer"],
    );
}

#[test]
fn the_packed_index_is_sound_and_follows_edits() {
    // Around one node's 51 cells, and around the 2,601 of two levels.
    for rows in [1, 51, 52, 2601, 2602, 9000] {
        let folder = Folder::new();
        let table = Random(rows as u64).table(rows);
        folder.write("t.csv", &table);
        folder.ok(&["convert", "t.csv", "t.gpkg"]);
        let check = || {
            open(&folder, "t.gpkg")
                .query_row("SELECT rtreecheck('rtree_t_geom')", [], |row| row.get::<_, String>(0))
        };
        assert_eq!(check().unwrap(), "ok");
        let database = open(&folder, "t.gpkg");
        let around = "SELECT 1 FROM rtree_t_geom WHERE minx <= ?1 AND maxx >= ?1 AND miny <= ?2 AND maxy >= ?2 AND id + 0 = ?3";
        let mut around = database.prepare(around).unwrap();
        for (id, line) in table.lines().enumerate().skip(1) {
            let (x, y) = line.split_once(',').unwrap();
            assert!(
                around.exists((x.parse::<f64>().unwrap(), y.parse::<f64>().unwrap(), id)).unwrap(),
                "{rows}: {id}"
            );
        }
        if rows == 2602 {
            folder.write("far.csv", "WKT,n\nPOINT (1 2),1\n");
            folder.ogr2ogr(&["-append", "t.gpkg", "far.csv", "-nln", "t"]);
            folder.tool("ogrinfo", &["t.gpkg", "-sql", "DELETE FROM t WHERE fid < 2000"]);
            assert_eq!(check().unwrap(), "ok");
            let found = folder.tool("ogrinfo", &["-so", "t.gpkg", "t", "-spat", "0", "0", "5", "5"]);
            assert_says(&String::from_utf8_lossy(&found.stdout), &["Feature Count: 1\n"]);
        }
    }
}
