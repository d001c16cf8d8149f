//! Terrain from several inputs: rasters on other grids, polygons and lines with costs, and barriers.

use serde_json::{Value, json};

use crate::barriers::{edges_in_barriers, polygon, rectangle};
use crate::scratch::{Scratch, assert_near, field, number};
use crate::terrain::{cost, farms, grid};

/// Writes features without a CRS, each as its WKT and its class.
pub fn classes(scratch: &Scratch, name: &str, features: &[(&str, &str)]) {
    let rows: String = features.iter().map(|(wkt, class)| format!("\"{wkt}\",{class}\n")).collect();
    scratch.write(name, format!("wkt,class\n{rows}"));
}

/// A polygon from the south of the farms' grid to its north.
pub fn belt(west: u32, east: u32) -> String {
    format!("POLYGON (({west} 900, {east} 900, {east} 1300, {west} 1300, {west} 900))")
}

fn by_class(summary: &Value, measure: &str) -> Vec<(String, f64)> {
    let classes = summary["classes"].as_object().unwrap().iter();
    classes.map(|(name, totals)| (name.clone(), (number(&totals[measure]) * 1e6).round() / 1e6)).collect()
}

fn named<const N: usize>(totals: [(&str, f64); N]) -> Vec<(String, f64)> {
    totals.map(|(name, total)| (name.to_owned(), total)).to_vec()
}

#[test]
fn the_dearest_layer_counts_and_the_summary_prices_each_class() {
    let scratch = farms();
    classes(
        &scratch,
        "land.csv",
        &[(&belt(1020, 1080), "forest"), (&belt(1060, 1100), "marsh"), (&belt(1150, 1170), "lawn")],
    );
    classes(&scratch, "rivers.csv", &[("LINESTRING (1033 900, 1033 1300)", "8")]);
    let land = "--cost land.csv --cost-field class --costs forest=2,marsh=5,*=0.5";
    let summary = scratch.summary(&format!("build farms.csv o.gpkg --cell-size 10 {land}"));
    assert_eq!(
        by_class(&summary, "length"),
        named([("(none)", 100.0), ("forest", 40.0), ("lawn", 20.0), ("marsh", 40.0)])
    );
    assert_eq!(
        by_class(&summary, "cost"),
        named([("(none)", 100.0), ("forest", 80.0), ("lawn", 10.0), ("marsh", 200.0)])
    );

    for (options, wanted) in [
        (format!("{land} --cost rivers.csv --cost-field class --costs= --cell-size 10"), 450.0),
        (format!("{land} --cost rivers.csv --cost-field= --costs *=8 --cell-size 10"), 450.0),
        (format!("--cost cover.asc {land}"), 400.0 + 80.0),
        (format!("--elevation ramp.asc {land}"), 2.0 * 390.0),
    ] {
        assert_near(cost(&scratch, &options), wanted, 1e-12);
    }
    let summary = scratch.summary("sweep farms.csv -t 2 --cost cover.asc --costs 9=3,*=1");
    assert_eq!(by_class(&summary["results"][0], "cost"), named([("1", 190.0), ("9", 30.0)]));
    let merged = scratch.summary("build farms.csv o.gpkg --cost cover.asc --costs 9=4,*=1 --cell-size 30");
    assert_near(number(&merged["classes"]["1"]["cost"]), number(&merged["total_cost"]), 1e-12);
}

#[test]
fn no_step_slips_through_a_line() {
    let scratch = farms();
    scratch.write("farms.csv", "x,y\n1055,1155\n1155,1055\n");
    for line in [
        "LINESTRING (900 900, 1300 1300)",
        "LINESTRING (1300 1290, 900 910)",
        "LINESTRING (1100 900, 1100 1300)",
    ] {
        classes(&scratch, "river.csv", &[(line, "river")]);
        for neighbours in [8, 16, 32] {
            let options = format!(
                "--elevation ramp.asc --grade 1e6 --cost river.csv --neighbours {neighbours} --costs"
            );
            assert!(cost(&scratch, &format!("{options} *=1000")) > 9000.0, "{line}, {neighbours}");
            assert_eq!(cost(&scratch, &format!("{options} *=blocked")), 0.0);
        }
    }
}

#[test]
fn polygons_cover_the_cells_that_gdal_gives_them() {
    let scratch = Scratch::new();
    scratch.gdal("gdal_translate -outsize 25% 25% -ot Float32 -scale 0 1 1 1 @hills.tif one.tif");
    scratch.gdal("gdal_translate one.tif burnt.tif");
    // Stars round the sites, which overlap. They are in the order of their costs, as GDAL lets the last one count.
    scratch.ok("convert @hills.csv sites.geojson --output-crs 4326");
    let star = |(index, [x, y]): (usize, [f64; 2])| {
        let tip = |at: i32| (0.7 * f64::from(at) + index as f64, if at % 2 == 0 { 0.02 } else { 0.008 });
        let ring: Vec<_> = (0..9)
            .map(tip)
            .map(|(angle, reach)| [x + reach * angle.cos(), y + reach * angle.sin()])
            .collect();
        json!({"type": "Feature", "properties": {"price": 2 + index}, "geometry": polygon(&ring)})
    };
    let stars: Vec<_> =
        crate::scratch::positions(&scratch.json("sites.geojson")).into_iter().enumerate().map(star).collect();
    scratch.write("stars.geojson", json!({"type": "FeatureCollection", "features": stars}).to_string());
    scratch.gdal("ogr2ogr -segmentize 0.0001 dense.geojson stars.geojson");
    scratch.gdal("gdal_rasterize -a price dense.geojson burnt.tif");
    let total = |costs: &str| {
        number(
            &scratch.summary(&format!("build @hills.csv o.gpkg -t inf --cost one.tif --cost {costs}"))["total_cost"],
        )
    };
    assert_near(total("stars.geojson --cost-field price"), total("burnt.tif"), 1e-9);
}

#[test]
fn costs_on_another_grid_are_resampled() {
    let scratch = farms();
    scratch.write("farms.csv", "x,y,crs\n1005,1105,EPSG:3035\n1205,1105,EPSG:3035\n");
    scratch.gdal("gdal_translate -a_srs EPSG:3035 ramp.asc z.tif");
    scratch.gdal("gdal_translate -a_srs EPSG:3035 cover.asc same.tif");
    scratch.gdal("gdal_translate -outsize 63 63 same.tif fine.tif");
    scratch.gdal("gdalwarp -t_srs EPSG:4326 -ts 300 300 -dstnodata 0 same.tif degrees.tif");
    let on_ramp = |costs: &str| cost(&scratch, &format!("--elevation z.tif --cost {costs}"));
    for costs in ["--costs 1=1,9=3", "--costs 9=blocked,*=2"] {
        for other in ["fine.tif", "degrees.tif"] {
            assert_near(on_ramp(&format!("{other} {costs}")), on_ramp(&format!("same.tif {costs}")), 1e-12);
        }
    }
    assert_near(on_ramp("fine.tif"), on_ramp("same.tif"), 1e-12);
    grid(&scratch, "far.asc", [9000.0; 2], 10.0, |_, _| 1.0);
    scratch.run("build farms.csv --elevation z.tif --cost far.asc").exits(1).says(&["far.asc", "wholly off"]);
}

#[test]
fn no_step_enters_a_barrier_however_thin_and_whatever_the_cell_size() {
    let scratch = Scratch::new();
    scratch.ok("convert @hills.csv sites.geojson --output-crs 4326");
    let sites = crate::scratch::positions(&scratch.json("sites.geojson"));
    let sliver =
        |[x, y]: [f64; 2]| polygon(&[[x + 0.004, y - 0.01], [x + 0.0041, y - 0.01], [x + 0.009, y + 0.012]]);
    scratch.features("slivers.geojson", sites.into_iter().map(sliver));
    scratch.features("world.geojson", [rectangle([-180.0, -90.0], [180.0, 90.0])]);
    let slivers = [format!("avoid:{}", scratch.path("slivers.geojson").display())];
    let edges_inside = |ground: &str| {
        scratch
            .ok(&format!("build sites.geojson o.geojson --overwrite -t 1.5 --elevation @hills.tif {ground}"));
        scratch.gdal("ogr2ogr -where kind='edge' edges.geojson o.geojson");
        edges_in_barriers(&scratch, "edges.geojson", 1e-7, &slivers)
    };
    assert!(edges_inside("--cell-size 240m") > 0);
    for steps in ["--cell-size 240m", "--cell-size 400m --neighbours 32"] {
        let ground = format!("--avoid slivers.geojson --within world.geojson {steps}");
        assert_eq!(edges_inside(&ground), 0);
        scratch
            .ok(&format!("check o.geojson --points sites.geojson -t 1.5 --elevation @hills.tif {ground}"))
            .never_says(&["entering", "impassable cells or off"]);
    }
}

#[test]
fn an_island_on_the_seam_of_a_global_raster_is_gone_round() {
    let scratch = Scratch::new();
    scratch.gdal("gdal_create -burn 1 -a_srs EPSG:4326 -outsize 360 20 -a_ullr -180 10 180 -10 sea.tif");
    scratch.points("p.geojson", &[[175.5, 0.5], [-175.5, 0.5]]);
    scratch.features("island.geojson", [rectangle([179.9, -2.9], [-179.9, 2.9])]);
    for ground in ["--avoid island.geojson", "--cost island.geojson --costs= --costs *=blocked"] {
        let run = scratch.ok(&format!("build p.geojson --cost sea.tif {ground}"));
        if ground.starts_with("--avoid") {
            assert_near(number(&field(&run.json(), "cost")[0]), 111.2e3 * (3.0 + 6.0 * 2f64.sqrt()), 3e-3);
        } else {
            // It holds the centre of no cell.
            run.says(&["opened impassable cells"]);
        }
    }
}

#[test]
fn what_is_missing_or_does_not_combine_is_named() {
    let scratch = farms();
    classes(&scratch, "land.csv", &[(&belt(1020, 1080), "forest"), (&belt(1100, 1120), "marsh")]);
    classes(&scratch, "far.csv", &[(&belt(9000, 9100), "1")]);
    let run = |options: &str| scratch.run(&format!("build farms.csv {options}"));
    run("--cost land.csv --costs *=2").exits(1).says(&["land.csv", "--cell-size"]);
    run("--cost land.csv --costs *=2 --cell-size 0.001").exits(1).says(&["limit", "--cell-size"]);
    for (options, words) in [
        ("", "--cost-field one of: class"),
        ("--cost-field class", "feature 1: its cost"),
        ("--cost-field class --costs forest=2", "class \"marsh\" has no cost"),
        ("--cost far.csv --cost-field class", "which --cost file"),
    ] {
        run(&format!("--elevation ramp.asc --cost land.csv {options}")).exits(1).says(&[words]);
    }
    run("--elevation ramp.asc --cost land.csv --cost-field class --costs forrest=2,*=1")
        .exits(0)
        .says(&["\"forrest\"", "forest, marsh"]);
    for layer in [
        "--elevation ramp.asc --cost far.csv --cost-field class",
        "--elevation ramp.asc --avoid far.csv",
        "--avoid far.csv",
    ] {
        run(layer).exits(0).says(&["far.csv: lies wholly off"]);
    }
    run("--elevation ramp.asc --along land.csv")
        .exits(2)
        .says(&["only one of the two"])
        .never_says(&["Usage"]);
}
