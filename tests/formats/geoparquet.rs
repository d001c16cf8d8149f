//! GeoParquet against GeoPandas, in both directions.

use serde_json::{Value, json};

use crate::common::reference_data;
use crate::support::{Folder, Random, assert_refused, assert_says, collection, point};

/// Each file as parquet_peer.py describes it.
fn geopandas(folder: &Folder, names: &[&str]) -> Vec<Value> {
    serde_json::from_slice(&folder.peer("parquet_peer.py", names)).unwrap()
}

#[test]
fn geopandas_reads_our_values_types_and_coordinate_systems() {
    let folder = Folder::new();
    let first = json!({
        "text": "Köln", "whole": 9_007_199_254_740_993i64, "real": 0.1 + 0.2, "flag": true, "day": "1960-02-29",
        "utc": "2024-02-29T12:30:00.250Z", "local": "2024-02-29T12:30:00.000000001", "tags": {"a": [1]}, "geometry": "x",
    });
    let nulls = first.as_object().unwrap().keys().map(|key| (key.clone(), Value::Null)).collect();
    folder.write(
        "in.geojson",
        collection([(first, point(0.1, 50.2)), (Value::Object(nulls), point(7.0, 1e-7))]),
    );
    folder.ok(&["convert", "in.geojson", "a.parquet"]);
    assert_eq!(folder.read("a.parquet").content(), folder.read("in.geojson").content());
    folder.write("in.csv", Random(1).table(5));
    folder.write("none.csv", "name,lon,lat\n");
    folder.ok(&["build", "in.csv", "utm.parquet", "--input-crs", "25832"]);
    folder.ok(&["convert", "in.csv", "own.parquet", "--input-crs", "+proj=tmerc +lon_0=10.5 +ellps=GRS80"]);
    folder.ok(&["convert", "in.csv", "plane.parquet"]);
    folder.ok(&["convert", "none.csv", "none.parquet"]);
    let files =
        geopandas(&folder, &["a.parquet", "utm.parquet", "own.parquet", "plane.parquet", "none.parquet"]);

    assert_eq!(files[0]["coordinates"], json!([[0.1, 50.2], [7.0, 1e-7]]));
    for (name, kind, value) in [
        ("text", "string", json!("Köln")),
        ("whole", "int64", json!(9_007_199_254_740_993i64)),
        ("real", "double", json!(0.1 + 0.2)),
        ("flag", "bool", json!(true)),
        ("day", "date32[day]", json!("1960-02-29")),
        ("utc", "timestamp[us, tz=UTC]", json!("2024-02-29 12:30:00.250000+00:00")),
        ("local", "timestamp[ns]", json!("2024-02-29 12:30:00.000000001")),
        ("tags", "extension<arrow.json>", json!(r#"{"a":[1]}"#)),
        ("geometry", "string", json!("x")),
    ] {
        assert_eq!(
            (&files[0]["types"][name], &files[0]["columns"][name]),
            (&json!(kind), &json!([value, null]))
        );
    }
    assert_eq!(
        Value::from_iter(files.iter().map(|file| file["code"].clone())),
        json!([4326, 25832, null, null, 4326])
    );
    assert_eq!(files[1]["coordinates"], folder.read("utm.parquet").coordinates());
    assert_says(files[2]["wkt"].as_str().unwrap(), &["10.5"]);
    assert_says(&folder.read("own.parquet").crs, &["10.5"]);
    assert!(files[3]["wkt"].is_null() && folder.read("plane.parquet").has_no_crs());
    assert_eq!(folder.read("none.parquet").features.len(), 0);
}

#[test]
fn we_read_what_geopandas_and_pyarrow_write() {
    let folder = Folder::new();
    folder.peer("parquet_peer.py", &[]);
    let files: Vec<String> =
        folder.listing().into_iter().filter(|name| name.matches('.').count() == 2).collect();
    assert_eq!(files.len(), 18);
    for file in &files {
        let expected = folder.read(&format!("{}.geojson", file.split('.').next().unwrap()));
        assert_eq!(folder.read(file).content(), expected.content(), "{file}");
    }
    assert!(folder.read("plane.parquet").has_no_crs());
    folder.ok(&["convert", "multipolygon.geojson", "ours.parquet"]);
    assert_eq!(
        geopandas(&folder, &["ours.parquet"])[0]["coordinates"],
        folder.read("multipolygon.geojson").coordinates()
    );

    let table = folder.read("types.parquet");
    assert_eq!((table.crs.as_str(), table.coordinates()), ("WGS 84", json!([[7.5, 50.125], [8.0, 51.0]])));
    let first = json!({
        "tiny": -3, "unsigned": 4_000_000_000u32, "huge": u64::MAX, "single": 0.5, "half": 1.5, "price": -12.5,
        "parcel": "12345678901234567890123", "code": "007", "day": "1960-02-29", "clock": "12:30:00.250",
        "local": "2024-02-29T12:30:00.250", "utc": "2024-02-29T12:30:00.250Z",
        "key": "00000000-0000-0000-0000-0000000000ff", "list": [1, null, 3], "tags": {"a": "b"}, "names": {"main": "Köln"},
    });
    assert_eq!(table.features[0]["properties"], first);
    assert!(table.features[1]["properties"].as_object().unwrap().values().all(Value::is_null));
    assert_eq!(folder.read("spark.parquet").column("local"), json!(["2024-02-29T12:30:00.250", null]));
}

#[test]
fn what_times_lose_is_said() {
    let folder = Folder::new();
    folder.write(
        "in.csv",
        "lon,lat,a,b\n7,50,2020-01-02T03:04:05+02:00,2020-01-02T03:04:05\n8,51,,2020-01-02T03:04:05Z\n",
    );
    assert_says(
        &folder.ok(&["convert", "in.csv", "a.parquet"]),
        &["changed to UTC in: 'a'", "written as text: 'b'"],
    );
    let layer = folder.read("a.parquet");
    assert_eq!(layer.column("a"), json!(["2020-01-02T01:04:05Z", null]));
    assert_eq!(layer.column("b"), json!(["2020-01-02T03:04:05", "2020-01-02T03:04:05Z"]));
}

#[test]
fn a_schema_without_end_is_refused() {
    // In Thrift: a version, then a list of 2 ** 17 groups that each have one child.
    let footer =
        [&b"\x15\x02\x19\xfc\x80\x80\x08"[..], &b"\x35\x02\x18\x01g\x15\x02\0".repeat(1 << 17), b"\0"]
            .concat();
    let file = [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    assert_refused("in.parquet", file, &["limit of 128 levels"]);
}

#[test]
fn rows_keep_their_order_across_row_groups() {
    let folder = Folder::new();
    folder.write("in.csv", Random(2).table(140_000));
    folder.ok(&["convert", "in.csv", "a.parquet"]);
    folder.ok(&["convert", "a.parquet", "a.xy"]);
    folder.ok(&["convert", "in.csv", "b.xy"]);
    assert!(folder.bytes("a.xy") == folder.bytes("b.xy"));
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn the_roads_of_salt_lake_city_pass_through_unchanged() {
    let folder = Folder::new();
    let original = reference_data().join("ground/roads/slc_roads.parquet");
    let original = original.to_str().unwrap();
    assert_says(&folder.ok(&["convert", original, "a.parquet"]), &["50,917 lines"]);
    let files = geopandas(&folder, &[original, "a.parquet"]);
    for part in ["code", "columns", "coordinates"] {
        assert!(files[0][part] == files[1][part], "{part}");
    }
}
