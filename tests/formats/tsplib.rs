//! TSPLIB as people have it, in both directions.

use serde_json::json;

use crate::support::{Folder, assert_refused, assert_says, gzip, read};

const CLEAN: &str = "NAME : three\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 37 52\n2 49.5 -49\n3 5200 64\nEOF\n";

#[test]
fn every_spelling_gives_the_clean_points() {
    for text in [
        CLEAN.to_owned(),
        CLEAN.replace(" : ", ": "),
        CLEAN.replace(" : ", ":"),
        CLEAN.replace(" : ", " "),
        CLEAN
            .replace("TSP", "TSP (M. Hofmeister)")
            .replace(": 3", ": 3 (cities)")
            .replace("EUC_2D", "CEIL_2D rounded up"),
        CLEAN.replace("TYPE : TSP", "COMMENT : a: b\nCOMMENT : see NODE_COORD_SECTION: 3D\nOWNER : x"),
        CLEAN.replace("SECTION", "SECTION :"),
        CLEAN
            .replace("NODE_COORD", "FIXED_EDGES_SECTION\n1 2\n-1\nNODE_COORD")
            .replace("EOF", "OTHER_SECTION\n9 9 9 9"),
        CLEAN.replace("DIMENSION : 3\n", "").replace("EOF", "DIMENSION : 3"),
        CLEAN.replace("EOF\n", ""),
        CLEAN.replace("EOF\n", " EOF \n\nanything 1 2\n"),
        CLEAN.replace(' ', " \t ").replace('\n', " \n\n  "),
        CLEAN.replace("5200 64", "5.20000e+03 6.4D1"),
        CLEAN.replace("\n1 ", "\n0001 ").replace("\n2 ", "\n0002 "),
        CLEAN.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_SECTION\n1 2 3").replace("NODE_COORD", "DISPLAY_DATA"),
        CLEAN.replace("EOF", "DISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 1"),
        CLEAN.to_lowercase(),
    ] {
        let layer = read("in.tsp", &text);
        assert_eq!(layer.coordinates(), json!([[37.0, 52.0], [49.5, -49.0], [5200.0, 64.0]]), "{text}");
        assert_eq!(layer.ids(), json!([1, 2, 3]), "{text}");
        assert!(layer.has_no_crs());
    }
    assert_eq!(read("in.tsp.gz", gzip(CLEAN.as_bytes())).features.len(), 3);
    assert_eq!(read("in.gz", gzip(CLEAN.as_bytes())).features.len(), 3);
    assert_eq!(read("in.tsp", CLEAN.replace("\n1 ", "\n0 ")).ids(), json!([0, 2, 3]));
}

#[test]
fn geo_is_latitude_first_in_truncated_degrees_and_minutes() {
    let layer = read("in.tsp", "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 38.54 -0.10\n2 -16.45 20.75\n");
    assert_eq!(layer.crs, "WGS 84");
    let positions: Vec<[f64; 2]> = serde_json::from_value(layer.coordinates()).unwrap();
    for (found, expected) in positions.as_flattened().iter().zip([-1.0 / 6.0, 38.9, 21.25, -16.75]) {
        assert!((found - expected).abs() < 1e-12, "{positions:?}");
    }
}

#[test]
fn wgs_84_is_written_as_geom_with_its_ids() {
    let folder = Folder::new();
    folder.write("in.csv", "id,lon,lat\n7,6.95,50.9375\n3,-46.625,-23.55\n");
    folder.ok(&["convert", "in.csv", "out.tsp"]);
    assert_says(
        &folder.text("out.tsp"),
        &[
            "DIMENSION : 2\nEDGE_WEIGHT_TYPE : GEOM\nNODE_COORD_SECTION\n7 50.9375 6.95\n3 -23.55 -46.625\nEOF\n",
        ],
    );
    let back = folder.read("out.tsp");
    assert_eq!(
        (back.coordinates(), back.ids()),
        (json!([[6.95, 50.9375], [-46.625, -23.55]]), json!([7, 3]))
    );
    assert_eq!(back.crs, "WGS 84");
    folder.fails(&["build", "in.csv", "edges.tsp"], &["points, not lines"]);
}

#[test]
fn a_routing_file_gives_demands_and_depots() {
    let layer =
        read("in.vrp", CLEAN.replace("EOF", "DEMAND_SECTION\n1 0\n2 7\n3 30\nDEPOT_SECTION\n 1\n -1\nEOF"));
    assert_eq!(
        [layer.column("demand"), layer.column("depot")],
        [json!([0, 7, 30]), json!([true, false, false])]
    );
}

#[test]
fn faults_are_refused() {
    for (text, words) in [
        (CLEAN.replace(": 3", ": 4"), &["3 coordinate rows", "DIMENSION of 4"][..]),
        (CLEAN.replace("49.5", "nan"), &["line 7", "not a finite number"]),
        (CLEAN.replace(" 64\nEOF\n", ""), &["line 8", "cut off"]),
        (CLEAN.replace("EUC_2D", "EUC_3D"), &["line 4", "3D"]),
        (CLEAN.replace("37 52", "37 52 1"), &["line 6", "3D"]),
        (CLEAN.replace("NODE_COORD", "EDGE_WEIGHT"), &["matrix"]),
    ] {
        assert_refused("in.tsp", text, words);
    }
    assert_says(&read("in.tsp", CLEAN.replace(": 3", ": 2")).messages, &["more than its DIMENSION"]);
}
