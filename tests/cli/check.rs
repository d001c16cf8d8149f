//! `geospanner check`.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, ends, features, field, number};

/// Three sides of a rectangle 10 high and 2 wide, the bottom one missing.
fn hairpin() -> Scratch {
    let scratch = Scratch::new();
    scratch.lines("u.geojson", &[&[[0.0, 0.0], [0.0, 10.0]], &[[0.0, 10.0], [2.0, 10.0], [2.0, 0.0]]]);
    scratch
}

#[test]
fn reports_the_worst_pair_and_judges_it() {
    let scratch = hairpin();
    let summary = scratch.summary("check u.geojson --input-crs none");
    assert_eq!((&summary["points"], &summary["components"]), (&json!(3), &json!(1)));
    assert_eq!(summary["max_stretch"], 11.0);
    let worst = json!({"from_id": "1:start", "to_id": "2:end", "stretch": 11.0, "length": 2.0,
                       "network_length": 22.0, "from": [0.0, 0.0], "to": [2.0, 0.0]});
    assert_eq!(summary["worst"], worst);
    assert!(scratch.ok("check u.geojson --input-crs none").stdout.starts_with("largest stretch 11.0"));
    for (limit, status) in [("11", 0), ("10.999999995", 0), ("10.9999999", 3), ("1", 3)] {
        scratch.run(&format!("check u.geojson --input-crs none -t {limit}")).exits(status);
    }
}

#[test]
fn violations_are_lines_worst_first() {
    let scratch = hairpin();
    scratch.run("check u.geojson --input-crs none -t 1.1 --violations v.geojson --picture v.svg").exits(3);
    let layer = scratch.json("v.geojson");
    assert_eq!(
        features(&layer).iter().map(ends).collect::<Vec<_>>(),
        [[[0.0, 0.0], [2.0, 0.0]], [[0.0, 10.0], [2.0, 0.0]]]
    );
    assert_eq!(
        field(&layer, "network_length").iter().map(|length| number(length).round()).collect::<Vec<_>>(),
        [22.0, 12.0]
    );
    assert_near(number(&field(&layer, "stretch")[1]), 12.0 / 104f64.sqrt(), 1e-12);
    assert!(scratch.read("v.svg").contains("<svg"));
    scratch.ok("check u.geojson --input-crs none -t 12 --violations none.geojson");
    assert!(features(&scratch.json("none.geojson")).is_empty());
}

#[test]
fn line_ends_go_by_the_ids_that_build_wrote() {
    let scratch = Scratch::new();
    scratch.ok("build @germany.csv roads.gpkg --id-field name");
    let worst = &scratch.summary("check roads.gpkg")["worst"];
    let with_points = &scratch.summary("check roads.gpkg --points @germany.csv --id-field name")["worst"];
    let names = |worst: &Value| {
        let mut names = ["from_id", "to_id"].map(|key| worst[key].as_str().unwrap().to_owned());
        names.sort();
        names
    };
    assert_eq!(names(worst), names(with_points));
    assert_near(number(&worst["length"]), number(&with_points["length"]), 1e-12);
    assert!(number(&worst["length"]) > 1000.0);
}

#[test]
fn a_gap_disconnects_until_snap_closes_it() {
    let scratch = Scratch::new();
    // The second street stops 1.5 m short of the first.
    scratch.lines("t.geojson", &[&[[9.0, 50.0], [9.002, 50.0]], &[[9.001, 50.000_013_5], [9.001, 50.001]]]);
    let summary = scratch.summary("check t.geojson --violations gaps.geojson");
    assert_eq!((&summary["components"], &summary["max_stretch"]), (&json!(2), &Value::Null));
    assert_eq!(field(&scratch.json("gaps.geojson"), "stretch")[0], Value::Null);
    assert!(scratch.run("check t.geojson -t 1000").exits(3).stdout.contains("disconnected: 2 components"));
    scratch.gdal("ogr2ogr -t_srs +proj=utm~+zone=32~+datum=WGS84~+units=ft feet.gpkg t.geojson");
    for network in ["t.geojson", "t.geojson --metric sphere", "feet.gpkg"] {
        for (snap, components) in
            [("1m", 2), ("2m", 1), ("160cm", 1), ("4ft", 2), ("6ft", 1), ("1.4", 2), ("1.6", 1)]
        {
            let found = scratch.summary(&format!("check {network} --snap {snap}"));
            assert_eq!(found["components"], components, "{network} at {snap}");
        }
    }
    scratch.run("check t.geojson --input-crs none --snap 2m").exits(1).says(&["--snap", "--input-crs"]);
    scratch.run("check t.geojson --snap 2parsecs").exits(2);
}

#[test]
fn links_count_in_the_trip_and_far_points_are_reported() {
    let scratch = Scratch::new();
    scratch.lines("road.geojson", &[&[[0.0, 0.0], [100.0, 0.0]]]);
    scratch.points("near.geojson", &[[10.0, 3.0], [20.0, 3.0]]);
    scratch.points("far.geojson", &[[10.0, 3.0], [20.0, 80.0]]);
    let line = "check road.geojson --input-crs none --points";
    assert_near(number(&scratch.summary(&format!("{line} near.geojson"))["max_stretch"]), 1.6, 1e-12);
    assert!(!scratch.ok(&format!("{line} near.geojson")).stderr.contains("warning"));
    scratch.ok(&format!("{line} far.geojson")).says(&[
        "1 point far from the network",
        "feature 2",
        "80.00 off",
    ]);
}

#[test]
fn points_in_another_crs_are_reprojected() {
    let scratch = Scratch::new();
    scratch.ok("build @germany.shp roads.shp");
    scratch.ok("convert @germany.shp towns.geojson --output-crs 4326");
    let wanted = number(&scratch.summary("check roads.shp")["max_stretch"]);
    assert_near(
        number(&scratch.summary("check roads.shp --points towns.geojson")["max_stretch"]),
        wanted,
        1e-9,
    );
    // An assigned CRS is about the network, and leaves the points their own.
    std::fs::rename(scratch.path("roads.prj"), scratch.path("utm.prj")).unwrap();
    let assigned = scratch.summary("check roads.shp --input-crs utm.prj --points towns.geojson");
    assert_near(number(&assigned["max_stretch"]), wanted, 1e-9);
    scratch.ok("check roads.shp --points @germany.shp").says(&["roads.shp has no coordinate system"]);
}

#[test]
fn what_is_no_network_is_refused() {
    let scratch = hairpin();
    scratch.lines("empty.geojson", &[]);
    scratch.run("check empty.geojson").exits(1).says(&["empty.geojson", "no lines"]);
    scratch.run("check @germany.geojson").exits(1).says(&["germany.geojson", "line"]);
    scratch.run("build @paris.csv --existing empty.geojson").exits(1).says(&["no lines"]);
    scratch.run("check u.geojson --points u.geojson").exits(1).says(&["u.geojson", "point"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn real_streets() {
    let scratch = Scratch::new();
    let streets = scratch.summary("check %gis/lines/streets.shp");
    assert_eq!((&streets["points"], &streets["unit"]), (&json!(220), &json!("metre")));
    assert_near(number(&streets["max_stretch"]), 5.814_914_460_767_204, 1e-14);
    let soho = scratch.summary("check %gis/lines/Soho_Network.shp");
    assert!(number(&soho["components"]) > 1.0 && soho["max_stretch"].is_null());
    assert!(scratch.run("check %gis/lines/Soho_Network.shp -t 100").exits(3).stdout.contains("disconnected"));
}
