//! A GeoPackage that is written to stays valid, and keeps its rasters and the order of its layers.

use serde_json::{Value, json};

use super::open;
use crate::common::sample;
use crate::support::Folder;

#[test]
fn a_file_of_version_1_4_gets_the_triggers_of_that_version() {
    let folder = Folder::with_clean();
    folder.peer("geopackage_peer.py", &["create", "new.gpkg"]);
    folder.ok(&["convert", "clean.csv", "new.gpkg", "--output-layer", "added"]);
    let database = open(&folder, "new.gpkg");
    let triggers = |layer: &str| -> String {
        let query = "SELECT group_concat(substr(name, 18), ' ' ORDER BY name) FROM sqlite_master
                     WHERE type = 'trigger' AND name LIKE 'rtree%' AND tbl_name = ?1";
        database.query_row(query, [layer], |row| row.get(0)).unwrap()
    };
    assert_eq!(triggers("added"), "delete insert update2 update4 update5 update6 update7");
    assert_eq!(triggers("added"), triggers("first"));
    let index: Value =
        serde_json::from_slice(&folder.peer("geopackage_peer.py", &["edit", "new.gpkg"])).unwrap();
    assert_eq!(index, json!([[1, 10.0, 11.0], [2, 20.0, 21.0], [9, 30.0, 31.0]]));
}

#[test]
fn a_raster_is_never_replaced() {
    let folder = Folder::with_clean();
    let hills = sample("hills.tif");
    for kind in ["Float32", "Byte"] {
        let file = format!("{kind}.gpkg");
        folder.tool(
            "gdal_translate",
            &["-q", "-ot", kind, "-a_nodata", "none", hills.to_str().unwrap(), &file],
        );
        let before = folder.bytes(&file);
        folder.fails(&["build", "clean.csv", &file], &["a raster", "--output-layer"]);
        folder.fails(&["build", "clean.csv", &file, "--overwrite"], &["a raster", "--output-layer"]);
        assert!(folder.bytes(&file) == before);
        folder.ok(&["build", "clean.csv", &file, "--overwrite", "--output-layer", "roads"]);
        folder.tool("gdalinfo", &["-checksum", &file]);
    }
}

#[test]
fn a_system_without_wkt_1_is_written_in_the_extension_for_wkt_2() {
    let folder = Folder::with_clean();
    folder.ogr2ogr(&["old.gpkg", "clean.csv", "-nlt", "POINT", "-a_srs", "EPSG:25832"]);
    for file in ["new.gpkg", "old.gpkg"] {
        let own = "+proj=eqearth +lon_0=11 +datum=WGS84";
        for (layer, crs) in [("a", "8857"), ("b", own), ("c", own), ("d", "3857")] {
            folder.ok(&["convert", "clean.csv", file, "--output-layer", layer, "--output-crs", crs]);
            let back = folder.read_with(file, &["-l", layer, "--output-crs", "4326"]).coordinates();
            assert!((back[0][0].as_f64().unwrap() - 6.95).abs() < 1e-6, "{file} {layer}: {back}");
        }
        folder.validate_geopackage(file);
        let query =
            "SELECT group_concat(srs_id || ' ' || definition, ', ' ORDER BY srs_id) FROM gpkg_spatial_ref_sys
                     WHERE definition_12_063 LIKE 'PROJCRS%'";
        let found: String = open(&folder, file).query_row(query, [], |row| row.get(0)).unwrap();
        assert_eq!(found, "8857 undefined, 100000 undefined");
    }
    assert_eq!(folder.gdal_layers(&["new.gpkg"])[0][0]["code"], "8857");
}

#[test]
fn the_network_is_the_first_of_a_runs_layers() {
    let folder = Folder::new();
    let [stops, streets] = ["stops.csv", "streets.geojson"].map(|name| sample(name).display().to_string());
    let network = ["build", &stops, "all.gpkg", "--along", &streets, "--overwrite"];
    let everything = [&network[..], &["--routes", "all.gpkg", "--nodes", "all.gpkg"]].concat();
    let assert_order = |names: &[&str]| {
        let layers = folder.gdal_layers(&["all.gpkg"]).remove(0);
        assert_eq!(Vec::from_iter(layers.as_array().unwrap().iter().map(|layer| &layer["name"])), names);
        let listed: Value =
            serde_json::from_slice(&folder.peer("geopackage_peer.py", &["list", "all.gpkg"])).unwrap();
        assert_eq!(listed, json!(names));
    };
    for call in [&everything[..], &network, &everything] {
        folder.ok(call);
        assert_order(&["all", "nodes", "routes"]);
    }
    folder.remove("all.gpkg");
    folder.ok(&["convert", &stops, "all.gpkg", "--output-layer", "routes"]);
    folder.ok(&["convert", &stops, "all.gpkg", "--output-layer", "stops"]);
    folder.ok(&everything);
    assert_order(&["all", "stops", "nodes", "routes"]);
}
