//! No output lands on an input or on another output, by any route.

use super::snapshot;
use crate::support::{CLEAN, Folder, assert_says, clean_content};

/// Asserts that a call is refused although it may overwrite, and changes nothing.
#[track_caller]
fn assert_refused(folder: &Folder, call: &str, words: &[&str]) {
    let before = snapshot(folder);
    folder.fails(&call.split(' ').chain(["--overwrite"]).collect::<Vec<_>>(), words);
    assert!(snapshot(folder) == before, "{call}");
}

/// A folder with clean.csv, and a file of this name that defines WGS 84.
fn with_prj(name: &str) -> Folder {
    let folder = Folder::with_clean();
    folder.write(name, folder.tool("gdalsrsinfo", &["-o", "wkt_esri", "--single-line", "EPSG:4326"]).stdout);
    folder
}

#[test]
fn the_file_of_a_crs_is_an_input() {
    let folder = with_prj("s.prj");
    assert_refused(&folder, "convert clean.csv s.shp --input-crs s.prj", &["s.shp", "s.prj", "input"]);
    assert_refused(&folder, "convert clean.csv S.SHP --output-crs s.prj", &["s.prj", "input"]);
    assert_refused(&folder, "build clean.csv a.fgb --nodes s.shp --plane-crs s.prj", &["s.prj", "input"]);
    assert_refused(&folder, "convert clean.csv a.fgb --input-crs s.prj --summary s.prj", &["input"]);
}

#[test]
fn the_files_that_describe_a_table_are_inputs() {
    let folder = with_prj("clean.prj");
    folder.write("clean.csvt", "String,String,Real,Real");
    assert_refused(&folder, "convert clean.csv clean.shp", &["clean.prj", "input"]);
    assert_refused(&folder, "convert clean.csv a.fgb --summary clean.csvt", &["clean.csvt", "input"]);
    assert_says(&folder.ok(&["convert", "clean.csv", "clean.tsv"]), &["clean.prj lies beside it"]);
}

#[test]
fn a_shapefile_beside_a_table_owns_its_prj() {
    let folder = Folder::with_clean();
    for _ in 0..2 {
        folder.ok(&["convert", "clean.csv", "clean.shp", "--overwrite"]);
    }
    assert!(!folder.ok(&["convert", "clean.shp", "clean.csv", "--overwrite"]).contains("warning"));
    assert_eq!(folder.read("clean.csv").content(), clean_content());
}

#[test]
fn an_input_gets_no_new_part_or_journal() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.gpkg"]);
    folder.ok(&["convert", "clean.csv", "b.shp", "--input-crs", "none"]);
    for name in ["a.gpkg-wal", "a.gpkg-shm", "a.gpkg-journal"] {
        assert_refused(&folder, &format!("convert a.gpkg {name} -f csv"), &[name, "input"]);
    }
    assert_refused(&folder, "convert b.shp c.csv --summary b.prj", &["b.prj", "input"]);
    assert_refused(&folder, "build a.gpkg a.gpkg --output-layer roads", &["input"]);
    // A new GeoPackage clears away journals of its name.
    folder.write("new.gpkg-journal", CLEAN);
    assert_refused(&folder, "convert new.gpkg-journal new.gpkg", &["new.gpkg-journal", "input"]);
}

#[test]
fn two_outputs_share_no_file() {
    let folder = Folder::with_clean();
    for call in [
        "convert clean.csv x.shp --summary x.dbf",
        "convert clean.csv x.shp --summary X.PRJ",
        "build clean.csv x.cpg -f csv --nodes x.shp",
        "build clean.csv x.shp --nodes x.SHP",
        "convert clean.csv x.gpkg --summary x.gpkg-wal",
        "convert clean.csv x.gpkg --summary x.gpkg",
        "build clean.csv x.gpkg --nodes x.gpkg --output-layer NODES",
        "build clean.csv x.gpkg.zip --nodes x.gpkg.zip",
    ] {
        assert_refused(&folder, call, &["two outputs"]);
    }
    // An old index goes with the shapefile that is replaced.
    folder.write("x.qix", "old");
    assert_refused(&folder, "convert clean.csv x.shp --summary x.qix", &["two outputs", "x.qix"]);
    folder.ok(&[
        "build",
        "clean.csv",
        "y.shp",
        "--nodes",
        "y.csv",
        "--summary",
        "y.json",
        "--picture",
        "y.svg",
    ]);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, File};
    use std::os::unix::fs::symlink;

    use super::*;
    use crate::safe_output::held::Held;
    use crate::support::messages;

    #[test]
    fn links_do_not_hide_a_clash() {
        let folder = Folder::with_clean();
        folder.write("a.csv", "old");
        symlink("a.csv", folder.path("soft.csv")).unwrap();
        fs::hard_link(folder.path("a.csv"), folder.path("hard.csv")).unwrap();
        symlink("clean.csv", folder.path("s.dbf")).unwrap();
        assert_refused(&folder, "build clean.csv a.csv --nodes soft.csv", &["two outputs"]);
        assert_refused(&folder, "build clean.csv a.csv --nodes hard.csv", &["two outputs"]);
        assert_refused(&folder, "convert clean.csv s.shp", &["input"]);
        symlink("x.dbf", folder.path("dangling.json")).unwrap();
        symlink(".", folder.path("here")).unwrap();
        for other in ["dangling.json", "here/x.shx"] {
            folder.fails(&["convert", "clean.csv", "x.shp", "--summary", other], &["two outputs"]);
        }
    }

    #[test]
    fn standard_output_may_be_a_file_that_is_taken() {
        let folder = Folder::with_clean();
        folder.write("out.json", "");
        for (file, word) in [("clean.csv", "input"), ("out.json", "two outputs")] {
            let mut command =
                folder.command(&["convert", "clean.csv", "-", "--summary", "out.json", "--overwrite"]);
            let output = command
                .stdout(File::options().append(true).open(folder.path(file)).unwrap())
                .output()
                .unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert_says(&messages(&output), &[word]);
        }
        assert_eq!([folder.text("clean.csv"), folder.text("out.json")], [CLEAN, ""]);
    }

    #[test]
    fn a_dangling_link_is_followed() {
        for extension in ["csv", "gpkg", "shp"] {
            let folder = Folder::with_clean();
            let [first, second, target] =
                ["first", "data/second", "data/target"].map(|stem| format!("{stem}.{extension}"));
            fs::create_dir(folder.path("data")).unwrap();
            symlink(&second, folder.path(&first)).unwrap();
            symlink(format!("target.{extension}"), folder.path(&second)).unwrap();
            folder.ok(&["convert", "clean.csv", &first]);
            assert!(folder.path(&first).is_symlink() && folder.path(&second).is_symlink());
            assert_eq!(folder.read(&target).content(), clean_content());
        }
    }

    #[test]
    fn a_link_that_leads_nowhere_is_refused_and_stays() {
        let folder = Folder::with_clean();
        for (link, target, word) in
            [("a.csv", "absent/a.csv", "does not exist"), ("b.csv", "b.csv", "back to itself")]
        {
            symlink(target, folder.path(link)).unwrap();
            folder.fails(&["convert", "clean.csv", link, "--overwrite"], &[link, word]);
            assert!(folder.path(link).is_symlink());
        }
    }

    #[test]
    fn a_file_that_appears_during_the_run_is_kept_and_nothing_is_written() {
        for (output, newcomer) in
            [("a.csv", "a.csv"), ("a.shp", "a.dbf"), ("a.shp", "a.qix"), ("a.gpkg", "a.gpkg")]
        {
            let folder = Folder::with_clean();
            let run = Held::start(
                &folder,
                &["build", "clean.csv", output, "--nodes", "n.shp", "--picture", "p.svg"],
            );
            folder.write(newcomer, "someone's");
            run.fails(&[newcomer, "exists already", "--overwrite"]);
            assert_eq!(folder.listing(), [newcomer, "clean.csv"]);
            assert_eq!(folder.text(newcomer), "someone's");
        }
    }

    #[test]
    fn an_output_that_cannot_be_placed_brings_back_those_before_it() {
        let folder = Folder::with_clean();
        folder.write("n.csv", "old");
        let run = Held::start(&folder, &["build", "clean.csv", "a.csv", "--nodes", "n.csv", "--overwrite"]);
        fs::create_dir(folder.path("a.csv")).unwrap();
        run.fails(&["a.csv", "cannot be put in place"]);
        assert_eq!(folder.text("n.csv"), "old");
    }
}
