//! Rasters that would give a wrong network in silence, if they were taken as they seem.

use geo::{Distance, Geodesic, Point};

use crate::scratch::{Scratch, assert_near, features, number, parts};
use crate::terrain::{cost, farms, grid};

#[test]
fn undeclared_voids_are_named_with_the_option_that_declares_them() {
    let scratch = farms();
    for marker in
        [-32768.0, -32767.0, 32767.0, 65535.0, -9999.0, -999.0, 9999.0, -99999.0, 0.0, f32::MIN.into()]
    {
        let height = |column, row| if column == 10 && row < 20 { marker } else { 400.0 + row as f64 / 1e6 };
        grid(&scratch, "voids.asc", [1000.0; 2], 10.0, height);
        for options in ["", "--cell-size 20"] {
            let run = scratch.run(&format!("build farms.csv --elevation voids.asc {options}"));
            let run = run.says(&["voids.asc", "does not declare them as no data"]);
            let value = run.stderr.split("--nodata ").nth(1).unwrap().split_whitespace().next().unwrap();
            assert_near(
                cost(&scratch, &format!("--elevation voids.asc --nodata {value}")),
                200.0 * 2f64.sqrt(),
                1e-9,
            );
        }
    }
    // Among depths like it, a usual marker is a depth.
    grid(&scratch, "sea.asc", [1000.0; 2], 10.0, |column, _| -999.0 + column as f64);
    scratch.ok("build farms.csv --elevation sea.asc").never_says(&["warning"]);

    grid(
        &scratch,
        "bare.asc",
        [1000.0; 2],
        10.0,
        |column, row| if column == 10 && row < 20 { -9999.0 } else { 5.0 },
    );
    scratch.write("bare.asc", scratch.read("bare.asc").replace("NODATA_value -99\n", ""));
    assert_near(cost(&scratch, "--elevation bare.asc"), 200.0 * 2f64.sqrt(), 1e-12);
}

#[test]
fn the_unit_of_heights_is_read_from_free_text_or_given() {
    let (scratch, in_unit) = (farms(), |metres: f64| 200.0 * (1.0 + metres * metres));
    let name_unit = |unit: &str| {
        let band = format!("<PAMRasterBand band=\"1\"><UnitType>{unit}</UnitType></PAMRasterBand>");
        scratch.write("ramp.asc.aux.xml", format!("<PAMDataset>{band}</PAMDataset>"));
    };
    for (unit, metres) in
        [("ft NAVD88", 0.3048), ("Height (US survey feet)", 1200.0 / 3937.0), ("m a.s.l.", 1.0)]
    {
        name_unit(unit);
        assert_near(cost(&scratch, "--elevation ramp.asc"), in_unit(metres), 1e-12);
    }
    name_unit("cubits");
    scratch.ok("build farms.csv --elevation ramp.asc").says(&["ramp.asc", "\"cubits\"", "--height-unit"]);
    scratch.ok("build farms.csv --elevation ramp.asc --height-unit dm").never_says(&["warning"]);
    assert_near(cost(&scratch, "--elevation ramp.asc --height-unit dm"), in_unit(0.1), 1e-12);
    scratch.run("build farms.csv --elevation ramp.asc --height-unit cubits").exits(2).says(&["us-ft"]);
}

#[test]
fn the_unit_of_coordinates_counts_beside_a_code() {
    let scratch = Scratch::new();
    scratch.write("z.tif", include_bytes!("../cases/code-metres-unit-feet.tif"));
    scratch.write("p.csv", "x,y\n1640050,16399850\n1640450,16399850\n");
    let summary = scratch.summary("build p.csv out.gpkg --elevation z.tif");
    scratch.ok("build p.csv --elevation z.tif").says(&["heights have no unit", "--height-unit"]);
    // GDAL puts the points where they are on Earth.
    scratch.gdal("gdalwarp -t_srs EPSG:4326 z.tif degrees.tif");
    scratch.gdal("ogr2ogr -t_srs EPSG:4326 line.geojson out.gpkg");
    let line = parts(&features(&scratch.json("line.geojson"))[0]).concat();
    scratch.points("ends.geojson", &[line[0], line[line.len() - 1]]);
    scratch.ok("build ends.geojson --elevation degrees.tif");
    assert_near(number(&summary["total_length"]), 400.0 * 1200.0 / 3937.0 / 0.9996, 1e-6);
}

#[test]
fn a_river_that_merging_has_opened_is_named() {
    let scratch = farms();
    grid(
        &scratch,
        "river.asc",
        [1000.0; 2],
        10.0,
        |column, row| if column == 10 && row < 20 { -99.0 } else { 1.0 },
    );
    for options in ["--cost river.asc", "--elevation river.asc", "--cost cover.asc --costs 1=1,9=blocked"] {
        scratch
            .ok(&format!("build farms.csv {options} --cell-size 30"))
            .says(&["opened impassable cells on a route"]);
        scratch.ok(&format!("build farms.csv {options}")).never_says(&["warning"]);
    }
    scratch.write("farms.csv", "x,y\n1015,1105\n1075,1105\n");
    scratch.ok("build farms.csv --cost river.asc --cell-size 30").never_says(&["warning"]);
}

#[test]
fn a_road_whose_cells_touch_only_at_corners_can_be_followed() {
    let scratch = farms();
    grid(&scratch, "road.asc", [1000.0; 2], 10.0, |column, row| if column == row { 1.0 } else { -99.0 });
    scratch.write("farms.csv", "x,y\n1005,1205\n1205,1005\n");
    scratch.ok("build farms.csv --cost road.asc").says(&["touch only at corners", "--cross-corners"]);
    assert_near(cost(&scratch, "--cost road.asc --cross-corners"), 200.0 * 2f64.sqrt(), 1e-12);
    grid(
        &scratch,
        "cut.asc",
        [1000.0; 2],
        10.0,
        |column, row| if column == row && row != 9 { 1.0 } else { -99.0 },
    );
    scratch.ok("build farms.csv --cost cut.asc").says(&["no route"]).never_says(&["corners"]);
}

#[test]
fn cells_too_large_and_cells_without_cost_are_named() {
    let scratch = farms();
    scratch
        .ok("build farms.csv --elevation ramp.asc --cost cover.asc --costs 1=0,9=1")
        .says(&["free cells", "heights"]);
    scratch.ok("build farms.csv --cost cover.asc --costs 1=0,9=1").never_says(&["warning"]);
    for second in ["1001.2,1001", "1001,1001.4"] {
        scratch.write("farms.csv", format!("x,y\n1001,1001\n{second}\n"));
        scratch
            .ok("build farms.csv --cost cover.asc")
            .says(&["cells are too large", "feature 1 and feature 2"]);
    }
    scratch.write("farms.csv", "x,y\n1001,1001\n1088,1052\n");
    scratch.ok("build farms.csv --cost cover.asc").never_says(&["warning"]);
}

#[test]
fn routes_cross_the_seam_of_the_globe_wherever_it_lies() {
    let scratch = Scratch::new();
    let edge = 20_037_508.342_789_244;
    for (grid, seam) in [
        ("-a_srs EPSG:4326 -outsize 180 90 -a_ullr -180 90 180 -90".to_owned(), 180.0),
        ("-a_srs EPSG:4326 -outsize 180 90 -a_ullr 0 90 360 -90".to_owned(), 0.0),
        ("-a_srs EPSG:4326 -outsize 181 90 -a_ullr -180 90 182 -90".to_owned(), 180.0),
        (format!("-a_srs EPSG:3857 -outsize 180 21 -a_ullr -{edge} -1710825 {edge} -2130825"), 180.0),
    ] {
        scratch.gdal(&format!("gdal_create -burn 1 {grid} sea.tif"));
        let ends = [seam - 5.0, (seam + 185.0) % 360.0 - 180.0].map(|x| [x, -17.0]);
        scratch.points("p.geojson", &ends);
        let summary = scratch.summary("build p.geojson o.geojson --cost sea.tif");
        let metres = Geodesic.distance(Point::from(ends[0]), Point::from(ends[1]));
        assert_near(number(&summary["total_cost"]), metres, 2e-3);
        assert_near(number(&summary["total_length"]), metres, 2e-3);
        for line in features(&scratch.json("o.geojson")).iter().flat_map(parts) {
            assert!(line.windows(2).all(|ends| (ends[0][0] - ends[1][0]).abs() < 11.0), "{grid}: {line:?}");
        }
    }
}

#[test]
fn mercator_is_measured_on_the_ellipsoid_and_other_planes_tell_their_distortion() {
    let scratch = Scratch::new();
    let summary = |code: u32, [x, y]: [f64; 2]| {
        scratch.gdal(&format!(
            "gdal_create -burn 1 -outsize 41 1 -a_srs EPSG:{code} -a_ullr {x} {} {} {y} c.tif",
            y + 1e3,
            x + 41e3
        ));
        scratch.write(
            "p.csv",
            format!(
                "x,y,crs\n{},{y},EPSG:{code}\n{},{y},EPSG:{code}\n",
                x + 500.0,
                x + 40_500.0,
                y = y + 500.0
            ),
        );
        let summary = scratch.summary("build p.csv o.gpkg --cost c.tif");
        ["total_cost", "total_length", "distortion"].map(|key| number(&summary[key]))
    };
    let [cost, length, _] = summary(3395, [2e6, 8.35e6]);
    assert_near(cost, length, 1e-5);
    assert_near(cost, 20_080.0, 0.01);
    // A polar map far from its pole.
    let [cost, length, distortion] = summary(3413, [0.0, -6e6]);
    assert!(distortion > 1.15);
    assert_near(distortion, cost / length, 1e-3);
}
