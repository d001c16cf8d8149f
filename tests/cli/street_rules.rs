//! Which streets points join, which streets join each other, and what sections take from them.

use serde_json::{Value, json};

use crate::common::peer_python;
use crate::scratch::{Scratch, assert_near, field, number};

/// A motorway in a tunnel passes 15 m from A, whose own street is 25 m off.
fn with_tunnel() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.csv", "name,x,y\nA,0,15\nB,300,45\n");
    let streets = "WKT,highway,tunnel,length\n\"LINESTRING(-3000 0,0 0,3000 0)\",motorway,yes,6000\n\
                   \"LINESTRING(3000 0,3000 40,300 40,0 40)\",residential,,3040\n";
    scratch.write("s.csv", streets);
    scratch
}

#[test]
fn points_keep_off_a_tunnel() {
    let scratch = with_tunnel();
    let length = |options: &str| {
        let built = scratch.summary(&format!("build p.csv out.geojson --along s.csv {options}"));
        scratch.ok(&format!("check out.geojson --points p.csv --along s.csv {options} -t 1"));
        number(&built["total_length"])
    };
    assert_near(length(""), 5760.0, 1e-9);
    assert_near(length("--no-links-to tunnel=yes"), 330.0, 1e-9);
    assert_near(length("--no-links-to highway=trunk --no-links-to highway=motorway"), 330.0, 1e-9);
    scratch
        .run("build p.csv --along s.csv --no-links-to length>0")
        .exits(1)
        .says(&["s.csv", "no street is left"]);

    // A's link must not become a ramp, even if A is exactly above a vertex of the tunnel.
    scratch.write("p.csv", "name,x,y\nA,0,0\nB,3000,0\n");
    assert_near(length("--no-links-to tunnel=yes"), 3080.0, 1e-9);
}

#[test]
fn points_beyond_the_longest_link_are_left_out() {
    let scratch = with_tunnel();
    scratch.write("p.csv", "name,wkt\nA,POINT(0 15)\nFar,POINT(0 900)\nB,\"MULTIPOINT(0 900,300 45)\"\n");
    let options = "--along s.csv --no-links-to tunnel=yes --max-link 25";
    scratch.ok(&format!("build p.csv {options} --id-field name")).says(&[
        "left out 2 points",
        "860",
        "feature 2 (Far)",
    ]);
    let summary = scratch.summary(&format!("build p.csv out.geojson {options} --nodes nodes.geojson"));
    assert_eq!(
        [&summary["points"], &summary["skipped"], &summary["total_length"]],
        [&json!(2), &json!(1), &json!(330.0)]
    );
    assert_eq!(field(&scratch.json("nodes.geojson"), "name"), ["A", "B"]);
    assert_eq!(scratch.summary(&format!("check out.geojson --points p.csv {options} -t 1"))["points"], 2);
    assert_eq!(scratch.summary(&format!("sweep p.csv {options}"))["points"], 2);
    scratch.run("build p.csv --along s.csv --max-link 1").exits(1).says(&["every point", "the nearest is 5"]);
    scratch.run("build p.csv --along s.csv --max-link 1km").exits(1).says(&["has a unit"]);
}

#[test]
fn only_lines_of_one_level_join_where_they_cross() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n-1000,0\n0,1000\n1000,0\n0,-1000\n");
    for (levels, are_joined) in [
        (["", "0"], true),
        (["1", "1.0"], true),
        (["no", ""], true),
        (["1", ""], false),
        (["yes", "no"], false),
    ] {
        let [first, second] = levels;
        let streets = format!(
            "WKT,layer\n\"LINESTRING(-1000 0,1000 0)\",{first}\n\"LINESTRING(0 -1000,0 1000)\",{second}\n\
             \"LINESTRING(1000 0,1000 1000,0 1000)\",5\n"
        );
        scratch.write("s.csv", streets);
        let (options, longest) =
            ("--join-crossings --level-field layer", if are_joined { 2000.0 } else { 6000.0 });
        let built = scratch.summary(&format!("build p.csv out.geojson --along s.csv {options}"));
        assert_eq!(built["total_length"], if are_joined { 4000.0 } else { 6000.0 }, "{levels:?}");
        for network in ["s.csv", "s.csv --points p.csv"] {
            let found = scratch.summary(&format!("check {network} {options}"));
            assert_near(number(&found["worst"]["network_length"]), longest, 1e-9);
        }
        // The result has no field of levels, and its bridge stays a bridge.
        let found = scratch.summary(&format!("check out.geojson --points p.csv --along s.csv {options}"));
        assert_eq!(found["mean_stretch"], 1.0, "{levels:?}");
    }
    scratch
        .run("check s.csv --join-crossings --level-field z")
        .exits(1)
        .says(&["no field \"z\"", "are layer"]);
}

#[test]
fn sections_carry_the_fields_of_their_streets() {
    let scratch = with_tunnel();
    let run = scratch.ok("build p.csv --along s.csv --line-fields highway,length");
    let layer = run.says(&["\"line_length\""]).json();
    assert_eq!(field(&layer, "highway"), [json!(null), json!("motorway"), json!("residential"), json!(null)]);
    assert_eq!(field(&layer, "line_length"), [json!(null), json!(6000), json!(3040), json!(null)]);
    assert_eq!(field(&layer, "length"), [15.0, 3000.0, 2740.0, 5.0]);
    scratch.run("build p.csv --along s.csv --line-fields surface").exits(1).says(&["surface", "highway"]);
}

#[test]
fn all_rules_together_give_the_greedy_spanner_of_an_independent_version() {
    let scratch = Scratch::new();
    let rules = "--along s.csv --along-where width>=2 --cost-field highway --costs cycleway=0.5,motorway=blocked,track=2.5,*=1 \
                 --no-links-to tunnel=yes --max-link 40 --join-crossings --level-field layer \
                 --avoid lake.csv --avoid wall.csv --within land.csv -t 1.3";
    for seed in ["1", "2", "3", "4", "5", "6"] {
        let mut oracle = std::process::Command::new(peer_python());
        oracle.args([concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/street_oracle.py"), seed]);
        let wanted: Value =
            serde_json::from_slice(&oracle.current_dir(scratch.path("")).output().unwrap().stdout).unwrap();
        let built = scratch.summary(&format!("build p.csv out.gpkg --routes routes.geojson {rules}"));
        assert_eq!(built["points"], wanted["points"], "seed {seed}");

        let (layer, routes) = (scratch.json("routes.geojson"), wanted["routes"].as_array().unwrap());
        let [from, to, cost] = ["from_id", "to_id", "cost"].map(|name| field(&layer, name));
        assert!(
            cost.len() == routes.len() && routes.len() > 15,
            "seed {seed}: {} for {}",
            cost.len(),
            routes.len()
        );
        for (rank, route) in routes.iter().enumerate() {
            assert_eq!([&from[rank], &to[rank]], [&route[0], &route[1]], "seed {seed}");
            assert_near(number(&cost[rank]), number(&route[2]), 1e-9);
        }
        for (class, totals) in wanted["classes"].as_object().unwrap() {
            for key in ["length", "cost"] {
                assert_near(number(&built["classes"][class][key]), number(&totals[key]), 1e-9);
            }
        }
        scratch.ok(&format!("check out.gpkg --points p.csv {rules}")).never_says(&["entering"]);
        assert_eq!(
            scratch.summary(&format!("sweep p.csv {rules}"))["results"][0]["classes"],
            built["classes"]
        );
    }
}

#[test]
fn classes_price_each_true_metre_and_a_selection_of_the_streets_too() {
    let scratch = Scratch::new();
    let options = "--along @streets.geojson --main-component --cost-field class --costs main=0.5,*=2";
    let built = scratch.summary(&format!("build @stops.csv out.geojson {options} --allowance 0.1km"));
    for (class, rate) in [("main", 0.5), ("side", 2.0)] {
        let totals = &built["classes"][class];
        assert_near(number(&totals["cost"]), rate * number(&totals["length"]), 1e-6);
    }
    scratch.ok(&format!("check out.geojson --points @stops.csv {options} --allowance 100 -t 2"));
    let options = "--points p.csv --along s.csv --cost-field highway --costs";
    let scratch = with_tunnel();
    assert_eq!(
        scratch.summary(&format!("check s.csv {options} motorway=3,*=1"))["worst"]["network_cost"],
        11790.0
    );
    assert_eq!(
        scratch.summary(&format!("check s.csv {options} motorway=blocked,*=1"))["worst"]["network_cost"],
        330.0
    );
    scratch.run(&format!("check s.csv {options} motorway=1")).exits(1).says(&["\"residential\" has no cost"]);
    scratch
        .run(&format!("check s.csv {options} *=blocked"))
        .exits(1)
        .says(&["every line is of a blocked class"]);
    scratch.run("build p.csv --along s.csv --costs *=1").exits(1).says(&["--cost-field"]);
}

#[test]
fn no_street_passes_a_barrier_however_it_is_drawn() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n1000,0\n");
    let layer = |name: &str, shapes: &[&str]| {
        scratch.write(
            name,
            format!("minutes,WKT\n{}", String::from_iter(shapes.iter().map(|it| format!("10,\"{it}\"\n")))),
        );
    };
    let length = |options: &str| {
        let built =
            scratch.summary(&format!("build p.csv out.geojson --along s.csv --avoid b.csv {options}"));
        number(&built["total_length"])
    };
    let round = "LINESTRING(0 0,0 300,1000 300,1000 0)";
    for straight in [
        &["LINESTRING(0 0,1000 0)"][..],
        &["LINESTRING(0 0,500 0,1000 0)"],
        &["LINESTRING(0 0,500 0)", "LINESTRING(500 0,1000 0)"],
        &["LINESTRING(0 0,499 0,501 0,1000 0)"],
    ] {
        layer("s.csv", &[straight, &[round]].concat());
        for barrier in [
            "LINESTRING(500 -50,500 50)",
            "LINESTRING(450 -50,500 0,450 50)",
            "POLYGON((499.9 -50,500.1 -50,500.1 50,499.9 50,499.9 -50))",
        ] {
            layer("b.csv", &[barrier]);
            assert_eq!([length(""), length("--snap 5")], [1600.0; 2], "{straight:?} and {barrier}");
        }
        layer("b.csv", &["POLYGON((400 0,600 0,600 50,400 50,400 0))"]);
        assert_eq!(length(""), 1000.0, "a street may run along a side");
    }

    // What is left of a line costs its share, and keeps its id.
    layer("s.csv", &["LINESTRING(0 0,1000 0,1000 1000,4000 1000)"]);
    layer("b.csv", &["LINESTRING(2000 900,2000 1100)"]);
    let cut = scratch.ok("build p.csv --along s.csv --avoid b.csv --cost-field minutes").json();
    assert_eq!([field(&cut, "cost"), field(&cut, "line_id")], [[json!(2.0)], [json!(1)]]);
    scratch.ok("check s.csv --points p.csv --along s.csv --avoid b.csv").says(&["1 line entering a barrier"]);
    layer("b.csv", &["POLYGON((-9 -9,5000 -9,5000 5000,-9 5000,-9 -9))"]);
    scratch.run("build p.csv --along s.csv --avoid b.csv").exits(1).says(&["close every street"]);
    layer("b.csv", &["LINESTRING(900000 0,900000 1)"]);
    scratch.ok("build p.csv --along s.csv --avoid b.csv").says(&["b.csv", "wholly off the ground"]);
}

#[test]
fn a_plan_keeps_the_rules_of_the_streets() {
    let scratch = with_tunnel();
    let rules = "--along s.csv --no-links-to tunnel=yes --cost-field highway --costs residential=2,*=1";
    let plan = scratch.summary(&format!("plan p.csv out.geojson {rules} --line-fields highway"));
    assert_eq!(plan["classes"]["residential"], json!({"length": 300.0, "cost": 600.0}));
    assert!(field(&scratch.json("out.geojson"), "highway").contains(&json!("residential")));

    // The old line crosses both streets. Only by way of it are the two points connected.
    scratch.write("p.csv", "x,y\n0,100\n1000,100\n");
    for (street, old, is_joined) in [("0", "0", true), ("1", "0", false), ("0", "-1", false)] {
        scratch.write(
            "s.csv",
            format!(
                "WKT,layer\n\"LINESTRING(0 100,0 -100)\",{street}\n\"LINESTRING(1000 100,1000 -100)\",\n"
            ),
        );
        scratch.write("old.csv", format!("WKT,layer\n\"LINESTRING(-50 0,1050 0)\",{old}\n"));
        let options = "--along s.csv --existing old.csv --join-crossings --level-field layer";
        let plan = scratch.summary(&format!("plan p.csv out.geojson {options}"));
        assert_eq!(plan["components"], if is_joined { 1 } else { 2 }, "{street} and {old}: {plan}");
    }
}

#[test]
fn a_check_prices_existing_lines_as_their_plan_did() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n3000,0\n");
    let streets = "WKT,highway,minutes\n\"LINESTRING(0 0,500 0)\",side,1000\n\"LINESTRING(500 0,1000 0)\",track,2000\n\
                   \"LINESTRING(1000 0,1000 4000,2000 4000,2000 0)\",main,4500\n\"LINESTRING(2000 0,3000 0)\",side,2000\n";
    scratch.write("s.csv", streets);
    // It runs 1 beside two classes of street, and then over a bridge where there is none. Its own fields are not read.
    scratch.write("old.csv", "WKT,highway\n\"LINESTRING(0 1,1000 1,2000 1)\",track\n");
    for costs in ["--cost-field minutes", "--cost-field highway --costs main=0.5,side=2,track=4"] {
        // The best route on the streets alone costs 9,500. A dear bridge does not serve, and a check must see that.
        let options = format!("--along s.csv --snap 2 {costs}");
        let plan = scratch.summary(&format!("plan p.csv new.gpkg --existing old.csv {options} -t 1.1"));
        assert_near(number(&plan["total_length"]), 1002.0, 2e-3);
        let check = format!("check old.csv new.gpkg --points p.csv {options} -t 1.1");
        scratch.ok(&check);
        let found =
            scratch.summary(&format!("check old.csv new.gpkg --points p.csv {options} --existing-cost 9"));
        assert_near(number(&found["worst"]["network_cost"]), 1000.0 + 2000.0 + 9000.0 + 2000.0, 2e-3);
        scratch.ok(&format!(
            "plan p.csv new.gpkg --existing old.csv {options} --existing-cost 9 -t 1.1 --overwrite"
        ));
        scratch.ok(&format!("{check} --existing-cost 9"));
    }
    let flows =
        scratch.ok("traffic new.gpkg --existing old.csv --points p.csv --snap 2 --cost-field minutes");
    flows.says(&["old.csv", "cheapest of the other lines"]);
}
