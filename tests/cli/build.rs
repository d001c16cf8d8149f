//! `geospanner build`: its layers and its summary.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, ends, features, field, number, pairs, positions};

/// A 3 by 4 rectangle with one corner given twice, and a row without a location.
fn rectangle() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "r.csv",
        "code,x,y,people,degree\n007,0,0,10,a\nb,3,0,20,b\nc,,,30,c\nd,3,4,40,d\ne,0,4,50,e\nf,3,0,60,f\n",
    );
    scratch
}

#[test]
fn edges_come_in_greedy_order_with_their_fields() {
    let layer = rectangle().ok("build r.csv -t 1.5").json();
    assert_eq!(pairs(&layer), [[1, 2], [4, 5], [1, 5], [2, 4]]);
    assert_eq!(field(&layer, "length"), [3.0, 3.0, 4.0, 4.0]);
    assert_eq!(field(&layer, "rank"), [1, 2, 3, 4]);
    assert_eq!(field(&layer, "mst"), [true, true, true, false]);
    let names: Vec<_> = features(&layer)[0]["properties"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["from_id", "to_id", "length", "rank", "mst"]);
}

#[test]
fn the_summary_counts_everything() {
    let scratch = rectangle();
    scratch.ok("build r.csv").says(&["skipped 1 feature without a location (feature 3)", "1 duplicate"]);
    let mut summary = scratch.summary("build r.csv out.geojson -t 1.5");
    let seconds = summary.as_object_mut().unwrap().remove("seconds").unwrap();
    assert!(["read", "build", "write"].iter().all(|stage| number(&seconds[stage]) >= 0.0));
    let wanted = json!({
        "points": 4, "duplicates": 1, "skipped": 1, "edges": 4, "stretch": 1.5,
        "total_length": 14.0, "mst_length": 10.0, "longest_edge": 4.0, "max_degree": 2,
        "unit": "file", "metric": "plane", "distortion": 1.0,
    });
    assert_eq!(summary, wanted);
}

#[test]
fn ids_and_fields_keep_their_types() {
    let scratch = rectangle();
    let layer = scratch.ok("build r.csv --id-field CODE --fields people,code").json();
    let first = json!({"from_id": "007", "to_id": "b", "length": 3.0, "rank": 1, "mst": true,
                       "from_people": 10, "to_people": 20, "from_code": "007", "to_code": "b"});
    assert_eq!(features(&layer)[0]["properties"], first);
    scratch.run("build r.csv --fields peple").exits(1).says(&["r.csv", "peple", "people"]);
    scratch.run("build r.csv --id-field nope").exits(1).says(&["nope", "code"]);
    scratch.write("twice.csv", "name,x,y\na,0,0\nb,1,0\na,2,0\n");
    scratch.ok("build twice.csv --id-field name").says(&["warning", "repeated", "feature 3"]);
}

#[test]
fn the_formats_own_ids_come_before_record_numbers() {
    let scratch = Scratch::new();
    scratch.write("a.tsp", "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n0 1 1\n7 2 2\nEOF\n");
    assert_eq!(pairs(&scratch.ok("build a.tsp").json()), [[0, 7]]);
}

#[test]
fn nodes_lose_no_point() {
    let scratch = rectangle();
    scratch.ok("build r.csv out.geojson -t 1.5 --id-field code --nodes nodes.geojson").says(&["in_degree"]);
    let nodes = scratch.json("nodes.geojson");
    assert_eq!(field(&nodes, "point_id"), ["007", "b", "d", "e", "f"]);
    assert_eq!(field(&nodes, "node_id"), ["007", "b", "d", "e", "b"]);
    assert_eq!(field(&nodes, "degree"), [2; 5]);
    assert_eq!(field(&nodes, "people"), [10, 20, 40, 50, 60]);
    assert_eq!(field(&nodes, "in_degree"), ["a", "b", "d", "e", "f"]);
}

#[test]
fn each_member_of_a_multipoint_is_a_point() {
    let scratch = Scratch::new();
    let several = json!({"type": "MultiPoint", "coordinates": [[0, 0], [1, 0]]});
    scratch
        .features("m.geojson", [several, Value::Null, json!({"type": "Point", "coordinates": [3, 0, 99]})]);
    assert_eq!(pairs(&scratch.ok("build m.geojson").json()), [[1, 1], [1, 3]]);
}

#[test]
fn zero_one_and_two_points_are_valid() {
    let scratch = Scratch::new();
    for count in 0..=2 {
        scratch.points("few.geojson", &[[2.0, 48.0], [3.0, 49.0]][..count]);
        for options in ["", "--metric sphere", "--input-crs none", "--plane-crs 2154", "--output-crs 3857"] {
            let summary = scratch.summary(&format!("build few.geojson out.gpkg --picture out.svg {options}"));
            assert_eq!((&summary["points"], &summary["edges"]), (&json!(count), &json!(count / 2)));
            assert!(number(&summary["distortion"]) >= 1.0 && number(&summary["total_length"]) >= 0.0);
        }
        scratch.ok("sweep few.geojson --picture sweep.svg --overwrite");
    }
}

#[test]
fn ends_are_the_inputs_coordinates_bit_for_bit() {
    let scratch = Scratch::new();
    for input in ["@germany.shp", "@germany.tsp", "@fiji.csv", "@world.csv"] {
        let points = positions(&scratch.ok(&format!("convert {input}")).json());
        let layer = scratch.ok(&format!("build {input}")).json();
        for (edge, [from, to]) in features(&layer).iter().zip(pairs(&layer)) {
            assert_eq!(ends(edge), [points[from - 1], points[to - 1]], "{input}");
        }
    }
}

#[test]
fn every_algorithm_keeps_the_bound_and_the_greedy_ones_agree() {
    let scratch = Scratch::new();
    let wanted = scratch.ok("build @germany.shp -t 1.5").stdout;
    for options in ["--algorithm naive", "--algorithm wspd", "--threads 1", "--threads 3"] {
        assert!(scratch.ok(&format!("build @germany.shp -t 1.5 {options}")).stdout == wanted, "{options}");
    }
    let greedy = scratch.summary("build @germany.shp out.shp -t 1.5");
    let theta = scratch.summary("build @germany.shp out.shp -t 1.5 --algorithm theta");
    assert!(number(&theta["edges"]) > 2.0 * number(&greedy["edges"]));
    assert_near(number(&theta["mst_length"]), number(&greedy["mst_length"]), 1e-3);
    scratch.ok("check out.shp -t 1.5");
    scratch.run("build @world.csv --algorithm theta").exits(1).says(&["--metric plane"]);
    scratch.ok("generate uniform 20000 many.xy");
    scratch.run("build many.xy --algorithm naive").exits(1).says(&["many.xy", "--algorithm auto"]);
}

#[test]
fn gdal_reads_the_crs_the_fields_and_the_count() {
    let scratch = Scratch::new();
    for (input, crs) in [("@germany.shp", "UTM zone 32N"), ("@germany.csv", "ID[\"EPSG\",4326]")] {
        for output in ["roads.geojson", "roads.shp", "roads.gpkg", "roads.fgb"] {
            let edges = &scratch.summary(&format!("build {input} {output}"))["edges"];
            let info = scratch.gdal(&format!("ogrinfo -so {output} roads")).stdout;
            let count = format!("Feature Count: {edges}\n");
            for wanted in
                [crs, &count, "Geometry: Line String", "from_id: Integer", "length: Real", "rank: Integer"]
            {
                assert!(info.contains(wanted), "no {wanted} in {info}");
            }
        }
    }
}

#[test]
fn coordinates_beyond_f64_squares_name_the_feature() {
    let scratch = Scratch::new();
    scratch.write("huge.xy", "0 0\n1 1\n1e300 0\n");
    scratch.run("build huge.xy").exits(1).says(&["huge.xy", "feature 3", "too large"]);
    scratch.write("tiny.xy", "0 0\n1 1\n1e-200 0\n");
    scratch.run("build tiny.xy").exits(1).says(&["tiny.xy", "too close"]);
}
