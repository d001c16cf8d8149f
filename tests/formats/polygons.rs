//! Polygons and lines through `convert`, polygons as places, and files that mix shapes.

use serde_json::{Value, json};

use crate::common::reference_data;
use crate::gdal::{each, python};
use crate::support::{Folder, LAYER_FORMATS, assert_says, case_path, collection, point, read_with};

fn of_kind(kind: &str, coordinates: Value) -> (Value, Value) {
    (json!({"n": 1}), json!({"type": kind, "coordinates": coordinates}))
}

/// A clockwise square with a Z, or an anticlockwise one for a hole, as a shapefile must have them.
fn square(low: f64, high: f64, is_hole: bool) -> Value {
    // GDAL takes the rings apart unless they lie in one plane.
    let mut ring =
        [[low, low], [low, high], [high, high], [high, low], [low, low]].map(|[x, y]| [x, y, x + 2.0 * y]);
    if is_hole {
        ring.reverse();
    }
    json!(ring)
}

#[test]
fn lines_and_polygons_pass_through_every_format_and_gdal() {
    let island_in_lake = json!([
        [square(0.0, 9.0, false), square(1.0, 8.0, true)],
        [square(2.0, 7.0, false), square(3.0, 4.0, true)]
    ]);
    for (kind, coordinates) in [
        ("LineString", json!([[0.1, 0.2, 5.5], [3.0, 4.0, -1.0]])),
        ("MultiLineString", json!([[[0.1, 0.2, 5.5], [3.0, 4.0, -1.0]], [[5.0, 5.0, 0.0], [6.0, 6.0, 1.0]]])),
        ("Polygon", json!([square(0.0, 9.0, false), square(1.0, 2.0, true), square(3.0, 4.0, true)])),
        ("MultiPolygon", island_in_lake),
    ] {
        let folder = Folder::new();
        folder.write("in.geojson", collection([of_kind(kind, coordinates.clone())]));
        let original = folder.read("in.geojson");
        assert_eq!(original.coordinates(), json!([coordinates]));
        let mut files: Vec<String> =
            LAYER_FORMATS.iter().chain(&["kml", "parquet"]).map(|end| format!("a.{end}")).collect();
        for file in &files {
            folder.ok(&["convert", "in.geojson", file]);
            assert_eq!(folder.read(file).content(), original.content(), "{kind} in {file}");
        }
        files.pop();
        for (file, layers) in files.iter().zip(folder.gdal_layers(&files)) {
            assert_eq!(each(&layers[0], "/coordinates"), original.coordinates(), "{kind} in {file}");
        }
        folder.validate_geopackage("a.gpkg");
        for file in ["b.shp", "b.gpkg", "b.fgb", "b.kml"] {
            folder.ogr2ogr(&[file, "in.geojson"]);
            // GDAL may turn rings round, so its own reading is the measure.
            let theirs = each(&folder.gdal_layers(&[file])[0][0], "/coordinates");
            assert_eq!(folder.read(file).coordinates(), theirs, "{kind} in {file}");
        }
    }
}

#[test]
fn a_shapefile_gets_its_rings_in_the_direction_that_tells_holes() {
    let folder = Folder::new();
    folder.write(
        "in.geojson",
        collection([of_kind("Polygon", json!([square(0.0, 9.0, true), square(1.0, 8.0, false)]))]),
    );
    folder.ok(&["convert", "in.geojson", "a.shp"]);
    let turned = json!([[square(0.0, 9.0, false), square(1.0, 8.0, true)]]);
    assert_eq!(folder.read("a.shp").coordinates(), turned);
    assert_eq!(each(&folder.gdal_layers(&["a.shp"])[0][0], "/coordinates"), turned);
    folder.fails(&["convert", "a.shp", "a.tsp"], &["holds points, not polygons"]);
}

#[test]
fn curved_types_without_arcs_are_polygons() {
    let folder = Folder::new();
    let surface = "MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE ((0 0,4 0),(4 0,4 4,0 0)),(2 1,3 2,3 1,2 1)))";
    folder.write("a.csv", format!("n,WKT\n1,\"{surface}\"\n"));
    folder.ogr2ogr(&["a.gpkg", "a.csv"]);
    folder.ogr2ogr(&["a.fgb", "a.csv"]);
    let rings = json!([
        [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 0.0]],
        [[2.0, 1.0], [3.0, 2.0], [3.0, 1.0], [2.0, 1.0]]
    ]);
    for file in ["a.csv", "a.gpkg", "a.fgb"] {
        assert_eq!(folder.read(file).coordinates(), json!([[rings]]), "{file}");
    }
}

#[test]
fn a_polygon_counts_as_a_point_inside_it() {
    for (wkt, crs, expected) in [
        // The centre of each of these two lies outside it.
        ("POLYGON ((0 0,9 0,9 9,0 9,0 0),(1 1,5 1,5 8,1 8,1 1))", "none", [7.0, 4.5]),
        ("POLYGON ((0 0,9 0,9 1,2 1,2 9,0 9,0 0))", "none", [1.0, 5.0]),
        ("MULTIPOLYGON (((0 0,30 0,30 0.1,0 0)),((40 0,44 0,44 4,40 4,40 0)))", "none", [42.0, 2.0]),
        ("POLYGON ((0 0,4 0,4 2,0 2))", "none", [2.0, 1.0]),
        ("POLYGON ((0 0,4 0,0 4,4 4,0 0))", "none", [2.0, 1.0]),
        ("POLYGON ((1 1,2 2,3 3,1 1))", "none", [1.0, 1.0]),
        ("POLYGON ((179 -17,-177 -17,-177 -15,179 -15,179 -17))", "4326", [-179.0, -16.0]),
        ("POLYGON ((179 -17,-177 -17,-177 -15,179 -15,179 -17))", "none", [1.0, -16.0]),
        ("POLYGON ((-180 -90,180 -90,180 -70,-180 -70,-180 -90))", "4326", [0.0, -80.0]),
        ("POLYGON ((0 80,120 80,-120 80,0 80))", "4326", [-180.0, 85.0]),
    ] {
        let layer =
            read_with("in.csv", format!("WKT\n\"{wkt}\"\n"), &["--geometry", "points", "--input-crs", crs]);
        assert_eq!(layer.coordinates(), json!([expected]), "{wkt}");
    }
}

#[test]
fn the_summary_counts_the_polygons() {
    let folder = Folder::new();
    let said =
        folder.ok(&["build", &case_path("points-and-polygon.geojson"), "a.csv", "--summary", "a.json"]);
    assert_says(&said, &["4 points (1 polygon taken as a point inside it)", "3 edges", "123.4 km"]);
    assert_eq!(serde_json::from_str::<Value>(&folder.text("a.json")).unwrap()["polygons"], 1);
}

#[test]
fn points_go_before_polygons_where_no_layer_is_named() {
    let folder = Folder::with_clean();
    folder.write("areas.geojson", collection([of_kind("Polygon", json!([square(0.0, 9.0, false)]))]));
    folder.ok(&["convert", "areas.geojson", "all.gpkg"]);
    assert_says(&folder.ok(&["build", "all.gpkg", "-"]), &["1 point (1 polygon"]);
    folder.ok(&["convert", "clean.csv", "all.gpkg"]);
    assert_says(&folder.ok(&["build", "all.gpkg", "-"]), &["3 points,"]);
    assert_eq!(folder.read("all.gpkg").features.len(), 3);
    assert_eq!(folder.read_with("all.gpkg", &["--geometry", "polygons"]).features.len(), 1);
}

#[test]
fn other_shapes_among_lines_are_skipped_and_counted() {
    let (folder, roads) = (Folder::new(), case_path("overpass-roads.geojson"));
    let said = folder.ok(&["check", &roads]);
    assert_says(&said, &["skipped 1 point and 1 polygon", "3 places on 2 lines"]);
    assert_eq!(said.matches("warning").count(), 1, "{said}");
    folder.fails(&["convert", &roads], &["feature 1", "lines where points", "--geometry"]);
    for (shape, ids) in [
        ("points", json!(["way/3", "node/4"])),
        ("lines", json!(["way/1", "way/2"])),
        ("polygons", json!(["way/3"])),
    ] {
        assert_eq!(folder.read_with(&roads, &["--geometry", shape]).ids(), ids);
    }
    folder.write(
        "in.geojson",
        collection([
            (json!({}), Value::Null),
            of_kind("Polygon", json!([square(0.0, 1.0, false)])),
            (json!({}), point(1.0, 2.0)),
        ]),
    );
    folder.fails(&["check", "in.geojson"], &["feature 2", "polygons where lines"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn real_polygons_keep_their_shape_and_hold_their_points() {
    let folder = Folder::new();
    for name in ["helsinki_buildings.zip", "ne_10m_lakes.zip", "ne_50m_land.zip", "ne_50m_ocean.zip"] {
        let path = reference_data().join("ground/areas").join(name);
        let path = path.to_str().unwrap();
        folder.ok(&["convert", path, "areas.gpkg", "--overwrite", "--output-layer", "a"]);
        folder.ok(&[
            "convert",
            path,
            "places.gpkg",
            "--overwrite",
            "--output-layer",
            "a",
            "--geometry",
            "points",
        ]);
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/compare_polygons.py");
        let report =
            folder.tool(python(), &[script, &format!("/vsizip/{path}"), "areas.gpkg", "places.gpkg"]);
        assert_eq!(String::from_utf8_lossy(&report.stdout), "", "{name}");
    }
}
