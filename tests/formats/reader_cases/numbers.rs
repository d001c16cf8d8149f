//! Whole numbers that a double would round, and fields without a width.

use serde_json::json;

use super::files::{POINT, dbf, feature};
use crate::support::{Folder, assert_says, case_path};

/// A folder with a.shp of three points, whose table a test replaces.
fn shapefile() -> Folder {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.shp"]);
    folder
}

#[test]
fn long_whole_numbers_in_a_shapefile_stay_apart() {
    let layer = Folder::new().read(&case_path("wide-int.shp"));
    assert_eq!(layer.column("k"), json!(["12345678901234567891", "12345678901234567892"]));
    assert_says(&layer.messages, &["'k'", "read as text"]);

    let folder = shapefile();
    for (decimals, cells) in
        [(0, ["-9223372036854775809", "1", "2"]), (2, ["9007199254740993.00", "9007199254740992.00", "0.50"])]
    {
        folder.write("a.dbf", dbf(&[("k", b'N', 24, decimals)], &cells));
        assert_eq!(folder.read("a.shp").column("k"), json!(cells));
    }
}

#[test]
fn numbers_that_fit_stay_numbers() {
    let folder = shapefile();
    for (decimals, cells, expected) in [
        (0, ["9007199254740993", "-1", ""], json!([9_007_199_254_740_993_i64, -1, null])),
        (
            1,
            ["99999999999999991611392.0", "1234567890123456800000.0", "1e23"],
            json!([1e23, 1.2345678901234568e21, 1e23]),
        ),
        (15, ["1234.567800000000034", "0", "1"], json!([1234.5678, 0.0, 1.0])),
    ] {
        folder.write("a.dbf", dbf(&[("k", b'N', 30, decimals)], &cells));
        assert_eq!(folder.read("a.shp").column("k"), expected);
    }
}

#[test]
fn long_whole_numbers_in_geojson_keep_their_digits_in_every_format() {
    let folder = Folder::new();
    for numbers in [["12345678901234567891", "-12345678901234567892"], ["0.5", "9007199254740993"]] {
        folder
            .write("in.geojson", numbers.map(|number| feature(POINT, &format!("\"k\":{number}"))).join("\n"));
        for name in ["a.geojson", "a.shp", "a.fgb", "a.gpkg"] {
            folder.ok(&["convert", "in.geojson", name, "--overwrite"]);
            folder.ok(&["convert", name, "a.csv", "--overwrite"]);
            assert_says(&folder.text("a.csv"), &numbers);
        }
    }
}

#[test]
fn unsigned_numbers_in_flatgeobuf_keep_their_digits() {
    use flatgeobuf::ColumnType;
    let folder = Folder::new();
    folder.write("in.csv", "x,y,k\n0,0,-1\n1,1,-2\n2,2,3\n");
    folder.ok(&["convert", "in.csv", "a.fgb"]);
    // The same bits, said to be unsigned.
    folder.edit("a.fgb", |bytes| {
        let header = flatgeobuf::size_prefixed_root_as_header(&bytes[8..]).unwrap();
        let column = header.columns().unwrap().get(0)._tab;
        let at = 8 + column.loc() + usize::from(column.vtable().get(flatgeobuf::Column::VT_TYPE_));
        bytes[at] = ColumnType::ULong.0;
    });
    folder.ok(&["convert", "a.fgb", "a.csv"]);
    assert_says(&folder.text("a.csv"), &[",18446744073709551615", ",18446744073709551614", ",3"]);
}

#[test]
fn a_field_without_width_is_null() {
    let layer = Folder::new().read(&case_path("zero-width.shp"));
    assert_eq!([layer.column("k"), layer.column("e")], [json!([1, 2]), json!([null, null])]);

    let folder = shapefile();
    let fields = [("n", b'N', 0, 0), ("k", b'C', 1, 0), ("d", b'D', 0, 0), ("m", b'N', 1, 0)];
    folder.write("a.dbf", dbf(&fields, &["a1", "b2", "c3"]));
    assert_eq!(
        folder.read("a.shp").features[1]["properties"],
        json!({"n": null, "k": "b", "d": null, "m": 2})
    );
    folder.write("a.dbf", dbf(&[("e", b'C', 0, 0)], &[""; 3]));
    assert_eq!(folder.read("a.shp").features[2]["properties"], json!({"e": null}));
}
