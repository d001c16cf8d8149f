//! Coordinates that are impossible, swapped, placeholders, or degrees taken for a plane.

use crate::scratch::{Scratch, Xy, assert_near, field, number, pairs, positions};

const TOWNS: [Xy; 4] = [[6.9603, 50.9375], [7.0982, 50.7374], [6.7735, 51.2277], [6.0839, 50.7753]];
const TOWNS_CSV: &str =
    "name,lat,lon\nAlder,50.9375,6.9603\nBirch,50.7374,7.0982\nCedar,51.2277,6.7735\nDunes,50.7753,6.0839\n";
const SITES_CSV: &str = "x,y\n356000,5645000\n366000,5622000\n344000,5677000\n294000,5629000\n";
const DEGREES: [&str; 3] = ["warning", "look like degrees", "--input-crs"];

#[test]
fn a_row_out_of_range_is_counted_and_can_be_skipped() {
    let scratch = Scratch::new();
    scratch.write("in.csv", format!("{TOWNS_CSV}Elm,-999,-999\n"));
    scratch.run("convert in.csv").exits(1).says(&[
        "in.csv: feature 5",
        "1 row of 5 is out of range",
        "--skip-invalid",
    ]);
    let run =
        scratch.ok("convert in.csv --skip-invalid").says(&["warning", "feature 5", "1 row of 5", "skipped"]);
    assert_eq!(positions(&run.json()), TOWNS);
    assert_eq!(field(&run.json(), "name"), ["Alder", "Birch", "Cedar", "Dunes"]);

    let summary = scratch.summary("build in.csv out.geojson --skip-invalid");
    assert_eq!((&summary["points"], &summary["skipped"]), (&4.into(), &1.into()));
    assert_near(number(&summary["total_length"]), 123_400.0, 5e-4);
    assert_eq!(scratch.summary("sweep in.csv --skip-invalid")["skipped"], 1);
    assert_eq!(scratch.summary("check out.geojson --points in.csv --skip-invalid")["points"], 4);
}

#[test]
fn skipped_features_leave_the_others_their_numbers() {
    let scratch = Scratch::new();
    scratch.points("in.geojson", &[[7.0, 999.0], TOWNS[0], TOWNS[1], [-9999.0, 50.0], TOWNS[2], TOWNS[3]]);
    scratch.run("build in.geojson").exits(1).says(&["feature 1", "2 rows of 6 are out of range"]);
    assert_eq!(pairs(&scratch.ok("build in.geojson --skip-invalid").json()), [[2, 3], [2, 5], [2, 6]]);
}

#[test]
fn points_off_a_map_and_lines_off_the_earth_can_be_skipped() {
    let scratch = Scratch::new();
    scratch.write("sites.csv", format!("{SITES_CSV}99999999,5629000\n"));
    let line = "build sites.csv out.geojson --input-crs 25832";
    scratch.run(line).exits(1).says(&["1 row of 5 is nowhere on Earth", "--skip-invalid"]);
    assert_eq!(scratch.summary(&format!("{line} --skip-invalid"))["points"], 4);

    scratch.lines("roads.geojson", &[&TOWNS[..2], &[TOWNS[1], [7.0, 99.0], TOWNS[3]], &TOWNS[1..3]]);
    scratch.run("check roads.geojson").exits(1).says(&["feature 2", "1 row of 3", "--skip-invalid"]);
    assert_eq!(scratch.summary("check roads.geojson --skip-invalid")["points"], 3);
}

#[test]
fn skipping_never_hides_a_wrong_crs_or_swapped_axes() {
    let scratch = Scratch::new();
    scratch.points("metres.geojson", &[[356_000.0, 5_645_000.0], [366_000.0, 5_622_000.0]]);
    scratch
        .run("convert metres.geojson --skip-invalid")
        .exits(1)
        .says(&["2 rows of 2", "--input-crs"])
        .never_says(&["--skip-invalid"]);
    scratch.points("swapped.geojson", &[[48.8, 2.3], [35.7, 139.7]]);
    scratch.ok("convert swapped.geojson --skip-invalid").says(&["warning", "--swap-xy"]);
}

#[test]
fn swapped_axes_are_named_and_mended() {
    let scratch = Scratch::new();
    scratch.points("in.geojson", &[[37.77, -122.42], [34.05, -118.24]]);
    scratch.run("convert in.geojson").exits(1).says(&["--swap-xy"]);
    assert_eq!(
        positions(&scratch.ok("convert in.geojson --swap-xy").json()),
        [[-122.42, 37.77], [-118.24, 34.05]]
    );

    // The option is about the points where there are any, so the network that was built stays as it is.
    scratch.ok("build in.geojson roads.geojson --swap-xy");
    let with_points = "check roads.geojson --points in.geojson";
    scratch.run(with_points).exits(1).says(&["in.geojson", "--swap-xy"]);
    assert_eq!(scratch.summary(&format!("{with_points} --swap-xy"))["max_stretch"], 1.0);
    assert_eq!(
        scratch.summary("build in.geojson more.geojson --existing roads.geojson --swap-xy")["edges"],
        0
    );

    scratch.lines("swapped.geojson", &[&[[37.77, -122.42], [34.05, -118.24]]]);
    scratch.run("check swapped.geojson").exits(1).says(&["--swap-xy"]);
    assert_near(number(&scratch.summary("check swapped.geojson --swap-xy")["worst"]["length"]), 559e3, 2e-3);
    // No cure is offered that was taken already, or that is about another file.
    for line in ["check roads.geojson --swap-xy", "build @paris.csv --existing swapped.geojson"] {
        scratch.run(line).exits(1).says(&["swapped ("]).never_says(&["--swap-xy"]);
    }
}

#[test]
fn degrees_without_a_crs_draw_a_warning() {
    let scratch = Scratch::new();
    scratch.write("xy.csv", "X,Y,name\n24.2,66.0,A\n24.3,65.7,B\n25.7,65.7,C\n24.6,65.4,D\n25.4,66.0,E\n");
    scratch.write("bare.csv", "50.9375,6.9603\n50.7374,7.0982\n51.2277,6.7735\n50.7753,6.0839\n");
    scratch.write(
        "names.txt",
        "28\tAlder\tAlder\t\t50.9375\t6.9603\tP\n29\tBirch\tBirch\t\t50.7374\t7.0982\tP\n",
    );
    scratch.write("gap.csv", "x,y\n24.2,66.0\n-999,-999\n24.3,65.7\n");
    for input in ["xy.csv", "bare.csv", "names.txt --x-field 6 --y-field 5", "gap.csv"] {
        scratch.ok(&format!("convert {input}")).says(&DEGREES);
        scratch.ok(&format!("build {input} --input-crs none")).never_says(&["degrees"]);
    }
    for format in ["shp", "gpkg", "fgb", "tsv", "xy", "geojson"] {
        scratch.ok(&format!("convert xy.csv out.{format}"));
        scratch.ok(&format!("build out.{format}")).says(&DEGREES);
    }
    scratch.gdal("ogr2ogr -oo X_POSSIBLE_NAMES=X -oo Y_POSSIBLE_NAMES=Y gdal.gpkg xy.csv");
    scratch.ok("sweep gdal.gpkg").says(&DEGREES);

    scratch.write("tokyo.xy", "35.68 139.69\n35.44 139.64\n");
    scratch.ok("build tokyo.xy").says(&DEGREES).says(&["--swap-xy"]);
    scratch.write("pacific.xy", "178.4 -18.1\n188.2 -13.8\n");
    scratch.ok("build pacific.xy").says(&DEGREES).says(&["+lon_wrap=180"]);
}

#[test]
fn a_plane_that_is_meant_draws_no_such_warning() {
    let scratch = Scratch::new();
    scratch.write("sites.csv", SITES_CSV);
    scratch.ok("generate clustered 2000 small.geojson");
    for name in ["small.tsp", "tsplib.txt"] {
        scratch.write(name, "NAME: small\nNODE_COORD_SECTION\n1 37 52\n2 49 49\n3 52 64\nEOF\n");
    }
    scratch.write("sketch.xy", "0 0\n3 4\n9 12\n");
    for name in ["sites.csv", "sketch.xy", "small.tsp", "tsplib.txt", "small.geojson"] {
        scratch.ok(&format!("build {name}")).never_says(&["warning"]);
    }
}

#[test]
fn a_placeholder_far_from_all_other_points_draws_a_warning() {
    let scratch = Scratch::new();
    scratch.write("in.csv", format!("{TOWNS_CSV}Elm,0,0\n"));
    scratch.ok("build in.csv").says(&["warning", "feature 5 is at (0, 0), far from all others"]);

    scratch.write("sites.csv", format!("{SITES_CSV}-9999,-9999\n-9999,-9999\n"));
    for options in ["", "--input-crs 25832"] {
        scratch
            .ok(&format!("sweep sites.csv {options}"))
            .says(&["feature 5 and 1 more are at (-9999, -9999)"]);
    }

    let world = positions(&scratch.ok("convert @world.csv").json());
    scratch.points("world.geojson", &[&world[..], &[[0.0, 0.0]]].concat());
    scratch.ok("build world.geojson").says(&["feature 301 is at (0, 0)"]);
}

#[test]
fn an_origin_among_the_points_draws_none() {
    let scratch = Scratch::new();
    let grid: Vec<Xy> =
        (0..25).map(|index| [index % 5, index / 5].map(|step| f64::from(step) * 10.0)).collect();
    scratch.points("grid.geojson", &grid);
    for input in ["grid.geojson", "grid.geojson --input-crs none", "@world.csv"] {
        scratch.ok(&format!("build {input}")).never_says(&["warning"]);
    }
}
