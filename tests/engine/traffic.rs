//! Traffic through a network's lines. `src/spanner/traffic/tests.rs` holds the flows against all pairs.

use std::ops::ControlFlow;

use geospanner::{Assigner, Builder, Demand, Error, Metric, Network, Traffic};

use super::shapes::{self, Points, Random};
use super::{on_threads, seeds};

/// Each section's vertices, flow and bypass, in a form that no order changes.
fn canonical(traffic: &Traffic) -> Vec<(Points, f64, Option<f64>)> {
    let mut rows = Vec::new();
    for section in traffic.sections() {
        let mut vertices = section.vertices().to_vec();
        if vertices.iter().rev().lt(vertices.iter()) {
            vertices.reverse();
        }
        rows.push((vertices, section.flow(), section.bypass()));
    }
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
    rows
}

fn shuffled<T: Clone>(items: &[T], random: &mut Random) -> Vec<T> {
    let mut keyed: Vec<_> = items.iter().map(|item| (random.unit(), item.clone())).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, item)| item).collect()
}

#[test]
fn traffic_depends_neither_on_order_nor_on_threads() {
    for (seed, (name, shape)) in seeds().flat_map(|seed| shapes::all().into_iter().map(move |it| (seed, it)))
    {
        let (points, mut random) = (shapes::fitted(&shape(240, seed), [20.0, 20.0], 15.0), Random::new(seed));
        let spanner = Builder::new(1.5).build(&points).unwrap();
        let lines: Vec<_> =
            spanner.edges().iter().map(|edge| [points[edge.from()], points[edge.to()]]).collect();
        let towns: Vec<_> = points.iter().skip(40).map(|&point| (point, 1000.0 * random.unit())).collect();
        let turned: Vec<_> =
            lines.iter().map(|&[a, b]| if random.unit() < 0.5 { [a, b] } else { [b, a] }).collect();
        let (other_lines, other_towns) = (shuffled(&turned, &mut random), shuffled(&towns, &mut random));
        // On the sphere, the innermost points of the spiral are the same vector.
        for metric in [Metric::Plane, Metric::Sphere].into_iter().take(if name == "spiral" { 1 } else { 2 }) {
            let assign = |lines: &[[[f64; 2]; 2]], towns: &[([f64; 2], f64)]| {
                let assigner =
                    Assigner::new().metric(metric).demand(Demand::gravity(towns.iter().map(|it| it.1)));
                assigner.assign(&Network::new(lines), towns.iter().map(|town| town.0)).unwrap()
            };
            let (one, other) = (
                on_threads(1, || assign(&lines, &towns)),
                on_threads(3, || assign(&other_lines, &other_towns)),
            );
            assert_eq!(canonical(&one), canonical(&other), "{name} on {metric:?}");
            assert_eq!((one.trips(), one.total_travel()), (other.trips(), other.total_travel()));
        }
    }
}

#[test]
fn on_a_grid_each_trip_takes_one_shortest_path_both_ways() {
    let side = |fixed: usize| (0..9).map(move |along| [fixed as f64, f64::from(along)]);
    let lines = (0..9).flat_map(|at| [side(at).collect::<Points>(), side(at).map(|[x, y]| [y, x]).collect()]);
    let (network, points) = (Network::new(lines), shapes::grid(81, 0));
    for (from, to, distance) in [(0, 80, 16.0), (3, 70, 11.0), (26, 54, 12.0)] {
        let assign = |row| Assigner::new().demand(Demand::table([row])).assign(&network, &points).unwrap();
        let traffic = assign((from, to, 5.0));
        assert!(traffic.sections().iter().all(|section| [0.0, 5.0].contains(&section.flow())));
        assert_eq!(traffic.total_travel(), 5.0 * distance);
        assert_eq!(traffic, assign((to, from, 5.0)));
    }
}

#[test]
fn sections_are_cut_at_lines_links_and_gaps() {
    // Two lines in a row, a dear one beside them, a line beyond a gap, and one far off.
    let lines = [
        vec![[0.0, 0.0], [4.0, 0.0]],
        vec![[4.0, 0.0], [8.0, 0.0]],
        vec![[0.0, 0.0], [4.0, -3.0], [8.0, 0.0]],
        vec![[8.5, 0.0], [10.5, 0.0]],
        vec![[50.0, 0.0], [51.0, 0.0]],
    ];
    let network = Network::new(&lines).costs([4.0, 8.0, 30.0, 4.0, 1.0]).snap(0.5);
    let points = [[2.0, 1.0], [10.5, 0.0], [50.0, 0.0], [2.0, 1.0]];
    let rows = [(0, 1, 6.0), (1, 3, 1.0), (0, 3, 20.0), (2, 1, 300.0)];
    let traffic = Assigner::new().demand(Demand::table(rows)).assign(&network, points).unwrap();
    let mut sections: Vec<_> = traffic
        .sections()
        .iter()
        .map(|it| (it.line(), it.is_link(), it.cost(), it.flow(), it.bypass()))
        .collect();
    sections[..2].sort_by(|a, b| a.partial_cmp(b).unwrap());
    let expected = [
        (Some(0), false, 2.0, 0.0, Some(40.0)),
        (Some(0), false, 2.0, 7.0, Some(40.0)),
        (Some(1), false, 8.0, 7.0, Some(34.0)),
        (Some(2), false, 30.0, 0.0, Some(12.0)),
        (Some(3), false, 4.0, 7.0, None),
        (Some(4), false, 1.0, 0.0, None),
        (None, false, 1.0, 7.0, None),
        (None, true, 1.0, 7.0, None),
    ];
    assert_eq!(sections, expected);
    assert_eq!(traffic.sections()[7].points(), [Some(0), None]);
    assert_eq!(
        (traffic.trips(), traffic.trips_within_places(), traffic.trips_without_path()),
        (7.0, 20.0, 300.0)
    );
    assert_eq!((traffic.total_travel(), traffic.components()), (112.0, &[vec![0, 1], vec![2]][..]));
}

#[test]
fn without_trips_nothing_flows() {
    let ring = Network::new([[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]]);
    let (none, one, two): (Points, _, _) = (vec![], vec![[0.0, 0.0]], vec![[0.0, 0.0], [1.0, 0.0]]);
    let cases = [
        (none, Demand::default()),
        (one, Demand::default()),
        (two.clone(), Demand::gravity([0.0, 0.0])),
        (two.clone(), Demand::gravity([0.0, 9.0])),
        (two, Demand::table([])),
    ];
    for (points, demand) in cases {
        let traffic = Assigner::new().demand(demand).assign(&ring, points).unwrap();
        assert_eq!((traffic.trips(), traffic.total_travel()), (0.0, 0.0));
        assert!(!traffic.sections().is_empty() && traffic.sections().iter().all(|it| it.flow() == 0.0));
    }
}

#[test]
fn a_bad_demand_is_refused_and_the_work_can_be_cancelled() {
    let points = [[0.0, 0.0], [1.0, 0.0]];
    let assign = |assigner: Assigner<'_>| assigner.assign(&Network::new([points]), points).unwrap_err();
    let refuse = |demand| assign(Assigner::new().demand(demand));
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(refuse(Demand::gravity([1.0, bad])), Error::InvalidWeight { point: 1, .. }));
        assert!(matches!(refuse(Demand::table([(0, 1, bad)])), Error::InvalidTrips { row: 0, .. }));
        assert!(matches!(refuse(Demand::default().decay(bad)), Error::InvalidDecay { .. }));
    }
    assert!(matches!(refuse(Demand::gravity([f64::MAX; 2])), Error::InvalidWeight { point: 1, .. }));
    assert!(matches!(refuse(Demand::gravity([1.0])), Error::WrongCount { expected: 2, given: 1, .. }));
    assert!(matches!(refuse(Demand::table([(0, 1, 1.0), (0, 2, 1.0)])), Error::InvalidTrips { row: 1, .. }));
    let halfway = |progress: geospanner::Progress| {
        if progress.fraction() > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert_eq!(assign(Assigner::new().on_progress(halfway)), Error::Cancelled);
}
