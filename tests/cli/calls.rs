//! What every command shares: exit statuses, pipes, messages and the safety of files.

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
