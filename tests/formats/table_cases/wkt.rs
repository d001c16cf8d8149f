//! Well-known text: curves without arcs, and agreement with the `wkt` crate.

use std::str::FromStr;

use serde_json::{Value, json};
use wkt::Wkt;
use wkt::types::{Coord, Dimension, MultiPoint, Point};

use crate::support::{Folder, Random, assert_says, read};

#[test]
fn curves_without_arcs_are_lines() {
    let folder = Folder::new();
    for curve in [
        "MULTICURVE ((0 0,1 1),(1 1,2 0))",
        "MultiCurve Z (LINESTRING Z (0 0 5,1 1 5),EMPTY,COMPOUNDCURVE Z ((1 1 5,2 0 5)))",
        "COMPOUNDCURVE ((0 0,1 1),LINESTRING (1 1,2 0))",
    ] {
        folder.write("roads.csv", format!("id,shape\n1,\"{curve}\"\n"));
        folder.write("places.csv", "x,y\n0,0\n2,0\n");
        let report = folder.run(&["check", "roads.csv", "--points", "places.csv"]);
        assert_says(&String::from_utf8_lossy(&[report.stdout, report.stderr].concat()), &["1.414214"]);
    }
}

#[test]
fn arcs_and_gaps_are_refused() {
    let folder = Folder::new();
    for (curve, cause) in [
        ("MULTICURVE ((0 0,1 1),CIRCULARSTRING (1 1,2 2,3 1))", "curves"),
        ("COMPOUNDCURVE ((0 0,1 1),CIRCULARSTRING (1 1,2 2,3 1))", "curves"),
        ("COMPOUNDCURVE ((0 0,1 1),(5 5,6 6))", "do not meet"),
        ("LINESTRING (0 0,1 1) LINESTRING (1 1,2 0)", "well-formed"),
    ] {
        folder.write("roads.csv", format!("WKT\n\"{curve}\"\n"));
        folder.fails(&["check", "roads.csv"], &["line 2", cause]);
    }
}

#[test]
fn the_wkt_crate_reads_what_we_write_and_we_read_what_it_writes() {
    let mut random = Random(5);
    let mut number = || (random.unit() - 0.5) * 10f64.powi(random.below(40) as i32 - 20);
    let mut feature = |row: usize| {
        let point = |_| {
            Point::from_coord(Coord {
                x: number(),
                y: number(),
                z: (row % 2 == 1).then(&mut number),
                m: None,
            })
        };
        MultiPoint::new((0..=row % 3).map(point).collect(), [Dimension::XY, Dimension::XYZ][row % 2])
    };
    let features: Vec<MultiPoint<f64>> = (0..300).map(&mut feature).collect();
    let text =
        format!("WKT\n{}", features.iter().map(|points| format!("\"{points}\"\n")).collect::<String>());
    let position = |point: &Point<f64>| {
        let Coord { x, y, z, .. } = *point.coord().unwrap();
        json!([x, y].into_iter().chain(z).collect::<Vec<_>>())
    };
    let expected: Value =
        features.iter().map(|points| points.points().iter().map(position).collect::<Value>()).collect();
    assert_eq!(read("in.csv", &text).coordinates(), expected);

    let folder = Folder::new();
    folder.write("in.csv", text);
    folder.ok(&["convert", "in.csv", "out.csv"]);
    let written = folder.text("out.csv");
    let parsed: Vec<_> =
        written.lines().skip(1).map(|line| Wkt::from_str(line.trim_matches('"')).unwrap()).collect();
    assert_eq!(parsed, features.into_iter().map(Wkt::MultiPoint).collect::<Vec<_>>());
}
