//! A whole location in one cell, and angles in several.

use serde_json::json;

use crate::support::{Folder, assert_refused, assert_says, case_path, read, read_with};

#[test]
fn each_case_gives_the_four_towns() {
    let folder = Folder::new();
    let places =
        ["xlsx", "xls", "kml", "kmz", "gpx", "parquet"].map(|extension| format!("places.{extension}"));
    let others = [
        "records.json",
        "overpass.json",
        "one-column.csv",
        "hex-ewkb.csv",
        "geojson-column.csv",
        "points-and-polygon.geojson",
    ];
    for name in places.iter().map(String::as_str).chain(others) {
        let layer = folder.read(&case_path(name));
        layer
            .assert_near(&[[6.9603, 50.9375], [7.0982, 50.7374], [6.7735, 51.2277], [6.0839, 50.7753]], name);
        assert_eq!(
            (layer.crs.as_str(), layer.column("name")),
            ("WGS 84", json!(["Alder", "Birch", "Cedar", "Dunes"]))
        );
        assert_says(&folder.ok(&["build", &case_path(name), "-"]), &["3 edges", "123.4 km"]);
    }
    assert_eq!(
        folder.read(&case_path("dms-columns.csv")).coordinates()[0],
        json!([6.960_277_777_777_778, 50.9375])
    );
}

#[test]
fn the_order_of_a_pair_is_told_or_else_said() {
    for (table, expected, taken) in [
        ("name,location\nA,\"(50.5, 7.25)\"\n", [7.25, 50.5], Some("latitude, then longitude")),
        ("id,position\n1,50 6\n", [6.0, 50.0], Some("latitude, then longitude")),
        ("name;Geo Point\nA;50.5,7.25\n", [7.25, 50.5], Some("latitude, then longitude")),
        ("name;GPS\nA;50,5 7,25\n", [7.25, 50.5], Some("latitude, then longitude")),
        (
            "Sites,\nname,where\nA,\"1 Main St\nTown\n(50.5, 7.25)\"\n",
            [7.25, 50.5],
            Some("latitude, then longitude"),
        ),
        ("name,coords\nA,\"[7.25, 50.5]\"\n", [7.25, 50.5], Some("longitude, then latitude")),
        ("name,position\nA,400000.5 5600000\n", [400_000.5, 5_600_000.0], Some("x, then y")),
        ("name,location\nA,\"37.75, -122.5\"\n", [-122.5, 37.75], None),
        ("name,location\nA,\"-122.5, 37.75\"\n", [-122.5, 37.75], None),
        ("name,LngLat\nA,\"7.25,50.5\"\n", [7.25, 50.5], None),
        ("name,lat/lon\nA,50.5/7.25\n", [7.25, 50.5], None),
        ("name,link\nA,\"geo:50.5,7.25\"\n", [7.25, 50.5], None),
        ("name,where\nA,7°15'W 50°30'N\n", [-7.25, 50.5], None),
        ("name,where\nA,S 50° 30' E 7° 15'\n", [7.25, -50.5], None),
    ] {
        let layer = read("in.csv", table);
        assert_eq!(layer.coordinates(), json!([expected]), "{table}");
        assert_eq!(layer.has_no_crs(), expected[0] > 180.0, "{table}");
        assert_eq!(layer.messages.contains("warning"), taken.is_some(), "{table}: {}", layer.messages);
        taken.into_iter().for_each(|order| assert_says(&layer.messages, &[order, "--swap-xy"]));
    }
    let table = "location,home\n\"50.5, 7.25\",\"1.5, 2.5\"\n";
    let swapped = read_with("in.csv", table, &["--swap-xy"]);
    assert_eq!((swapped.coordinates(), swapped.messages.contains("warning")), (json!([[50.5, 7.25]]), false));
    assert_eq!(
        read_with("in.csv", table, &["--x-field", "home", "--y-field", "home"]).coordinates(),
        json!([[2.5, 1.5]])
    );
    assert_refused("in.csv", "name,size\nA,3 4\n", &["no coordinate columns"]);
    assert_refused("in.csv", "n,position\n1,5 6\n2,7 8\n3,here\n", &["line 4", "'here'", "--skip-invalid"]);
}

#[test]
fn geometry_in_a_cell_brings_its_coordinate_system() {
    const POINT: &str = "000000000000F03F0000000000000040";
    let in_json = r#""{""type"":""Point"",""crs"":{""type"":""name"",""properties"":{""name"":""EPSG:3857""}},""coordinates"":[1,2]}""#;
    for (table, crs) in [
        (format!("name,geom\nA,0101000020110F0000{POINT}\n"), "3857"),
        (format!("shape\n\\x0101000000{}\n", POINT.to_lowercase()), "Undefined"),
        (format!("name,geometry\nA,{in_json}\n"), "3857"),
    ] {
        let layer = read("in.csv", &table);
        assert_eq!(layer.coordinates(), json!([[1.0, 2.0]]), "{table}");
        assert_says(&layer.crs, &[crs]);
    }
    let first = format!("n,geom\n1,0101000020110F0000{POINT}\n");
    assert_refused(
        "in.csv",
        format!("{first}2,0101000020E6100000{POINT}\n"),
        &["line 3", "two coordinate systems"],
    );
    assert_refused(
        "in.csv",
        format!("{first}2,0101000000{}\n", &POINT[2..]),
        &["line 3", "damaged", "--skip-invalid"],
    );
    assert_refused(
        "in.csv",
        format!("{first}2,\"{{\"\"type\"\":\"\n"),
        &["line 3", "GeoJSON", "--skip-invalid"],
    );
}

#[test]
fn minutes_and_seconds_may_have_their_own_columns() {
    for (table, expected) in [
        ("Latitude,Min,Longitude,Min\n50,56.25,6,57.6\n", [6.96, 50.9375]),
        ("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n50,56,15,S,6,57,36,W\n", [-6.96, -50.9375]),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n-0,30,0,-6,-57,-36\n", [-6.96, -0.5]),
        ("lat_deg;lat_min;lat_sec;lon_deg;lon_min;lon_sec\n50;56;15,0;0;-7,5;\n", [-0.125, 50.9375]),
        ("lat,min,lon,min\n5.0e1,5.625e1,6.00,57.6\n", [6.96, 50.9375]),
        ("lat,min,lon,min\ndeg.,min.,deg.,min.\n50,56.25,6,57.6\n", [6.96, 50.9375]),
        ("x,x_min,y,y_min\n500,400,700,600\n", [500.0, 700.0]),
    ] {
        let layer = read_with("in.csv", table, &["--fields", ""]);
        layer.assert_near(&[expected], table);
    }
    assert_refused(
        "in.csv",
        "lat,min,lon,min\n50,56,6,57\n50,75,6,57\n",
        &["line 3", "'75'", "minutes", "--skip-invalid"],
    );
}
