//! `geospanner build --existing`.

use serde_json::{Value, json};

use crate::scratch::{Scratch, ends, features, field, number, positions};

/// The old network fails alone, and passes with the new layer: as two files in either order, and merged.
fn mends(scratch: &Scratch, points: &str, network: &str, options: &str) {
    let options = format!("-t 1.2 {options}");
    scratch.run(&format!("check {network} --points {points} {options}")).exits(3);
    for new in ["new.geojson", "new.shp"] {
        let summary = scratch.summary(&format!("build {points} {new} --existing {network} {options}"));
        assert!(number(&summary["edges"]) > 0.0 && number(&summary["links"]) > 0.0, "{summary}");
        scratch.ok(&format!("check {network} {new} --points {points} {options}"));
        scratch.ok(&format!("check {new} {network} --points {points} {options}"));
    }
    let _ = std::fs::remove_file(scratch.path("both.gpkg"));
    scratch.gdal(&format!("ogr2ogr -nln both -nlt MULTILINESTRING both.gpkg {network}"));
    let old = scratch.gdal("gdalsrsinfo -o wkt2 both.gpkg").stdout;
    scratch.write("old.wkt", old.trim());
    scratch.gdal("ogr2ogr -append -nln both -nlt MULTILINESTRING -t_srs old.wkt both.gpkg new.shp");
    scratch.ok(&format!("check both.gpkg --points {points} {options}"));
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn schools_on_streets() {
    let scratch = Scratch::new();
    mends(&scratch, "%gis/projected/schools.shp", "%gis/lines/streets.shp", "");
    mends(&scratch, "%gis/projected/crimes.shp", "%gis/lines/streets.shp", "");
    mends(&scratch, "%gis/projected/SohoPeople.shp", "%gis/lines/Soho_Network.shp", "");
}

#[test]
fn on_every_surface() {
    let scratch = Scratch::new();
    for (name, options) in [("germany", ""), ("fiji", ""), ("fiji", "--plane-crs 3460"), ("world", "")] {
        let places = positions(&scratch.ok(&format!("convert @{name}.csv")).json());
        scratch.points("some.geojson", &places.into_iter().step_by(3).collect::<Vec<_>>());
        scratch.ok("build some.geojson old.geojson -t 5 --overwrite");
        mends(&scratch, &format!("@{name}.csv"), "old.geojson", options);
    }
}

#[test]
fn with_points_in_another_crs() {
    let scratch = Scratch::new();
    let places = positions(&scratch.ok("convert @germany.csv").json());
    scratch.points("some.geojson", &places.iter().copied().step_by(3).collect::<Vec<_>>());
    scratch.ok("build some.geojson old.shp -t 5 --output-crs 32632");
    mends(&scratch, "@germany.csv", "old.shp", "");
    assert!(features(&scratch.json("new.geojson")).iter().all(|line| places.contains(&ends(line)[0])));
}

#[test]
fn only_what_must_be_built_is_written() {
    let scratch = Scratch::new();
    scratch.lines("u.geojson", &[&[[0.0, 0.0], [0.0, 10.0], [2.0, 10.0], [2.0, 0.0]]]);
    scratch.points("p.geojson", &[[0.0, 0.0], [2.0, 0.0], [-0.5, 9.0]]);
    let summary = scratch.summary("build p.geojson new.geojson --existing u.geojson --input-crs none");
    assert_eq!(
        [&summary["edges"], &summary["links"], &summary["total_length"]],
        [&json!(1), &json!(1), &json!(2.5)]
    );
    let layer = scratch.json("new.geojson");
    assert_eq!(field(&layer, "kind"), ["edge", "link"]);
    assert_eq!(field(&layer, "to_id"), [json!(2), Value::Null]);
    assert_eq!(ends(&features(&layer)[1]), [[-0.5, 9.0], [0.0, 9.0]]);

    scratch.ok("build @germany.csv roads.gpkg -t 1.5");
    let again = scratch.summary("build @germany.csv new.geojson -t 1.5 --existing roads.gpkg");
    assert_eq!((&again["edges"], &again["links"]), (&json!(0), &json!(0)));
}

#[test]
fn a_link_to_a_vertex_ends_on_it_bit_for_bit() {
    let scratch = Scratch::new();
    let corner = [9.123_456_789, 50.987_654_321];
    scratch.lines("road.geojson", &[&[[9.0, 50.9], corner]]);
    scratch.points("p.geojson", &[[9.13, 50.99], [9.0, 50.9]]);
    for metric in ["plane", "sphere"] {
        let layer = scratch.ok(&format!("build p.geojson --existing road.geojson --metric {metric}")).json();
        assert_eq!(features(&layer).iter().map(ends).collect::<Vec<_>>(), [[[9.13, 50.99], corner]]);
    }
}
