//! The QGIS plugin against QGIS's own Delaunay triangulation, in real headless QGIS.
//!
//!     cargo bench --bench qgis [-- POINTS [REPEATS]]

use std::path::Path;
use std::process::Command;

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let status = Command::new("/usr/bin/python3")
        .arg("-B")
        .arg(root.join("benches/qgis_delaunay.py"))
        .args(std::env::args().skip(1).filter(|argument| argument.parse::<usize>().is_ok()))
        .env("PYTHONPATH", root.join("tests/qgis"))
        .env("GEOSPANNER", env!("CARGO_BIN_EXE_geospanner"))
        .status()
        .expect("/usr/bin/python3 must be installed, with python3-qgis");
    assert!(status.success(), "the benchmark ended with {status}");
}
