//! The order of building in `geospanner plan`, and its budget.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, features, field, number};

fn numbers(layer: &Value, name: &str) -> Vec<f64> {
    field(layer, name).iter().map(number).collect()
}

/// What is served by a share of the length.
fn served_by(layer: &Value, share: f64) -> f64 {
    let (sums, served) = (numbers(layer, "length_sum"), numbers(layer, "served"));
    let limit = share * sums.iter().copied().fold(0.0, f64::max);
    sums.into_iter().zip(served).filter(|it| it.0 <= limit).fold(0.0, |most, it| it.1.max(most))
}

#[test]
fn flows_are_those_of_traffic_and_sums_run_in_order() {
    let scratch = Scratch::new();
    let summary = scratch.summary("plan @germany.csv plan.geojson --picture plan.svg");
    let layer = scratch.json("plan.geojson");
    let (priorities, lengths) = (numbers(&layer, "priority"), numbers(&layer, "length"));
    for (priority, sum) in priorities.iter().zip(numbers(&layer, "length_sum")) {
        assert_near(
            sum,
            priorities.iter().zip(&lengths).filter(|it| it.0 <= priority).map(|it| it.1).sum(),
            1e-12,
        );
    }
    assert_eq!((served_by(&layer, 1.0), &summary["served"]), (1.0, &json!(1.0)));
    assert!(scratch.read("plan.svg").contains("class=\"served\""));

    scratch.ok("traffic plan.geojson flows.geojson --points @germany.csv");
    let flows = numbers(&scratch.json("flows.geojson"), "flow");
    assert_eq!(flows.len(), lengths.len());
    numbers(&layer, "flow")
        .into_iter()
        .zip(flows)
        .for_each(|(plan, traffic)| assert_near(plan, traffic, 1e-9));
}

#[test]
fn a_budget_buys_the_first_priorities() {
    let scratch = Scratch::new();
    let call = "plan @germany.csv plan.geojson";
    scratch.ok(call);
    let whole = scratch.json("plan.geojson");
    let is_within = |feature: &&Value| number(&feature["properties"]["length_sum"]) <= 900e3;
    let expected: Vec<_> =
        features(&whole).iter().filter(is_within).map(|it| it["properties"].clone()).collect();
    for budget in ["900km", "900000"] {
        let summary = scratch.summary(&format!("{call} --budget {budget}"));
        let written = scratch.json("plan.geojson");
        assert_eq!(Vec::from_iter(features(&written).iter().map(|it| it["properties"].clone())), expected);
        assert_near(number(&summary["total_length"]), numbers(&written, "length").iter().sum(), 1e-12);
        assert_eq!(
            (number(&summary["served"]), &summary["is_whole"]),
            (served_by(&written, 1.0), &json!(false))
        );
    }
    scratch
        .ok(&format!("{call} --budget 900km --overwrite"))
        .says(&["% of the gain", "only for the whole plan"]);
    scratch
        .ok(&format!("{call} --budget 90000km --overwrite"))
        .says(&["covers the whole plan"])
        .never_says(&["only for"]);
    assert_eq!(features(&scratch.json("plan.geojson")), features(&whole));

    let refusal = scratch.run("plan @germany.csv none.geojson --budget 10m").exits(1).stderr;
    assert!(!scratch.path("none.geojson").exists());
    let least = refusal.split("--budget ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(scratch.summary(&format!("{call} --budget {least}"))["priorities"], 1);
}

#[test]
fn on_a_ground_with_costs_a_bare_budget_is_a_cost() {
    let scratch = Scratch::new();
    let call = "plan @hills.csv plan.geojson --elevation @hills.tif";
    let half = number(&scratch.summary(call)["total_cost"]) / 2.0;
    let sums = numbers(&scratch.json("plan.geojson"), "cost_sum");
    let expected = sums.into_iter().filter(|&sum| sum <= half).fold(0.0, f64::max);
    assert_near(number(&scratch.summary(&format!("{call} --budget {half}"))["total_cost"]), expected, 1e-12);
}

#[test]
fn stubs_come_first_and_the_gain_is_measured_against_existing_lines() {
    let scratch = Scratch::new();
    // A road makes a loop of 300 between two towns. One is just beside it, and a farm is far off.
    scratch.lines("old.geojson", &[&[[0.0, 0.0], [0.0, 100.0], [100.0, 100.0], [100.0, 0.0]]]);
    scratch.write("towns.csv", "x,y\n-1,50\n100,0\n0,0\n200,0\n");
    let call =
        "plan towns.csv plan.geojson --existing old.geojson --input-crs none --trips trips.csv --overwrite";
    scratch.write("trips.csv", "from,to,trips\n2,3,90\n2,4,20\n");
    scratch.ok(call);
    let layer = scratch.json("plan.geojson");
    let mut rows: Vec<_> = features(&layer)
        .iter()
        .map(|it| ["priority", "length", "flow", "served"].map(|name| number(&it["properties"][name])))
        .collect();
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
    // The shortcut saves two thirds of 90 trips, and the farm's road all of 20.
    let expected = [[1.0, 1.0, 0.0, 0.0], [2.0, 100.0, 90.0, 0.75], [3.0, 100.0, 20.0, 1.0]];
    assert_eq!(rows.len(), 3);
    rows.as_flattened()
        .iter()
        .zip(expected.as_flattened())
        .for_each(|(a, b)| assert!((a - b).abs() < 1e-9, "{rows:?}"));

    scratch.write("trips.csv", "from,to,trips\n1,3,90\n");
    scratch.ok(call).says(&["shorten none"]);
    assert_eq!(field(&scratch.json("plan.geojson"), "served"), [Value::Null, Value::Null, Value::Null]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn german_towns_are_served_early() {
    let scratch = Scratch::new();
    let towns = "%gis/csv/geonames_cities5000.csv --where countrycode=DE --where population>=40000";
    assert_eq!(scratch.summary(&format!("plan {towns} plan.geojson -t 1.5"))["points"], 343);
    let served = [0.1, 0.25, 0.5].map(|share| served_by(&scratch.json("plan.geojson"), share));
    assert!(served[0] >= 0.49 && served[1] >= 0.64 && served[2] >= 0.82, "{served:?}");
}
