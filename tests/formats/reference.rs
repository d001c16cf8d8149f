//! Real files from the reference data, against the counts in its own lists.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::common::reference_data;
use crate::support::{Folder, Layer};

fn rows(path: &Path) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

fn distinct(layer: &Layer) -> String {
    let bits = |feature: &serde_json::Value| {
        [0, 1].map(|axis| feature["geometry"]["coordinates"][axis].as_f64().unwrap().to_bits())
    };
    layer.features.iter().map(bits).collect::<HashSet<_>>().len().to_string()
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_tsplib_instance_is_read_or_refused_for_its_reason() {
    let data = reference_data();
    let folder = Folder::new();
    let instances = rows(&data.join("tsplib/index.tsv"));
    assert!(instances.len() > 111);
    for row in instances {
        let path = data.join("tsplib").join(&row["file"]);
        let path = path.to_str().unwrap();
        if row["coords"] == "none" {
            folder.fails(&["convert", path, "-"], &["matrix"]);
        } else if row["edge_weight_type"].starts_with("XRAY") {
            folder.fails(&["convert", path, "-"], &["3D"]);
        } else {
            let layer = folder.read(path);
            assert_eq!(
                [&layer.features.len().to_string(), &distinct(&layer)],
                [&row["coord_rows"], &row["distinct_points"]],
                "{path}"
            );
            assert_eq!(layer.has_no_crs(), row["edge_weight_type"] != "GEO", "{path}");
        }
    }
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_layer_is_read_or_refused_for_its_reason() {
    let data = reference_data();
    let folder = Folder::new();
    for row in rows(&data.join("SOURCES.tsv")).iter().filter(|row| row["path"].starts_with("gis/")) {
        let path = data.join(&row["path"]);
        let path = path.to_str().unwrap();
        let call = ["convert", path, "-"];
        match row["geometry"].as_str() {
            "Polygon" | "LineString" => {
                let layer = folder.read_with(path, &["--input-crs", "none"]);
                assert_eq!(layer.features.len().to_string(), row["features"], "{path}");
                assert!(layer.features[0]["geometry"]["type"].as_str().unwrap().ends_with(&row["geometry"]));
            }
            several if several.contains(',') => folder.fails(&call, &["several point layers", "--layer"]),
            _ => {
                let has_false_crs =
                    row["notable"].contains("impossible") || row["notable"].contains("is false");
                if has_false_crs {
                    folder.fails(&call, &["--input-crs"]);
                }
                let layer =
                    folder.read_with(path, if has_false_crs { &["--input-crs", "none"] } else { &[] });
                assert_eq!(layer.features.len().to_string(), row["features"], "{path}");
                assert!(row["distinct_xy"] == "-" || distinct(&layer) == row["distinct_xy"], "{path}");
                assert_eq!(
                    layer.has_no_crs(),
                    has_false_crs || matches!(row["crs"].as_str(), "none" | "none (projected)"),
                    "{path}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn values_equal_gdals() {
    let data = reference_data();
    let folder = Folder::new();
    for name in [
        "ne/naturalearth_cities.shp",
        "ne/Populated_places_in_US(Lambert).shp",
        "odd/masspntz.shp",
        "odd/multipnt.shp",
        "gpkg/sample_gpkg.gpkg",
        "gpkg/b_pump.gpkg",
        "fgb/natural-earth_cities.fgb",
    ] {
        let copy = folder.path(Path::new(name).file_name().unwrap().to_str().unwrap());
        // GDAL may leave files beside a GeoPackage that it opens.
        let path = match name.ends_with("gpkg") {
            true => std::fs::copy(data.join("gis").join(name), &copy).map(|_| copy).unwrap(),
            false => data.join("gis").join(name),
        };
        let path = path.to_str().unwrap();
        let layers = folder.gdal_layers(&[path]).remove(0);
        for theirs in layers
            .as_array()
            .unwrap()
            .iter()
            .filter(|layer| layer["geometry_type"].as_str().unwrap().contains("Point"))
        {
            let ours = folder.read_with(path, &["--layer", theirs["name"].as_str().unwrap()]);
            assert_eq!(ours.coordinates(), crate::gdal::each(theirs, "/coordinates"), "{name}");
            for (field, _) in theirs["fields"]
                .as_object()
                .unwrap()
                .iter()
                .filter(|(_, kind)| !kind.as_str().unwrap().starts_with("Date"))
            {
                assert_eq!(
                    ours.column(field),
                    crate::gdal::each(theirs, &format!("/properties/{field}")),
                    "{name}: {field}"
                );
            }
        }
    }
}
