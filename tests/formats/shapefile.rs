//! Shapefiles as people have them. Each starts as a clean one and is changed byte by byte.

use serde_json::json;

use crate::support::{Folder, assert_says, clean_content, zip};

/// A folder with `CLEAN` as a.shp and its sidecars.
fn shapefile() -> Folder {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.shp"]);
    folder
}

/// A .shp file of one type from the contents of its records.
fn shp(kind: u8, records: &[Vec<u8>]) -> Vec<u8> {
    let mut file = vec![0; 100];
    for (number, content) in (1u32..).zip(records) {
        file.extend([number, content.len() as u32 / 2].map(u32::to_be_bytes).as_flattened());
        file.extend(content);
    }
    let words = file.len() as u32 / 2;
    file[..4].copy_from_slice(&9994u32.to_be_bytes());
    file[24..28].copy_from_slice(&words.to_be_bytes());
    file[28..33].copy_from_slice(&[0xe8, 3, 0, 0, kind]);
    file
}

fn record(kind: u32, numbers: &[f64]) -> Vec<u8> {
    kind.to_le_bytes().into_iter().chain(numbers.iter().flat_map(|number| number.to_le_bytes())).collect()
}

/// A table of one field, from cells that each start with their row's deletion mark.
fn dbf(language: u8, kind: u8, rows: [&[u8]; 3]) -> Vec<u8> {
    let width = rows[0].len() as u8 - 1;
    let mut file = [0; 64];
    file[..12].copy_from_slice(&[3, 99, 1, 1, 3, 0, 0, 0, 65, 0, width + 1, 0]);
    (file[29], file[32], file[43], file[48]) = (language, b'v', kind, width);
    [&file[..], b"\r", &rows.concat()].concat()
}

#[test]
fn sidecars_may_be_missing() {
    let folder = shapefile();
    let clean = folder.read("a.shp");
    assert_eq!(clean.content(), clean_content());
    for sidecar in ["a.shx", "a.cpg"] {
        folder.remove(sidecar);
        assert_eq!(folder.read("a.shp").content(), clean_content(), "{sidecar}");
    }
    folder.remove("a.dbf");
    folder.remove("a.prj");
    let bare = folder.read("a.shp");
    assert_eq!(bare.coordinates(), clean.coordinates());
    assert!(bare.has_no_crs());
}

#[test]
fn sidecars_may_be_in_another_letter_case() {
    let folder = shapefile();
    for (from, to) in [("a.shp", "a b.SHP"), ("a.dbf", "a b.DBF"), ("a.prj", "A B.Prj"), ("a.shx", "a b.shx")]
    {
        std::fs::rename(folder.path(from), folder.path(to)).unwrap();
    }
    assert_eq!(folder.read("a b.SHP").content(), clean_content());
    folder.fails(&["convert", "a b.DBF", "-"], &["name the .shp"]);
}

#[test]
fn null_padded_and_measured_records_are_read() {
    let folder = shapefile();
    folder.remove("a.shx");
    folder.write("a.shp", shp(1, &[record(1, &[1.0, 2.0, 0.0]), record(0, &[]), record(1, &[3.0, 4.0])]));
    folder.edit("a.shp", |bytes| bytes.extend([0; 30]));
    let layer = folder.read("a.shp");
    assert_eq!(
        (layer.coordinates(), layer.column("code")),
        (json!([[1.0, 2.0], [3.0, 4.0]]), json!(["007", "123"]))
    );

    folder.write("z.shp", shp(11, &[record(11, &[1.0, 2.0, 3.0]), record(11, &[4.0, 5.0, 6.0, 7.0])]));
    let layer = folder.read("z.shp");
    assert_eq!(layer.coordinates(), json!([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]));
    assert_says(&layer.messages, &["M values"]);
}

#[test]
fn the_index_is_followed_to_a_moved_record() {
    let folder = shapefile();
    let end = folder.bytes("a.shp").len() as u32;
    folder.edit("a.shp", |bytes| bytes.extend(&shp(1, &[record(1, &[1.0, 2.0])])[100..]));
    folder.edit("a.shx", |bytes| bytes[100..104].copy_from_slice(&(end / 2).to_be_bytes()));
    assert_eq!(
        folder.read("a.shp").coordinates(),
        json!([[1.0, 2.0], [-46.625, -23.55], [178.425, -18.125]])
    );
}

#[test]
fn a_deleted_row_takes_its_point_along() {
    let folder = shapefile();
    folder.write("a.dbf", dbf(0, b'C', [b" a", b"*b", b" c"]));
    let layer = folder.read("a.shp");
    assert_eq!(
        (layer.coordinates(), layer.column("v")),
        (json!([[6.95, 50.9375], [178.425, -18.125]]), json!(["a", "c"]))
    );
}

#[test]
fn odd_cells_are_read() {
    let folder = shapefile();
    for (table, expected) in [
        (dbf(0, b'D', [b" 00000000", b" 20240229", b"         "]), json!([null, "2024-02-29", null])),
        (dbf(0, b'N', [b"  1,5", b" ****", b" 2\0\0\0"]), json!([1.5, null, 2.0])),
        (dbf(0, b'L', [b" y", b" ?", b" F"]), json!([true, null, false])),
        (dbf(0, b'N', [b"   1", b" n/a", b"    "]), json!(["1", "n/a", null])),
    ] {
        folder.write("a.dbf", table);
        assert_eq!(folder.read("a.shp").column("v"), expected);
    }
}

#[test]
fn the_encoding_comes_from_the_option_then_the_cpg_then_the_language_byte() {
    let folder = shapefile();
    let letter = |options: &[&str]| folder.read_with("a.shp", options).column("v")[0].clone();
    folder.write("a.dbf", dbf(0xc9, b'C', [b" \xe4", b" a", b" b"]));
    folder.write("a.cpg", "850\r\n");
    assert_eq!(letter(&["--encoding", "iso-8859-7"]), "δ");
    assert_eq!(letter(&[]), "õ");
    folder.write("a.cpg", "UTF-8");
    assert_says(&folder.read("a.shp").messages, &["not valid UTF-8", "--encoding"]);
    folder.remove("a.cpg");
    assert_eq!(letter(&[]), "д");
    folder.edit("a.dbf", |bytes| bytes[29] = 0);
    assert_eq!(letter(&[]), "ä");
    assert_says(&folder.read("a.shp").messages, &["windows-1252", "--encoding"]);
}

#[test]
fn a_prj_may_have_a_byte_order_mark_and_a_vertical_crs() {
    let folder = shapefile();
    let vertical = r#"VERTCS["EGM96_Geoid",VDATUM["EGM96_Geoid"],PARAMETER["Vertical_Shift",0.0],PARAMETER["Direction",1.0],UNIT["Meter",1.0]]"#;
    folder.write("a.prj", format!("\u{feff}{},{vertical}\r\n", folder.text("a.prj")));
    assert_eq!(folder.read_with("a.shp", &["--output-crs", "4326"]).content(), clean_content());
}

#[test]
fn parts_that_do_not_match_are_refused() {
    let folder = shapefile();
    folder.edit("a.dbf", |bytes| bytes[4] = 2);
    folder.fails(&["convert", "a.shp", "-"], &["a.shp", "2 rows for 3 shapes"]);
    folder.edit("a.dbf", |bytes| bytes[4] = 4);
    folder.fails(&["convert", "a.shp", "-"], &[".dbf", "cut off"]);
    folder.edit("a.shp", |bytes| bytes.truncate(100 + 2 * 28));
    folder.fails(&["convert", "a.shp", "-"], &["record 3", "cut off"]);
    folder.write("b.shp", shp(1, &[record(1, &[f64::INFINITY, 2.0])]));
    folder.fails(&["convert", "b.shp", "-"], &["record 1", "not a finite number"]);
}

#[test]
fn a_zip_may_have_folders_clutter_and_several_layers() {
    let folder = shapefile();
    folder.ok(&["build", "clean.csv", "roads.shp"]);
    let mut files = vec![
        ("__MACOSX/data/._a.shp", b"junk".to_vec()),
        ("README.txt", b"hello".to_vec()),
        ("data/a.shp", folder.bytes("a.shp")),
        ("data/A.DBF", folder.bytes("a.dbf")),
        ("data/a.prj", folder.bytes("a.prj")),
        ("roads.shp", folder.bytes("roads.shp")),
    ];
    folder.write("all.zip", zip(&files));
    assert_eq!(folder.read("all.zip").content(), clean_content());
    files.push(("b.shp", shp(1, &[])));
    folder.write("all.zip", zip(&files));
    folder.fails(&["convert", "all.zip", "-"], &["'a', 'b'", "--layer"]);
    assert_eq!(folder.read_with("all.zip", &["--layer", "a"]).content(), clean_content());
    folder.write(
        "table.zip",
        zip(&[("README.txt", b"hello".to_vec()), ("clean.csv", folder.bytes("clean.csv"))]),
    );
    assert_eq!(folder.read("table.zip").content(), clean_content());
}
