//! Files in formats that we do not read are named, and the cure in the message works.

use serde_json::json;

use crate::support::{Folder, assert_refused, assert_says, gzip, messages, read, zip};

const GML: &str = r#"<?xml version="1.0"?>
<!-- one <town> -->
<towns xmlns:gml="http://www.opengis.net/gml"><gml:Point><gml:pos>7 50</gml:pos></gml:Point></towns>"#;

/// Asserts that a file is named as it stands, under a misleading name, and inside gzip and zip.
#[track_caller]
fn assert_named(name: &str, bytes: &[u8], format: &str) {
    let words = [format, "does not read"];
    assert_refused(name, bytes, &words);
    assert_refused("in.csv", bytes, &words);
    assert_refused("in.gz", gzip(bytes), &words);
    assert_refused("in.zip", zip(&[(name, bytes.to_vec())]), &words);
}

/// Runs the command in a file's refusal, and asserts that the result has this point.
#[track_caller]
fn assert_cured(folder: &Folder, name: &str, format: &str, point: [f64; 2]) {
    let said = messages(&folder.run(&["convert", name]));
    assert_says(&said, &[format, "does not read"]);
    folder.tool("sh", &["-c", said.split('`').nth(1).unwrap()]);
    let coordinates = folder.read("converted.gpkg").coordinates();
    assert!(
        (0..2).all(|axis| (coordinates[0][axis].as_f64().unwrap() - point[axis]).abs() < 1e-5),
        "{coordinates}"
    );
    folder.remove("converted.gpkg");
}

#[test]
fn what_gdal_writes_is_named_and_converts_back() {
    let folder = Folder::new();
    folder.write(
        "in.geojson",
        r#"{"type":"Feature","properties":{"name":"a"},"geometry":{"type":"Point","coordinates":[7,50]}}"#,
    );
    for (name, driver, format) in [
        ("my places (1).gml", "GML", "GML"),
        ("a.dxf", "DXF", "DXF"),
        ("a.tab", "MapInfo File", "MapInfo"),
        ("b.mif", "MapInfo File", "MapInfo"),
        ("a.sqlite", "SQLite", "SpatiaLite"),
        ("a.gdb", "OpenFileGDB", "File Geodatabase"),
    ] {
        folder.ogr2ogr(&["-f", driver, name, "in.geojson", "-nln", "places"]);
        assert_cured(&folder, name, format, [7.0, 50.0]);
        if folder.path(name).is_file() {
            assert_named(name, &folder.bytes(name), format);
        }
    }
    let table = ("data/a.gdb/a00000001.gdbtable", folder.bytes("a.gdb/a00000001.gdbtable"));
    assert_refused("in.zip", zip(&[table]), &["File Geodatabase", "unpack it", "converted.gpkg data/a.gdb`"]);
    for (name, format) in
        [("a.tif", "GeoTIFF"), ("a.nc", "NetCDF"), ("a.asc", "ASCII raster"), ("a.png", "image")]
    {
        let source =
            r#"<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Byte"/></VRTDataset>"#;
        folder.tool("gdal_translate", &[source, name]);
        assert_named(name, &folder.bytes(name), format);
    }
}

#[test]
fn other_text_formats_are_named_and_convert() {
    let folder = Folder::new();
    for (name, text, format) in [
        (
            "a.osm",
            r#"<osm version="0.6"><node id="1" lat="50" lon="7"><tag k="name" v="a"/></node></osm>"#,
            "OpenStreetMap XML",
        ),
        (
            "a.json",
            r#"{"arcs":[],"objects":{"a":{"type":"Point","coordinates":[7,50]}},"type":"Topology"}"#,
            "TopoJSON",
        ),
        (
            "b.json",
            r#"{"geometryType":"esriGeometryPoint","spatialReference":{"wkid":4326},"fields":[],
                "features":[{"attributes":{},"geometry":{"x":7,"y":50}}]}"#,
            "Esri JSON",
        ),
    ] {
        folder.write(name, text);
        assert_cured(&folder, name, format, [7.0, 50.0]);
        assert_refused("in.gz", gzip(text.as_bytes()), &[format, "unpack it"]);
    }
}

#[test]
fn files_are_named_by_their_content() {
    let utf_16: Vec<u8> = format!("\u{feff}{GML}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let tar = [&[b'a'][..], &[0; 256], b"ustar\x0000"].concat();
    for (bytes, format) in [
        (GML.as_bytes(), "GML"),
        (&utf_16, "GML"),
        (&tar, "tar archive"),
        (b"\n<!DOCTYPE html>\n<html><title>404 Not Found</title>", "web page"),
        (b"<h1>Bad gateway</h1>", "web page"),
        (b"<!DOCTYPE qgis PUBLIC 'x' 'SYSTEM'>\n<qgis>", "QGIS project"),
        (b"<?xml version=\"1.0\"?><towns/>", "XML"),
        (b"var towns = {\"type\":\"FeatureCollection\"};", "JavaScript"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18", "OpenStreetMap PBF"),
        (b"AC1032\0\0\0\0\0\x01", "DWG"),
        (b"ARROW1\0\0\xff\xff\xff\xff", "Arrow"),
        (b"LASF\0\0\0\0\x01\x04", "LAS"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "image"),
        (b"7z\xbc\xaf\x27\x1c\0\x04", "7z"),
        (b"Rar!\x1a\x07\x01\0", "RAR"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\xfd7zXZ\0\0\x04", "xz"),
        (b"\x28\xb5\x2f\xfd\x04", "zstd"),
    ] {
        assert_named("data", bytes, format);
    }
    // The oldest kind of tar has no mark.
    assert_refused("a.tar", &tar[..257], &["tar archive"]);
    let folder = Folder::new();
    let database = rusqlite::Connection::open(folder.path("a.db")).unwrap();
    database.execute_batch("CREATE TABLE towns (x, y)").unwrap();
    assert_named("a.db", &folder.bytes("a.db"), "plain SQLite");
}

#[test]
fn the_data_in_a_zip_is_named_before_its_notes() {
    let files =
        [("README.txt", b"hello".to_vec()), ("logo.png", b"\x89PNG\r\n".to_vec()), ("a.gml", GML.into())];
    assert_refused("in.zip", zip(&files), &["holds GML", "unpack it, then", "converted.gpkg a.gml`"]);
    assert_refused("in.zip", zip(&[("a.zip", zip(&files))]), &["another zip"]);
    assert_refused("in.qgz", zip(&[("a.qgs", b"<qgis/>".to_vec())]), &["QGIS project"]);
    assert_refused("$(a).gml", GML, &["save it as input.gml", "converted.gpkg input.gml`"]);
}

#[test]
fn the_error_of_a_server_is_named() {
    assert_refused(
        "in.geojson",
        r#"{"error":{"code":498,"message":"Invalid token"}}"#,
        &["server's error", "'Invalid token'"],
    );
    assert_refused("in.geojson", r#"<ows:ExceptionReport version="2.0.0">"#, &["server's error"]);
}

#[test]
fn a_table_that_starts_like_another_format_is_read() {
    for (name, first_column) in [
        ("a.csv", "PAR1"),
        ("a.csv", "LASF"),
        ("a.csv", "<title>"),
        ("a.xls", "AC10"),
        ("a.tab", "version"),
        ("a.map", "ncols"),
    ] {
        let layer = read(name, format!("{first_column}\tx\ty\n3\t1\t2\n"));
        assert_eq!(layer.coordinates(), json!([[1.0, 2.0]]), "{first_column}");
    }
}
