//! The list of violations against each place's worst trip among all pairs.

use geospanner::{Builder, Checker, Ground, Metric, Network, Report};

use super::check::{curved, spanner_lines};
use super::ground_oracle::section_lines;
use super::oracle::{Lists, Matrix, Point, assert_close, distance, with_links};
use super::streets::{self, Streets};
use super::{on_threads, seeds, shapes, sphere};

/// Each place's worst trip is listed from one of its ends if it is above the limit, and nothing else is.
#[track_caller]
pub fn assert_listed(report: &Report, worst: &[(Point, f64)], above: f64, case: &str) {
    for &(place, expected) in worst.iter().filter(|it| (it.1 - above).abs() > 1e-9) {
        let mut listed = above;
        for trip in report.violations() {
            let ends = [trip.from(), trip.to()].map(|end| report.position(end));
            if ends[0] == place {
                assert_close(trip.stretch(), expected, case);
            }
            if ends.contains(&place) {
                listed = listed.max(trip.stretch());
            }
        }
        assert_close(listed, expected.max(above), case);
    }
}

/// Limits that a few places, a tenth of them and nearly all exceed.
pub fn limits(worst: &[(Point, f64)]) -> [f64; 3] {
    let mut sorted: Vec<_> = worst.iter().map(|it| it.1).filter(|stretch| stretch.is_finite()).collect();
    sorted.sort_by(|a, b| b.total_cmp(a));
    [3, sorted.len() / 10, sorted.len()]
        .map(|at| sorted.get(at).map_or(1.0, |stretch| stretch - 1e-6).max(1.0))
}

#[test]
fn few_and_many_violations_are_all_listed() {
    for seed in seeds() {
        for (name, shape) in shapes::all() {
            let (stretch, dropped) = [(1.5, 1), (3.0, 4), (1e9, 0)][(seed as usize + name.len()) % 3];
            let points = shape(700, seed);
            let mut lines = spanner_lines(&points, stretch, Metric::Plane);
            lines.truncate((lines.len() - dropped).max(points.len().min(lines.len())));
            let (oracle, network) = (Lists::new(&lines), Network::new(&lines));
            let worst: Vec<_> = oracle.places().iter().map(|&from| (from, oracle.worst_from(from))).collect();
            for above in limits(&worst).into_iter().filter(|_| worst[0].1.is_finite()) {
                let report = Checker::new().violations_above(above).check(&network).unwrap();
                assert_listed(&report, &worst, above, &format!("{name} above {above}, seed {seed}"));
            }
        }
    }
}

#[test]
fn places_among_other_vertices_are_all_listed_with_an_allowance() {
    for seed in seeds() {
        let lines = curved(&spanner_lines(&shapes::uniform(150, seed), 2.5, Metric::Plane), seed);
        for (name, shape) in shapes::all().into_iter().filter(|it| it.0 != "spiral").step_by(2) {
            let points = shapes::fitted(&shape(70, seed + 100), [6.0, 6.0], 13.0);
            let matrix = Matrix::new(Metric::Plane, &with_links(&lines, &points), &[]);
            for allowance in [0.0, 1.5] {
                let stretch =
                    |from, to| (matrix.length(from, to) - allowance) / distance(Metric::Plane, from, to);
                let worst_from = |from| points.iter().map(|&to| stretch(from, to)).fold(1.0, f64::max);
                let worst: Vec<_> = points.iter().map(|&from| (from, worst_from(from))).collect();
                for above in limits(&worst) {
                    let checker = Checker::new().points(&points).allowance(allowance).violations_above(above);
                    let report = checker.check(&Network::new(&lines)).unwrap();
                    assert_listed(&report, &worst, above, &format!("{name} above {above}, seed {seed}"));
                }
            }
        }
    }
}

#[test]
fn violations_on_the_sphere_are_all_listed() {
    for seed in seeds() {
        let town = shapes::fitted(&shapes::clustered(150, seed), [180.0, 60.0], 0.5);
        for points in [sphere::world(150, seed), town] {
            let lines = spanner_lines(&points, 2.0, Metric::Sphere);
            let (matrix, places) = (Matrix::new(Metric::Sphere, &lines, &[]), lines.concat());
            let worst: Vec<_> = places.iter().map(|&from| (from, matrix.worst_from(from, &places))).collect();
            for above in limits(&worst) {
                let checker = Checker::new().metric(Metric::Sphere).violations_above(above);
                let report = checker.check(&Network::new(&lines)).unwrap();
                assert_listed(&report, &worst, above, &format!("above {above}, seed {seed}"));
            }
        }
    }
}

#[test]
fn violations_against_streets_are_all_listed() {
    for (seed, streets) in seeds().flat_map(|seed| streets::all(seed).into_iter().map(move |it| (seed, it))) {
        let (ground, mut points) = (streets.network(), streets.places(100, seed));
        // On a diagonal of the ring, only rounding tells which of two sides is nearer.
        points.retain(|[x, y]| streets.name != "ring" || (x - 20.0).abs() != (y - 20.0).abs());
        let spanner = Builder::new(3.0).build_on(Ground::Lines(&ground), &points).unwrap();
        let costs = streets.costs.as_ref().map(|_| spanner.sections().iter().map(|it| it.cost()).collect());
        let built = Streets { name: streets.name, lines: section_lines(&spanner), costs };
        let [best, trips] = [&streets, &built].map(|lines| lines.steps(&points).between(&points));
        let worst_from = |a: usize| (0..points.len()).map(|b| trips[a][b] / best[a][b]).fold(1.0, f64::max);
        let worst: Vec<_> = (0..points.len()).map(|at| (points[at], worst_from(at))).collect();
        for above in limits(&worst) {
            let checker =
                Checker::new().points(&points).ground(Ground::Lines(&ground)).violations_above(above);
            let case = format!("{} above {above}, seed {seed}", streets.name);
            assert_listed(&checker.check(&built.network()).unwrap(), &worst, above, &case);
        }
    }
}

#[test]
fn a_large_network_lists_the_same_whatever_the_threads() {
    let mut lines = spanner_lines(&shapes::uniform(16_000, 1), 2.0, Metric::Plane);
    let missing = lines.split_off(lines.len() - 40);
    let network = Network::new(&lines);
    let check =
        |threads| on_threads(threads, || Checker::new().violations_above(2.0).check(&network).unwrap());
    let report = check(1);
    assert!(report == check(3) && report.violations_complete());
    assert_close(report.violations()[0].stretch(), report.max_stretch().unwrap(), "the first is the worst");
    let oracle = Lists::new(&lines);
    let listed = report.violations().iter().step_by(10).map(|trip| report.position(trip.from()));
    let sample = listed.chain(missing.iter().map(|line| line[0]));
    let worst: Vec<_> = sample.map(|place| (place, oracle.worst_from(place))).collect();
    assert_listed(&report, &worst, 2.0, "a sample");
}
