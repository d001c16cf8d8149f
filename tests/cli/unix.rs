//! Signals, full disks and limits on a process, as Unix has them.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::Value;

use crate::scratch::{Run, Scratch};

/// The nodes and the picture are ready by the time that the edges find the disk full.
#[test]
#[cfg(target_os = "linux")]
fn a_late_failure_commits_no_output() {
    let scratch = Scratch::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let mut command = scratch.command("build @paris.csv - --nodes n.shp --picture p.svg --summary s.json");
    Run::from(command.stdout(full).output().unwrap()).exits(1).says(&["standard output"]);
    assert!(scratch.files().is_empty(), "{:?}", scratch.files());
}

/// Nothing reads the edges, so the run waits on the full pipe with its nodes written aside.
#[test]
fn an_interrupt_leaves_the_old_output_and_no_litter() {
    let scratch = Scratch::new();
    scratch.ok("generate uniform 3000 in.csv");
    scratch.write("nodes.geojson", "old");
    for signal in ["-INT", "-TERM"] {
        let mut command = scratch.command("build in.csv - --nodes nodes.geojson --overwrite");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut edges = BufReader::new(child.stdout.take().unwrap());
        assert!(!edges.fill_buf().unwrap().is_empty());
        assert_eq!(scratch.files().len(), 3, "the nodes are written aside");
        send(signal, &child);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        let mut message = String::new();
        child.stderr.take().unwrap().read_to_string(&mut message).unwrap();
        assert_eq!(message, "error: interrupted\n");
        assert_eq!((scratch.read("nodes.geojson").as_str(), scratch.files().len()), ("old", 2));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_is_an_error_at_any_stage() {
    let scratch = Scratch::new();
    // Six million points pack into 24 kB.
    scratch.write("in.csv", format!("x,y\n{}", "1,2\n".repeat(6_000_000)));
    assert!(std::process::Command::new("gzip").arg(scratch.path("in.csv")).status().unwrap().success());
    scratch.write("out.gpkg", "old");
    for kilobytes in [200_000, 300_000, 400_000] {
        let line = format!(
            "ulimit -v {kilobytes}; exec \"$0\" build in.csv.gz out.gpkg --nodes nodes.fgb --overwrite --threads 2 -q --progress json"
        );
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &line, env!("CARGO_BIN_EXE_geospanner")]).current_dir(scratch.path(""));
        let error: serde_json::Value =
            serde_json::from_str(&Run::from(command.output().unwrap()).exits(1).stderr).unwrap();
        let message = error["message"].as_str().unwrap();
        assert!(message.starts_with("in.csv.gz: ") && message.contains("memory"), "{message}");
        assert_eq!(
            (scratch.files(), scratch.read("out.gpkg")),
            (vec!["in.csv.gz".into(), "out.gpkg".into()], "old".into())
        );
    }
}

#[test]
fn a_million_points_at_a_stretch_near_one_are_refused_within_the_memory() {
    let scratch = Scratch::new();
    let line = r#""$0" generate uniform 1000000 in.fgb -q; ulimit -v 2000000; exec "$0" build in.fgb out.gpkg -t 1.0001 --threads 2"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_geospanner")]).current_dir(scratch.path(""));
    Run::from(shell.output().unwrap()).exits(1).says(&["in.fgb", "100,000,000 edges", "raise --stretch"]);
}

#[test]
fn a_limit_on_file_size_is_an_error_like_a_full_disk() {
    let scratch = Scratch::new();
    scratch.write("old.geojson", "old");
    let line = r#"ulimit -f 8 && exec "$0" generate uniform 5000 old.geojson --overwrite"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_geospanner")]).current_dir(scratch.path(""));
    Run::from(shell.output().unwrap()).exits(1).says(&["old.geojson"]);
    assert_eq!((scratch.read("old.geojson").as_str(), scratch.files().len()), ("old", 1));
}

#[test]
fn a_run_off_the_terminal_outlives_a_hangup() {
    let scratch = Scratch::new();
    let mut child = scratch
        .command("generate uniform 50000 -q")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut points = BufReader::new(child.stdout.take().unwrap());
    assert!(!points.fill_buf().unwrap().is_empty());
    send("-HUP", &child);
    assert_eq!(
        serde_json::from_reader::<_, Value>(points).unwrap()["features"].as_array().unwrap().len(),
        50_000
    );
    assert!(child.wait().unwrap().success());
}

fn send(signal: &str, child: &std::process::Child) {
    let kill = format!("kill {signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}
