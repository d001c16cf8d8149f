//! `check --top`: the worst detours at distinct sites.

use serde_json::Value;

use crate::studio::Studio;

/// A road with three hairpins, 4 km apart. Each has a place every 50 m on both its sides, which are 10 m apart.
fn hairpins() -> Studio {
    let mut vertices = vec![[0, 0]];
    for (x, depth) in [(1000, 200), (5000, 400), (9000, 100)] {
        vertices.extend((0..=depth).step_by(50).map(|y| [x, y]));
        vertices.extend((0..=depth / 50).rev().map(|step| [x + 10, 50 * step]));
    }
    let line = |ends: &[[i32; 2]]| {
        format!("\"LINESTRING ({} {}, {} {})\"\n", ends[0][0], ends[0][1], ends[1][0], ends[1][1])
    };
    let studio = Studio::new();
    studio.write("road.csv", &format!("wkt\n{}", String::from_iter(vertices.windows(2).map(line))));
    studio
}

fn stretches(pairs: &Value, pointer: &str) -> Vec<f64> {
    pairs.as_array().unwrap().iter().map(|pair| pair.pointer(pointer).unwrap().as_f64().unwrap()).collect()
}

#[test]
fn each_fault_is_listed_once() {
    let studio = hairpins();
    studio.run("check road.csv --violations all.geojson");
    assert_eq!(
        stretches(&studio.json("all.geojson")["features"], "/properties/stretch")[..3],
        [81.0, 71.0, 61.0]
    );

    let svg = studio.draw("check road.csv --top 3 --violations top.geojson --summary top.json");
    assert_eq!(stretches(&studio.json("top.json")["top"], "/stretch"), [81.0, 41.0, 21.0]);
    let written = &studio.json("top.geojson")["features"];
    assert_eq!(stretches(written, "/properties/stretch"), [81.0, 41.0, 21.0]);
    assert_eq!(stretches(written, "/properties/rank"), [1.0, 2.0, 3.0]);
    assert!(["1", "2", "3", "41 ×"].iter().all(|text| svg.texts().contains(text)), "{:?}", svg.texts());
    // From west to east, the discs are those of the second, the first and the third site.
    let [third, second, first] = [0, 1, 2].map(|drawn| svg.dots("site")[drawn][0]);
    assert!(second < first && first < third);
}

#[test]
fn a_limit_leaves_out_the_sites_that_keep_it() {
    let studio = hairpins();
    studio.run_for(3, "check road.csv --top 10 -t 30 --summary some.json");
    assert_eq!(stretches(&studio.json("some.json")["top"], "/stretch"), [81.0, 41.0]);
    studio.run("check road.csv --top 10 -t 100 --summary none.json");
    assert!(stretches(&studio.json("none.json")["top"], "/stretch").is_empty());
    studio.run_for(2, "check road.csv --top 0");
}

#[test]
fn the_report_lists_detours_or_gaps() {
    let studio = hairpins();
    studio.write("apart.csv", "wkt\n\"LINESTRING (0 -30, 0 -500)\"\n\"LINESTRING (9010 -70, 9010 -500)\"\n");
    let report = |files: &[&str]| {
        let mut command = crate::common::geospanner();
        let output =
            command.args(["check", "--top", "2"]).args(files.iter().map(|file| studio.path(file))).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let (detours, gaps) = (report(&["road.csv"]), report(&["road.csv", "apart.csv"]));
    assert!(detours.contains("1. stretch 81.00") && detours.contains("2. stretch 41.00"), "{detours}");
    assert!(gaps.contains("1. 30.00 apart") && gaps.contains("2. 70.00 apart"), "{gaps}");
}
