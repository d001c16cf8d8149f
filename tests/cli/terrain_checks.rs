//! `check` on rasters, and its warnings of lines that run where no route may.

use crate::scratch::{Scratch, assert_near, number};
use crate::terrain::farms;
use crate::terrain_combined::{belt, classes};

#[test]
fn a_network_passes_on_the_terrain_that_it_was_built_on_and_at_no_lower_stretch() {
    let scratch = Scratch::new();
    for (steps, output) in [
        ("", ""),
        ("--neighbours 16 --max-grade 30%", "--output-crs 4326"),
        ("--neighbours 32", "--output-crs 3857"),
    ] {
        let ground = format!("--elevation @hills.tif --cell-size 480m {steps}");
        scratch.ok(&format!("build @hills.csv o.gpkg --overwrite -t 1.3 {ground} {output}"));
        let check = format!("check o.gpkg --points @hills.csv {ground}");
        scratch.ok(&format!("{check} -t 1.3")).never_says(&["warning"]);
        scratch.run(&format!("{check} -t 1.2")).exits(3);
    }
}

#[test]
fn a_plan_passes_together_with_its_existing_lines() {
    let scratch = farms();
    scratch.write("farms.csv", "x,y\n1012,1193\n1197,1184\n1031,1017\n1188,1026\n");
    classes(&scratch, "road.csv", &[("LINESTRING (1002 1101, 1103 1117, 1208 1098)", "")]);
    let ground = "--elevation ramp.asc --max-grade 8% --cost cover.asc --costs 1=2,9=blocked --existing-cost 0.5 -t 1.1";
    let summary = scratch.summary(&format!("plan farms.csv new.gpkg --existing road.csv {ground}"));
    assert_near(number(&summary["classes"]["1"]["cost"]), number(&summary["total_cost"]), 1e-9);
    scratch
        .ok(&format!("check road.csv new.gpkg --points farms.csv {ground}"))
        .never_says(&["steeper", "impassable"]);
}

#[test]
fn any_line_costs_what_the_cells_on_its_way_do() {
    let scratch = farms();
    let worst = |lines: &[(&str, &str)], ground: &str| {
        classes(&scratch, "net.csv", lines);
        let summary = scratch.summary(&format!("check net.csv --points farms.csv {ground}"));
        ["network_cost", "cost"].map(|key| number(&summary["worst"][key]))
    };
    let straight = [("LINESTRING (1005 1105, 1205 1105)", "")];
    let [trip, best] = worst(&straight, "--cost cover.asc --costs 1=1,9=50");
    assert_near(trip, 690.0, 1e-12);
    assert_near(best, 200.0 * 2f64.sqrt(), 1e-12);

    // Neither its vertices nor its headings are those of steps. It climbs 1 in 10 eastward.
    let bent = [("LINESTRING (1005 1105, 1068 1189, 1205 1105)", "")];
    let on_ramp = |east: f64| east.hypot(84.0) * (1.0 + (east / east.hypot(84.0)).powi(2));
    assert_near(worst(&bent, "--elevation ramp.asc")[0], on_ramp(63.0) + on_ramp(137.0), 1e-9);

    // A trip that leaves a line halfway pays only for the cells up to there.
    let forked = [
        ("LINESTRING (1005 1105, 1085 1105, 1115 1105)", ""),
        ("LINESTRING (1085 1105, 1085 1005, 1205 1005, 1205 1105)", ""),
    ];
    assert_near(worst(&forked, "--cost cover.asc --costs 1=1,9=50")[0], 400.0, 1e-12);
}

#[test]
fn lines_that_no_route_could_follow_are_named_unless_their_kind_allows_it() {
    let scratch = farms();
    classes(&scratch, "lake.csv", &[(&belt(1051, 1052).replace("1300", "1150"), "")]);
    classes(&scratch, "wall.csv", &[("LINESTRING (1140 1000, 1150 1105, 1140 1150)", "")]);
    for (ground, words) in [
        ("--elevation ramp.asc --max-grade 8%", "1 line steeper than the limit on the grade, at up to 10%"),
        ("--cost cover.asc --costs 1=1,9=blocked", "1 line on impassable cells"),
        ("--cost cover.asc --avoid lake.csv", "1 line entering a barrier of lake.csv: feature 1"),
        ("--avoid lake.csv", "1 line entering a barrier"),
        ("--avoid wall.csv", "1 line entering a barrier"),
    ] {
        for kind in ["edge", "link", "ferry", "existing"] {
            scratch.write("net.csv", format!("wkt,kind\n\"LINESTRING (1005 1105, 1205 1105)\",{kind}\n"));
            let run = scratch.ok(&format!("check net.csv --points farms.csv {ground}"));
            let _ = if kind == "edge" { run.says(&[words]) } else { run.never_says(&["warning"]) };
        }
    }
    // A route may touch corners and run along a shore.
    let ground = "--within @greece_land.geojson";
    scratch.ok(&format!("build @greece.csv roads.gpkg {ground}"));
    scratch.ok(&format!("check roads.gpkg --points @greece.csv {ground}")).never_says(&["entering"]);
}
