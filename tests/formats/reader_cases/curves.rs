//! FlatGeobuf's curve types, which are read as long as they are straight.

use crate::support::{Folder, assert_says, case_path, messages};

/// A folder with these geometries as a.fgb, written by GDAL in their order.
pub fn flatgeobuf_of(geometries: &[&str]) -> Folder {
    let folder = Folder::new();
    let rows: String = (1..).zip(geometries).map(|(n, wkt): (u32, _)| format!("{n},\"{wkt}\"\n")).collect();
    folder.write("in.csv", format!("n,WKT\n{rows}"));
    folder.ogr2ogr(&["a.fgb", "in.csv", "-lco", "SPATIAL_INDEX=NO"]);
    folder
}

/// The report of `check`, with its summary's lines and places.
fn check(folder: &Folder, name: &str) -> String {
    let output = folder.run(&["check", name]);
    assert!(output.status.success(), "{}", messages(&output));
    String::from_utf8(output.stdout.clone()).unwrap() + &messages(&output)
}

#[test]
fn straight_curves_are_lines() {
    assert_says(&check(&Folder::new(), &case_path("multicurve.fgb")), &["1.414214", "3 places on 2 lines"]);
    for geometries in [
        ["COMPOUNDCURVE ((0 0,0.5 0.5),(0.5 0.5,1 1))", "COMPOUNDCURVE ((1 1,2 0))"],
        ["MULTICURVE (COMPOUNDCURVE ((0 0,0.5 0.5),(0.5 0.5,1 1)))", "LINESTRING (1 1,2 0)"],
    ] {
        assert_says(&check(&flatgeobuf_of(&geometries), "a.fgb"), &["1.414214", "3 places on 2 lines"]);
    }
}

#[test]
fn an_arc_is_refused() {
    for arc in [
        "CIRCULARSTRING (0 0,1 1,2 0)",
        "COMPOUNDCURVE ((5 5,0 0),CIRCULARSTRING (0 0,1 1,2 0))",
        "MULTICURVE ((5 5,0 0),CIRCULARSTRING (0 0,1 1,2 0))",
    ] {
        flatgeobuf_of(&[arc]).fails(&["check", "a.fgb"], &["feature 1", "curves where lines"]);
    }
}
