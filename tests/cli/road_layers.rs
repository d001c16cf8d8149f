//! Road layers as they come: with stray fragments, gaps, crossings without a vertex, and other shapes among them.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, number};

/// Writes lines whose coordinates are metres from a spot in UTM, with heights where they have three.
fn roads<const N: usize>(scratch: &Scratch, lines: &[&[[f64; N]]]) {
    let origin = [500_000.0, 5_600_000.0, 0.0];
    let vertex = |offset: &[f64; N]| offset.iter().zip(origin).map(|(a, b)| a + b).collect::<Value>();
    let line = |line: &&[[f64; N]]| json!({"type": "LineString", "coordinates": line.iter().map(vertex).collect::<Value>()});
    scratch.features("roads.geojson", lines.iter().map(line));
}

const CHECK: &str = "check roads.geojson --input-crs 25832";

#[track_caller]
fn assert_reports(scratch: &Scratch, line: &str, phrases: &[&str]) {
    let report = scratch.ok(line).stdout;
    assert!(phrases.iter().all(|phrase| report.contains(phrase)), "{report}");
}

#[test]
fn a_tiny_gap_is_named_and_can_be_closed_or_allowed_for() {
    let scratch = Scratch::new();
    let round = [[100.0, 100.0], [0.0, 100.0], [0.0, 0.0]];
    roads(&scratch, &[&[[0.0, 0.0], [100.0, 0.0]], &[[100.0005, 0.0005], [100.0, 100.0]], &round]);
    assert_reports(&scratch, CHECK, &["a gap of 0.7 mm", "--snap"]);
    let largest = |options: &str| number(&scratch.summary(&format!("{CHECK} {options}"))["max_stretch"]);
    assert_near(largest("--snap 1m"), 2f64.sqrt(), 1e-4);
    assert_eq!(largest("--allowance 401m"), 1.0);
}

#[test]
fn a_crossing_without_a_vertex_is_named_and_can_be_joined() {
    let scratch = Scratch::new();
    let round = [[100.0, 0.0], [1000.0, 0.0], [1000.0, 1000.0], [0.0, 1000.0], [0.0, 100.0]];
    roads(&scratch, &[&[[-100.0, 0.0], [100.0, 0.0]], &[[0.0, -100.0], [0.0, 100.0]], &round]);
    assert_reports(&scratch, CHECK, &["cross at (500000, 5600000)", "--join-crossings"]);
    let joined = scratch.summary(&format!("{CHECK} --join-crossings"));
    assert_near(number(&joined["max_stretch"]), 2f64.sqrt(), 1e-9);
    // Four of the six trips turn at the crossing.
    assert_near(number(&joined["mean_stretch"]), (4.0 * 2f64.sqrt() + 2.0) / 6.0, 1e-9);
    assert_eq!(joined["mean_stretch_margin"], 0.0);

    scratch.points("ends.geojson", &[[499_900.0, 5_600_000.0], [500_000.0, 5_599_900.0]]);
    for (options, length) in [("", 4200.0), ("--join-crossings", 200.0)] {
        let line = format!("build ends.geojson out.gpkg --along roads.geojson --input-crs 25832 {options}");
        assert_near(number(&scratch.summary(&line)["total_length"]), length, 1e-3);
    }
}

#[test]
fn a_shared_vertex_at_different_heights_gets_a_warning() {
    let scratch = Scratch::new();
    let road = [[-100.0, 0.0, 0.0], [0.0, 0.0, 0.0], [100.0, 0.0, 0.0]];
    let across = |height: f64| [[0.0, -100.0, height], [0.0, 0.0, height], [0.0, 100.0, height]];
    roads(&scratch, &[&road, &across(0.5)]);
    scratch.ok(CHECK).never_says(&["heights"]);
    roads(&scratch, &[&road, &across(8.0)]);
    scratch.ok(CHECK).says(&["share a vertex at different heights", "(500000, 5600000)", "features 1 and 2"]);
}

#[test]
fn polygons_and_points_among_roads_are_skipped_and_reported() {
    let scratch = Scratch::new();
    let shapes = [
        json!({"type": "LineString", "coordinates": [[7, 50], [7.01, 50]]}),
        json!({"type": "LineString", "coordinates": [[7.01, 50], [7.01, 50.01]]}),
        json!({"type": "Polygon", "coordinates": [[[7.02, 50.02], [7.04, 50.02], [7.04, 50.04], [7.02, 50.02]]]}),
        json!({"type": "Point", "coordinates": [7.01, 50]}),
    ];
    scratch.features("roads.geojson", shapes);
    scratch.ok("check roads.geojson").says(&["3 places on 2 lines", "warning", "polygon", "point"]);
}

#[test]
fn a_stray_fragment_hides_no_stretch_and_can_be_left_out() {
    let scratch = Scratch::new();
    let check = "check @streets.geojson --points @stops.csv";
    assert_reports(&scratch, check, &["2 components", "within a component", "--main-component"]);
    let [whole, main] = ["", "--main-component"].map(|option| scratch.summary(&format!("{check} {option}")));
    assert_eq!((&whole["max_stretch"], &main["components"]), (&Value::Null, &json!(1)));
    assert_eq!(whole["max_stretch_within_components"], main["max_stretch"]);

    let extend = "build @stops.csv new.gpkg --existing @streets.geojson -t inf";
    let edges = ["", "--main-component"]
        .map(|option| scratch.summary(&format!("{extend} {option}"))["edges"].clone());
    assert_eq!(edges, [1, 0]);
    let along = scratch.ok("build @stops.csv --along @streets.geojson");
    along.says(&["no route between 2 groups", "feature 36", "--main-component"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn helsinki_gives_one_network_and_a_useful_report() {
    let scratch = Scratch::new();
    let (points, ways) = ("%ground/roads/helsinki_amenities.csv", "%ground/roads/helsinki_ways.zip");
    assert_reports(
        &scratch,
        &format!("check {ways}"),
        &["46 components", "within a component", "mean stretch"],
    );
    let raw = format!("check {ways} --points {points} --main-component --allowance 200m");
    assert_reports(&scratch, &raw, &["largest stretch", "mean stretch", "a gap of", "--snap"]);
    let options = format!("--along {ways} --main-component -t 1.5");
    let built = scratch.summary(&format!("build {points} out.gpkg {options}"));
    assert_eq!([&built["points"], &built["components"]], [1006, 1]);
    let found = scratch.summary(&format!("check out.gpkg --points {points} {options}"));
    assert!((1.01..1.1).contains(&number(&found["mean_stretch"])), "{found}");
}
