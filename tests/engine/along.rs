//! Building along lines, and checking against them.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use geospanner::{Algorithm, Builder, Checker, Error, Ground, Metric, Network, RoutedSpanner};

use super::ground_oracle::{BOUNDS, assert_exact_on, assert_greedy, section_lines};
use super::oracle::assert_close;
use super::streets::{self, Streets};
use super::{on_threads, seeds, shapes};

#[test]
fn routes_are_those_of_the_definition() {
    for (seed, streets) in seeds().flat_map(|seed| streets::all(seed).into_iter().map(move |it| (seed, it))) {
        let (network, points) = (streets.network(), streets.places(24, seed));
        let steps = streets.steps(&points);
        for bound @ [stretch, allowance] in BOUNDS {
            let case = format!("{} at {bound:?}, seed {seed}", streets.name);
            let builder = Builder::new(stretch).allowance(allowance);
            let spanner = assert_exact_on(&builder, Ground::Lines(&network), &points, &case);
            assert_greedy(&spanner, &steps, &points, bound, &case);
        }
    }
}

#[test]
fn many_places_give_the_same_in_either_metric_and_any_order() {
    for (seed, streets) in seeds().flat_map(|seed| streets::all(seed).into_iter().map(move |it| (seed, it))) {
        let points = streets.places(200, seed);
        let backwards: Vec<_> = points.iter().rev().copied().collect();
        for (at, [stretch, allowance]) in BOUNDS.into_iter().enumerate() {
            let metric = [Metric::Plane, Metric::Sphere][(at + seed as usize) % 2];
            let allowance = if metric == Metric::Sphere { allowance.to_radians() } else { allowance };
            let case = format!("{} on {metric:?} at {stretch}, seed {seed}", streets.name);
            let builder = Builder::new(stretch).allowance(allowance).metric(metric);
            let spanner = assert_exact_on(&builder, Ground::Lines(&streets.network()), &points, &case);
            let again = builder.build_on(Ground::Lines(&streets.reversed().network()), &backwards).unwrap();
            assert!(section_lines(&again) == section_lines(&spanner), "{case}");

            let checker = Checker::new().metric(metric).points(&points).allowance(allowance);
            let ground = streets.network();
            let report = checker.ground(Ground::Lines(&ground)).check(&built(&spanner, &streets)).unwrap();
            assert!(report.max_stretch().unwrap() <= stretch * (1.0 + 1e-9), "{case}: {:?}", report.worst());
        }
    }
}

fn built(spanner: &RoutedSpanner, on: &Streets) -> Network {
    let network = Network::new(section_lines(spanner));
    if on.costs.is_some() {
        network.costs(spanner.sections().iter().map(|section| section.cost()))
    } else {
        network
    }
}

#[test]
fn every_shape_of_places_gives_the_routes_of_all_pairs() {
    let layers = streets::all(1);
    for (at, (name, shape)) in shapes::all().into_iter().enumerate().filter(|(_, it)| it.0 != "spiral") {
        let (streets, points) =
            (&layers[at % layers.len()], shapes::fitted(&shape(300, 1), [20.0, 20.0], 12.0));
        let builder = Builder::new([1.1, 1.5, 3.0][at % 3]);
        assert_exact_on(
            &builder,
            Ground::Lines(&streets.network()),
            &points,
            &format!("{name} on {}", streets.name),
        );
    }
}

#[test]
fn on_a_grid_a_route_keeps_to_the_straight_line() {
    let grid = streets::all(0).remove(0).network();
    let spanner = Builder::new(2.0).build_on(Ground::Lines(&grid), [[15.0, 15.0], [25.0, 20.0]]).unwrap();
    for &[x, y] in spanner.routes()[0].vertices() {
        assert!((y - 15.0 - (x - 15.0) / 2.0).abs() <= 0.5, "({x}, {y})");
    }
}

#[test]
fn a_check_finds_what_all_pairs_do() {
    for (seed, streets) in seeds().flat_map(|seed| streets::all(seed).into_iter().map(move |it| (seed, it))) {
        let (ground, points) = (streets.network(), streets.places(60, seed));
        // All of the streets, most of them, and half of them.
        for (dropped, allowance) in [(0, 0.0), (1, 0.0), (2, 0.7), (5, 0.0)] {
            let is_kept = |at: &usize| at * 3 % 10 >= dropped || *at == 0;
            let kept = || (0..streets.lines.len()).filter(is_kept);
            let part = Streets {
                name: streets.name,
                lines: kept().map(|at| streets.lines[at].clone()).collect(),
                costs: streets.costs.as_ref().map(|costs| kept().map(|at| costs[at]).collect()),
            };
            let case = format!("{} without {dropped} in 10, seed {seed}", streets.name);
            let checker = Checker::new().points(&points).allowance(allowance).ground(Ground::Lines(&ground));
            let checker = checker.violations_above(1.1).with_mean_stretch();
            let report = on_threads(3, || checker.check(&part.network()).unwrap());
            assert_eq!(report, on_threads(1, || checker.check(&part.network()).unwrap()), "{case}");

            let (best, trips) =
                (streets.steps(&points).between(&points), part.steps(&points).between(&points));
            let distinct = || (0..points.len()).filter(|&at| !points[..at].contains(&points[at]));
            let pairs = || {
                distinct()
                    .flat_map(|a| distinct().map(move |b| (a, b)))
                    .filter(|&(a, b)| a != b && best[a][b].is_finite())
            };
            let connected = || pairs().filter(|&(a, b)| trips[a][b].is_finite());
            let stretch = |(a, b): (usize, usize)| ((trips[a][b] - allowance) / best[a][b]).max(1.0);
            let largest = connected().map(stretch).fold(1.0, f64::max);
            assert_close(report.worst_within_components().unwrap().stretch(), largest, &case);
            let ratios: Vec<f64> = connected()
                .filter(|&(a, b)| best[a][b] > 0.0)
                .map(|(a, b)| (trips[a][b] / best[a][b]).max(1.0))
                .collect();
            if !ratios.is_empty() {
                assert_close(
                    report.mean_stretch().unwrap(),
                    ratios.iter().sum::<f64>() / ratios.len() as f64,
                    &case,
                );
            }

            let gaps = pairs().filter(|&(a, b)| trips[a][b].is_infinite()).map(|(a, b)| best[a][b]);
            if let Some(gap) = gaps.reduce(f64::min) {
                assert_eq!(report.max_stretch(), None, "{case}");
                assert_close(1.0 + report.worst().unwrap().distance(), 1.0 + gap, &case);
                continue;
            }
            assert_close(report.max_stretch().unwrap(), largest, &case);
            for place in distinct() {
                let worst = connected().filter(|pair| pair.0 == place).map(stretch).fold(1.0, f64::max);
                let listed =
                    report.violations().iter().filter(|trip| trip.from() == place || trip.to() == place);
                let listed = listed.map(|trip| trip.stretch()).fold(1.0, f64::max);
                assert_close(listed, if worst > 1.1 + 1e-9 { worst } else { 1.0 }, &case);
            }
        }
    }
}

#[test]
fn what_cannot_be_built_is_refused() {
    let street = Network::new([[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [4.0, 3.0]]]);
    let points = [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]];
    let build = |builder: Builder<'_>, lines: &Network| builder.build_on(Ground::Lines(lines), points).err();
    for cost in [-1.0, f64::NAN, f64::INFINITY] {
        let error = build(Builder::new(2.0), &street.clone().costs([1.0, cost]));
        assert!(matches!(error, Some(Error::InvalidCost { index: 1, .. })), "{cost}");
    }
    let error = build(Builder::new(2.0), &street.clone().costs([1.0]));
    assert!(matches!(error, Some(Error::WrongCount { expected: 2, given: 1, .. })));
    assert_eq!(build(Builder::new(2.0), &street.clone().costs([1.0, 1e30])), Some(Error::CostsTooUneven));
    assert_eq!(build(Builder::new(2.0), &street.clone().costs([1.0, 1e12])), None);
    assert_eq!(build(Builder::new(2.0), &Network::new([[[0.0; 2]; 2]; 0])), Some(Error::EmptyNetwork));
    assert!(matches!(build(Builder::new(2.0).edge_limit(1), &street), Some(Error::TooManyEdges { .. })));
    assert!(matches!(
        build(Builder::new(2.0).allowance(-1.0), &street),
        Some(Error::InvalidAllowance { .. })
    ));
    for builder in [Builder::new(2.0).existing(&street), Builder::new(2.0).algorithm(Algorithm::Theta)] {
        assert!(matches!(build(builder, &street), Some(Error::Unsupported { .. })));
    }
    let broken = Network::new([[[0.0, 0.0], [f64::NAN, 0.0]]]);
    let error = Checker::new().points(points).ground(Ground::Lines(&broken)).check(&street).unwrap_err();
    assert!(
        matches!(error, Error::InGround { error, .. } if matches!(*error, Error::InvalidLine { line: 0, .. }))
    );
}

#[test]
fn no_points_and_one_point_need_no_routes() {
    let street = Network::new([[[0.0, 0.0], [4.0, 0.0]]]);
    for count in 0..2 {
        let spanner = Builder::new(2.0).build_on(Ground::Lines(&street), vec![[1.0, 1.0]; count]).unwrap();
        assert_eq!((spanner.sections().len(), spanner.components().len()), (0, count));
    }
}

#[test]
fn a_build_can_be_cancelled_at_every_report() {
    let streets = streets::all(0).remove(6);
    let (network, points) = (streets.network(), streets.places(60, 0));
    let run = |stop_at: usize| {
        let calls = AtomicUsize::new(0);
        let listener = |_| {
            if calls.fetch_add(1, Relaxed) == stop_at {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let result = on_threads(1, || {
            Builder::new(1.5).on_progress(listener).build_on(Ground::Lines(&network), &points)
        });
        (result.err(), calls.into_inner())
    };
    let (error, calls) = run(usize::MAX);
    assert!(error.is_none() && calls > 20);
    for stop_at in (0..calls).step_by(7) {
        assert_eq!(run(stop_at), (Some(Error::Cancelled), stop_at + 1));
    }
}
