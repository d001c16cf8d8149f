//! `build` over rasters of heights and costs.

use std::path::Path;
use std::process::Command;

use geo::{Distance, Geodesic, Point};
use serde_json::json;

use crate::scratch::{Run, Scratch, Xy, assert_near, features, field, number, parts};

pub const SIDE: usize = 21;

/// Writes an ASCII grid of square cells whose lower left corner is given.
pub fn grid(scratch: &Scratch, name: &str, [x, y]: Xy, cell: f64, value: impl Fn(usize, usize) -> f64) {
    let row = |row| (0..SIDE).map(|column| format!("{:?} ", value(column, row))).collect::<String>() + "\n";
    let head = format!(
        "ncols {SIDE}\nnrows {SIDE}\nxllcorner {x}\nyllcorner {y}\ncellsize {cell}\nNODATA_value -99\n"
    );
    scratch.write(name, head + &(0..SIDE).map(row).collect::<String>());
}

/// Cells of 10 units without a CRS, and farms.csv at the ends of the middle row. The ramp rises eastward by 1 a
/// cell. The cover is of class 1, with a wall of class 9 that has a gate in the last row.
pub fn farms() -> Scratch {
    let scratch = Scratch::new();
    grid(&scratch, "ramp.asc", [1000.0; 2], 10.0, |column, _| column as f64);
    grid(
        &scratch,
        "cover.asc",
        [1000.0; 2],
        10.0,
        |column, row| if column == 10 && row < 20 { 9.0 } else { 1.0 },
    );
    scratch.write("farms.csv", "x,y\n1005,1105\n1205,1105\n");
    scratch
}

#[track_caller]
pub fn cost(scratch: &Scratch, options: &str) -> f64 {
    number(&scratch.summary(&format!("build farms.csv out.geojson {options}"))["total_cost"])
}

#[test]
fn costs_follow_the_formula() {
    let scratch = farms();
    scratch.gdal("gdalbuildvrt -separate both.vrt cover.asc ramp.asc");
    scratch.gdal("gdal_translate both.vrt both.tif");
    for (options, wanted) in [
        ("--elevation ramp.asc", 400.0),
        ("--elevation ramp.asc --grade 20%", 250.0),
        ("--cost cover.asc", 280.0),
        ("--cost cover.asc --costs 1=3,9=3 --elevation ramp.asc", 1200.0),
        ("--cost cover.asc --costs 1=0,9=1", 0.0),
        ("--elevation both.tif --band 2", 400.0),
        ("--elevation both.tif --band 2 --cost both.tif --cost-band 1 --costs 1=3,9=3", 1200.0),
        ("--cost cover.asc --costs 1=1,9=blocked", 200.0 * 2f64.sqrt()),
    ] {
        assert_near(cost(&scratch, options), wanted, 1e-12);
    }
    // The last line has a vertex only where it turns.
    let lines: Vec<_> = features(&scratch.json("out.geojson")).iter().flat_map(parts).collect();
    assert_eq!(lines, [[[1005.0, 1105.0], [1105.0, 1005.0], [1205.0, 1105.0]]]);
    scratch.ok("build farms.csv --cost both.tif").says(&["both.tif", "2 bands", "--band"]);
}

#[test]
fn feet_are_not_taken_for_metres() {
    let scratch = farms();
    scratch.gdal("gdal_translate -a_srs EPSG:25832+8228 ramp.asc heights.tif");
    assert_near(cost(&scratch, "--elevation heights.tif"), 200.0 * (1.0 + 0.3048f64.powi(2)), 1e-9);

    let foot = 1200.0 / 3937.0;
    scratch.gdal("gdal_translate -a_srs EPSG:2263+6360 ramp.asc both.tif");
    assert_near(cost(&scratch, "--elevation both.tif"), 400.0 * foot, 1e-9);
    scratch.gdal("gdal_translate -a_srs EPSG:2263 ramp.asc plane.tif");
    scratch.ok("build farms.csv --elevation plane.tif").says(&[
        "plane.tif",
        "taken as metres",
        "--height-unit",
    ]);
}

#[test]
fn degrees_and_web_mercator_are_measured_on_the_ground() {
    let scratch = Scratch::new();
    for (code, corner, cell) in
        [(4326, [10.0, 60.0], 1e-3), (4326, [179.99, -60.0], 1e-3), (3857, [1e6, 8.4e6], 100.0)]
    {
        grid(&scratch, "even.asc", corner, cell, |_, _| 2.0);
        scratch.gdal(&format!("gdal_translate -a_srs EPSG:{code} even.asc even.tif"));
        for end in [[20.5, 0.5], [0.5, 20.5], [20.5, 20.5]] {
            let ends = [[0.5; 2], end].map(|at| [0, 1].map(|axis| corner[axis] + cell * at[axis]));
            let in_degrees = |[x, y]: Xy| match code {
                4326 => [(x + 180.0) % 360.0 - 180.0, y],
                _ => [(x / 6_378_137.0).to_degrees(), (y / 6_378_137.0).sinh().atan().to_degrees()],
            };
            let [from, to] = ends.map(in_degrees);
            scratch.points("ends.geojson", &[from, to]);
            let summary = scratch.summary("build ends.geojson out.geojson --cost even.tif");
            let metres = Geodesic.distance(Point::from(from), Point::from(to));
            assert_near(number(&summary["total_length"]), metres, 1e-6);
            assert_near(number(&summary["total_cost"]), 2.0 * metres, 1e-6);
        }
    }
}

#[test]
fn a_cell_size_gives_the_result_of_the_averaged_raster() {
    let scratch = farms();
    grid(&scratch, "rough.asc", [1000.0; 2], 10.0, |column, row| ((column * column + 7 * row) % 11) as f64);
    scratch.gdal("gdal_translate -ot Float64 rough.asc fine.tif");
    scratch.gdal("gdalwarp -r average -tr 30 30 fine.tif coarse.tif");
    let coarse = cost(&scratch, "--cost coarse.tif");
    assert_near(cost(&scratch, "--cost fine.tif --cell-size 32"), coarse, 1e-6);
    assert!(cost(&scratch, "--cost fine.tif") < 0.9 * coarse);
    scratch.ok("build farms.csv --cost fine.tif --cell-size 12").says(&["fine.tif", "changes nothing"]);
    scratch.run("build farms.csv --cost fine.tif --cell-size 500").exits(1).says(&["one cell of the whole"]);
    scratch.run("build farms.csv --cost fine.tif --cell-size 30m").exits(1).says(&["bare number"]);
}

#[test]
fn points_in_a_wall_and_behind_one_are_named() {
    let scratch = farms();
    grid(&scratch, "closed.asc", [1000.0; 2], 10.0, |column, _| if column == 10 { -99.0 } else { 1.0 });
    scratch.write("farms.csv", "x,y\n1005,1105\n1205,1105\n1103,1105\n");
    let run = scratch.ok("build farms.csv --cost closed.asc");
    let network = run.says(&["1 point on impassable cells", "feature 3", "2 groups", "feature 2"]).json();
    assert_eq!(field(&network, "kind"), [json!("edge"), json!("link")]);
    field(&network, "cost")
        .iter()
        .zip([90.0, 8.0])
        .for_each(|(cost, wanted)| assert_near(number(cost), wanted, 1e-12));
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn route_costs_equal_those_of_scikit_image() {
    const COSTS: &str = "1=50,2=1,3=2,4=4,5=2,6=1.5,7=3,8=8";
    let scratch = Scratch::new();
    scratch.gdal("gdal_translate -srcwin 400 700 300 400 %ground/rasters/zion_landcover.tif part.tif");
    scratch.gdal("gdal_translate -of XYZ part.tif cells.xyz");
    let cells = scratch.read("cells.xyz").replace(' ', ",");
    let centres: Vec<_> = cells.lines().step_by(4877).collect();
    scratch.write("sites.csv", format!("x,y,class\n{}", centres.join("\n")));
    scratch.ok(&format!(
        "build sites.csv out.gpkg --cost part.tif --costs {COSTS} -t 1.3 --routes routes.geojson"
    ));

    let mut python = Command::new("/usr/bin/python3");
    python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/mcp_costs.py"));
    python.args([scratch.path("part.tif"), scratch.path("routes.geojson")]).arg(COSTS);
    let theirs = Run::from(python.output().unwrap()).exits(0).stdout;
    let ours = field(&scratch.json("routes.geojson"), "cost");
    assert!(ours.len() > 30 && ours.len() == theirs.lines().count());
    ours.iter()
        .zip(theirs.lines())
        .for_each(|(ours, theirs)| assert_near(number(ours), theirs.parse().unwrap(), 1e-9));
}
