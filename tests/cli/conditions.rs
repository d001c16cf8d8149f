//! `--where`, `--along-where` and `--existing-where`.

use serde_json::{Value, json};

use crate::scratch::{Scratch, field};

fn with_places() -> Scratch {
    let scratch = Scratch::new();
    let rows = [
        json!({"code": "007", "n": 5, "open": true, "day": "2024-02-29", "name": "A, the first", "lanes": 2}),
        json!({"code": "7", "n": 20, "open": false, "day": "2023-01-01", "name": "B", "lanes": "2"}),
        json!({"code": "x", "n": 20.5, "open": null, "day": null, "name": "", "lanes": "2;3"}),
        json!({"code": null, "n": null, "open": true, "day": "2025-06-01", "name": "D", "lanes": 10}),
    ];
    let feature = |(row, properties)| json!({"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [7 + row, 50]}});
    let features: Value = rows.into_iter().enumerate().map(feature).collect();
    scratch.write("p.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
    scratch
}

#[test]
fn each_comparison_keeps_the_right_features_under_their_own_numbers() {
    let scratch = with_places();
    for (conditions, kept) in [
        (&["code=007"][..], &[1][..]),
        (&["CODE == 7, x"], &[2, 3]),
        (&["code!=7,x"], &[1, 4]),
        (&["code="], &[4]),
        (&["name!="], &[1, 2, 4]),
        (&["n=20.0"], &[2]),
        (&["n>=20"], &[2, 3]),
        (&["n>20"], &[3]),
        (&["n<20"], &[1]),
        (&["n<=20", "open=no"], &[2]),
        (&["open=yes"], &[1, 4]),
        (&["day>=2024-02-29"], &[1, 4]),
        (&["\"name\" = 'A, the first',B"], &[1, 2]),
        (&["lanes=2"], &[1, 2]),
        (&["lanes>2"], &[4]),
    ] {
        let mut command = scratch.command("convert p.geojson - --fields name");
        conditions.iter().for_each(|condition| _ = command.args(["--where", condition]));
        let layer: Value = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
        let features = layer["features"].as_array().unwrap();
        assert_eq!(Vec::from_iter(features.iter().map(|feature| &feature["id"])), kept, "{conditions:?}");
        assert_eq!(features[0]["properties"].as_object().unwrap().len(), 1);
    }
}

#[test]
fn a_condition_that_cannot_be_meant_is_explained() {
    let scratch = with_places();
    let call = |condition: &str| scratch.run(&format!("build p.geojson --where {condition}"));
    call("size>3").exits(1).says(&["p.geojson", "'size'", "the fields are 'code', 'n'"]);
    call("size>3 --nodes n.csv").exits(1).says(&["size>3 names no field", "the fields are code, n"]);
    call("code=DE").exits(1).says(&["no feature meets the condition code=DE", "007, 7, x"]);
    call("n>5 --where open=yes").exits(1).says(&["open=yes together with n>5"]);
    call("code=7,y").exits(0).says(&["warning", "no feature has code=y"]);
    call("lanes>1").exits(0).says(&["warning", "1 value that it cannot compare", "2;3"]);
    for wrong in ["code", "=1", "n=>1", "n>many", "n>1,000", "n=1&code=2"] {
        call(wrong).exits(2).says(&["--where"]);
    }
}

#[test]
fn every_command_gives_what_it_gives_for_layers_that_gdal_has_filtered() {
    let scratch = Scratch::new();
    scratch.gdal("ogr2ogr -where population>=300000 big.gpkg @germany.geojson");
    let without_times = |line: &str| {
        let mut summary = scratch.summary(line);
        summary["seconds"].take();
        summary
    };
    for (filtered, whole) in [
        ("build big.gpkg old.gpkg", "build @germany.geojson old.gpkg --where population>=300000"),
        ("sweep big.gpkg", "sweep @germany.geojson --where population>=300000"),
    ] {
        assert_eq!(without_times(whole), without_times(filtered));
    }
    scratch
        .ok("check old.gpkg --points @germany.geojson --where population>=300000 -t 2")
        .never_says(&["warning"]);

    scratch.gdal("ogr2ogr -where minutes<0.45 quick.gpkg @streets.geojson");
    for (role, first) in [("along", ""), ("existing", "@streets.geojson")] {
        let options = "--main-component -t 1.3";
        let filtered = without_times(&format!("build @stops.csv new.gpkg --{role} quick.gpkg {options}"));
        let condition = format!("--{role}-where minutes<0.45 {options}");
        assert_eq!(
            without_times(&format!("build @stops.csv new.gpkg --{role} @streets.geojson {condition}")),
            filtered
        );
        assert_ne!(
            without_times(&format!("build @stops.csv all.gpkg --{role} @streets.geojson {options}")),
            filtered
        );
        let ground = if first.is_empty() { "--along @streets.geojson" } else { "" };
        scratch.ok(&format!("check {first} new.gpkg --points @stops.csv {ground} {condition}"));
    }
}

#[test]
fn polygons_are_selected_too() {
    let scratch = Scratch::new();
    let rows = (0..4).map(|n| format!("{n},\"POLYGON(({n}000 0,{n}500 0,{n}500 900,{n}000 0))\"\n"));
    scratch.write("areas.csv", format!("n,wkt\n{}", String::from_iter(rows)));
    let summary = scratch.summary("build areas.csv out.geojson --where n!=1,2");
    assert_eq!([&summary["points"], &summary["polygons"], &summary["skipped"]], [2, 2, 0]);
    assert_eq!(field(&scratch.json("out.geojson"), "to_id"), [4]);
}
