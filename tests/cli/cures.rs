//! Cures reach a program by kind, and a user in terms of the right option.

use serde_json::{Value, json};

use crate::scratch::{Run, Scratch};

fn last_line(run: &Run) -> Value {
    serde_json::from_str(run.stderr.lines().last().unwrap()).unwrap()
}

#[test]
fn an_error_has_its_cures_apart_from_its_statement() {
    let scratch = Scratch::new();
    scratch.points("in.geojson", &[[37.77, -122.42]]);
    let error = last_line(&scratch.run("build in.geojson --progress json").exits(1));
    let statement = error["statement"].as_str().unwrap();
    assert!(statement.starts_with("in.geojson: feature 1: ") && !statement.contains("--"), "{statement}");
    let cures = error["cures"].as_array().unwrap();
    assert_eq!(
        cures.iter().map(|cure| &cure["kind"]).collect::<Vec<_>>(),
        ["swap_xy", "assign_crs", "assign_no_crs"]
    );
    assert_eq!(cures[0]["condition"], "if x and y are swapped (longitude comes first)");
    let texts = cures.iter().map(|cure| cure["text"].as_str().unwrap());
    assert_eq!(error["message"], [statement].into_iter().chain(texts).collect::<Vec<_>>().join("; "));
}

#[test]
fn so_has_the_report_of_a_check() {
    let scratch = Scratch::new();
    scratch.lines("in.geojson", &[&[[7.0, 50.0], [7.1, 50.0]], &[[7.2, 50.0], [7.3, 50.0]]]);
    let summary = last_line(&scratch.ok("check in.geojson --progress json"));
    assert!(summary["message"].as_str().unwrap().contains("--snap"));
    assert!(!summary["statement"].as_str().unwrap().contains("--"));
    assert_eq!(summary["cures"][0]["kind"], json!("use_snap"));
}

#[test]
fn a_file_of_several_layers_names_its_own_option() {
    let scratch = Scratch::new();
    // The file's name holds an option, which must come through as it is.
    for name in ["a", "b"] {
        scratch.ok(&format!("build @paris.csv x~--layer.gpkg --output-layer roads_{name}"));
        scratch.ok(&format!("convert @paris.csv x~--layer.gpkg --output-layer stops_{name}"));
    }
    scratch.ok("build @paris.csv roads.fgb");
    for (line, cure) in [
        ("build x~--layer.gpkg", "with --layer"),
        ("build @paris.csv --existing x~--layer.gpkg", "with --existing-layer"),
        ("check roads.fgb --points x~--layer.gpkg", "with --points-layer"),
        ("check roads.fgb --points x~--layer.gpkg --points-layer c", "--points-layer takes"),
        ("check roads.fgb x~--layer.gpkg", "naming this file first"),
    ] {
        scratch.run(line).exits(1).says(&["x --layer.gpkg: ", cure]);
    }
}
