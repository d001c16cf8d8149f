//! Projected layers with the edge of their map between the points.

use crate::ground::true_stretch;
use crate::scratch::{Scratch, assert_near, number, pairs, positions};

const FIJI_IN_MERCATOR: &str = "id,x,y,name,crs
1,19966765.919585027,-1842863.4796198003,Labasa,EPSG:3395
2,19963552.125885826,-1882834.6731258403,Savusavu,EPSG:3395
3,20024150.00389405,-1902555.2065688781,Vuna,EPSG:3395
4,-20035281.952973377,-1884057.2900661984,Waiyevo,EPSG:3395
5,-20024150.00389405,-1872504.111738287,Matei,EPSG:3395
6,-20036395.14788131,-1850569.8943871777,Rabi,EPSG:3395
7,20030829.173341647,-1852877.7277989718,Napuka,EPSG:3395
";
const EDGE: &str = "the edge of the map runs between these points";

#[test]
fn fiji_in_mercator_is_measured_on_the_sphere() {
    let scratch = Scratch::new();
    scratch.write("fiji.csv", FIJI_IN_MERCATOR);
    scratch.ok("build fiji.csv out.geojson -t 1.5 --summary out.json").says(&[
        "warning",
        EDGE,
        "on the sphere",
    ]);
    let summary = scratch.json("out.json");
    assert_eq!((&summary["edges"], &summary["metric"]), (&8.into(), &"sphere".into()));
    assert_near(number(&summary["total_length"]), 263_100.0, 2e-4);
    scratch.ok("check out.geojson -t 1.5").says(&[EDGE]);
}

#[test]
fn a_plane_that_is_asked_for_is_kept_with_a_warning_and_fails_the_check() {
    let scratch = Scratch::new();
    scratch.write("fiji.csv", FIJI_IN_MERCATOR);
    scratch.ok("build fiji.csv flat.geojson -t 1.5 --metric plane").says(&[EDGE, "--metric sphere"]);
    scratch.run("check flat.geojson -t 1.5 --summary flat.json").exits(3);
    assert_near(number(&scratch.json("flat.json")["max_stretch"]), 26.8, 5e-3);
    scratch.ok("build @fiji.csv --plane-crs 3395").says(&[EDGE, "--metric sphere"]);
}

#[test]
fn every_kind_of_edge_is_found() {
    let scratch = Scratch::new();
    for (name, crs) in [
        ("world", "ESRI:54030"), // Robinson
        ("world", "8857"),       // Equal Earth
        ("world", "ESRI:54009"), // Mollweide
        ("arctic", "4087"),
        ("fiji", "6933"),
        ("germany", "+proj=merc~+lon_0=-170~+datum=WGS84"),
        ("germany", "+proj=lcc~+lon_0=-170~+lat_1=40~+lat_2=60~+datum=WGS84"),
        // Goode's map is interrupted 40° west of its centre.
        ("germany", "+proj=igh~+lon_0=50~+datum=WGS84"),
    ] {
        let places = positions(&scratch.ok(&format!("convert @{name}.csv")).json());
        scratch.points("places.geojson", &places);
        scratch.ok(&format!("convert places.geojson map.fgb --output-crs {crs} --overwrite"));
        scratch.ok("build map.fgb out.geojson -t 1.5 --overwrite").says(&[EDGE]);
        let stretch = true_stretch(&places, &pairs(&scratch.json("out.geojson")));
        assert!(stretch <= 1.005 * 1.5, "{name} in {crs}: {stretch}");
        scratch.ok("check out.geojson -t 1.5");
    }
}

#[test]
fn other_projected_layers_keep_their_plane() {
    let scratch = Scratch::new();
    for (name, crs) in [
        ("germany", "ESRI:54030"),
        ("germany", "3395"),
        ("germany", "+proj=igh~+datum=WGS84"),
        ("fiji", "3460"),
        ("fiji", "32760"),
        ("fiji", "3832"),
        ("arctic", "3995"),
        ("arctic", "3571"),
    ] {
        scratch.ok(&format!("convert @{name}.csv map.fgb --output-crs {crs} --overwrite"));
        scratch.ok("build map.fgb out.geojson --summary out.json --overwrite").never_says(&[EDGE]);
        assert_eq!(scratch.json("out.json")["metric"], "plane", "{name} in {crs}");
    }
}

#[test]
fn a_network_that_crosses_the_edge_counts_although_the_points_do_not() {
    let scratch = Scratch::new();
    scratch.points("ends.geojson", &[[179.9, -16.0], [179.9, -16.2]]);
    scratch.lines("road.geojson", &[&[[179.9, -16.0], [-179.9, -16.1], [179.9, -16.2]]]);
    scratch.gdal("ogr2ogr -t_srs EPSG:3395 road.fgb road.geojson");
    let wanted = number(&scratch.summary("check road.geojson")["max_stretch"]);
    for line in ["check road.fgb", "check road.fgb --points ends.geojson"] {
        assert_near(number(&scratch.summary(line)["max_stretch"]), wanted, 1e-5);
    }
}
