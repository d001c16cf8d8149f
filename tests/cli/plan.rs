//! `geospanner plan`.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, features, field, number};
use crate::terrain::grid;

fn of_tiers(summary: &Value, key: &str) -> Vec<Value> {
    summary["tiers"].as_array().unwrap().iter().map(|tier| tier[key].clone()).collect()
}

fn kilometres(summary: &Value) -> f64 {
    number(&summary["total_length"]) / 1000.0
}

#[test]
fn each_tier_passes_the_check_on_the_written_layer() {
    let scratch = Scratch::new();
    let call = "plan @germany.csv roads.gpkg --tiers 400000,100000 --nodes places.gpkg";
    let summary = scratch.summary(call);
    assert_eq!(summary["weight"], "population");
    assert_eq!(of_tiers(&summary, "stretch"), [1.25, 1.5, 2.0]);
    assert_eq!(of_tiers(&summary, "least_weight"), [json!(400_000.0), json!(100_000.0), Value::Null]);
    assert_near(
        of_tiers(&summary, "length").iter().map(number).sum(),
        number(&summary["total_length"]),
        1e-12,
    );
    // The plane is fixed, as the check of one tier would otherwise choose it from fewer places.
    scratch.ok(&format!("{call} --plane-crs 25832 --overwrite"));
    for (tier, stretch) in [(1, 1.25), (2, 1.5), (3, 2.0)] {
        for layer in ["roads", "places"] {
            scratch.gdal(&format!("ogr2ogr -where tier<={tier} {layer}{tier}.gpkg {layer}.gpkg"));
        }
        let check =
            format!("check roads{tier}.gpkg --points places{tier}.gpkg -t {stretch} --plane-crs 25832");
        scratch.ok(&check).never_says(&["warning"]);
    }
}

#[test]
fn a_loop_gets_a_short_chord() {
    let scratch = Scratch::new();
    let rail = [[0.0, 0.0], [49.5, 0.0], [49.5, 100.0], [50.5, 100.0], [50.5, 0.0], [100.0, 0.0]];
    let rail = rail.map(|[x, y]| [4e5 + 1000.0 * x, 5.7e6 + 1000.0 * y]);
    scratch.lines("rail.geojson", &[&rail]);
    scratch.points("towns.geojson", &[rail[0], rail[5]]);
    let options = "-t 1.5 --input-crs 25832";
    assert_near(
        kilometres(
            &scratch.summary(&format!("plan towns.geojson new.gpkg --existing rail.geojson {options}")),
        ),
        1.0,
        1e-3,
    );
    scratch.ok(&format!("check rail.geojson new.gpkg --points towns.geojson {options}"));
}

#[test]
fn a_motorway_makes_the_new_lines_shorter() {
    let scratch = Scratch::new();
    scratch.lines("old.geojson", &[&[[9.99, 53.55], [9.73, 52.37], [11.08, 49.45], [11.58, 48.14]]]);
    let summary = scratch.summary("plan @germany.shp new.shp --existing old.geojson -t 1.5");
    assert!(kilometres(&summary) < 16_900.0, "{summary}");
    scratch.ok("check old.geojson new.shp --points @germany.shp -t 1.5");
}

#[test]
fn old_and_new_lines_pass_the_check_on_each_ground() {
    for (points, ground, few) in [
        ("@world.csv", "", "population>5000000"),
        ("@greece.csv", "--within @greece_land.geojson", "population>60000"),
        ("@stops.csv", "--along @streets.geojson --main-component", "longitude>6.48"),
        ("@stops.csv", "--along @streets.geojson --main-component --cost-field minutes", "longitude>6.48"),
    ] {
        let scratch = Scratch::new();
        scratch.ok(&format!("convert {points} all.gpkg"));
        scratch
            .gdal(&format!("ogr2ogr -where {} few.gpkg all.gpkg", few.replace("longitude", "ST_MinX(geom)")));
        scratch.ok(&format!("build few.gpkg old.gpkg -t inf {ground}"));
        let [alone, added] = ["", "--existing old.gpkg"].map(|existing| {
            kilometres(&scratch.summary(&format!("plan all.gpkg new.gpkg -t 1.3 {ground} {existing}")))
        });
        assert!(added < alone, "{ground}: {added} km with existing lines, and {alone} without");
        scratch.ok(&format!("check old.gpkg new.gpkg --points all.gpkg -t 1.3 {ground}"));
    }
}

#[test]
fn ferries_join_islands() {
    let (scratch, call) = (Scratch::new(), "plan @greece.csv - --within @greece_land.geojson");
    scratch.ok(call).says(&["no route between", "--ferries"]);
    let run =
        scratch.ok(&format!("{call} --ferries 300km --summary s.json")).never_says(&["no route between"]);
    let (layer, summary) = (run.json(), scratch.json("s.json"));
    let ferries: Vec<_> =
        features(&layer).iter().map(|it| &it["properties"]).filter(|it| it["kind"] == "ferry").collect();
    assert!(
        !ferries.is_empty() && ferries.iter().all(|it| number(&it["length"]) < 3e5 && !it["to_id"].is_null())
    );
    assert_eq!((&summary["ferries"], &summary["components"]), (&json!(ferries.len()), &json!(1)));
}

#[test]
fn on_terrain_a_bridge_is_joined_only_at_its_ends() {
    let scratch = Scratch::new();
    grid(&scratch, "flat.asc", [0.0, 0.0], 10.0, |_, _| 1.0);
    scratch.points("farm.geojson", &[[45.0, 15.0]]);
    for (bridge, length) in [("no", 40.0), ("yes", 40.0 * 2f64.sqrt())] {
        scratch.write("road.csv", format!("WKT,bridge\n\"LINESTRING (5 55, 95 55)\",{bridge}\n"));
        let call = "plan farm.geojson new.geojson --cost flat.asc --existing road.csv --input-crs none";
        assert_near(number(&scratch.summary(call)["total_cost"]), length, 1e-9);
    }
}

fn table(scratch: &Scratch, field: &str, values: [&str; 5]) {
    let row = |(at, value): (usize, &str)| format!("P{at};{};{};{value}\n", 6 + at, 50 + at % 2);
    scratch.write(
        "p.csv",
        format!("name;lon;lat;{field}\n{}", String::from_iter(values.into_iter().enumerate().map(row))),
    );
}

fn tiers_of_points(scratch: &Scratch, options: &str) -> Vec<Value> {
    scratch.ok(&format!("plan p.csv o.geojson --nodes n.geojson --overwrite {options}"));
    field(&scratch.json("n.geojson"), "tier")
}

#[test]
fn weights_are_read_as_people_save_them() {
    let scratch = Scratch::new();
    for values in [
        ["1 234 567", "12 000", "900", "", "7"],
        ["1,234,567", "12,000", "900.5", "NA", "7"],
        ["1.234.567", "12.000", "900,5", "-", "7"],
    ] {
        table(&scratch, "Population 2020", values);
        assert_eq!(tiers_of_points(&scratch, "--tiers 1000000,1000"), [1, 2, 3, 3, 3], "{values:?}");
    }
    scratch.ok("plan p.csv").says(&["weighted by \"Population 2020\"", "is empty in 1 feature", "P3"]);
    assert_eq!(tiers_of_points(&scratch, "--tiers 9000000"), [2; 5]);
    assert_eq!(tiers_of_points(&scratch, "--weight none"), [1; 5]);
    table(&scratch, "population", ["5", "", "", "", "9"]);
    assert_eq!(scratch.summary("plan p.csv o.geojson")["weight"], Value::Null);
}

#[test]
fn tiers_come_from_classes_or_whole_numbers() {
    let scratch = Scratch::new();
    table(&scratch, "place", ["town", "City", "hamlet", "", "city"]);
    assert_eq!(tiers_of_points(&scratch, "--tier-field place --tiers city,town"), [2, 1, 3, 3, 1]);
    scratch.ok("plan p.csv --tier-field place --tiers capital").says(&["no point has \"capital\"", "hamlet"]);
    scratch.run("plan p.csv --tier-field place").exits(1).says(&["feature 1", "no whole number", "--tiers"]);
    table(&scratch, "level", ["30", "0", "", "30", "7"]);
    assert_eq!(tiers_of_points(&scratch, "--tier-field level"), [3, 1, 3, 3, 2]);
    table(&scratch, "level", ["3", "1", "3", "3", "1"]);
    assert_eq!(tiers_of_points(&scratch, "--tier-field level -t 1.2,1.5,2"), [3, 1, 3, 3, 1]);
}

#[test]
fn wrong_weights_and_tiers_are_refused_and_nothing_is_written() {
    let scratch = Scratch::new();
    for wrong in ["-5", "many", "inf"] {
        table(&scratch, "population", ["1", "2", wrong, "4", "5"]);
        scratch.run("plan p.csv o.gpkg").exits(1).says(&[
            "p.csv",
            "feature 3",
            "P2",
            "population",
            "--weight",
        ]);
    }
    table(&scratch, "population", ["1", "2", "3", "4", "5"]);
    for (options, phrases) in [
        ("--tiers 2,4", &["--tiers", "out of order"][..]),
        ("--tiers 4,4", &["--tiers", "out of order"]),
        ("--tiers city", &["--tiers", "--tier-field"]),
        ("--tiers 4,2 -t 1.5,2", &["3 tiers", "--stretch", "1.25,1.5,2"]),
        ("--weight none -t 1.5,2", &["no weights", "--weight"]),
        ("--weight size", &["no field \"size\"", "population"]),
        ("--existing-cost 2", &["--existing-cost"]),
    ] {
        scratch.run(&format!("plan p.csv o.gpkg --summary s.json {options}")).exits(1).says(phrases);
    }
    assert_eq!(scratch.files(), ["p.csv"]);
}

#[test]
fn build_points_to_plan_for_existing_lines_on_a_ground() {
    let call = "build @stops.csv --along @streets.geojson --existing @streets.geojson";
    Scratch::new().run(call).exits(2).says(&["geospanner plan"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn a_cycle_network_in_oelde_is_short() {
    let (scratch, ground) = (Scratch::new(), "--along %ground/roads/oelde_roads.zip -t 1.5");
    let summary = scratch.summary(&format!("plan %ground/roads/oelde_seeds.geojson new.gpkg {ground}"));
    assert!(kilometres(&summary) < 177.0, "{summary}");
    scratch.ok(&format!("check new.gpkg --points %ground/roads/oelde_seeds.geojson {ground}"));
}
