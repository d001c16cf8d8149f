//! What every command shares: exit statuses, pipes, messages and the safety of files.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::Value;

use crate::common::sample;
use crate::scratch::{Run, Scratch, number};

#[test]
fn wrong_calls_exit_with_2_and_write_nothing() {
    let scratch = Scratch::new();
    for line in [
        "",
        "frobnicate",
        "build",
        "build @paris.csv out.shp -t 1",
        "build @paris.csv out.shp -t -2",
        "build @paris.csv out.shp -t nan",
        "build @paris.csv out.shp -t nan",
        "build @paris.csv out.shp -f dwg",
        "build @paris.csv out.shp --threads 0",
        "build @paris.csv out.shp --snap 2m",
        "build @paris.csv out.shp --metric sphere --plane-crs 2154",
        "build @paris.csv --summary -",
        "check - --points -",
        "check roads.shp -t 0.5",
    ] {
        let run = scratch.run(line).exits(2);
        assert!(run.stdout.is_empty() && !run.stderr.is_empty(), "{line}");
    }
    assert!(scratch.files().is_empty());
}

#[test]
fn help_has_examples_and_the_version_is_the_crates() {
    let scratch = Scratch::new();
    for command in ["", "build", "check", "convert", "sweep", "generate"] {
        let help = scratch.ok(&format!("{command} --help")).stdout;
        assert!(help.contains(&format!("Examples:\n  geospanner {command}")), "{help}");
    }
    assert!(scratch.ok("--version").stdout.starts_with(concat!("geospanner ", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn an_output_that_exists_needs_overwrite_and_an_input_is_never_one() {
    let scratch = Scratch::new();
    scratch.write("old.geojson", "old");
    scratch.write("old.svg", "old");
    for outputs in
        ["old.geojson", "a.shp --nodes old.geojson", "a.shp --summary old.geojson", "a.shp --picture old.svg"]
    {
        scratch.run(&format!("build @paris.csv {outputs}")).exits(1).says(&["old.", "--overwrite"]);
    }
    scratch.run("build @paris.csv a.geojson --nodes ./a.geojson").exits(1).says(&["two outputs"]);
    scratch.run("build @paris.csv a.tsp").exits(1).says(&["a.tsp", "lines"]);
    assert_eq!(scratch.files(), ["old.geojson", "old.svg"]);
    assert_eq!(scratch.read("old.geojson"), "old");

    scratch.ok("convert @paris.csv old.geojson --overwrite");
    let points = scratch.read("old.geojson");
    scratch.run("build old.geojson ./old.geojson --overwrite").exits(1);
    assert_eq!(scratch.read("old.geojson"), points);
}

#[test]
fn bad_input_leaves_every_old_output_whole() {
    let scratch = Scratch::new();
    scratch.write("bad.csv", "x,y\n1,2\n3,oops\n");
    scratch.write("old.geojson", "old");
    scratch
        .run("build bad.csv old.geojson --overwrite --nodes n.shp")
        .exits(1)
        .says(&["error: bad.csv", "oops"]);
    scratch.run("build missing.csv old.geojson --overwrite").exits(1).says(&["missing.csv"]);
    assert_eq!((scratch.read("old.geojson").as_str(), scratch.files().len()), ("old", 2));
}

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

#[test]
fn commands_chain_through_pipes() {
    let scratch = Scratch::new();
    let mut first = scratch.command("build - -q");
    let mut first = first
        .stdin(std::fs::File::open(sample("germany.geojson")).unwrap())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let second =
        scratch.command("check - -t 2 --summary - -q").stdin(first.stdout.take().unwrap()).output().unwrap();
    assert!(first.wait().unwrap().success());
    let second = Run::from(second).exits(0);
    assert_eq!((second.stderr.as_str(), &second.json()["components"]), ("", &Value::from(1)));

    let mut table = scratch.command("build - --input-format csv -f csv");
    let table = table.stdin(std::fs::File::open(sample("paris.csv")).unwrap()).output().unwrap();
    assert!(Run::from(table).exits(0).stdout.lines().next().unwrap().contains("from_id,to_id,length"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::new();
    scratch.ok("build @paris.csv roads.geojson");
    for line in ["generate uniform 50000", "build @world.csv", "sweep @paris.csv", "check roads.geojson"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run =
            Run::from(scratch.command(line).stdout(writer.try_clone().unwrap()).output().unwrap()).exits(0);
        assert!(!run.stderr.contains("error"), "{}", run.stderr);
        let both = scratch.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert!(both.success(), "{line}");
    }
}

fn json_lines(run: &Run) -> Vec<Value> {
    run.stderr.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{line}"))).collect()
}

#[test]
fn progress_as_json_is_all_that_standard_error_carries() {
    let scratch = Scratch::new();
    let lines =
        json_lines(&scratch.ok("build @arctic.csv out.shp --metric plane --progress json --summary s.json"));
    let of_type = |name: &'static str| lines.iter().filter(move |line| line["type"] == name);
    let fractions: Vec<_> = of_type("progress").map(|line| number(&line["fraction"])).collect();
    assert!(fractions.is_sorted() && fractions[0] == 0.0 && fractions.last() == Some(&1.0), "{fractions:?}");
    let mut stages: Vec<_> = of_type("progress").map(|line| line["stage"].clone()).collect();
    stages.dedup();
    assert_eq!(stages, ["read", "build", "write"]);
    assert!(of_type("warning").any(|line| line["message"].as_str().unwrap().contains("distortion")));
    assert_eq!(lines.last().unwrap()["summary"], scratch.json("s.json"));

    for (line, status, last) in [
        ("build missing.csv", 1, "error"),
        ("build missing.csv -t 0", 2, "error"),
        ("check out.shp -t 1.1", 3, "summary"),
    ] {
        let lines = json_lines(&scratch.run(&format!("{line} --progress json")).exits(status));
        assert_eq!(lines.last().unwrap()["type"], last, "{line}");
    }
}

#[test]
fn quiet_leaves_only_errors() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("build @arctic.csv --metric plane -q").stderr, "");
    scratch.run("-q build missing.csv").exits(1).says(&["error: missing.csv"]);
}

/// Nothing reads the edges, so the run waits on the full pipe with its nodes written aside.
#[test]
#[cfg(unix)]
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
#[cfg(unix)]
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
#[cfg(unix)]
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

#[cfg(unix)]
fn send(signal: &str, child: &std::process::Child) {
    let kill = format!("kill {signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}
