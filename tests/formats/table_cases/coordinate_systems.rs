//! A table's CRS from its `crs` column or its .prj, and its types from its .csvt.

use serde_json::json;

use super::assert_no_warning;
use crate::common::sample;
use crate::support::{Folder, assert_refused, assert_says, read, zip};

#[test]
fn a_last_column_named_crs_does_not_choose_the_coordinates() {
    for text in [
        "start_lon,start_lat,lon,lat,crs\n1,2,7,50,foo\n",
        "start_lon,start_lat,lon,lat,crs\n1,2,7,50,EPSG:4326\n",
        "x,y,lon,lat,crs\n1,2,7,50,foo\n",
    ] {
        let layer = read("in.csv", text);
        assert_eq!((layer.coordinates(), layer.crs.as_str()), (json!([[7.0, 50.0]]), "WGS 84"), "{text}");
    }
    assert_refused(
        "in.csv",
        "start_lon,start_lat,end_lon,end_lat,crs\n1,2,3,4,EPSG:4326\n",
        &["several pairs"],
    );
}

#[test]
fn a_column_names_the_system_of_any_coordinates() {
    for (text, code) in [
        ("name,lon,lat,crs\nA,7,50,EPSG:4230\n", "EPSG::4230"),
        ("CRS,x,y\nepsg:4230,7°E,50°N\n", "EPSG::4230"),
        ("lon,lat,epsg\n7,50,4230\n", "EPSG::4230"),
        ("lon,lat,crs\n356000,5645000,EPSG:25832\n", "EPSG::25832"),
        (
            "x,y,crs\n,,\n356000,5645000,urn:ogc:def:crs:EPSG::25832\n356001,5645000,EPSG:25832\n",
            "EPSG::25832",
        ),
        ("lon,lat,crs\n7,50,EPSG:4326\n8,50,OGC:CRS84\n", "WGS 84"),
        // These name the UTM zone of each place, and not the system of its degrees.
        ("lon,lat,epsg\n7,50,32632\n13,50,32633\n", "WGS 84"),
    ] {
        assert_says(&read("in.csv", text).crs, &[code]);
    }
}

#[test]
fn two_systems_in_one_table_are_refused() {
    for text in [
        "x,y,crs\n356000,5645000,EPSG:25832\n356000,5645000,EPSG:25833\n",
        "lon,lat,SRID\n7,50,4326\n7,50,4230\n",
        "WKT\nSRID=4326;POINT (7 50)\nSRID=4230;POINT (7 50)\n",
    ] {
        assert_refused("in.csv", text, &["line 3", "two coordinate systems"]);
    }
    let unknown = read("in.csv", "x,y,crs\n356000,5645000,EPSG:25832\n1000,1000,local\n");
    assert!(unknown.has_no_crs());
    assert_says(&unknown.messages, &["line 3", "'local'", "--input-crs"]);
}

/// A folder with sites.csv, sites.prj and sites.csvt, as GDAL writes them.
fn exported_by_gdal() -> Folder {
    let folder = Folder::new();
    let properties = json!({"zip": "12345", "area": 2.0, "open": true, "day": "2024-02-29"});
    folder.write(
        "in.geojson",
        crate::support::collection([(properties, crate::support::point(356_000.0, 5_645_000.0))]),
    );
    let options = ["-a_srs", "EPSG:25832", "-lco", "GEOMETRY=AS_WKT", "-lco", "CREATE_CSVT=YES"];
    folder.tool("ogr2ogr", &[&["sites.csv", "in.geojson"], &options[..]].concat());
    folder
}

#[test]
fn the_prj_and_csvt_beside_a_table_are_read() {
    let folder = exported_by_gdal();
    let files = ["sites.csv", "sites.prj", "sites.csvt"].map(|name| (name, folder.bytes(name)));
    folder.write("packed.zip", zip(&files));
    for file in ["sites.csv", "packed.zip"] {
        let layer = folder.read(file);
        assert_says(&layer.crs, &["EPSG::25832"]);
        let properties = &layer.features[0]["properties"];
        assert_eq!(
            [&properties["zip"], &properties["area"], &properties["open"]],
            [&json!("12345"), &json!(2.0), &json!(true)]
        );
        assert_no_warning(&layer);
    }
    folder.write("sites.csvt", "WKT,String\n");
    let layer = folder.read("sites.csv");
    assert_eq!(layer.column("zip"), json!([12345]));
    assert_says(&layer.messages, &[".csvt", "2 types for 5 columns"]);
}

#[test]
fn a_prj_that_is_about_something_else_is_not_used() {
    let folder = exported_by_gdal();
    folder.remove("sites.csvt");
    for (text, crs) in
        [("lon,lat\n7,50\n", "WGS 84"), ("x,y,crs\n356000,5645000,EPSG:25833\n", "EPSG::25833")]
    {
        folder.write("sites.csv", text);
        assert_says(&folder.read("sites.csv").crs, &[crs]);
    }
    folder.write("sites.csv", "x,y\n356000,5645000\n");
    assert_says(&folder.read("sites.csv").crs, &["EPSG::25832"]);
    folder.write("sites.shp", std::fs::read(sample("germany.shp")).unwrap());
    assert!(folder.read("sites.csv").has_no_crs());
    assert_eq!(folder.read(sample("germany.csv").to_str().unwrap()).crs, "WGS 84");
}
