//! Comments, rows that cannot be used, and tables that are small but costly.

use serde_json::json;

use super::{assert_is_the_towns, assert_no_warning, towns_below};
use crate::support::{Folder, assert_refused, assert_says, messages, read, read_with};

#[test]
fn a_row_may_start_with_a_hash() {
    for (text, first) in [
        ("name,x,y,note\n#1 Main St,1,2\nB,3,4,k\n", "#1 Main St"),
        ("name;x;y\n# 1;1;2\n# a comment\nB;3;4\n", "# 1"),
        ("name x y\n#1 1 2\n# 5 6\n#a comment here\nB 3 4\n", "#1"),
    ] {
        let layer = read("in.csv", text);
        assert_eq!(
            (layer.coordinates(), layer.column("name")),
            (json!([[1.0, 2.0], [3.0, 4.0]]), json!([first, "B"]))
        );
    }
    assert_refused("in.csv", "name,x,y\nA,1,2\n#2 Main St,oops,4\n", &["line 3", "'oops'"]);
    assert_refused("in.csv", "x,y\n1,2\n#REF!,4\n", &["line 3", "'#REF!'"]);
}

#[test]
fn comments_are_skipped_without_a_word() {
    for comment in
        ["#", "# measured in May", "# one, two, three", "## one, two, three, four", "# version 2, 2024"]
    {
        let layer = read("in.csv", towns_below(&format!("name,lat,lon\n{comment}"), ',') + comment);
        assert_is_the_towns(&layer);
        assert_no_warning(&layer);
    }
    assert_eq!(read("in.csv", "x,y\n1,2\n#3,4\n").coordinates(), json!([[1.0, 2.0]]));
}

#[test]
fn nan_for_both_coordinates_is_no_location() {
    for row in ["Elm,NaN,NaN", "Elm,nan,nan", "Elm,NAN,"] {
        let layer = read("in.csv", towns_below("name,lat,lon", ',') + row + "\n");
        assert_is_the_towns(&layer);
        assert_says(&layer.messages, &["without a location (feature 5)"]);
    }
}

#[test]
fn rows_that_cannot_be_used_are_counted_and_may_be_skipped() {
    for (rows, cause) in [
        ("Elm,unknown,7\nFir,50,inf\n", "'unknown' is not a finite number"),
        ("Elm, the old,50,7\nFir,50,7,x\n", "4 cells where 3"),
        ("Elm,7°E,50°N\nFir,50", "other axis"),
    ] {
        let text = towns_below("name,lat,lon", ',') + rows;
        assert_refused("in.csv", &text, &["line 6", cause, "2 of 6", "--skip-invalid"]);
        let layer = read_with("in.csv", &text, &["--skip-invalid"]);
        assert_is_the_towns(&layer);
        assert_says(&layer.messages, &["2 of 6", "line 6", cause]);
    }
    let wkt = "n,WKT\n1,\"MULTIPOINT (9 9, oops)\"\n2,POINT (1 2)\n3,\"LINESTRING (0 0, 1 1)\"\n";
    let layer = read_with("in.csv", wkt, &["--skip-invalid"]);
    assert_eq!((layer.coordinates(), layer.column("n")), (json!([[1.0, 2.0]]), json!([2])));
    assert_says(&layer.messages, &["2 of 3", "line 2", "WKT"]);
}

#[test]
fn a_first_row_without_a_location_is_not_taken_for_the_header() {
    for first in ["", "oops"] {
        let layer = read_with("in.csv", format!("WKT,n\n{first},1\nPOINT (1 2),2\n"), &["--skip-invalid"]);
        assert_eq!(layer.column("n"), json!([2]));
        assert_says(&layer.messages, &["(feature 1)"]);
    }
}

#[test]
fn swapped_columns_are_mended_by_swapping() {
    assert_is_the_towns(&read_with("in.csv", towns_below("name,lon,lat", ','), &["--swap-xy"]));
    let angles = "lon,lat\n50°30'N,6°45'W\n";
    assert_refused("in.csv", angles, &["line 2", "--swap-xy"]);
    assert_eq!(read_with("in.csv", angles, &["--swap-xy"]).coordinates(), json!([[-6.75, 50.5]]));
    let folder = Folder::new();
    folder.write("in.csv", angles.replace("lon,lat", "lat,lon"));
    folder.fails(&["convert", "in.csv", "-", "--swap-xy"], &["line 2", "do not swap"]);
}

#[test]
fn columns_of_one_name_are_all_kept() {
    let layer = read("in.csv", format!("x,y{}\n1,2{}\n", ",a".repeat(9990), ",7".repeat(9990)));
    let properties = layer.features[0]["properties"].as_object().unwrap();
    assert_eq!((properties.len(), &properties["a_9989"]), (9990, &json!(7)));
    assert_says(&layer.messages, &["'a' to 'a_1'", "9969 more"]);

    let clash = read("in.csv", "x,y,a,a,a_1,,field_6\n0,0,1,2,3,4,5\n");
    assert_eq!(
        clash.features[0]["properties"],
        json!({"a": 1, "a_2": 2, "a_1": 3, "field_6_1": 4, "field_6": 5})
    );

    let folder = Folder::new();
    let names: String = (0..1000).map(|n| format!(",population_{n}")).collect();
    folder.write("in.csv", format!("x,y{names}\n1,2{}\n", ",7".repeat(1000)));
    folder.ok(&["convert", "in.csv", "out.shp"]);
    let cut = folder.read("out.shp");
    assert_eq!(
        ["populati_9", "populat_10", "popula_999"].map(|name| cut.column(name)),
        [(); 3].map(|()| json!([7]))
    );
}

#[cfg(target_os = "linux")]
mod unix {
    use super::*;

    #[test]
    fn a_wide_header_over_short_rows_is_refused_within_a_gigabyte() {
        let folder = Folder::new();
        let names: String = (0..9990).map(|n| format!(",c{n}")).collect();
        folder.write("in.csv", format!("x,y{names}\n{}", "1,2\n".repeat(100_000)));
        let script = "ulimit -v 1000000; RAYON_NUM_THREADS=2 exec \"$0\" convert in.csv out.geojson";
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .current_dir(folder.path(""))
            .args(["-c", script, env!("CARGO_BIN_EXE_geospanner")])
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1), "{}", messages(&output));
        assert_says(&messages(&output), &["9992 columns", "lack most"]);
    }
}
