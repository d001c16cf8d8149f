//! Whether results are right on the ground, judged by geodesics on the ellipsoid.

use geo::{Distance, Geodesic, Point};
use serde_json::Value;

use crate::scratch::{Scratch, Xy, assert_near, ends, features, field, number, pairs, parts, positions};

fn geodesic(a: Xy, b: Xy) -> f64 {
    Geodesic.distance(Point::from(a), Point::from(b))
}

/// The largest stretch over all pairs, by Floyd and Warshall's algorithm.
pub fn true_stretch(places: &[Xy], edges: &[[usize; 2]]) -> f64 {
    let mut trips = vec![vec![f64::INFINITY; places.len()]; places.len()];
    for &[from, to] in edges {
        let length = geodesic(places[from - 1], places[to - 1]);
        (trips[from - 1][to - 1], trips[to - 1][from - 1]) = (length, length);
    }
    for via in 0..places.len() {
        let onward = trips[via].clone();
        for row in &mut trips {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(trip, second)| *trip = trip.min(first + second));
        }
    }
    let all_pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    all_pairs.map(|(a, b)| trips[a][b] / geodesic(places[a], places[b])).fold(1.0, f64::max)
}

#[test]
fn auto_keeps_the_true_stretch_within_half_a_percent() {
    let scratch = Scratch::new();
    for (name, metric) in [
        ("paris", "plane"),
        ("germany", "plane"),
        ("fiji", "plane"),
        ("arctic", "sphere"),
        ("world", "sphere"),
    ] {
        let places = positions(&scratch.ok(&format!("convert @{name}.csv")).json());
        scratch.points("places.geojson", &places);
        for stretch in [1.05, 1.5, 2.0] {
            let summary = scratch.summary(&format!("build places.geojson out.geojson -t {stretch}"));
            assert_eq!((&summary["metric"], &summary["unit"]), (&metric.into(), &"metre".into()), "{name}");
            assert!((1.0..=1.005).contains(&number(&summary["distortion"])), "{name}: {summary}");
            let edges = scratch.json("out.geojson");
            let found = true_stretch(&places, &pairs(&edges));
            assert!(found <= 1.005 * stretch && found > 0.9 * stretch, "{name}: {found} at {stretch}");
            for (feature, length) in features(&edges).iter().zip(field(&edges, "length")) {
                let [from, to] = ends(feature);
                assert_near(number(&length), geodesic(from, to), 1e-9);
            }
        }
    }
}

#[test]
fn a_ring_round_the_pole_is_judged_by_its_middle_too() {
    let scratch = Scratch::new();
    for (latitude, metric) in [(85.0, "plane"), (75.0, "sphere"), (-85.0, "plane")] {
        let ring: Vec<_> = (0..24).map(|step| [f64::from(step) * 15.0 - 175.0, latitude]).collect();
        scratch.points("ring.geojson", &ring);
        assert_eq!(scratch.summary("build ring.geojson out.geojson -t 1.2")["metric"], metric);
        assert!(true_stretch(&ring, &pairs(&scratch.json("out.geojson"))) <= 1.005 * 1.2);
    }
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn the_paris_stations_agree_in_degrees_utm_and_web_mercator() {
    let scratch = Scratch::new();
    let totals = [
        "geojson/paris_bike_stations.geojson",
        "geojson/paris_sharing_bike_stations_utm.geojson",
        "gpkg/paris_bike_stations_mercator.gpkg",
    ]
    .map(|file| number(&scratch.summary(&format!("build %gis/{file} out.geojson"))["total_length"]));
    for (first, second) in [(0, 1), (0, 2), (1, 2)] {
        assert_near(totals[first], totals[second], 0.005);
    }
}

#[test]
fn sphere_edges_follow_the_great_circle_and_are_cut_at_180() {
    let scratch = Scratch::new();
    let (tokyo, honolulu) = ([139.69171, 35.6895], [-157.85833, 21.30694]);
    scratch.points("pacific.geojson", &[tokyo, honolulu]);
    let layer = scratch.ok("build pacific.geojson").json();
    let edge = &features(&layer)[0];
    let pieces = parts(edge);
    assert_eq!((pieces.len(), ends(edge)), (2, [tokyo, honolulu]));
    let [longitude, latitude] = *pieces[0].last().unwrap();
    assert_eq!((longitude, pieces[1][0]), (180.0, [-180.0, latitude]));
    let steps = || pieces.iter().flat_map(|piece| piece.windows(2));
    assert!(steps().all(|step| (step[0][0] - step[1][0]).abs() <= 1.0));
    assert_near(steps().map(|step| geodesic(step[0], step[1])).sum(), geodesic(tokyo, honolulu), 1e-6);

    let straight = scratch.ok("build pacific.geojson --straight").json();
    assert_eq!(parts(&features(&straight)[0]), [[tokyo, honolulu]]);
}

#[test]
fn no_line_runs_across_the_whole_map() {
    let scratch = Scratch::new();
    scratch.points(
        "tear.geojson",
        &[[180.0, 10.0], [-180.0, 30.0], [-170.0, 0.0], [170.0, 20.0], [175.0, 90.0]],
    );
    for (input, half_width) in [
        ("@fiji.csv", 180.0),
        ("@arctic.csv -t 1.1", 180.0),
        ("tear.geojson -t 1.01", 180.0),
        ("@fiji.csv --output-crs 3857", 2e7),
        ("@world.csv --output-crs 3857", 2e7),
        ("@world.csv --output-crs 3832", 2e7),
    ] {
        let layer = scratch.ok(&format!("build {input}")).json();
        let lines: Vec<_> = features(&layer).iter().map(parts).collect();
        assert!(lines.iter().any(|parts| parts.len() == 2), "{input}");
        for step in lines.iter().flatten().flat_map(|part| part.windows(2)) {
            assert!((step[0][0] - step[1][0]).abs() <= half_width, "{input}: {step:?}");
        }
    }
    // A map centred on the Pacific is whole at 180°.
    let layer = scratch.ok("build @fiji.csv --output-crs 3460").json();
    assert!(features(&layer).iter().all(|edge| parts(edge).concat().len() == 2));
}

#[test]
fn places_with_two_spellings_are_one_vertex() {
    let scratch = Scratch::new();
    let near_180 = [[180.0, -17.0], [179.0, -17.5], [-180.0, -17.0], [-179.0, -16.0]];
    let at_the_pole = [[10.0, 90.0], [0.0, 88.0], [-120.0, 90.0], [150.0, 87.0]];
    let last_bit = [[0.001, 0.001], [5.0, 3.0], [0.001f64.next_up(), 0.001], [4.0, 1.0]];
    for (points, options) in [
        (near_180, "--metric plane"),
        (near_180, "--metric sphere"),
        (near_180, "--plane-crs 3460"),
        (at_the_pole, "--metric plane"),
        (at_the_pole, "--metric sphere"),
        (at_the_pole, "--plane-crs 3995"),
        (last_bit, "--metric plane"),
    ] {
        scratch.points("in.geojson", &points);
        let summary =
            scratch.summary(&format!("build in.geojson out.geojson --nodes nodes.geojson {options}"));
        assert_eq!(
            (&summary["points"], &summary["duplicates"]),
            (&3.into(), &1.into()),
            "{points:?} {options}"
        );
        assert_eq!(field(&scratch.json("nodes.geojson"), "node_id"), [1, 2, 1, 4].map(Value::from));
        assert_eq!(scratch.summary(&format!("check out.geojson -t 2 {options}"))["points"], 3);
    }
}

#[test]
fn the_order_of_the_input_changes_no_edge() {
    let scratch = Scratch::new();
    let mut places = positions(&scratch.ok("convert @germany.csv").json());
    let edges = |places: &[Xy]| {
        scratch.points("in.geojson", places);
        let sorted = |[a, b]: [Xy; 2]| if a < b { [a, b] } else { [b, a] };
        features(&scratch.ok("build in.geojson -t 1.2").json())
            .iter()
            .map(ends)
            .map(sorted)
            .collect::<Vec<_>>()
    };
    let first = edges(&places);
    places.reverse();
    places.extend_from_within(..10);
    assert_eq!(edges(&places), first);
}
