//! Which streets points join, which streets join each other, and what sections take from them.

use serde_json::json;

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
