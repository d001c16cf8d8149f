use geospanner::{Builder, Metric};

use super::oracle::{Matrix, assert_close, distance};
use super::shapes::{self, Points};
use super::{assert_exact, pairs, seeds};

fn builder(stretch: f64) -> Builder<'static> {
    Builder::new(stretch).metric(Metric::Sphere)
}

pub fn world(count: usize, seed: u64) -> Points {
    let mut random = shapes::Random::new(seed);
    (0..count)
        .map(|_| [360.0 * random.unit() - 180.0, (2.0 * random.unit() - 1.0).asin().to_degrees()])
        .collect()
}

/// A planar shape laid over a pole.
fn polar(points: &[[f64; 2]], side: f64, sign: f64) -> Points {
    let lay = |[x, y]: [f64; 2]| [y.atan2(x).to_degrees(), sign * (90.0 - x.hypot(y))];
    shapes::fitted(points, [0.0, 0.0], side).into_iter().map(lay).collect()
}

#[test]
fn the_result_is_the_definition_under_great_circle_distance() {
    let street = shapes::fitted(&shapes::uniform(90, 1), [2.35, 48.85], 0.01);
    let date_line = shapes::fitted(&shapes::clustered(90, 1), [180.0, -17.0], 8.0);
    for points in [world(90, 1), street, date_line, polar(&shapes::uniform(90, 1), 20.0, 1.0)] {
        for stretch in [1.02, 1.3, 2.0] {
            let spanner = builder(stretch).build(&points).unwrap();
            assert_eq!(pairs(&spanner), Matrix::new(Metric::Sphere, &[], &points).greedy(&points, stretch));
            for edge in spanner.edges() {
                let expected = distance(Metric::Sphere, points[edge.from()], points[edge.to()]);
                assert!((edge.length() - expected).abs() < 2e-15);
            }
        }
    }
}

#[test]
fn auto_and_wspd_equal_naive_anywhere() {
    for seed in seeds() {
        for (name, shape) in shapes::all() {
            let flat = shape(220, seed);
            let places = [
                ("a street", shapes::fitted(&flat, [2.35, 48.85], 1e-4)),
                ("the date line", shapes::fitted(&flat, [180.0, -17.0], 5.0)),
                ("half the world", shapes::fitted(&flat, [30.0, 0.0], 179.0)),
                ("the North Pole", polar(&flat, 0.001, 1.0)),
                ("the south", polar(&flat, 200.0, -1.0)),
            ];
            for (at, (place, points)) in places.into_iter().enumerate() {
                let stretch = [1.02, 1.1, 1.5, 2.0, 5.0][(at + seed as usize + name.len()) % 5];
                assert_exact(
                    &builder(stretch),
                    &points,
                    &format!("{name} over {place} at {stretch}, seed {seed}"),
                );
            }
        }
    }
}

#[test]
fn antipodes_and_graticules_equal_naive() {
    for seed in seeds() {
        let with_antipodes = |mut points: Points| {
            points.extend(points.clone().iter().map(|&[longitude, latitude]| [longitude + 180.0, -latitude]));
            points
        };
        let sets = [
            ("world", world(400, seed)),
            ("antipodes", with_antipodes(world(150, seed))),
            (
                "opposite yards",
                with_antipodes(shapes::fitted(&shapes::uniform(120, seed), [10.0, 40.0], 1e-6)),
            ),
            (
                "graticule",
                (0..25 * 13).map(|at| [(at % 25 * 15 - 180) as f64, (at / 25 * 15 - 90) as f64]).collect(),
            ),
            ("equator", (0..360).map(|at| [at as f64, 0.0]).collect()),
        ];
        for (name, points) in sets {
            for stretch in [1.01, 1.2, 2.0] {
                assert_exact(&builder(stretch), &points, &format!("{name} at {stretch}, seed {seed}"));
            }
        }
    }
}

#[test]
fn each_pole_and_the_date_line_are_one_place() {
    let points = [
        [180.0, 10.0],
        [-180.0, 10.0],
        [0.0, 90.0],
        [77.0, 90.0],
        [-10.0, -90.0],
        [5.0, -90.0],
        [540.0, 10.0],
    ];
    let spanner = builder(2.0).build(points).unwrap();
    assert_eq!(pairs(&spanner), [(0, 2), (0, 4)]);
    assert_eq!(spanner.vertex_count(), 3);
    assert_close(spanner.total_length(), std::f64::consts::PI, "pole to pole");
}
