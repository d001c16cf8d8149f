//! The QGIS plugin: its installation, and the Python tests beside this file, which run it in real QGIS.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod install;

use std::path::Path;
use std::process::Command;

/// Runs Python test modules with the system's own Python, which has QGIS's bindings.
fn unittest(modules: &[&str]) {
    let output = Command::new("/usr/bin/python3")
        .args(["-B", "-X", "faulthandler", "-m", "unittest"])
        .args(modules)
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/qgis"))
        .env("GEOSPANNER", env!("CARGO_BIN_EXE_geospanner"))
        .output()
        .expect("/usr/bin/python3 must be installed, with python3-qgis");
    assert!(output.status.success(), "{}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
}

#[test]
fn algorithms_from_pyqgis() {
    unittest(&["test_build", "test_sources", "test_check", "test_import", "test_running", "test_package"]);
}

#[test]
fn second_layers_outputs_and_messages() {
    unittest(&["test_reprojection", "test_outputs", "test_wording", "test_looks"]);
}

#[test]
fn streets_and_terrain() {
    unittest(&["test_ground", "test_terrain"]);
}

#[test]
fn algorithms_from_qgis_process_and_the_desktop() {
    unittest(&["test_programs"]);
}

#[test]
fn barriers() {
    unittest(&["test_barriers"]);
}
