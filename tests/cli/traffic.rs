//! `geospanner traffic`, and the trips of `check`.

use serde_json::{Value, json};

use crate::common::reference_data;
use crate::scratch::{Scratch, assert_near, features, field, number};

const CALL: &str = "traffic roads.csv flows.geojson --points towns.csv --input-crs none";

/// Towns on three corners of a block of 4 by 3, and one on an island. The road from 007 to 9 is slow.
fn block() -> Scratch {
    let scratch = Scratch::new();
    let roads = "name,minutes,WKT\nsouth,4,\"LINESTRING (0 0, 4 0)\"\neast,30,\"LINESTRING (4 0, 4 3)\"\n\
                 round,7,\"LINESTRING (4 3, 0 3, 0 0)\"\nisland,1,\"LINESTRING (20 0, 21 0)\"\n";
    scratch.write("roads.csv", roads);
    scratch.write(
        "towns.csv",
        "code,zone,population,x,y\n7,1,100,0,0\n007,2,200,4,0\n9,3,300,4,3\nX,4,0,20,0\n",
    );
    scratch
}

fn numbers(scratch: &Scratch, name: &str) -> Vec<f64> {
    field(&scratch.json("flows.geojson"), name).iter().map(number).collect()
}

#[test]
fn weights_give_trips_by_the_gravity_model() {
    let scratch = block();
    for decay in [0, 1, 2] {
        let summary = scratch.summary(&format!("{CALL} --decay {decay}"));
        // The nearest neighbours are 4, 3 and 3 away, so no distance counts as less than 3.
        let [south, east, far] =
            [(2e4, 4.0), (6e4, 3.0), (3e4, 7.0)].map(|(w, d): (f64, f64)| w / d.powi(decay));
        let scale = 600.0 / (south + east + far);
        assert_near(number(&summary["total_travel"]), scale * (4.0 * south + 3.0 * east + 7.0 * far), 1e-9);
        let flows = numbers(&scratch, "flow");
        assert_near(flows[0] + flows[2], scale * (south + far), 1e-9);
        assert_eq!((&summary["trips"], &summary["weight"]), (&json!(600.0), &json!("population")));
    }
    let layer = scratch.json("flows.geojson");
    assert_eq!(field(&layer, "bypass"), [json!(10.0), json!(11.0), json!(7.0), Value::Null]);
    assert_eq!(scratch.summary(&format!("{CALL} --weight none"))["trips"], 4.0);
    scratch.ok(&format!("{CALL} --overwrite")).says(&[
        "600 trips from \"population\"",
        "2 groups",
        "feature 4",
    ]);
    scratch.run(&format!("{CALL} --decay -1")).exits(2).says(&["--decay"]);
}

#[test]
fn costs_choose_the_paths_and_further_lines_are_told_apart() {
    let scratch = block();
    scratch.write("trips.csv", "from,to,trips\n2,3,10\n");
    let summary =
        scratch.summary(&format!("{CALL} --trips trips.csv --cost-field minutes --line-id-field name"));
    assert_eq!(
        (numbers(&scratch, "flow"), &summary["total_travel"]),
        (vec![10.0, 0.0, 10.0, 0.0], &json!(110.0))
    );
    assert_eq!(field(&scratch.json("flows.geojson"), "line_id"), ["south", "east", "round", "island"]);
    scratch.run(&format!("{CALL} --cost-field minuts --overwrite")).exits(1).says(&[
        "minuts",
        "--cost-field",
        "minutes",
    ]);
    let by_class = format!("{CALL} --trips trips.csv --cost-field name --costs east=blocked,*=2");
    assert_eq!(scratch.summary(&by_class)["total_travel"], 220.0);

    scratch.write("bridge.csv", "WKT\n\"LINESTRING (4 0, 20 0)\"\n");
    scratch.write("trips.csv", "from,to,trips\n1,4,10\n");
    assert_eq!(
        scratch.summary(&format!("{CALL} --trips trips.csv --existing bridge.csv"))["total_travel"],
        200.0
    );
    assert_eq!(field(&scratch.json("flows.geojson"), "existing"), [false, false, false, false, true]);
}

#[test]
fn tables_are_read_as_people_save_them() {
    let scratch = block();
    // Each has 1,500 trips between zones 1 and 2, and 20 between zones 2 and 3.
    let tables = [
        ("a.csv", "origin,destination,trips\n1,2,1000\n2,1,400\n1,2,100\n3,2,20\n"),
        ("b.csv", "Commuters in 2021\n\nvon;nach;Pendler\n1;2;1.499,5\n002;1.0;0,5\n2;3;20\n"),
        ("c.tsv", "count\tto_zone\tyear\tfrom_zone\n1 500\t2\t2021\t1\n20\t3\t2021\t2\n\t3\t2021\t1\n"),
        ("d.csv", "1,2,750\n1,2,750\n2,3,20"),
        ("e.txt", "  1  2  1500\n  2  3    20\n"),
        ("f.csv", "\u{feff},a,b,n\r\n0,1,2,\"1,500\"\r\n1,2,3,20\r\n,a,b,n\r\n"),
        ("g.csv", ",1,2,3\n1,0,1000,\n2,500,0,20\n3,0,0,0\n"),
        ("h.csv", "zone,3,2,1,Total\n2,20,-,500,520\n1,0,1000,-,1000\nTotal,20,1000,500,1520\n"),
        ("i.csv", "0,1500,0,0\n0,0,20,0\n0,0,0,0\n0,0,0,0\n"),
        ("j.json", r#"[{"o": 1, "d": 2, "flow": 1500}, {"o": "2", "d": "3", "flow": 20}]"#),
    ];
    tables.iter().for_each(|(name, text)| scratch.write(name, text));
    let converted = ["a.gpkg", "a.xlsx", "a.ods", "a.geojson"];
    for name in converted {
        scratch.gdal(&format!("ogr2ogr {name} a.csv -oo AUTODETECT_TYPE=YES"));
    }
    for name in tables.map(|table| table.0).into_iter().chain(converted) {
        scratch.ok(&format!("{CALL} --id-field zone --trips {name} --overwrite"));
        assert_eq!(numbers(&scratch, "flow"), [1500.0, 20.0, 0.0, 0.0], "{name}");
    }
}

#[test]
fn ids_of_text_are_not_numbers_and_lost_trips_are_counted() {
    let scratch = block();
    scratch.write("trips.csv", "a,b,car,bus\n007,9,5,1\n7,007,7,2\n9,9,100,0\n7,X,30,0\n07,9,2,0\n");
    let call = format!("{CALL} --id-field code --trips trips.csv");
    scratch.run(&call).exits(1).says(&["trips.csv", "--trip-fields", "car, bus"]);
    let summary = scratch.summary(&format!("{call} --trip-fields a,b,CAR"));
    assert_eq!(numbers(&scratch, "flow"), [7.0, 5.0, 0.0, 0.0]);
    let counts = ["trips", "trips_within_places", "trips_without_path", "trips_with_unknown_ids"];
    assert_eq!(counts.map(|key| number(&summary[key])), [12.0, 100.0, 30.0, 2.0]);
    let phrases = ["2 trips with 1 id", "\"07\"", "30 trips between places with no path", "100 trips within"];
    scratch.ok(&format!("{call} --trip-fields a,b,car --overwrite")).says(&phrases);
    assert_eq!(scratch.summary(&format!("{call} --trip-fields a,b"))["trips"], 2.0);
}

#[test]
fn a_bad_table_is_refused_with_its_row_and_nothing_is_written() {
    let scratch = block();
    let cases: [(&str, &[&str]); 8] = [
        ("from,to,trips\n1,2,5\n\n2,3,-4\n", &["trips.csv: line 4", "\"-4\""]),
        ("1,2,5\n2,3,many\n", &["line 2", "\"many\""]),
        (",1,2\n1,0,3\n2,-1,0\n", &["line 3", "\"-1\""]),
        ("from,to,trips\n1,2,5\n2,3,4\n2,3,4,5\n", &["line 4", "4 cells"]),
        ("from,to,trips\n1,2,5\n2,\"3,4\n1,3,1\n", &["line 3", "quote"]),
        ("from,to,trips\n007,9,5\n9,X,1\n", &["most of its ids", "--id-field code"]),
        ("from,to,trips\nA,B,5\n", &["most of its ids", "--id-field"]),
        ("trips\n5\n", &["origin and the destination"]),
    ];
    for (table, phrases) in cases {
        scratch.write("trips.csv", table);
        scratch.run(&format!("{CALL} --trips trips.csv")).exits(1).says(phrases);
        assert!(!scratch.path("flows.geojson").exists());
    }
    scratch.run(&format!("{CALL} --trips trips.csv --weight population")).exits(2);
    scratch.run(&format!("{CALL} --trips trips.csv --summary trips.csv --overwrite")).exits(1);
}

#[test]
fn travel_and_bypasses_are_in_the_lengths_that_are_written() {
    let scratch = Scratch::new();
    scratch.ok("build @germany.csv roads.gpkg -t 1.5");
    let summary =
        scratch.summary("traffic roads.gpkg flows.geojson --points @germany.csv --picture flows.svg");
    let travel =
        numbers(&scratch, "flow").into_iter().zip(numbers(&scratch, "length")).map(|(a, b)| a * b).sum();
    assert_near(number(&summary["total_travel"]), travel, 1e-12);
    let layer = scratch.json("flows.geojson");
    for properties in features(&layer).iter().map(|feature| &feature["properties"]) {
        // In a greedy spanner, the other ways between an edge's ends are longer than the edge.
        assert!(properties["bypass"].as_f64().is_none_or(|bypass| bypass > number(&properties["length"])));
    }
    assert!(scratch.read("flows.svg").matches("class=\"flow\"").count() > 10);
}

#[test]
fn check_gives_percentiles_and_the_mean_by_trips() {
    let scratch = block();
    let call = "check roads.csv --points towns.csv --input-crs none";
    // The three pairs have stretches of 1, 1 and 1.4.
    let summary = scratch.summary(call);
    assert_eq!((&summary["median_stretch"], summary.get("mean_stretch_by_trips")), (&json!(1.0), None));
    assert_near(number(&summary["p95_stretch"]), 1.36, 1e-12);

    scratch.write("trips.csv", "from,to,trips\n1,3,30\n2,1,10\n1,4,99\n");
    let by_trips =
        |options: &str| number(&scratch.summary(&format!("{call} {options}"))["mean_stretch_by_trips"]);
    assert_near(by_trips("--trips trips.csv"), 1.3, 1e-12);
    let [south, east, far] = [2e4 / 4.0, 6e4 / 3.0, 3e4 / 7.0];
    assert_near(by_trips("--weight population"), (south + east + 1.4 * far) / (south + east + far), 1e-12);
    scratch.write("streets.csv", "WKT\n\"LINESTRING (0 0, 4 0, 4 3, 0 0)\"\n\"LINESTRING (20 0, 21 0)\"\n");
    assert_near(by_trips("--trips trips.csv --along streets.csv"), 1.3, 1e-12);
    scratch.run("check roads.csv --weight population").exits(2).says(&["--points"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn sioux_falls_has_its_known_total_travel() {
    let (scratch, folder) = (Scratch::new(), reference_data().join("planning/od"));
    let read = |name: &str| std::fs::read_to_string(folder.join(format!("siouxfalls_{name}.csv"))).unwrap();
    let rows = |text: &str| -> Vec<Vec<String>> {
        text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
    };
    let nodes = rows(&read("nodes"));
    let spot = |id: &str| nodes.iter().find(|node| node[0] == id).unwrap()[1..3].join(" ");
    let line =
        |link: &Vec<String>| format!("{},\"LINESTRING ({}, {})\"\n", link[4], spot(&link[0]), spot(&link[1]));
    scratch.write(
        "links.csv",
        format!("time,WKT\n{}", String::from_iter(rows(&read("links")).iter().map(line))),
    );
    ["nodes", "trips"].into_iter().for_each(|name| scratch.write(&format!("{name}.csv"), read(name)));
    let call =
        "traffic links.csv flows.gpkg --points nodes.csv --id-field node --trips trips.csv --cost-field time";
    let summary = scratch.summary(&format!("{call} --input-crs 4326"));
    assert_eq!((&summary["total_travel"], &summary["trips"]), (&json!(3_176_000.0), &json!(360_600.0)));
}
