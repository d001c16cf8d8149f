//! `build`, `sweep` and `check` with `--along`.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use crate::common::reference_data;
use crate::scratch::{Scratch, Xy, assert_near, ends, features, field, number, parts};

const TOWN: &str = "--along @streets.geojson --main-component";

/// Builds out.geojson, sees it pass its check and fail a stricter one, and gives the build's summary.
#[track_caller]
fn build_and_check(scratch: &Scratch, points: &str, options: &str) -> Value {
    let built = scratch.summary(&format!("build {points} out.geojson {options} -t 1.3"));
    let found = scratch.summary(&format!("check out.geojson --points {points} {options} -t 1.3"));
    assert!(number(&found["max_stretch"]) > 1.15, "{options}: {found}");
    built
}

fn total(layer: &Value, name: &str) -> f64 {
    field(layer, name).iter().map(number).sum()
}

/// Writes the sample town as stops.geojson and streets.geojson, with every position changed.
fn move_town(scratch: &Scratch, change: impl Fn(Xy) -> Xy) {
    let rows = std::fs::read_to_string(crate::common::sample("stops.csv")).unwrap();
    let stop = |row: &str| change([1, 2].map(|at| row.split(',').nth(at).unwrap().parse().unwrap()));
    scratch.points("stops.geojson", &rows.lines().skip(1).map(stop).collect::<Vec<_>>());
    let streets = std::fs::read(crate::common::sample("streets.geojson")).unwrap();
    let streets: Value = serde_json::from_slice(&streets).unwrap();
    let moved = |street: &Value| parts(street).concat().into_iter().map(&change).collect::<Vec<_>>();
    let lines = features(&streets).iter().map(|it| json!({"type": "LineString", "coordinates": moved(it)}));
    scratch.features("streets.geojson", lines);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_reference_row() {
    let table = std::fs::read_to_string(reference_data().join("answers/ground.tsv")).unwrap();
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| row[1] == "--along").collect();
    assert_eq!(rows.len(), 3);
    let scratch = Scratch::new();
    for row in rows {
        let (points, options) = (row[0], format!("--along %{} -t {}", row[2], row[3]));
        let summary = scratch.summary(&format!("build %{points} out.geojson {options}"));
        assert_eq!(summary["routes"].to_string(), row[4]);
        let lines: Vec<_> = features(&scratch.json("out.geojson")).iter().flat_map(parts).collect();
        let steps = lines.iter().flat_map(|line| line.windows(2));
        let in_plane = steps.map(|it| (it[0][0] - it[1][0]).hypot(it[0][1] - it[1][1])).sum();
        assert_near(in_plane, row[5].parse().unwrap(), 1e-9);
        scratch.ok(&format!("check out.geojson --points %{points} {options}"));
    }
}

#[test]
fn lines_meet_at_their_nodes_and_add_up() {
    let scratch = Scratch::new();
    let more = "--cost-field minutes --id-field name --routes routes.geojson --nodes nodes.geojson";
    let summary = scratch.summary(&format!("build @stops.csv out.geojson {TOWN} -t 1.3 {more}"));
    let [network, routes, nodes] =
        ["out", "routes", "nodes"].map(|it| scratch.json(&format!("{it}.geojson")));
    assert_near(total(&network, "length"), number(&summary["total_length"]), 1e-12);
    assert_near(total(&network, "cost"), number(&summary["total_cost"]), 1e-12);

    let (mut spots, mut steps) = (HashMap::new(), HashSet::new());
    let key = |step: &[Xy]| if step[0] < step[1] { [step[0], step[1]] } else { [step[1], step[0]] };
    let steps_of = |line: &Value| -> Vec<_> {
        parts(line)[0].windows(2).map(|step| key(step).map(|end| end.map(f64::to_bits))).collect()
    };
    for line in features(&network) {
        let fields = &line["properties"];
        for (name, end) in ["from_node", "to_node"].into_iter().zip(ends(line)) {
            assert_eq!(*spots.entry(fields[name].to_string()).or_insert(end), end);
        }
        assert!(steps_of(line).into_iter().all(|step| steps.insert(step)), "a step is written twice");
        assert_eq!(
            [fields["line_id"].is_null(), fields["from_id"].is_string()],
            [fields["kind"] == "link"; 2]
        );
    }
    assert_eq!(features(&routes).iter().flat_map(steps_of).collect::<HashSet<_>>(), steps);
    assert_eq!(summary["routes"], features(&routes).len());
    assert!(field(&routes, "cost").iter().map(number).is_sorted());
    assert_eq!(field(&routes, "mst").iter().filter(|it| **it == true).count(), 35);
    assert_eq!(total(&nodes, "degree"), 2.0 * number(&summary["routes"]));
}

#[test]
fn all_layers_go_into_one_geopackage() {
    let scratch = Scratch::new();
    scratch.gdal("ogr2ogr -nln roads town.gpkg @streets.geojson");
    scratch.gdal("ogr2ogr -update -nln mains -where class='main' town.gpkg @streets.geojson");
    let options = "--along town.gpkg --along-layer mains --line-id-field class";
    let summary =
        scratch.summary(&format!("build @stops.csv all.gpkg {options} --routes all.gpkg --nodes all.gpkg"));
    let layer = |name: &str| scratch.gdal(&format!("ogr2ogr -f GeoJSON /vsistdout/ all.gpkg {name}")).json();
    assert_eq!(
        (features(&layer("nodes")).len(), &json!(features(&layer("routes")).len())),
        (36, &summary["routes"])
    );
    let ids: HashSet<_> = field(&layer("all"), "line_id").into_iter().collect();
    assert_eq!(ids, HashSet::from([json!("main"), Value::Null]));
}

#[test]
fn every_result_passes_its_check() {
    let scratch = Scratch::new();
    let options = [
        "",
        "--main-component",
        "--snap 120m",
        "--main-component --allowance 200m",
        "--main-component --cost-field minutes",
        "--cost-field minutes --allowance 0.3 --snap 120m --join-crossings",
    ];
    let build =
        |options| build_and_check(&scratch, "@stops.csv", &format!("--along @streets.geojson {options}"));
    let built = options.map(build);
    assert_eq!(built.each_ref().map(|it| number(&it["components"])), [2.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    assert_eq!(built.iter().map(|it| it["total_length"].to_string()).collect::<HashSet<_>>().len(), 6);
    assert!(number(&built[3]["routes"]) < number(&built[1]["routes"]));
    scratch.run(&format!("check out.geojson --points @stops.csv {TOWN} -t 1.01")).exits(3);
}

#[test]
fn a_broken_network_fails_even_with_main_component() {
    let scratch = Scratch::new();
    let line = |from: f64, to: f64| json!({"type": "LineString", "coordinates": [[from, 50.0], [to, 50.0]]});
    scratch.points("stops.geojson", &[[6.0, 50.0], [6.01, 50.0]]);
    scratch.features("streets.geojson", [line(6.0, 6.01)]);
    scratch.features("broken.geojson", [line(6.0, 6.008), line(6.009, 6.01)]);
    let check = "check broken.geojson --points stops.geojson --along streets.geojson --main-component";
    assert_eq!(scratch.summary(check)["components"], 2);
    scratch.run(&format!("{check} -t 2")).exits(3);
}

#[test]
fn an_island_gets_a_network_of_its_own() {
    let scratch = Scratch::new();
    let stops = std::fs::read_to_string(crate::common::sample("stops.csv")).unwrap();
    scratch.write("stops.csv", stops + "Jetty,6.5316,54.5050\n");
    let built = build_and_check(&scratch, "stops.csv", "--along @streets.geojson");
    let found = scratch.summary("check out.geojson --points stops.csv --along @streets.geojson");
    assert_eq!([&built["components"], &found["components"]], [2, 2]);
    assert!(field(&scratch.json("out.geojson"), "line_id").contains(&json!(525)));
}

#[test]
fn other_systems_and_the_sphere_give_the_same_network() {
    let scratch = Scratch::new();
    let plain = build_and_check(&scratch, "@stops.csv", TOWN);
    for (of_points, of_streets, metric) in [
        (25832, 4326, "auto"),
        (4326, 25832, "auto"),
        (3857, 3857, "auto"),
        (23032, 3857, "auto"),
        (4326, 4326, "sphere"),
    ] {
        scratch.ok(&format!("convert @stops.csv stops.fgb --output-crs {of_points} --overwrite"));
        scratch.gdal(&format!("ogr2ogr -overwrite -t_srs EPSG:{of_streets} streets.gpkg @streets.geojson"));
        let options = format!("--along streets.gpkg --main-component --metric {metric}");
        let built = build_and_check(&scratch, "stops.fgb", &options);
        assert_eq!(built["routes"], plain["routes"], "{of_points} on {of_streets}");
        assert_near(number(&built["total_length"]), number(&plain["total_length"]), 1e-4);
    }
}

#[test]
fn a_town_across_180_degrees_gives_the_same_network() {
    let scratch = Scratch::new();
    let plain = build_and_check(&scratch, "@stops.csv", TOWN);
    move_town(&scratch, |[x, y]| [(x + 353.5) % 360.0 - 180.0, y]);
    for metric in ["auto", "sphere"] {
        let options = format!("--along streets.geojson --main-component --metric {metric}");
        let built = build_and_check(&scratch, "stops.geojson", &options);
        assert_eq!(built["routes"], plain["routes"]);
        assert_near(number(&built["total_length"]), number(&plain["total_length"]), 1e-6);
        let lines: Vec<_> = features(&scratch.json("out.geojson")).iter().map(parts).collect();
        assert!(lines.iter().any(|parts| parts.len() == 2));
        assert!(
            lines.iter().flatten().flat_map(|it| it.windows(2)).all(|it| (it[0][0] - it[1][0]).abs() < 1.0)
        );
    }
}

#[test]
fn a_sweep_equals_its_builds_on_any_ground() {
    let scratch = Scratch::new();
    for input in [
        &format!("@stops.csv {TOWN} --cost-field minutes --allowance 0.1"),
        "@hills.csv --elevation @hills.tif --cell-size 300m",
        "@paris.csv",
    ] {
        let table = scratch.ok(&format!("sweep {input} -t 1.2,inf")).stdout;
        let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split_whitespace().collect()).collect();
        assert_eq!(rows.len(), 2);
        for (row, stretch) in rows.iter().zip(["1.2", "inf"]) {
            let built = scratch.summary(&format!("build {input} out.gpkg -t {stretch}"));
            let count = built.get("routes").unwrap_or(&built["edges"]);
            assert_eq!(row[..2], [stretch, &count.to_string()]);
            assert_near(
                1e3 * row[2].replace(',', "").parse::<f64>().unwrap(),
                number(&built["total_length"]),
                1e-3,
            );
            assert_eq!(number(count) == number(&built["points"]) - 1.0, stretch == "inf");
        }
    }
}

#[test]
fn lines_and_costs_that_cannot_be_used_are_named() {
    let scratch = Scratch::new();
    let build = |options: &str| scratch.run(&format!("build @stops.csv out.gpkg --along {options}")).exits(1);
    scratch.lines("empty.geojson", &[]);
    build("empty.geojson").says(&["empty.geojson", "no lines"]);
    build("@fiji.csv").says(&["fiji.csv", "points where lines are wanted"]);
    let ring = [[6.5, 54.5], [6.6, 54.5], [6.6, 54.6], [6.5, 54.5]];
    scratch.features("areas.geojson", [json!({"type": "Polygon", "coordinates": [ring]})]);
    build("areas.geojson").says(&["areas.geojson", "polygons"]);
    build("@streets.geojson --cost-field hours").says(&["'hours'", "'minutes'"]);
    for (cost, fault) in [("-2", "negative (-2)"), ("", "missing"), ("slow", "not a finite number (slow)")] {
        let rows =
            format!("\"LINESTRING (6.5 54.5, 6.6 54.5)\",1\n\"LINESTRING (6.6 54.5, 6.6 54.6)\",{cost}\n");
        scratch.write("roads.csv", format!("WKT,time\n{rows}"));
        build("roads.csv --cost-field time --input-crs 4326").says(&[
            "roads.csv: feature 2",
            fault,
            "at least 0",
        ]);
    }
    build("@streets.geojson --cost-field minutes --allowance 2m").says(&["bare number"]);
    build("@streets.geojson --algorithm theta").says(&["--algorithm auto"]);
    assert!(!scratch.path("out.gpkg").exists());

    scratch.ok(&format!("build @stops.csv out.gpkg {TOWN}"));
    let check = scratch.run(&format!("check out.gpkg --points @stops.csv {TOWN} --cost-field minutes"));
    check.exits(1).says(&["out.gpkg", "no field \"minutes\" or \"cost\""]);
}

#[test]
fn options_that_do_not_combine_are_refused() {
    let scratch = Scratch::new();
    for (options, named) in [
        ("--along a.shp --existing b.shp", "--existing"),
        ("--along a.shp --elevation b.tif", "--elevation"),
        ("--cost a.tif --existing b.shp", "--existing"),
        ("--cost a.tif --metric sphere", "--metric sphere"),
        ("--cost a.tif --plane-crs 25832", "--plane-crs"),
        ("--cost a.tif --grade 5", "--elevation"),
        ("--cost a.tif --main-component", "--along"),
        ("--elevation a.tif --costs 1=2", "--cost <RASTER"),
        ("--along a.shp --cell-size 5", "--elevation"),
        ("--cost-field time", "--along"),
        ("--routes r.gpkg", "--along"),
    ] {
        scratch.run(&format!("build @stops.csv out.gpkg {options}")).exits(2).says(&[named]);
    }
    scratch.run("check a.shp --along b.shp").exits(2).says(&["--points"]);
}

#[test]
fn swapped_axes_are_named_on_every_layer_of_lines_or_areas() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "name,lon,lat\nA,46.0,11.0\nB,46.0,11.01\nC,46.01,11.02\n");
    scratch.lines("s.geojson", &[&[[11.0, 46.0], [11.01, 46.0], [11.02, 46.01]]]);
    scratch.ok("convert s.geojson utm.gpkg --output-crs 32632");
    for call in [
        "build p.csv --along s.geojson",
        "build p.csv --existing utm.gpkg",
        "build p.csv --avoid s.geojson",
        "check s.geojson --points p.csv",
    ] {
        scratch.run(call).says(&["swapped axes", "--swap-xy"]);
        scratch.ok(&format!("{call} --swap-xy")).never_says(&["swapped"]);
    }
    let summary = scratch.summary("build p.csv out.geojson --along s.geojson --swap-xy");
    assert_near(number(&summary["total_length"]), 2129.0, 1e-3);
    scratch.ok("convert p.csv p.gpkg --swap-xy --output-crs 32632");
    scratch.ok("convert s.geojson wrong.geojson --swap-xy");
    scratch
        .run("build p.gpkg --along wrong.geojson")
        .says(&["swapped in wrong.geojson"])
        .never_says(&["--swap-xy"]);
}

#[test]
fn lines_without_a_usable_cost_can_be_skipped() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n1000,0\n");
    for fault in ["", "-1", "closed", "inf"] {
        let rows =
            format!("\"LINESTRING(0 0,1000 0)\",{fault}\n\"LINESTRING(0 0,0 300,1000 300,1000 0)\",4\n");
        scratch.write("s.csv", format!("WKT,minutes\n{rows}"));
        let options = "--along s.csv --cost-field minutes";
        scratch.run(&format!("build p.csv {options}")).exits(1).says(&["feature 1", "--skip-invalid"]);
        let summary = scratch.summary(&format!("build p.csv out.geojson {options} --skip-invalid"));
        assert_eq!(
            (&summary["total_cost"], field(&scratch.json("out.geojson"), "line_id")),
            (&json!(4.0), vec![json!(2)])
        );
        let check = scratch.ok(&format!("check s.csv --points p.csv {options} --skip-invalid -t 1"));
        check.says(&["skipped 1 line without a usable cost"]);
    }
}

#[test]
fn messages_name_points_by_their_id_and_say_how_far_they_moved() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "code,name,x,y\nW1,West,0,2\nE1,East,1000,0\nI1,Island,500,700\n");
    scratch.write("s.csv", "WKT\n\"LINESTRING(0 0,1000 0)\"\n");
    for call in ["build p.csv --along s.csv", "build p.csv --existing s.csv", "check s.csv --points p.csv"] {
        scratch.ok(&format!("{call} --id-field code")).says(&["the farthest, feature 3 (I1)"]);
    }
    scratch.ok("build p.csv --along s.csv").says(&["2 points moved onto the streets, by at most 700"]);
}
