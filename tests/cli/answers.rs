//! The reference answers, which were found by trying all pairs or by an independent program.

use crate::common::reference_data;
use crate::scratch::{Scratch, assert_near, field, number, pairs};

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_tsplib_row() {
    let data = reference_data();
    let table = std::fs::read_to_string(data.join("answers/tsplib.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() > 250);
    let scratch = Scratch::new();
    for row in rows {
        let summary = scratch.summary(&format!("build %tsplib/{} out.csv -t {}", row[0], row[1]));
        let counts = ["points", "edges", "max_degree"].map(|key| summary[key].to_string());
        assert_eq!(counts, [row[2], row[3], row[5]], "{row:?}");
        let wanted: f64 = row[4].parse().unwrap();
        let error = (number(&summary["total_length"]) - wanted).abs();
        assert!(error <= 1e-6 + 1e-11 * wanted, "{row:?}: {summary}");
    }
}

fn answer(name: &str) -> Vec<[usize; 2]> {
    let text = std::fs::read_to_string(reference_data().join("answers").join(name)).unwrap();
    let pair = |line: &str| {
        let (from, to) = line.split_once(' ').unwrap();
        let (from, to): (usize, usize) = (from.parse().unwrap(), to.parse().unwrap());
        [from.min(to), from.max(to)]
    };
    text.lines().map(pair).collect()
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_plane_answer_in_order() {
    let scratch = Scratch::new();
    for (folder, name, extension, stretches) in [
        ("projected", "Cholera_Deaths", "shp", &["1.1", "2"][..]),
        ("projected", "crimes", "shp", &["1.1", "2"]),
        ("geojson", "paris_sharing_bike_stations_utm", "geojson", &["1.5"]),
    ] {
        let mut input = format!("%gis/{folder}/{name}.{extension}");
        if extension == "geojson" {
            // The answers go by record number, and this file has ids of its own.
            scratch.gdal(&format!("ogr2ogr -select name stations.shp {input}"));
            input = "stations.shp".to_owned();
        }
        for stretch in stretches {
            let edges = scratch.ok(&format!("build {input} -t {stretch}")).json();
            assert_eq!(pairs(&edges), answer(&format!("{name}.plane.t{stretch}.txt")), "{name} at {stretch}");
        }
    }
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_sphere_answer() {
    for (input, name, stretch) in [
        ("ne/naturalearth_cities.shp", "naturalearth_cities", "1.1"),
        ("ne/naturalearth_cities.shp", "naturalearth_cities", "2"),
        ("csv/vega_airports.csv", "vega_airports", "2"),
    ] {
        let edges =
            Scratch::new().ok(&format!("build %gis/{input} -t {stretch}")).says(&["the sphere"]).json();
        let (found, wanted) = (pairs(&edges), answer(&format!("{name}.sphere.t{stretch}.txt")));
        assert_eq!(found.len(), wanted.len(), "{name} at {stretch}");
        // Rounding may swap edges of equal length, and no others.
        let lengths = field(&edges, "length");
        for (rank, pair) in wanted.iter().enumerate().filter(|&(rank, pair)| found[rank] != *pair) {
            let ours =
                found.iter().position(|edge| edge == pair).unwrap_or_else(|| panic!("no edge {pair:?}"));
            assert_near(number(&lengths[ours]), number(&lengths[rank]), 1e-9);
        }
    }
}
