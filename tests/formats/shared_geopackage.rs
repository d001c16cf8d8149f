//! A GeoPackage that another program uses at the same time, or has left unfinished.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

use rusqlite::Connection;
use serde_json::{Value, json};

use crate::gdal::{each, python};
use crate::safe_output::held::Held;
use crate::safe_output::snapshot;
use crate::support::{Folder, Random, assert_says, clean_content, messages};

const MODES: [&str; 2] = ["delete", "wal"];
const PROGRAM: &str = env!("CARGO_BIN_EXE_geospanner");
const NOBODY: u32 = 65534;

fn open(folder: &Folder) -> Connection {
    Connection::open(folder.path("a.gpkg")).unwrap()
}

fn ask(database: &Connection, query: &str) -> String {
    database.query_row(query, [], |row| row.get(0)).unwrap()
}

/// A folder with clean.csv, and with a.gpkg, which has it as the layer `clean`.
fn with_geopackage(mode: &str) -> Folder {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.gpkg"]);
    assert_eq!(ask(&open(&folder), &format!("PRAGMA journal_mode = {mode}")), mode);
    folder
}

/// The names of the layers of a.gpkg, which must be sound.
fn layers(folder: &Folder) -> String {
    let database = open(folder);
    assert_eq!(ask(&database, "PRAGMA integrity_check"), "ok");
    ask(&database, "SELECT group_concat(table_name, ' ' ORDER BY table_name) FROM gpkg_contents")
}

/// Plays a scenario of shared_geopackage.py in both journal modes.
fn at_seeded_moments(scenario: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/shared_geopackage.py");
    for mode in MODES {
        Folder::new().tool(python(), &[script, PROGRAM, scenario, mode]);
    }
}

#[test]
fn gdal_reads_during_a_write() {
    at_seeded_moments("gdal_reads");
}

#[test]
fn gdal_commits_during_a_write() {
    at_seeded_moments("gdal_commits");
}

#[test]
fn gdal_holds_a_lock_during_a_write() {
    at_seeded_moments("gdal_holds_a_lock");
}

#[test]
fn a_write_that_is_killed_is_whole_or_absent() {
    at_seeded_moments("killed");
}

#[test]
fn ctrl_c_rolls_a_write_back() {
    at_seeded_moments("interrupted");
}

#[test]
fn the_file_stays_the_same_file() {
    for mode in MODES {
        let folder = with_geopackage(mode);
        fs::hard_link(folder.path("a.gpkg"), folder.path("twin.gpkg")).unwrap();
        // Only root may give a file away. For others the owner is their own, and must stay that.
        let _ = chown(folder.path("a.gpkg"), Some(NOBODY), Some(NOBODY));
        let describe =
            || folder.path("a.gpkg").metadata().map(|it| (it.ino(), it.uid(), it.gid(), it.mode())).unwrap();
        let before = describe();
        folder.ok(&["build", "clean.csv", "a.gpkg", "--output-layer", "roads", "--nodes", "twin.gpkg"]);
        assert_eq!((describe(), layers(&folder)), (before, "clean roads twin".to_owned()));
        assert_eq!(ask(&open(&folder), "PRAGMA journal_mode"), mode);
        assert_eq!(folder.listing(), ["a.gpkg", "clean.csv", "twin.gpkg"]);
        folder.validate_geopackage("twin.gpkg");
    }
}

#[test]
fn a_lock_that_stays_fails_the_run_before_any_output_is_replaced() {
    let locks =
        [("delete", "BEGIN IMMEDIATE"), ("wal", "BEGIN IMMEDIATE"), ("delete", "BEGIN; SELECT * FROM clean")];
    // Each run waits for seconds, so they wait side by side.
    std::thread::scope(|scope| {
        for (mode, lock) in locks {
            scope.spawn(move || {
                let folder = with_geopackage(mode);
                folder.write("p.svg", "old");
                let other = open(&folder);
                other.execute_batch(lock).unwrap();
                let call = [
                    "build",
                    "clean.csv",
                    "a.gpkg",
                    "--nodes",
                    "0.gpkg",
                    "--picture",
                    "p.svg",
                    "--overwrite",
                ];
                folder.fails(&call, &["a.gpkg", "locked", "try again"]);
                drop(other);
                assert_eq!([layers(&folder), folder.text("p.svg")], ["clean", "old"]);
                assert_eq!(folder.listing(), ["a.gpkg", "clean.csv", "p.svg"]);
            });
        }
    });
}

#[test]
fn runs_at_once_lose_no_layer() {
    // The file is missing, empty, or a GeoPackage in either journal mode.
    for start in ["missing", "empty", "delete", "wal"] {
        let folder = if MODES.contains(&start) { with_geopackage(start) } else { Folder::with_clean() };
        if start == "empty" {
            folder.write("a.gpkg", "");
        }
        let runs = ["clean", "l2", "l3", "l4"].map(|name| {
            Held::start(&folder, &["convert", "clean.csv", "a.gpkg", "--overwrite", "--output-layer", name])
        });
        runs.iter().for_each(Held::release);
        for (status, said) in runs.map(Held::wait) {
            assert_eq!(status, Some(0), "{start}: {said}");
        }
        assert_eq!(layers(&folder), "clean l2 l3 l4", "{start}");
        folder.validate_geopackage("a.gpkg");
    }
}

#[test]
fn a_layer_that_appears_during_the_run_is_kept_and_none_is_added() {
    for folder in [Folder::with_clean(), with_geopackage("wal")] {
        let run = Held::start(&folder, &["build", "clean.csv", "a.gpkg", "--nodes", "a.gpkg"]);
        folder.ok(&["convert", "clean.csv", "a.gpkg", "--output-layer", "A"]);
        let before = layers(&folder);
        run.fails(&["a.gpkg", "'a' exists already", "--overwrite"]);
        assert_eq!(layers(&folder), before);
        assert_eq!(folder.read_with("a.gpkg", &["-l", "A"]).content(), clean_content());
    }
}

#[test]
fn a_geopackage_that_gdal_makes_during_the_run_is_added_to() {
    let folder = Folder::with_clean();
    let run = Held::start(&folder, &["convert", "clean.csv", "a.gpkg"]);
    folder.ogr2ogr(&["a.gpkg", "clean.csv", "-nln", "theirs"]);
    run.succeeds();
    assert_eq!(layers(&folder), "clean theirs");
}

#[test]
fn a_failure_at_the_second_layer_takes_back_the_first() {
    for mode in MODES {
        let folder = with_geopackage(mode);
        let guard = "CREATE TRIGGER guard BEFORE INSERT ON gpkg_contents WHEN NEW.table_name = 'a'
                     BEGIN SELECT RAISE(FAIL, 'not that name'); END";
        open(&folder).execute_batch(guard).unwrap();
        let before = snapshot(&folder);
        folder.fails(&["build", "clean.csv", "a.gpkg", "--nodes", "a.gpkg"], &["a.gpkg", "not that name"]);
        assert!(snapshot(&folder) == before);
    }
}

/// A limit on file size that the new layer alone fits under, and the file with it does not.
#[test]
fn a_disk_that_fills_during_the_transaction_leaves_the_file_as_it_was() {
    let folder = Folder::new();
    folder.write("large.csv", Random(4).table(10_000));
    folder.ok(&["convert", "large.csv", "a.gpkg"]);
    let before = snapshot(&folder);
    let limited = format!(
        "ulimit -f {}; exec \"$0\" convert large.csv a.gpkg --output-layer more",
        folder.bytes("a.gpkg").len() * 3 / 2 / 512
    );
    let output =
        Command::new("sh").current_dir(folder.path("")).args(["-c", &limited, PROGRAM]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&messages(&output), &["a.gpkg", "full"]);
    assert!(snapshot(&folder) == before);
}

#[test]
fn a_layer_fits_into_a_file_with_other_pages_and_other_srs_ids() {
    let folder = with_geopackage("delete");
    let alter = "INSERT INTO gpkg_spatial_ref_sys SELECT 'Ours', 25832, 'NONE', 1, definition, NULL
                 FROM gpkg_spatial_ref_sys WHERE srs_id = 4326; PRAGMA page_size = 512; VACUUM";
    open(&folder).execute_batch(alter).unwrap();
    folder.write("utm.csv", Random(5).table(3000));
    folder.ok(&["convert", "utm.csv", "a.gpkg", "--input-crs", "25832"]);
    folder.validate_geopackage("a.gpkg");
    folder.tool("ogrinfo", &["a.gpkg", "-sql", "DELETE FROM utm WHERE fid > 1000"]);
    assert_eq!(
        ask(&open(&folder), "SELECT rtreecheck('rtree_utm_geom') || count(*) FROM rtree_utm_geom"),
        "ok1000"
    );
    let layer = &folder.gdal_layers(&["a.gpkg"])[0][1];
    assert_eq!(layer["code"], "25832");
    assert_eq!(each(layer, "/coordinates")[999], folder.read("utm.csv").coordinates()[999]);
}

#[test]
fn a_replaced_layer_leaves_no_trace() {
    let folder = Folder::with_clean();
    folder.write("old.geojson", r#"{"type":"Feature","properties":{"oldfield":{"a":1}},"geometry":{"type":"Point","coordinates":[1,2]}}"#);
    folder.ogr2ogr(&["a.gpkg", "old.geojson", "-nln", "Clean", "-lco", "GEOMETRY_NAME=oldshape"]);
    folder.ok(&["convert", "clean.csv", "a.gpkg", "--overwrite"]);
    open(&folder).execute_batch("VACUUM").unwrap();
    let text = String::from_utf8_lossy(&folder.bytes("a.gpkg")).into_owned();
    assert!(["Clean", "oldfield", "oldshape"].iter().all(|word| !text.contains(word)));
    assert_eq!(folder.read("a.gpkg").content(), clean_content());
}

#[test]
fn the_log_is_read_through_a_link() {
    let folder = with_geopackage("wal");
    let other = open(&folder);
    other.execute_batch("DELETE FROM clean WHERE fid = 2; BEGIN; DELETE FROM clean").unwrap();
    symlink("a.gpkg", folder.path("link.gpkg")).unwrap();
    assert_eq!(folder.read("link.gpkg").ids(), json!([1, 3]));
    drop(other);
    assert_eq!(folder.read("link.gpkg").ids(), json!([1, 3]));
    assert_eq!(folder.listing(), ["a.gpkg", "clean.csv", "link.gpkg"]);
}

/// Each commit gives all the rows one number, and the layer a CRS that depends on it.
#[test]
fn what_is_read_is_one_commit() {
    for mode in MODES {
        let folder = Folder::new();
        folder.write("t.csv", Random(6).table(3000));
        folder.ok(&["convert", "t.csv", "a.gpkg", "--input-crs", "25833"]);
        folder.ok(&["convert", "t.csv", "a.gpkg", "--input-crs", "25832", "--overwrite"]);
        // The index's triggers call functions that only GDAL has.
        let prepare = "DROP TRIGGER rtree_t_geom_update3; DROP TRIGGER rtree_t_geom_update4; ALTER TABLE t ADD COLUMN n INTEGER DEFAULT 0";
        open(&folder).execute_batch(&format!("PRAGMA journal_mode = {mode}; {prepare}")).unwrap();
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| {
                for _ in 0..6 {
                    let layer = folder.read("a.gpkg");
                    let number = layer.column("n")[0].as_u64().unwrap();
                    assert_eq!(layer.column("n"), json!(vec![number; 3000]));
                    assert_says(&layer.crs, &[&(25832 + number % 2).to_string()]);
                }
            });
            for number in (1..).take_while(|_| !reader.is_finished()) {
                let commit = format!(
                    "PRAGMA synchronous = OFF; BEGIN IMMEDIATE; UPDATE t SET n = {number};
                                      UPDATE gpkg_geometry_columns SET srs_id = 25832 + {number} % 2; COMMIT"
                );
                open(&folder).execute_batch(&commit).unwrap();
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
        });
    }
}

/// A folder with a.gpkg as a crash has left it, and the ids that were last committed.
fn crashed(mode: &str) -> (Folder, Value) {
    let folder = Folder::with_clean();
    if mode == "delete" {
        folder.write("a.gpkg", include_bytes!("../cases/hot.gpkg"));
        folder.write("a.gpkg-journal", include_bytes!("../cases/hot.gpkg-journal"));
        return (folder, json!([1, 2, 3]));
    }
    let live = with_geopackage(mode);
    let writer = open(&live);
    writer.execute_batch("DELETE FROM clean WHERE fid = 2; BEGIN; DELETE FROM clean").unwrap();
    writer.cache_flush().unwrap();
    for name in ["a.gpkg", "a.gpkg-wal"] {
        folder.write(name, live.bytes(name));
    }
    (folder, json!([1, 3]))
}

#[test]
fn after_a_crash_the_last_commit_is_read_and_added_to() {
    for mode in MODES {
        let (folder, ids) = crashed(mode);
        assert_eq!(folder.read("a.gpkg").ids(), ids);
        let (folder, ids) = crashed(mode);
        folder.ok(&["convert", "clean.csv", "a.gpkg", "--output-layer", "zz"]);
        assert_eq!(folder.listing(), ["a.gpkg", "clean.csv"]);
        let first = layers(&folder).strip_suffix(" zz").unwrap().to_owned();
        assert_eq!(folder.read_with("a.gpkg", &["-l", &first]).ids(), ids);
    }
}

/// Runs the program as a user whom permissions bind, which they do not for root.
struct OrdinaryUser(Folder);

impl OrdinaryUser {
    fn new() -> Self {
        // The build folder may be closed to that user.
        let home = Folder::new();
        home.tool("cp", &[PROGRAM, "geospanner"]);
        home.tool("chmod", &["-R", "a+rx", "."]);
        Self(home)
    }

    /// Runs with these permissions on the folder and on its files.
    fn run(&self, folder: &Folder, modes: [u32; 2], arguments: &[&str]) -> Output {
        let set =
            |name: &str, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
        folder.listing().iter().for_each(|name| set(name, modes[1]));
        set("", modes[0]);
        let mut command = Command::new(self.0.path("geospanner"));
        if self.0.path("").metadata().unwrap().uid() == 0 {
            command.uid(NOBODY).gid(NOBODY).env_remove("TMPDIR");
        }
        let output = command.current_dir(folder.path("")).args(arguments).output().unwrap();
        set("", 0o700);
        output
    }
}

#[test]
fn a_file_or_folder_that_is_read_only_is_read_and_gets_no_new_files() {
    let user = OrdinaryUser::new();
    for modes in [[0o555, 0o444], [0o555, 0o666], [0o777, 0o444]] {
        let [plain, logged] = MODES.map(|mode| (with_geopackage(mode), json!([1, 2, 3])));
        let in_use = with_geopackage("wal");
        let writer = open(&in_use);
        writer.execute_batch("DELETE FROM clean WHERE fid = 1").unwrap();
        for (index, (folder, ids)) in
            [plain, logged, crashed("delete"), crashed("wal"), (in_use, json!([2, 3]))].iter().enumerate()
        {
            let before = folder.listing();
            let output = user.run(folder, modes, &["convert", "a.gpkg", "-"]);
            assert!(output.status.success(), "{modes:?} {index}: {}", messages(&output));
            assert_eq!(
                each(&serde_json::from_slice(&output.stdout).unwrap(), "/id"),
                *ids,
                "{modes:?} {index}"
            );
            assert_eq!(folder.listing(), before, "{modes:?} {index}");
        }
    }
}

#[test]
fn a_file_that_may_not_be_written_is_not_replaced() {
    let user = OrdinaryUser::new();
    for mode in MODES {
        let folder = with_geopackage(mode);
        let before = snapshot(&folder);
        // The group's right to write applies neither to the owner nor to others.
        let output = user.run(&folder, [0o777, 0o464], &["convert", "clean.csv", "a.gpkg", "--overwrite"]);
        assert_says(&messages(&output), &["a.gpkg", "read-only"]);
        assert!(snapshot(&folder) == before);
    }
}

#[test]
fn a_database_that_is_no_geopackage_is_replaced_only_when_closed() {
    let folder = Folder::with_clean();
    let other = open(&folder);
    other.execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)").unwrap();
    folder.fails(&["convert", "clean.csv", "a.gpkg", "--overwrite"], &["open in another program"]);
    drop(other);
    folder.fails(&["convert", "clean.csv", "a.gpkg"], &["exists already"]);
    folder.ok(&["convert", "clean.csv", "a.gpkg", "--overwrite"]);
    assert_eq!(layers(&folder), "clean");
}
