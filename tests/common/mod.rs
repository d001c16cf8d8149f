//! What the test programs share: the binary, the samples and the reference data.
#![allow(dead_code, reason = "each test program uses its own part")]

use std::path::{Path, PathBuf};

/// The program under test: the one that Cargo has built, unless `GEOSPANNER_UNDER_TEST` names another.
#[cfg(feature = "cli")]
pub fn program() -> PathBuf {
    std::env::var_os("GEOSPANNER_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_geospanner").into()).into()
}

/// That program, ready for arguments.
#[cfg(feature = "cli")]
pub fn geospanner() -> std::process::Command {
    std::process::Command::new(program())
}

/// The Python that has the packages of scripts/peers.txt. `scripts/test` installs it beside the build.
#[cfg(feature = "cli")]
pub fn peer_python() -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().expect("it lies in the target folder");
    let python = target.join("peers/bin/python");
    assert!(python.exists(), "{} is missing; scripts/test installs it", python.display());
    python
}

/// A file in `samples/`.
pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

/// The folder of real files and reference answers that `GEOSPANNER_DATA` names.
///
/// A test that calls this is marked `#[ignore]`, and `scripts/test` includes those if the variable is set.
pub fn reference_data() -> PathBuf {
    let folder = PathBuf::from(std::env::var_os("GEOSPANNER_DATA").expect("GEOSPANNER_DATA is not set"));
    assert!(folder.join("SOURCES.tsv").is_file(), "GEOSPANNER_DATA names no reference data");
    folder
}
