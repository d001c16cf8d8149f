use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use geospanner::{Algorithm, Builder, Checker, Error, Metric, Network};

use super::check::spanner_lines;
use super::shapes;

#[test]
fn a_stretch_must_be_above_one() {
    for stretch in [1.0, 0.5, -2.0, f64::NAN, f64::NEG_INFINITY] {
        assert!(matches!(Builder::new(stretch).build([[0.0, 0.0]]), Err(Error::InvalidStretch { .. })));
    }
}

#[test]
fn a_bad_coordinate_is_named() {
    let build = |metric, bad| Builder::new(2.0).metric(metric).build([[0.0, 0.0], [1.0, 1.0], bad]);
    for metric in [Metric::Plane, Metric::Sphere] {
        for bad in [[f64::NAN, 0.0], [0.0, f64::NAN], [f64::INFINITY, 0.0], [0.0, f64::NEG_INFINITY]] {
            assert!(matches!(build(metric, bad), Err(Error::NotFinite { point: 2, .. })), "{bad:?}");
        }
        assert!(matches!(build(metric, [1e-200, 0.0]), Err(Error::TooClose { first: 0, second: 2, .. })));
    }
    assert!(matches!(build(Metric::Plane, [0.0, 1e200]), Err(Error::OutOfRange { point: 2, .. })));
    assert!(matches!(build(Metric::Sphere, [0.0, 90.5]), Err(Error::OutOfRange { point: 2, .. })));
    assert!(build(Metric::Plane, [1e-200, 5.0]).is_ok());
}

#[test]
fn naive_refuses_what_it_cannot_hold() {
    let result = Builder::new(2.0).algorithm(Algorithm::Naive).build(shapes::uniform(10_001, 1));
    assert!(matches!(result, Err(Error::TooManyPoints { count: 10_001, limit: 10_000, .. })));
}

#[test]
fn the_edge_limit_holds_exactly() {
    let points = shapes::uniform(500, 1);
    for algorithm in [Algorithm::Auto, Algorithm::Wspd, Algorithm::Naive, Algorithm::Theta] {
        let builder = Builder::new(1.2).algorithm(algorithm);
        let count = builder.build(&points).unwrap().edges().len();
        assert!(builder.clone().edge_limit(count).build(&points).is_ok());
        assert!(matches!(builder.edge_limit(count - 1).build(&points), Err(Error::TooManyEdges { .. })));
    }
}

/// Whether a build is refused before its work starts. One that is not is cancelled there.
fn is_refused_at_once(builder: Builder<'_>, points: Vec<[f64; 2]>) -> bool {
    let stop = |progress: geospanner::Progress| {
        if progress.fraction() > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    matches!(builder.on_progress(stop).build(points), Err(Error::TooManyEdges { .. }))
}

#[test]
fn the_forecast_follows_the_shape_of_the_points() {
    // A million points at this stretch have the same limit for each point by default.
    let builder = || Builder::new(1.0001).edge_limit(100 * 20_000);
    assert!(is_refused_at_once(builder(), shapes::uniform(20_000, 1)));
    assert!(is_refused_at_once(builder().allowance(1e-12), shapes::uniform(20_000, 1)));
    assert!(!is_refused_at_once(builder().allowance(1e9), shapes::uniform(20_000, 1)));
    let circle = (0..20_000).map(|step| (f64::from(step) * std::f64::consts::TAU / 2e4).sin_cos().into());
    assert!(!is_refused_at_once(builder(), circle.collect()));
}

#[test]
fn a_hopeless_stretch_is_refused_before_any_work_but_not_on_a_line() {
    let worked = AtomicUsize::new(0);
    let builder = Builder::new(1.0 + 1e-9).on_progress(|progress| {
        worked.fetch_add(usize::from(progress.fraction() > 0.0), Relaxed);
        ControlFlow::Continue(())
    });
    assert!(matches!(builder.build(shapes::uniform(100_000, 1)), Err(Error::TooManyEdges { .. })));
    assert_eq!(worked.load(Relaxed), 0);
    assert_eq!(builder.edge_limit(5000).build(shapes::line(2000, 1)).unwrap().edges().len(), 1999);
}

#[test]
fn the_theta_graph_is_planar_only() {
    let theta = Builder::new(2.0).algorithm(Algorithm::Theta);
    let network = Network::new([[[0.0, 0.0], [1.0, 0.0]]]);
    for builder in [theta.clone().metric(Metric::Sphere), theta.existing(&network)] {
        assert!(matches!(builder.build([[0.0, 0.0]]), Err(Error::Unsupported { .. })));
    }
}

#[test]
fn a_bad_network_is_named() {
    let check = |lines: &[Vec<[f64; 2]>], snap| Checker::new().check(&Network::new(lines).snap(snap));
    let good = vec![[0.0, 0.0], [1.0, 0.0]];
    assert_eq!(check(&[], 0.0), Err(Error::EmptyNetwork));
    for bad in [vec![], vec![[0.0, 0.0], [f64::NAN, 0.0]], vec![[1e300, 0.0], [0.0, 0.0]]] {
        assert!(matches!(check(&[good.clone(), bad], 0.0), Err(Error::InvalidLine { line: 1, .. })));
    }
    assert!(matches!(check(&[good], -1.0), Err(Error::InvalidSnap { .. })));
}

#[test]
fn progress_rises_steadily_to_one() {
    let seen = Mutex::new(Vec::new());
    let builder = Builder::new(2.0).on_progress(|progress| {
        seen.lock().unwrap().push(progress.fraction());
        ControlFlow::Continue(())
    });
    builder.build(shapes::normal(50_000, 1)).unwrap();
    let seen = seen.lock().unwrap();
    assert_eq!((seen[0], seen[seen.len() - 1]), (0.0, 1.0));
    assert!(seen.windows(2).all(|step| (0.0..0.2).contains(&(step[1] - step[0]))), "{seen:?}");
}

#[test]
fn cancelling_ends_any_job_without_another_call() {
    let points = shapes::clustered(1500, 1);
    let network = Network::new(spanner_lines(&points, 2.0, Metric::Plane));
    let calls_after = AtomicUsize::new(0);
    let stop = |progress: geospanner::Progress| {
        if progress.fraction() < 0.3 {
            return ControlFlow::Continue(());
        }
        assert!(progress.fraction() < 1.0);
        calls_after.fetch_add(1, Relaxed);
        ControlFlow::Break(())
    };
    for algorithm in [Algorithm::Auto, Algorithm::Wspd, Algorithm::Naive, Algorithm::Theta] {
        let result = Builder::new(2.0).algorithm(algorithm).on_progress(stop).build(&points);
        assert_eq!(result.err(), Some(Error::Cancelled), "{algorithm:?}");
    }
    assert_eq!(Checker::new().on_progress(stop).check(&network), Err(Error::Cancelled));
    assert_eq!(calls_after.load(Relaxed), 5);
}
