//! Output arrives whole or not at all, and never at the cost of an input.

mod collisions;
#[cfg(unix)]
pub mod held;
#[cfg(target_os = "linux")]
mod killed;
mod packing;

use crate::support::{CLEAN, Folder, LAYER_FORMATS, Random, assert_says, clean_content, messages};

pub fn snapshot(folder: &Folder) -> Vec<(Vec<u8>, String)> {
    folder.listing().into_iter().map(|name| (folder.bytes(&name), name)).collect()
}

#[test]
fn an_output_is_replaced_only_with_overwrite_and_only_by_a_whole_one() {
    for extension in LAYER_FORMATS {
        let folder = Folder::with_clean();
        let file = format!("out.{extension}");
        folder.write("bad.csv", "x,y\n1,oops\n");
        folder.ok(&["convert", "clean.csv", &file]);
        let before = snapshot(&folder);
        folder.fails(&["convert", "clean.csv", &file], &[&file, "--overwrite"]);
        folder.fails(&["convert", "bad.csv", &file, "--overwrite"], &["bad.csv"]);
        folder.fails(&["convert", &file, &format!("./{file}"), "--overwrite"], &["input"]);
        assert!(snapshot(&folder) == before, "{file}");
    }
}

#[test]
fn the_parts_of_an_input_shapefile_are_inputs_too() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "a.shp"]);
    let before = snapshot(&folder);
    folder.fails(&["convert", "a.shp", "a.SHP", "--overwrite"], &["input"]);
    folder.fails(&["convert", "a.shp", "a.dbf", "-f", "csv", "--overwrite"], &["input"]);
    assert!(snapshot(&folder) == before);
}

#[test]
fn replacing_a_shapefile_leaves_no_stale_sidecar() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "out.shp"]);
    std::fs::rename(folder.path("out.dbf"), folder.path("out.DBF")).unwrap();
    for name in ["out.qix", "out.sbn", "out.SBX", "out.qpj", "out.shp.xml", "out.qml", "outer.prj"] {
        folder.write(name, "old");
    }
    folder.ok(&["convert", "clean.csv", "out.shp", "--overwrite", "--input-crs", "none"]);
    assert_eq!(
        folder.listing(),
        ["clean.csv", "out.cpg", "out.dbf", "out.qml", "out.shp", "out.shx", "outer.prj"]
    );
    folder.write("lone.dbf", "someone's table");
    folder.fails(&["convert", "clean.csv", "lone.shp"], &["lone.dbf", "--overwrite"]);
}

#[test]
fn a_shapefile_whose_last_part_cannot_be_placed_is_rolled_back() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "out.shp"]);
    folder.remove("out.cpg");
    folder.write("other.csv", "x,y\n1,2\n");
    let before = snapshot(&folder);
    std::fs::create_dir(folder.path("out.cpg")).unwrap();
    folder.fails(&["convert", "other.csv", "out.shp", "--overwrite"], &["cannot be put in place"]);
    std::fs::remove_dir(folder.path("out.cpg")).unwrap();
    assert!(snapshot(&folder) == before);
}

#[test]
fn a_place_that_cannot_be_written_is_refused() {
    let folder = Folder::with_clean();
    folder.fails(&["convert", "clean.csv", "absent/out.csv"], &["folder", "does not exist"]);
    folder.fails(&["convert", "clean.csv", "out.docx"], &["out.docx", "--format"]);
    assert_eq!(folder.listing(), ["clean.csv"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::{Command, Stdio};

    use super::*;

    /// A limit on file size fails a write half-way, as a full disk does.
    #[test]
    fn a_write_that_fails_leaves_the_old_output_and_no_litter() {
        for extension in LAYER_FORMATS {
            let folder = Folder::with_clean();
            let file = format!("out.{extension}");
            folder.write("large.csv", Random(6).table(30_000));
            folder.ok(&["convert", "clean.csv", &file]);
            let before = snapshot(&folder);
            let limited = "trap '' XFSZ; ulimit -f 200; exec \"$0\" convert large.csv \"$1\" --overwrite";
            let mut shell = Command::new("sh");
            shell.current_dir(folder.path("")).args(["-c", limited, env!("CARGO_BIN_EXE_geospanner"), &file]);
            let output = shell.output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{file}: {}", messages(&output));
            assert_says(&messages(&output), &[&file]);
            assert!(snapshot(&folder) == before, "{file}");
        }
    }

    /// The summary goes to a pipe that nobody reads, which holds the run between staging and commit.
    #[test]
    fn ctrl_c_leaves_the_old_output_and_no_litter() {
        let folder = Folder::with_clean();
        folder.write("out.shp", "old");
        folder.tool("mkfifo", &["pipe"]);
        let call = ["convert", "clean.csv", "out.shp", "--overwrite", "--summary", "pipe"];
        let mut child = folder.command(&call).stderr(Stdio::null()).spawn().unwrap();
        while !folder.listing().iter().any(|name| folder.path(name).join("0").exists()) {
            assert!(child.try_wait().unwrap().is_none(), "the run ended before it staged its output");
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        folder.tool("sh", &["-c", &format!("kill -INT {}", child.id())]);
        assert!(!child.wait().unwrap().success());
        assert_eq!(folder.listing(), ["clean.csv", "out.shp", "pipe"]);
        assert_eq!(folder.text("out.shp"), "old");
    }

    #[test]
    fn links_are_seen_through_and_permissions_kept() {
        let folder = Folder::with_clean();
        symlink("clean.csv", folder.path("soft.csv")).unwrap();
        std::fs::hard_link(folder.path("clean.csv"), folder.path("hard.csv")).unwrap();
        for link in ["soft.csv", "hard.csv"] {
            folder.fails(&["convert", "clean.csv", link, "--overwrite"], &["input"]);
        }
        assert_eq!(folder.text("clean.csv"), CLEAN);

        folder.write("private.csv", "old");
        std::fs::set_permissions(folder.path("private.csv"), PermissionsExt::from_mode(0o600)).unwrap();
        symlink("private.csv", folder.path("link.csv")).unwrap();
        folder.ok(&["convert", "clean.csv", "link.csv", "--overwrite"]);
        assert!(folder.path("link.csv").is_symlink());
        assert_eq!(folder.read("private.csv").content(), clean_content());
        assert_eq!(folder.path("private.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_closed_pipe_is_no_error() {
        let folder = Folder::new();
        folder.write("large.csv", Random(7).table(30_000));
        for format in ["geojson", "gpkg", "shp"] {
            let mut child = folder
                .command(&["convert", "large.csv", "-", "-f", format])
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            drop(child.stdout.take());
            assert!(child.wait().unwrap().success(), "{format}");
        }
    }
}
