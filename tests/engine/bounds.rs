//! An infinite stretch and an allowance, on open ground.

use geospanner::{Builder, Checker, Metric, Network};

use super::check::spanner_lines;
use super::existing::roads;
use super::oracle::{Matrix, assert_close, distance, with_links};
use super::{assert_exact, pairs, seeds, shapes};

#[test]
fn an_infinite_stretch_gives_the_backbone_of_any_spanner() {
    let network = Network::new(roads(40, 0));
    for (name, shape) in shapes::all().into_iter().filter(|(name, _)| *name != "spiral") {
        for (metric, seed) in [(Metric::Plane, 0), (Metric::Sphere, 1)] {
            let points = shapes::fitted(&shape(400, seed), [20.0, 20.0], 12.0);
            let (case, builder) =
                (format!("{name} on {metric:?}"), Builder::new(f64::INFINITY).metric(metric));
            let tree = assert_exact(&builder, &points, &case);
            let spanner = Builder::new(1.5).metric(metric).build(&points).unwrap();
            assert!(tree.edges().iter().eq(spanner.edges().iter().filter(|edge| edge.in_mst())), "{case}");
            let joined = assert_exact(&builder.existing(&network), &points, &case);
            assert!(joined.edges().iter().all(|edge| edge.in_mst()), "{case}");
        }
    }
}

#[test]
fn with_an_allowance_every_shape_equals_naive_and_passes_the_check() {
    for seed in seeds() {
        for (at, (name, shape)) in shapes::all().into_iter().enumerate().filter(|(_, it)| it.0 != "spiral") {
            let points = shapes::fitted(&shape(400, seed), [20.0, 20.0], 12.0);
            for (metric, unit) in [(Metric::Plane, 1.0), (Metric::Sphere, 1f64.to_radians())] {
                let (stretch, allowance) =
                    ([1.05, 1.5, 2.5][at % 3], unit * [0.01, 0.3, 2.0, 30.0][(at + seed as usize) % 4]);
                let case = format!("{name} on {metric:?} at {stretch} + {allowance}, seed {seed}");
                let spanner =
                    assert_exact(&Builder::new(stretch).allowance(allowance).metric(metric), &points, &case);
                let network = Network::new(pairs(&spanner).into_iter().map(|(a, b)| [points[a], points[b]]));
                let report = Checker::new().metric(metric).allowance(allowance).check(&network).unwrap();
                assert!(report.max_stretch().unwrap() <= stretch * (1.0 + 1e-9), "{case}");
            }
        }
    }
}

#[test]
fn with_an_allowance_an_extension_is_that_of_the_definition() {
    for seed in seeds() {
        let (lines, points) =
            (roads(30, seed), shapes::fitted(&shapes::uniform(80, seed), [20.0, 20.0], 12.0));
        let network = Network::new(&lines);
        let spanner = assert_exact(&Builder::new(1.3).allowance(0.8).existing(&network), &points, "roads");
        let mut matrix = Matrix::new(Metric::Plane, &with_links(&lines, &points), &[]);
        assert_eq!(pairs(&spanner), matrix.greedy_with_allowance(&points, 1.3, 0.8));
        assert!(
            spanner.edges().len()
                < Builder::new(1.3).existing(&network).build(&points).unwrap().edges().len()
        );
    }
}

#[test]
fn a_check_takes_the_allowance_off_every_trip() {
    for (at, (name, shape)) in shapes::all().into_iter().enumerate().filter(|(_, it)| it.0 != "spiral") {
        let points = shapes::fitted(&shape(150, 1), [20.0, 20.0], 12.0);
        let lines = spanner_lines(&points, [1.5, 4.0, 100.0][at % 3], Metric::Plane);
        let matrix = Matrix::new(Metric::Plane, &lines, &[]);
        for allowance in [0.05, 1.0, 1000.0] {
            let all =
                points.iter().flat_map(|&a| points.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b);
            let stretch = |(a, b)| (matrix.length(a, b) - allowance) / distance(Metric::Plane, a, b);
            let report = Checker::new().allowance(allowance).check(&Network::new(&lines)).unwrap();
            assert_close(report.max_stretch().unwrap(), all.map(stretch).fold(1.0, f64::max), name);
        }
    }
}
