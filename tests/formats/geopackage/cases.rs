//! Views, generated columns, times, odd geometry and hostile SQL.

use serde_json::json;

use super::open;
use crate::gdal::each;
use crate::support::{Folder, Random, assert_says, messages};

/// A folder with a file from tests/cases as a.gpkg, after some SQL.
///
/// view.gpkg has the table `towns`, with a (7, 50), b (8, 51) and c (9, 50), and the view `v` of the last two.
fn case(name: &str, sql: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "a.gpkg",
        std::fs::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    );
    open(&folder, "a.gpkg").execute_batch(&format!("PRAGMA foreign_keys = OFF; {sql}")).unwrap();
    folder
}

fn with_view(query: &str) -> Folder {
    case("view.gpkg", &format!("DROP VIEW v; CREATE VIEW v AS {query}"))
}

/// Puts well-known binary into the geometry of a town.
fn set_geometry(fid: u32, wkb: &str) -> String {
    format!("UPDATE towns SET geom = x'47500001E6100000{}' WHERE fid = {fid};", wkb.replace(' ', ""))
}

fn little_endian(numbers: &[f64]) -> String {
    numbers.iter().map(|number| format!("{:016X}", number.to_bits().swap_bytes())).collect()
}

#[test]
fn a_view_has_the_ids_that_gdal_gives_it() {
    let folder = case("view.gpkg", "");
    let edges = folder.run(&["build", "a.gpkg", "-l", "v", "-", "-f", "csv"]).stdout;
    assert_says(&String::from_utf8(edges).unwrap(), &["from_id,to_id", "\n2,3,"]);
    for (query, ids, names) in [
        ("SELECT fid, geom, name FROM towns WHERE fid > 1", json!([2, 3]), json!(["b", "c"])),
        (
            "SELECT fid * 10 AS id, geom, name FROM towns ORDER BY 1 DESC",
            json!([30, 20, 10]),
            json!(["c", "b", "a"]),
        ),
        ("SELECT name, geom, fid AS OGC_FID FROM towns WHERE fid != 2", json!([1, 3]), json!(["a", "c"])),
    ] {
        let folder = with_view(query);
        let layer = folder.read_with("a.gpkg", &["-l", "v"]);
        assert_eq!((layer.ids(), layer.column("name")), (ids, names), "{query}");
        assert_eq!(layer.features[0]["properties"].as_object().unwrap().len(), 1, "{query}");
    }
    let layers = folder.gdal_layers(&["a.gpkg"]).remove(0);
    assert_eq!(each(&layers[1], "/id"), json!([2, 3]));
}

#[test]
fn a_first_column_that_repeats_or_is_no_number_stays_a_field() {
    for (first, values) in [("fid / 2", json!([0, 1, 1])), ("name || '!'", json!(["a!", "b!", "c!"]))] {
        let layer =
            with_view(&format!("SELECT {first} AS k, geom FROM towns")).read_with("a.gpkg", &["-l", "v"]);
        assert_eq!((layer.ids(), layer.column("k")), (json!([null, null, null]), values));
    }
}

#[test]
fn generated_columns_are_read() {
    assert_eq!(case("generated.gpkg", "").read("a.gpkg").column("up"), json!(["A", "B", "C"]));
    let stored = "ALTER TABLE towns RENAME TO old;
        CREATE TABLE towns (fid INTEGER PRIMARY KEY, raw BLOB, geom POINT AS (raw), half REAL AS (fid / 2.0) STORED);
        INSERT INTO towns (fid, raw) SELECT fid, geom FROM old";
    let layer = case("generated.gpkg", stored).read("a.gpkg");
    assert_eq!(
        (layer.column("half"), &layer.coordinates()[2]),
        (json!([0.5, 1.0, 1.5]), &json!([9.0, 50.0]))
    );
}

#[test]
fn a_generated_column_that_needs_gdal_is_left_out_and_named() {
    let sql = "PRAGMA writable_schema = ON;
        UPDATE sqlite_master SET sql = replace(sql, 'upper(name)', 'ST_MinX(geom)') WHERE name = 'towns'";
    let layer = case("generated.gpkg", sql).read("a.gpkg");
    assert_eq!(layer.features[0]["properties"], json!({"name": "a"}));
    assert_says(&layer.messages, &["warning", "'up' is not read", "ST_MinX"]);
}

#[test]
fn an_srs_id_without_a_definition_is_named() {
    for sql in [
        "",
        "DROP TABLE gpkg_spatial_ref_sys",
        "INSERT INTO gpkg_spatial_ref_sys VALUES ('Ours', 25832, 'NONE', 1, 'undefined', NULL)",
    ] {
        let layer = case("missing-srs.gpkg", sql).read("a.gpkg");
        assert!(layer.has_no_crs(), "{sql}");
        assert_says(&layer.messages, &["warning", "'towns'", "srs_id 25832", "--input-crs"]);
    }
    let undefined = case("missing-srs.gpkg", "UPDATE gpkg_geometry_columns SET srs_id = -1").read("a.gpkg");
    assert!(!undefined.messages.contains("srs_id"));
}

#[test]
fn times_are_written_in_utc_to_the_millisecond() {
    let times = [
        ("2020-01-02T03:04:05+02:00", "2020-01-02T01:04:05.000Z"),
        ("2020-03-01T00:15:00.5+05:45", "2020-02-29T18:30:00.500Z"),
        ("2021-03-01T00:00:00+00:01", "2021-02-28T23:59:00.000Z"),
        ("1999-12-31T23:30:59-01:00", "2000-01-01T00:30:59.000Z"),
        ("2020-01-02T03:04:05.120000Z", "2020-01-02T03:04:05.120Z"),
        ("2020-01-02T03:04:05.123456Z", "2020-01-02T03:04:05.123Z"),
        // No zone is made up, although the standard asks for one.
        ("2020-01-02T03:04:05", "2020-01-02T03:04:05.000"),
    ];
    let folder = Folder::new();
    let table = |times: &[(&str, &str)]| {
        times.iter().fold("lon,lat,t\n".to_owned(), |rows, time| rows + "7,50," + time.0 + "\n")
    };
    folder.write("all.csv", table(&times));
    assert_says(&folder.ok(&["convert", "all.csv", "all.gpkg"]), &["UTC in: 't'", "millisecond in: 't'"]);
    assert_eq!(folder.read("all.gpkg").column("t"), json!(times.map(|time| time.1)));
    assert_eq!(each(&folder.gdal_layers(&["all.gpkg"])[0][0], "/properties/t")[0], "2020/01/02 01:04:05+00");
    assert!(!folder.ok(&["convert", "all.gpkg", "again.gpkg"]).contains("warning"));
    folder.write("strict.csv", table(&times[..6]));
    folder.ok(&["convert", "strict.csv", "strict.gpkg"]);
    folder.validate_geopackage("strict.gpkg");
    assert_eq!(messages(&folder.tool("ogrinfo", &["-al", "all.gpkg"])), "");
}

#[test]
fn a_feature_with_unusable_geometry_is_refused_or_skipped() {
    let point = format!("01 01000000 {}", little_endian(&[1.0, 2.0]));
    for (wkb, cause) in [
        (format!("01 01000000 {}", little_endian(&[f64::INFINITY, 2.0])), "not a finite number"),
        (format!("01 01000000 {}", little_endian(&[1.0])), "damaged"),
        (format!("01 04000000 FFFFFFFF {point}"), "damaged"),
        // A member that claims an SRID is four bytes short.
        (format!("01 04000000 01000000 01 01000020 {}", little_endian(&[1.0, 2.0])), "damaged"),
        ("01 08000000 00000000".to_owned(), "curves"),
    ] {
        let folder = case("generated.gpkg", &set_geometry(2, &wkb));
        folder.fails(&["convert", "a.gpkg", "-"], &["layer 'towns', feature 2", cause, "--skip-invalid"]);
        let layer = folder.read_with("a.gpkg", &["--skip-invalid"]);
        assert_eq!(
            (layer.coordinates(), layer.column("name")),
            (json!([[7.0, 50.0], [9.0, 50.0]]), json!(["a", "c"]))
        );
        assert_says(&layer.messages, &["feature 2", cause]);
    }
}

#[test]
fn each_member_has_its_own_byte_order() {
    let wkb = format!(
        "01 04000000 02000000 00 00000001 3FF0000000000000 4000000000000000 01 01000000 {}",
        little_endian(&[3.0, 4.0])
    );
    let layer = case("generated.gpkg", &set_geometry(1, &wkb)).read("a.gpkg");
    assert_eq!(layer.coordinates()[0], json!([[1.0, 2.0], [3.0, 4.0]]));
}

#[test]
fn curves_without_arcs_are_lines() {
    let folder = Folder::new();
    for (index, wkt) in [
        "MULTICURVE ((0 0,1 0),(1 0,1 1))",
        "COMPOUNDCURVE Z ((0 0 5,1 0 5),(1 0 5,1 1 5))",
        "MULTICURVE M (COMPOUNDCURVE M ((0 0 1,1 0 2)),(1 0 3,1 1 4))",
        "MULTICURVE (CIRCULARSTRING (0 0,1 1,2 0))",
    ]
    .into_iter()
    .enumerate()
    {
        let file = format!("{index}.gpkg");
        folder.write("in.csv", format!("n,WKT\n1,\"{wkt}\"\n"));
        folder.ogr2ogr(&[&file, "in.csv", "-oo", "KEEP_GEOM_COLUMNS=NO"]);
        if wkt.contains("CIRCULAR") {
            folder.fails(&["check", &file], &["curves"]);
        } else {
            assert_says(&String::from_utf8(folder.run(&["check", &file]).stdout).unwrap(), &["1.414214"]);
        }
    }
}

#[test]
fn honest_views_that_take_much_work_are_read() {
    let folder = Folder::new();
    folder.write("t.csv", Random(3).table(2000));
    folder.ok(&["convert", "t.csv", "a.gpkg"]);
    // Every row is compared with every other, in some 25 million steps.
    let ranked = "CREATE VIEW v AS
            SELECT fid, geom, (SELECT count(*) FROM t AS b WHERE b.fid + 0 > a.fid) AS later FROM t AS a ORDER BY 3;
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'features');
        INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POINT', -1, 0, 0)";
    open(&folder, "a.gpkg").execute_batch(ranked).unwrap();
    let layer = folder.read_with("a.gpkg", &["-l", "v"]);
    assert_eq!(layer.column("later"), json!((0..2000).collect::<Vec<_>>()));
    assert_eq!(layer.ids()[0], 2000);
}

#[cfg(target_os = "linux")]
mod unix {
    use std::process::Command;

    use super::*;
    use crate::safe_output::snapshot;

    const ENDLESS: &str = "WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r)";

    /// Asserts a refusal within 600 MB of address space, and that the folder is as it was.
    #[track_caller]
    fn assert_over_budget(folder: &Folder, arguments: &[&str]) {
        let before = snapshot(folder);
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            "ulimit -v 600000; exec \"$@\" --threads 1",
            "sh",
            env!("CARGO_BIN_EXE_geospanner"),
        ]);
        let output = shell.args(arguments).current_dir(folder.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", messages(&output));
        assert_says(&messages(&output), &["a.gpkg", "more work or memory"]);
        assert!(snapshot(folder) == before);
    }

    #[test]
    fn a_view_without_end_is_refused() {
        let read = ["convert", "a.gpkg", "out.csv", "-l", "v"];
        assert_over_budget(&case("endless-view.gpkg", ""), &read);
        let doubled = (0..40).fold("SELECT name AS a FROM towns".to_owned(), |inner, _| {
            format!("SELECT a || a AS a FROM ({inner})")
        });
        for query in [
            format!("{ENDLESS} SELECT i, geom, zeroblob(4000) FROM r, towns"),
            format!("{ENDLESS} SELECT i, NULL AS geom, zeroblob(4000) || i FROM r ORDER BY 3"),
            format!(
                "SELECT a.fid, a.geom FROM towns a{}",
                (0..40).map(|n| format!(", towns t{n}")).collect::<String>()
            ),
            "SELECT fid, geom, zeroblob(900000000) FROM towns".to_owned(),
            // This one grows while SQLite is still planning it.
            format!("SELECT a, NULL AS geom FROM ({doubled})"),
        ] {
            assert_over_budget(&with_view(&query), &read);
        }
    }

    #[test]
    fn so_is_one_whose_every_step_is_slow() {
        let search = "instr(hex(zeroblob(1500)) || i, hex(zeroblob(750)) || 'x')";
        let query = format!(
            "{ENDLESS} SELECT i, NULL AS geom FROM r WHERE {search} + (hex(zeroblob(1500)) || i LIKE '%' || hex(zeroblob(300)) || 'x') > 0"
        );
        assert_over_budget(&with_view(&query), &["convert", "a.gpkg", "out.csv", "-l", "v"]);
    }

    #[test]
    fn a_hostile_view_does_not_spoil_the_other_layers() {
        let folder =
            case("endless-view.gpkg", "UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY'");
        let never = format!("DROP VIEW v; CREATE VIEW v AS {ENDLESS} SELECT i, nullif(i, i) AS geom FROM r");
        open(&folder, "a.gpkg").execute_batch(&never).unwrap();
        folder.fails(&["convert", "a.gpkg", "-"], &["layer 'v'", "--layer"]);
        assert_eq!(folder.read_with("a.gpkg", &["-l", "towns"]).ids(), json!([1, 2, 3]));
    }

    #[test]
    fn a_catalogue_or_a_generated_column_that_swells_is_refused() {
        let catalogue = format!(
            "DROP TABLE gpkg_geometry_columns;
             CREATE VIEW gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id) AS
             {ENDLESS} SELECT hex(zeroblob(2000)), 'geom', 'POINT', 0 FROM r"
        );
        let wide = format!(
            "{ENDLESS} INSERT INTO towns (name) SELECT NULL FROM r LIMIT 20000;
             ALTER TABLE towns ADD COLUMN wide BLOB AS (zeroblob(100000))"
        );
        for sql in [catalogue, wide] {
            assert_over_budget(&case("generated.gpkg", &sql), &["convert", "a.gpkg", "out.csv"]);
        }
    }

    #[test]
    fn a_trigger_without_end_stops_a_write() {
        let trigger = format!(
            "CREATE TRIGGER spin AFTER INSERT ON gpkg_contents BEGIN SELECT count(*) FROM ({ENDLESS} SELECT i FROM r); END"
        );
        let folder = case("generated.gpkg", &trigger);
        folder.write("in.csv", "x,y\n1,2\n");
        assert_over_budget(&folder, &["convert", "in.csv", "a.gpkg"]);
    }
}
