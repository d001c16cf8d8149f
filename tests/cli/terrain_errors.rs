//! Rasters, and points on them, that `build` refuses.

use crate::scratch::{Run, Scratch};
use crate::terrain::{farms, grid};

#[track_caller]
fn refusal(scratch: &Scratch, options: &str) -> Run {
    scratch.run(&format!("build farms.csv {options}")).exits(1)
}

#[test]
fn points_off_the_raster_are_named_or_skipped() {
    let scratch = farms();
    scratch.write("farms.csv", "x,y\n1000,1000\n1211,1105\n1210,1210\n");
    refusal(&scratch, "--cost cover.asc")
        .says(&["farms.csv: 1 of 3 features is off cover.asc: feature 2", "--skip-invalid"]);
    assert_eq!(scratch.summary("build farms.csv out.gpkg --cost cover.asc --skip-invalid")["points"], 2);
    let elsewhere = scratch.run("build @fiji.csv --elevation @hills.tif --skip-invalid");
    elsewhere.exits(1).says(&["24 of 24", "coordinate systems"]);
}

#[test]
fn all_classes_without_a_cost_are_named_at_once() {
    let scratch = farms();
    refusal(&scratch, "--cost cover.asc --costs 1=2")
        .says(&["cover.asc: row 1, column 11: class 9 has no cost", "--costs"]);
    refusal(&scratch, "--cost cover.asc --costs 2=2")
        .says(&["cover.asc: classes 1 and 9 have no cost", "--costs"]);
    refusal(&scratch, "--cost cover.asc --costs forest=2").says(&["cover.asc", "numbers", "--costs"]);
    grid(&scratch, "many.asc", [1000.0; 2], 10.0, |column, row| (column + 100 * row) as f64);
    refusal(&scratch, "--cost many.asc --costs 0=2").says(&["row 1, column 2: class 1 has no cost"]);
    for costs in ["1=-2", "1", "1=2,1=3", "*=1,*=2"] {
        scratch.run(&format!("build farms.csv --cost cover.asc --costs {costs}")).exits(2).says(&["--costs"]);
    }
}

#[test]
fn values_that_cannot_be_costs_are_named() {
    let scratch = farms();
    for (value, words) in [(-3.0, "the cost -3 is negative"), (f32::MIN.into(), "the cost -3.4028235e38 is")]
    {
        grid(
            &scratch,
            "debt.asc",
            [1000.0; 2],
            10.0,
            |column, row| if [column, row] == [4, 2] { value } else { 1.0 },
        );
        refusal(&scratch, "--cost debt.asc").says(&["debt.asc: row 3, column 5", words, "--nodata -3"]);
    }
    refusal(&scratch, "--cost cover.asc --costs 1=blocked,9=blocked")
        .says(&["cover.asc", "none of its cells"]);
    refusal(&scratch, "--cost cover.asc --band 2").says(&["cover.asc", "no band 2"]);
}

#[test]
fn too_large_a_raster_is_refused_from_its_header() {
    let scratch = farms();
    let options = "-outsize 10500 10500 -a_ullr 0 10500 10500 0 -co SPARSE_OK=YES -co TILED=YES";
    scratch.gdal(&format!("gdal_create {options} huge.tif"));
    refusal(&scratch, "--elevation huge.tif").says(&["huge.tif", "10,500 by 10,500", "--cell-size"]);
    assert_eq!(scratch.summary("build farms.csv out.gpkg --elevation huge.tif --cell-size 50")["routes"], 1);
}

#[test]
fn a_sparse_raster_of_any_size_is_refused_by_name_and_can_be_coarsened() {
    let scratch = farms();
    let options =
        "-outsize 1000000 1000000 -a_ullr 0 1e6 1e6 0 -co SPARSE_OK=YES -co BIGTIFF=YES -co TILED=YES";
    scratch.gdal(&format!("gdal_create {options} -co BLOCKXSIZE=8192 -co BLOCKYSIZE=8192 huge.tif"));
    refusal(&scratch, "--elevation huge.tif")
        .says(&["huge.tif", "1,000,000 by 1,000,000", "limit", "--cell-size"])
        .never_says(&["damaged"]);
    assert_eq!(
        scratch.summary("build farms.csv out.gpkg --elevation huge.tif --cell-size 5000")["routes"],
        1
    );
}
