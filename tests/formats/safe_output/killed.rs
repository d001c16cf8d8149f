//! Signals that arrive between the renames that put outputs in place.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use super::snapshot;
use crate::support::{Folder, assert_says, clean_content};

const INTERRUPT: i32 = 2;
const KILL: i32 = 9;
const STOP: i32 = 19;
const REPLACE: [&str; 4] = ["convert", "clean.csv", "out.shp", "--overwrite"];

/// A folder with the compiled signal_at_rename.c.
struct Signaller(Folder);

impl Signaller {
    fn new() -> Self {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/safe_output/signal_at_rename.c");
        let folder = Folder::new();
        folder.tool("cc", &["-shared", "-fPIC", "-o", "signal.so", source]);
        Self(folder)
    }

    fn start(&self, folder: &Folder, arguments: &[&str], signal: i32, rename: usize) -> Child {
        let mut command = folder.command(arguments);
        command.env("LD_PRELOAD", self.0.path("signal.so")).stdout(Stdio::null()).stderr(Stdio::null());
        command.env("SIGNAL", signal.to_string()).env("RENAME", rename.to_string()).spawn().unwrap()
    }

    /// Returns whether the run got as far as that rename.
    fn kill(&self, folder: &Folder, arguments: &[&str], rename: usize) -> bool {
        self.start(folder, arguments, KILL, rename).wait().unwrap().signal() == Some(KILL)
    }
}

/// The old shapefile has an index and no .prj, so it has five files, as the new one has.
fn with_old_shapefile() -> Folder {
    let folder = Folder::with_clean();
    folder.write("old.csv", "x,y\n1000,2000\n");
    folder.ok(&["convert", "old.csv", "out.shp"]);
    folder.write("out.qix", "index");
    folder
}

#[test]
fn an_interrupt_that_comes_too_late_lets_the_run_finish() {
    let signaller = Signaller::new();
    for rename in [1, 6, 10] {
        let folder = with_old_shapefile();
        assert_eq!(signaller.start(&folder, &REPLACE, INTERRUPT, rename).wait().unwrap().code(), Some(0));
        assert_eq!(folder.read("out.shp").content(), clean_content());
        assert_eq!(folder.listing().len(), 7);
    }
}

#[test]
fn the_next_run_restores_a_shapefile_after_a_kill_at_any_rename() {
    let (signaller, folder) = (Signaller::new(), with_old_shapefile());
    let before = snapshot(&folder);
    for rename in 1..=10 {
        assert!(signaller.kill(&folder, &REPLACE, rename));
        assert_eq!(folder.path("out.shp").exists(), rename == 1, "a .shp never lies among other parts");
        // The run that restores is killed too, if it has two new parts to take back.
        assert_eq!(signaller.kill(&folder, &["convert", "old.csv", "-"], 2), rename >= 8);
        let said = folder.read(["out.shp", "old.csv"][rename % 2]).messages;
        assert!(snapshot(&folder) == before, "rename {rename}: {said}");
    }
    assert!(signaller.kill(&folder, &REPLACE, 7));
    assert_says(&folder.ok(&REPLACE), &["out.shp", "killed", "the old files are back"]);
    assert!(!signaller.kill(&folder, &REPLACE, 11));
}

#[test]
fn the_parts_of_a_new_shapefile_are_removed_after_a_kill() {
    let (signaller, folder) = (Signaller::new(), Folder::with_clean());
    assert!(signaller.kill(&folder, &REPLACE, 3));
    assert_says(&folder.ok(&REPLACE[..3]), &["killed", "removed"]);
    assert_eq!(folder.listing().len(), 6);
}

#[test]
fn a_shapefile_that_was_written_since_the_kill_stays() {
    let (signaller, folder) = (Signaller::new(), with_old_shapefile());
    assert!(signaller.kill(&folder, &REPLACE, 6));
    folder.ogr2ogr(&["out.shp", "clean.csv", "-oo", "X_POSSIBLE_NAMES=lon*", "-oo", "Y_POSSIBLE_NAMES=lat*"]);
    assert_eq!(folder.read("out.shp").features.len(), 3);
    assert!(!folder.listing().iter().any(|name| name.starts_with('.') || name == "out.qix"));
}

#[test]
fn a_run_that_is_still_alive_is_left_alone() {
    let (signaller, folder) = (Signaller::new(), with_old_shapefile());
    let mut stopped = signaller.start(&folder, &REPLACE, STOP, 7);
    while !folder.text(&format!("/proc/{}/stat", stopped.id())).contains(") T") {
        assert!(stopped.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    let said = folder.read("old.csv").messages;
    folder.tool("sh", &["-c", &format!("kill -CONT {}", stopped.id())]);
    assert!(stopped.wait().unwrap().success() && !said.contains("killed"), "{said}");
    assert_eq!(folder.read("out.shp").content(), clean_content());
}
