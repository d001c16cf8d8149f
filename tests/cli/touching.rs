//! Lines that end on another line between its vertices: new ones join it, and others do not.

use serde_json::json;

use crate::scratch::{Scratch, assert_near, number};

fn table(header: &str, rows: &[(&str, &str)]) -> String {
    let rows = rows.iter().map(|(line, rest)| format!("\"LINESTRING({line})\",{rest}\n"));
    format!("WKT,{header}\n{}", String::from_iter(rows))
}

fn plain(lines: &[&str]) -> String {
    table("name", &Vec::from_iter(lines.iter().map(|&line| (line, "a"))))
}

#[test]
fn a_street_from_a_point_that_touches_another_is_no_link() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n1000,1000\n");
    let (main, round) = ("0 0,2000 0", "1000 1000,3000 1000,2000 0");
    for lines in [
        &[main, "1000 0,1000 1000", round][..],
        &[main, "1000 1000,1000 0", round],
        &[main, "1000 1000,1000 0", "1000 1000,3000 1000", "3000 1000,2000 0"],
        &[main, "1000 1000,1000 0", "900 1000,3000 1000,2000 0"],
    ] {
        scratch.write("lines.csv", plain(lines));
        for options in ["", "--main-component"] {
            let found = scratch.summary(&format!("check lines.csv --points p.csv {options}"));
            assert_near(number(&found["worst"]["network_length"]), 5_414.213_562, 1e-9);
        }
        assert_eq!(scratch.summary("build p.csv new.csv --existing lines.csv -t 1.5")["edges"], 1);
        scratch.ok("check lines.csv new.csv --points p.csv -t 1.5");
    }
    // A dead end is no link if it is bent, does not lead to the nearest spot, or runs toward the point.
    for dead_end in ["1000 1000,1200 500,1000 0", "1000 1000,1500 0", "1000 0,1000 1000"] {
        scratch.write("lines.csv", plain(&[main, dead_end]));
        assert_eq!(scratch.summary("check lines.csv --points p.csv")["components"], 2, "{dead_end}");
    }
}

#[test]
fn routes_along_streets_that_touch_do_not_join_there() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n1000,1000\n1000,1\n");
    scratch.write("s.csv", plain(&["0 0,2000 0", "1000 1000,1000 0", "1000 1000,3000 1000,2000 0"]));
    scratch.ok("build p.csv out.gpkg --along s.csv");
    let found = scratch.summary("check out.gpkg --points p.csv");
    assert_near(number(&found["worst"]["network_length"]), 6_413.213_562, 1e-9);
}

#[test]
fn a_link_without_its_fields_passes_by_stray_lines_with_main_component() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y\n0,0\n1000,1000\n");
    scratch.write(
        "all.csv",
        plain(&["0 0,2000 0", "900 900,900 950,950 950", "1000 1000,1000 0", "1000 1000,0 0"]),
    );
    let options = "--points p.csv --main-component";
    scratch.ok(&format!("check all.csv {options} -t 1"));
    scratch.write("all.csv", plain(&["0 0,2000 0", "900 900,900 950,950 950", "1000 1000,1000 0"]));
    let found = scratch.run(&format!("check all.csv {options} -t 1.5")).exits(0);
    found.never_says(&["far from the network"]);
}

#[test]
fn a_new_line_joins_the_old_one_at_any_spot() {
    let scratch = Scratch::new();
    let (old, chord) = (
        "400000 5700000,449500 5700000,449500 5800000,450500 5800000,450500 5700000,500000 5700000",
        "449500 5700100,450500 5700100",
    );
    scratch.write("old.csv", plain(&[old]));
    scratch.write("p.csv", "x,y\n400000,5700000\n500000,5700000\n");
    let check = "--points p.csv --input-crs 25832 -t 1.01";
    for (kind, status) in [("edge", 0), ("link", 0), ("ferry", 0), ("road", 3)] {
        scratch.write("new.csv", table("kind", &[(chord, kind)]));
        scratch.run(&format!("check old.csv new.csv {check}")).exits(status);
        scratch.write("both.csv", table("kind", &[(old, ""), (chord, kind)]));
        scratch.run(&format!("check both.csv {check} --main-component")).exits(status);
    }
    scratch.write("roads.csv", table("kind", &[(old, "rail"), (chord, "ferry")]));
    scratch.run(&format!("check roads.csv {check}")).exits(3);

    // The old layer may be an earlier result, and the new one may be on another datum.
    scratch.write("old.csv", table("kind", &[(old, "edge")]));
    scratch.write("new.csv", table("kind", &[(chord, "edge")]));
    scratch.ok("convert old.csv old.gpkg --input-crs 25832");
    scratch.ok("convert new.csv new.shp --input-crs 25832 --output-crs 31467");
    scratch.ok(&format!("check old.gpkg new.shp {check}"));
    assert_eq!(scratch.summary("check old.gpkg new.shp")["components"], json!(1));
}
