//! The snap distance is a distance on the ground, whatever the map does to it.

use geo::{Destination, Geodesic, Point};

use crate::scratch::{Scratch, Xy};

fn step(from: Xy, bearing: f64, metres: f64) -> Xy {
    Geodesic.destination(Point::from(from), bearing, metres).into()
}

/// A line that stops 8 m short of the middle of another, which it faces at this bearing.
fn gap(at: Xy, bearing: f64) -> [[Xy; 2]; 2] {
    let foot = step(at, bearing, 8.0);
    [
        [step(at, bearing + 180.0, 100.0), at],
        [step(foot, bearing - 90.0, 100.0), step(foot, bearing + 90.0, 100.0)],
    ]
}

#[test]
fn a_gap_of_8_metres_in_mercator_is_closed_by_10() {
    let scratch = Scratch::new();
    let left = [[1113194.9079327357, 8362698.548500747], [1114192.3943751699, 8362698.480951457]];
    let right = [[1114208.3541581999, 8362698.480934166], [1115205.840591483, 8362698.413384876]];
    scratch.lines("gap.geojson", &[&left, &right]);
    for (snap, components) in [("10", 1), ("10m", 1), ("7m", 2)] {
        assert_eq!(
            scratch.summary(&format!("check gap.geojson --input-crs 3395 --snap {snap}"))["components"],
            components
        );
    }
}

/// Each layer has gaps in four directions at two latitudes, so no one radius on the map could serve.
#[test]
fn gaps_close_at_their_length_on_the_ground_in_every_crs_and_direction() {
    let scratch = Scratch::new();
    let gaps = [5.0, 62.0].into_iter().flat_map(|latitude| {
        [0.0, 45.0, 90.0, 160.0].map(|bearing| gap([10.0 + bearing / 100.0, latitude], bearing))
    });
    let lines: Vec<_> = gaps.flatten().collect();
    scratch.lines("gaps.geojson", &lines.iter().map(|line| &line[..]).collect::<Vec<_>>());
    for (crs, options) in [
        ("EPSG:4326", ""),
        ("EPSG:4326", "--metric plane"),
        ("EPSG:4326", "--plane-crs 4087"),
        ("EPSG:3857", ""),
        ("EPSG:3395", ""),
        ("EPSG:6933", ""),
        ("+proj=sinu~+lon_0=-60~+datum=WGS84~+units=ft", ""),
    ] {
        scratch.gdal(&format!("ogr2ogr -overwrite -t_srs {crs} moved.gpkg gaps.geojson"));
        for (snap, components) in [("8.004m", 8), ("7.996m", 16)] {
            let summary = scratch.summary(&format!("check moved.gpkg --snap {snap} {options}"));
            assert_eq!(summary["components"], components, "{crs} {options} at {snap}");
        }
    }
}

#[test]
fn an_existing_network_is_snapped_on_the_ground_too() {
    let scratch = Scratch::new();
    let [first, second] = gap([10.0, 60.0], 90.0);
    scratch.lines("gap.geojson", &[&first, &second]);
    scratch.gdal("ogr2ogr -t_srs EPSG:3395 gap.fgb gap.geojson");
    scratch.points("ends.geojson", &[first[0], second[0]]);
    for (snap, edges) in [("9m", 0), ("7m", 1)] {
        let summary =
            scratch.summary(&format!("build ends.geojson new.geojson --existing gap.fgb --snap {snap}"));
        assert_eq!(summary["edges"], edges, "{snap}");
    }
}
