//! The QGIS plugin: its installation, and the Python tests beside this file, which run it in real QGIS.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod install;

use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs, thread};

/// The system's own Python has the bindings of its QGIS. GEOSPANNER_QGIS names a conda environment instead.
fn python() -> Command {
    let Some(prefix) = env::var_os("GEOSPANNER_QGIS") else { return Command::new("/usr/bin/python3") };
    let mut command = Command::new("micromamba");
    command.args(["run", "--prefix"]).arg(prefix).arg("python");
    command
}

fn unittest<'a>(folder: &Path, modules: impl Iterator<Item = &'a String>) -> Output {
    python()
        .args(["-B", "-X", "faulthandler", "-m", "unittest"])
        .args(modules)
        .current_dir(folder)
        .env("GEOSPANNER", env!("CARGO_BIN_EXE_geospanner"))
        .output()
        .expect("Python must be installed, with the bindings of QGIS")
}

/// Runs every `test_*.py` in this folder. Each core gets a share of them.
#[test]
fn the_plugin_in_real_qgis() {
    let folder = &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/qgis");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut modules: Vec<_> =
        files.filter(|name| name.starts_with("test_") && name.ends_with(".py")).collect();
    modules.sort();
    assert!(!modules.is_empty());
    let shares = thread::available_parallelism().map_or(1, usize::from).min(modules.len());
    let outputs: Vec<_> = thread::scope(|scope| {
        let share = |first| modules.iter().skip(first).step_by(shares);
        let runs = (0..shares).map(share).map(|modules| scope.spawn(move || unittest(folder, modules)));
        Vec::from_iter(runs).into_iter().map(|run| run.join().unwrap()).collect()
    });
    let failed = outputs.iter().filter(|output| !output.status.success());
    let reports: Vec<_> = failed
        .map(|output| format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)))
        .collect();
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}
