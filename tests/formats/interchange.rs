//! GDAL reads what we write, we read what GDAL writes, and we read our own.

use serde_json::{Value, json};

use crate::gdal::each;
use crate::support::{Folder, LAYER_FORMATS, Random, assert_says, clean_content, collection, point};

const CUSTOM_CRS: &str =
    "+proj=tmerc +lat_0=1 +lon_0=10.5 +k=0.9999 +x_0=450000 +y_0=0 +ellps=GRS80 +units=m";

fn typed_layer() -> String {
    let mut random = Random(1);
    let rows = [
        json!({"text": "Köln, \"Dom\"", "whole": 9_007_199_254_740_993i64, "real": 0.1 + 0.2, "flag": true, "day": "2024-02-29"}),
        json!({"text": "東京", "whole": -3, "real": 2.0, "flag": false, "day": "1999-12-31"}),
        json!({"text": null, "whole": null, "real": null, "flag": null, "day": null}),
        json!({"text": "x", "whole": 0, "real": -1.2345678901234567e-200, "flag": true, "day": "2000-01-01"}),
    ];
    collection(rows.map(|row| (row, point(360.0 * random.unit() - 180.0, 180.0 * random.unit() - 90.0))))
}

fn named(stem: &str) -> [String; 9] {
    LAYER_FORMATS.map(|extension| format!("{stem}.{extension}"))
}

#[test]
fn every_format_keeps_coordinates_values_and_types() {
    let folder = Folder::new();
    folder.write("in.geojson", typed_layer());
    let original = folder.read("in.geojson");
    let written: Value = serde_json::from_str(&typed_layer()).unwrap();
    assert_eq!(json!(original.features), written["features"]);
    let files = named("out");
    for file in &files {
        folder.ok(&["convert", "in.geojson", file]);
        assert_eq!(folder.read(file).content(), original.content(), "{file}");
    }
    folder.validate_geopackage("out.gpkg");
    for (file, layers) in files.iter().zip(folder.gdal_layers(&files)) {
        let layer = &layers[0];
        assert_eq!(each(layer, "/coordinates"), original.coordinates(), "{file}");
        for field in ["whole", "real"] {
            assert_eq!(each(layer, &format!("/properties/{field}")), original.column(field), "{file}");
        }
        assert_eq!(layer["features"][0]["properties"]["text"], "Köln, \"Dom\"", "{file}");
        let types = ["text", "whole", "real"].map(|field| &layer["fields"][field]);
        assert_eq!(types, ["String", "Integer64", "Real"], "{file}");
        assert!(layer["fields"]["day"].as_str().unwrap().starts_with("Date"), "{file}");
        assert!(
            layer["fields"]["flag"] == "Boolean" || file.ends_with("shp") || file.ends_with("zip"),
            "{file}"
        );
        assert!(layer["code"] == "4326" || file.ends_with("sv"), "{file}: {}", layer["code"]);
    }
}

#[test]
fn times_json_and_bytes_keep_their_types_where_the_format_has_them() {
    let folder = Folder::new();
    let properties = json!({"when": "2024-02-29T12:30:00.250Z", "tags": {"a": [1, "b"]}});
    folder.write("in.geojson", collection([(properties.clone(), point(1.0, 2.0))]));
    folder.ok(&["convert", "in.geojson", "a.gpkg"]);
    let database = rusqlite::Connection::open(folder.path("a.gpkg")).unwrap();
    database.execute_batch("ALTER TABLE \"in\" ADD COLUMN photo BLOB DEFAULT x'00FF'").unwrap();
    folder.ok(&["convert", "a.gpkg", "b.fgb"]);
    folder.ok(&["convert", "b.fgb", "c.gpkg"]);
    folder.validate_geopackage("c.gpkg");
    let back = folder.read("c.gpkg");
    assert_eq!(
        [&back.column("when")[0], &back.column("tags")[0]],
        [&properties["when"], &properties["tags"]]
    );
    assert_eq!(back.column("photo"), json!(["00FF"]));
    assert_says(&back.messages, &["hexadecimal", "photo"]);
    let fields = &folder.gdal_layers(&["c.gpkg"])[0][0]["fields"];
    assert_eq!(["when", "tags", "photo"].map(|name| &fields[name]), ["DateTime", "JSON", "Binary"]);
}

#[test]
fn a_projected_crs_reaches_gdal_and_comes_back() {
    let folder = Folder::new();
    folder.write("in.csv", Random(2).table(5));
    for file in named("utm") {
        folder.ok(&["convert", "in.csv", &file, "--input-crs", "25832"]);
        assert_eq!(folder.read(&file).crs, "urn:ogc:def:crs:EPSG::25832", "{file}");
    }
    for layers in folder.gdal_layers(&["utm.geojson", "utm.shp", "utm.zip", "utm.gpkg", "utm.fgb"]) {
        assert_eq!(layers[0]["code"], "25832");
    }
}

#[test]
fn a_crs_without_a_code_reaches_gdal_and_comes_back() {
    let folder = Folder::new();
    folder.write("in.csv", Random(3).table(5));
    let files = ["own.geojson", "own.shp", "own.gpkg", "own.fgb"];
    for file in files {
        folder.ok(&["convert", "in.csv", file, "--input-crs", CUSTOM_CRS]);
        assert_says(&folder.read(file).crs, &["10.5", "450000"]);
    }
    folder.validate_geopackage("own.gpkg");
    for layers in folder.gdal_layers(&files) {
        assert_says(layers[0]["proj"].as_str().unwrap(), &["+proj=tmerc", "+lon_0=10.5", "+k=0.9999"]);
    }
    assert_says(&folder.ok(&["convert", "own.gpkg", "own.csv"]), &["cannot hold the CRS", "--input-crs"]);
}

#[test]
fn no_crs_is_never_taken_for_degrees() {
    let folder = Folder::new();
    folder.write("in.xy", "37 52\n49 49\n52 64\n");
    for file in named("plane") {
        let said = folder.ok(&["convert", "in.xy", &file]);
        assert_eq!(
            said.contains("take every GeoJSON sequence for WGS 84"),
            file.ends_with("geojsonl") || file.ends_with("geojsons")
        );
        assert!(folder.read(&file).has_no_crs(), "{file}");
    }
    for layers in folder.gdal_layers(&["plane.geojson", "plane.shp", "plane.gpkg", "plane.fgb", "plane.csv"])
    {
        assert_eq!(layers[0]["proj"], Value::Null);
    }
    for (from, to) in
        [("plane.geojson", "a.gpkg"), ("plane.gpkg", "b.shp"), ("plane.shp", "c.gpkg"), ("c.gpkg", "d.shp")]
    {
        folder.ogr2ogr(&[to, from]);
        assert!(folder.read(to).has_no_crs(), "{to}");
    }
}

#[test]
fn empty_layers_are_read_by_gdal_and_by_us() {
    let folder = Folder::new();
    folder.write("in.csv", "name,longitude,latitude\n");
    for file in named("points").iter().chain(&["points.tsp".to_owned(), "points.xy".to_owned()]) {
        folder.ok(&["convert", "in.csv", file]);
        assert_eq!(folder.read(file).features.len(), 0, "{file}");
    }
    for (stem, kind, field) in [("points", "Point", "name"), ("lines", "Line String", "rank")] {
        let files =
            ["shp", "gpkg", "fgb", "zip", "geojson", "csv"].map(|extension| format!("{stem}.{extension}"));
        if stem == "lines" {
            files.iter().for_each(|file| drop(folder.ok(&["build", "in.csv", file])));
        }
        let dumps = folder.gdal_layers(&files);
        assert!(dumps.iter().all(|layers| layers[0]["features"] == json!([])));
        for layers in &dumps[..4] {
            assert_eq!([&layers[0]["geometry_type"], &layers[0]["code"]], [kind, "4326"]);
            assert!(layers[0]["fields"][field].is_string());
        }
        folder.validate_geopackage(&files[1]);
    }
}

#[test]
fn multipoints_and_heights_survive() {
    let folder = Folder::new();
    for (stem, kind, first, second) in [
        ("multi", "MultiPoint", json!([[1.5, 2.5], [3.5, 4.5]]), json!([[5.5, 6.5]])),
        ("lone", "MultiPoint", json!([[1.5, 2.5]]), json!([[5.5, 6.5]])),
        ("high", "MultiPoint", json!([[1.5, 2.5, 9.25], [3.5, 4.5, -1.0]]), json!([[5.5, 6.5, 0.0]])),
        ("z", "Point", json!([1.5, 2.5, 9.25]), json!([5.5, 6.5, -1.0])),
    ] {
        let geometries = [&first, &second]
            .map(|coordinates| (json!({"n": 1}), json!({"type": kind, "coordinates": coordinates})));
        folder.write("in.geojson", collection(geometries));
        let files = ["geojson", "shp", "gpkg", "fgb", "csv"].map(|extension| format!("{stem}.{extension}"));
        files.iter().for_each(|file| drop(folder.ok(&["convert", "in.geojson", file])));
        // A table of single points has its Z in a column.
        let files = &files[..if kind == "Point" { 4 } else { 5 }];
        for (file, layers) in files.iter().zip(folder.gdal_layers(files)) {
            assert_eq!(folder.read(file).coordinates(), json!([first, second]), "{file}");
            assert_eq!(each(&layers[0], "/coordinates"), json!([first, second]), "{file}");
        }
    }
    assert_eq!(folder.read("z.csv").column("z"), json!([9.25, -1.0]));
    folder.validate_geopackage("high.gpkg");
}

#[test]
fn edges_keep_their_order_and_parts_in_every_format() {
    let folder = Folder::new();
    folder.write(
        "in.csv",
        "lon,lat\n139.7,35.7\n-157.9,21.3\n151.2,-33.9\n-122.4,37.8\n174.8,-36.8\n-70.7,-33.4\n2.3,48.9\n",
    );
    let files = named("edges");
    files.iter().for_each(|file| drop(folder.ok(&["build", "in.csv", file, "-t", "1.2"])));
    folder.validate_geopackage("edges.gpkg");
    let parts = |layer: &Value| -> Vec<Value> {
        let as_multi = |line: &Value| if line[0][0].is_array() { line.clone() } else { json!([line]) };
        each(layer, "/coordinates").as_array().unwrap().iter().map(as_multi).collect()
    };
    let stretch = |file: &str| {
        folder.ok(&["check", file, "-t", "1.2", "--summary", "summary.json", "--overwrite"]);
        serde_json::from_str::<Value>(&folder.text("summary.json")).unwrap()["max_stretch"].as_f64().unwrap()
    };
    let dumps = folder.gdal_layers(&files);
    let (expected, expected_stretch) = (parts(&dumps[0][0]), stretch(&files[0]));
    assert!(expected.iter().any(|edge| edge.as_array().unwrap().len() == 2), "no edge is cut at 180 degrees");
    for (file, layers) in files.iter().zip(&dumps) {
        assert_eq!(parts(&layers[0]), expected, "{file}");
        assert_eq!(each(&layers[0], "/properties/rank"), (1..=expected.len()).collect::<Value>(), "{file}");
        assert_eq!(stretch(file), expected_stretch, "{file}");
    }
}

/// Each of GDAL's writers, with its options.
const GDAL_WRITERS: [(&str, &[&str]); 10] = [
    ("a.geojson", &[]),
    ("b.geojsonl", &[]),
    ("c.geojsons", &[]),
    ("d.shp", &[]),
    ("e.shp.zip", &["-lco", "ENCODING=UTF-8"]),
    ("f.gpkg", &[]),
    ("g.fgb", &["-lco", "SPATIAL_INDEX=NO"]),
    ("h.fgb", &[]),
    ("i.csv", &["-lco", "GEOMETRY=AS_WKT"]),
    ("j.csv", &["-lco", "GEOMETRY=AS_WKT", "-lco", "SEPARATOR=SEMICOLON", "-lco", "WRITE_BOM=YES"]),
];

#[test]
fn points_from_ogr2ogr_are_read() {
    let folder = Folder::with_clean();
    folder.ok(&["convert", "clean.csv", "clean.geojson"]);
    for (file, options) in GDAL_WRITERS.into_iter().chain([("k.csv", &["-lco", "GEOMETRY=AS_XY"][..])]) {
        folder.ogr2ogr(&[&[file, "clean.geojson"], options].concat());
        let mut layer =
            folder.read_with(file, if file.ends_with("csv") { &["--input-crs", "4326"] } else { &[] });
        // FlatGeobuf's index sorts the features.
        layer.features.sort_by_key(|feature| feature["properties"]["code"].to_string());
        assert_eq!(layer.content(), clean_content(), "{file}");
    }
}

#[test]
fn lines_from_ogr2ogr_are_read() {
    let folder = Folder::new();
    let corner = json!({"type": "MultiLineString", "coordinates": [[[0, 0, 7], [3, 0, 7]], [[3, 0, 7], [3, 2, 7], [3, 4, 7]]]});
    folder.write("in.geojson", collection([(json!({"n": 1}), corner)]));
    for (file, options) in GDAL_WRITERS {
        folder.ogr2ogr(&[&[file, "in.geojson"], options].concat());
        folder.ok(&["check", file, "--input-crs", "none", "--summary", "summary.json", "--overwrite"]);
        let summary: Value = serde_json::from_str(&folder.text("summary.json")).unwrap();
        assert!((summary["max_stretch"].as_f64().unwrap() - 7.0 / 5.0).abs() < 1e-12, "{file}");
        folder.fails(&["build", file, "-"], &[file, "lines where points are wanted"]);
    }
}

#[test]
fn every_format_passes_through_pipes() {
    let folder = Folder::with_clean();
    for format in ["geojson", "geojsonseq", "shapefile", "gpkg", "fgb", "csv", "tsv", "tsplib"] {
        folder.write("piped", folder.run(&["convert", "clean.csv", "-", "-f", format]).stdout);
        let input = std::fs::File::open(folder.path("piped")).unwrap();
        let output = folder.command(&["convert", "-", "-", "-f", "xy"]).stdin(input).output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            "6.95 50.9375\n-46.625 -23.55\n178.425 -18.125\n",
            "{format}"
        );
    }
}

#[test]
fn many_rows_stay_in_order_and_bit_for_bit() {
    let folder = Folder::new();
    folder.write("0.csv", Random(4).table(40_000));
    let chain = ["0.csv", "1.geojson.gz", "2.shp", "3.fgb", "4.gpkg", "5.geojsonl", "6.tsp", "7.xy"];
    chain.windows(2).for_each(|pair| drop(folder.ok(&["convert", pair[0], pair[1]])));
    let numbers = |text: &str| -> Vec<f64> {
        text.split([',', ' ', '\n']).filter_map(|word| word.parse().ok()).collect()
    };
    assert!(numbers(&folder.text("7.xy")) == numbers(&folder.text("0.csv")));
}
