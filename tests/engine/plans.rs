//! Planning in tiers, on every ground.

use std::ops::ControlFlow;
use std::sync::Mutex;

use geospanner::{Barriers, Builder, Error, Ground, Metric, Network, Plan, Planner, Terrain};

use super::barrier_oracle::span;
use super::oracle::{Point, distance};
use super::plan_oracle::{Case, Existing, ends, segments, with_ferries, with_ways};
use super::shapes::{self, Random};
use super::{barriers, existing, on_threads, seeds, streets, terrain};

/// The stretches of some tiers, and an allowance.
const BOUNDS: [(&[f64], f64); 5] = [
    (&[1.25, 1.5, 2.0], 0.0),
    (&[1.1], 0.0),
    (&[1.5], 0.0),
    (&[2.0, 1.3], 0.4),
    (&[1.05, f64::INFINITY], 0.0),
];

/// Most points are in the last tier. Coincident points have the same.
fn tiers_of(points: &[Point], count: usize) -> Vec<usize> {
    let tier = |&[x, y]: &Point| {
        count - ((x * 37.0 + y * 101.0).abs() as usize % 7).saturating_sub(4).min(count - 1)
    };
    points.iter().map(tier).collect()
}

fn planner(case: &Case<'_>) -> Planner<'static> {
    let planner = Planner::new(case.stretches.iter().copied()).allowance(case.allowance);
    planner.metric(case.metric).tiers(case.tiers.iter().copied())
}

/// The lines with their tiers, which say nothing of the order of the input.
fn lines(plan: &Plan) -> Vec<(usize, Vec<Point>)> {
    plan.network()
        .sections()
        .iter()
        .map(|it| (plan.tier_of_route(it.route()), it.vertices().to_vec()))
        .collect()
}

fn backwards(lines: &[Vec<Point>]) -> Vec<Vec<Point>> {
    lines.iter().rev().map(|line| line.iter().rev().copied().collect()).collect()
}

/// Plans on one thread, and again on three with all input in the opposite order.
#[track_caller]
fn in_any_order(case: &Case<'_>, grounds: [Option<Ground<'_>>; 2], old: &[Vec<Point>], ferries: f64) -> Plan {
    let run = |is_reversed: bool| {
        let (mut points, mut tiers) = (case.points.to_vec(), case.tiers.to_vec());
        let network = if is_reversed { Network::new(backwards(old)) } else { Network::new(old) };
        if is_reversed {
            points.reverse();
            tiers.reverse();
        }
        let planner = planner(case).tiers(tiers).ferries(ferries);
        let planner = if old.is_empty() { planner } else { planner.existing(&network) };
        on_threads(if is_reversed { 3 } else { 1 }, || match grounds[usize::from(is_reversed)] {
            Some(ground) => planner.plan_on(ground, &points),
            None => planner.plan(&points),
        })
        .unwrap()
    };
    let (plan, other) = (run(false), run(true));
    assert!(lines(&plan) == lines(&other), "{}: the order or the threads matter", case.name);
    plan
}

/// Calls `test` for each of the `BOUNDS`, without and with existing lines.
fn each_case(
    name: &str,
    points: &[Point],
    existing: &Existing,
    junctions: &[Point],
    mut test: impl FnMut(Case<'_>, bool),
) {
    for ((stretches, allowance), has_existing) in BOUNDS.into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let (name, tiers) = (
            format!("{name} at {stretches:?}, existing: {has_existing}"),
            &tiers_of(points, stretches.len()),
        );
        let existing = if has_existing { existing } else { &Vec::new() };
        test(
            Case { name, metric: Metric::Plane, points, tiers, stretches, allowance, existing, junctions },
            has_existing,
        );
    }
}

fn straight_distances(metric: Metric, points: &[Point]) -> Vec<Vec<f64>> {
    points.iter().map(|&a| points.iter().map(|&b| distance(metric, a, b)).collect()).collect()
}

#[test]
fn on_open_ground_every_tier_keeps_its_bound() {
    let kinds = ["uniform", "clustered", "grid", "line", "circle", "duplicates"];
    for (seed, (name, shape)) in seeds().flat_map(|seed| shapes::all().into_iter().map(move |it| (seed, it)))
    {
        let (mut points, roads) =
            (shapes::fitted(&shape(50, seed), [20.0, 20.0], 12.0), existing::roads(5, seed));
        points.push(roads[0][1]);
        for metric in [Metric::Plane, Metric::Sphere].into_iter().filter(|_| kinds.contains(&name)) {
            let best = straight_distances(metric, &points);
            each_case(
                &format!("{name}, {metric:?}, seed {seed}"),
                &points,
                &segments(&roads, 1.0),
                &[],
                |case, has_existing| {
                    let allowance =
                        if metric == Metric::Sphere { case.allowance.to_radians() } else { case.allowance };
                    let case = Case { metric, allowance, ..case };
                    case.assert_bounded(
                        &in_any_order(&case, [None; 2], if has_existing { &roads } else { &[] }, 0.0),
                        &best,
                    );
                },
            );
        }
    }
}

#[test]
fn along_streets_every_tier_keeps_its_bound() {
    for (seed, layer) in seeds().flat_map(|seed| streets::all(seed).into_iter().map(move |it| (seed, it))) {
        let (points, vertices) = (layer.places(24, seed), layer.lines.concat());
        let rate = |line: &Vec<Point>| {
            let same = (0..layer.lines.len()).filter(|&other| layer.lines[other] == *line);
            let length: f64 = line.windows(2).map(|step| span(step[0], step[1])).sum();
            same.map(|other| layer.costs.as_ref().map_or(1.0, |costs| costs[other] / length))
                .fold(f64::INFINITY, f64::min)
        };
        let least_rate =
            layer.lines.iter().map(rate).filter(|&rate| rate > 0.0).fold(f64::INFINITY, f64::min);
        // Some of the streets exist, and so does a bridge that follows none.
        let mut old: Vec<_> = layer.lines.iter().step_by(4).cloned().collect();
        let mut existing: Existing =
            old.iter().flat_map(|line| segments(std::slice::from_ref(line), rate(line))).collect();
        old.push(vec![vertices[0], [20.123, 31.7], vertices[vertices.len() * 2 / 3]]);
        let bridge = segments(&old[old.len() - 1..], least_rate);
        existing.extend(&bridge);

        let networks = [layer.network(), layer.reversed().network()];
        each_case(
            &format!("{}, seed {seed}", layer.name),
            &points,
            &existing,
            &vertices,
            |case, has_existing| {
                let (grounds, longest) = (
                    networks.each_ref().map(|it| Some(Ground::Lines(it))),
                    if has_existing { 0.0 } else { 2.5 },
                );
                let plan = in_any_order(&case, grounds, if has_existing { &old } else { &[] }, longest);
                let mut ground = layer.steps(&points);
                bridge
                    .iter()
                    .filter(|_| has_existing)
                    .for_each(|&([a, b], rate)| ground.add(a, b, rate * span(a, b)));
                case.assert_bounded(
                    &plan,
                    &with_ferries(&plan, &points, ground.between(&points), longest, &case.name),
                );
            },
        );
    }
}

#[test]
fn on_terrain_every_tier_keeps_its_bound() {
    for (seed, raster) in
        seeds().flat_map(|seed| terrain::rasters([13, 12], seed).into_iter().map(move |it| (seed, it)))
    {
        if raster.in_degrees {
            continue;
        }
        let (points, terrain) = (raster.places(16, seed), raster.terrain());
        // One road runs through the centres of a row, and one anywhere.
        let row: Vec<_> = (4 * 13..5 * 13).map(|cell| raster.centre(cell)).collect();
        let old = [
            vec![row[0], row[12]],
            [[0.3, 11.2], [6.2, 7.9], [14.0, 9.4]].map(|at| raster.position(at)).to_vec(),
        ];
        let rate = raster
            .costs
            .iter()
            .copied()
            .filter(|&cost| cost > 0.0 && cost.is_finite())
            .reduce(f64::min)
            .unwrap_or(1.0);
        each_case(
            &format!("{}, seed {seed}", raster.name),
            &points,
            &segments(&old, rate),
            &[],
            |case, has_existing| {
                let longest = if has_existing { 0.0 } else { 3.0 };
                let plan = in_any_order(
                    &case,
                    [Some(Ground::Terrain(&terrain)); 2],
                    if has_existing { &old } else { &[] },
                    longest,
                );
                let mut ground = raster.steps(&points);
                for step in row.windows(2).filter(|_| has_existing) {
                    ground.add(step[0], step[1], rate * span(step[0], step[1]));
                }
                case.assert_bounded(
                    &plan,
                    &with_ferries(&plan, &points, ground.between(&points), longest, &case.name),
                );
            },
        );
    }
}

#[test]
fn among_barriers_every_tier_keeps_its_bound_with_bridges_and_ferries() {
    for (seed, name, map) in barriers::each_map() {
        let mut random = Random::new(seed + 31);
        let old: Vec<Vec<Point>> =
            (0..2).map(|_| (0..2).map(|_| [0, 1].map(|_| 12.0 * random.unit())).collect()).collect();
        let mut spots = map.with_feet(&barriers::places(&map, 18, seed));
        let points: Vec<_> = spots.iter().map(|spot| spot.0).collect();
        // Trips may join an existing line at any free spot, and these stand for all.
        let mut ways = Vec::new();
        for line in &old {
            let along = (0..=8).map(|at| {
                [0, 1].map(|axis| line[0][axis] + f64::from(at) / 8.0 * (line[1][axis] - line[0][axis]))
            });
            let first = spots.len();
            spots.extend(
                map.with_feet(&along.collect::<Vec<_>>()).into_iter().filter(|(spot, foot)| spot == foot),
            );
            ways.extend(
                (first + 1..spots.len()).map(|at| ([at - 1, at], span(spots[at - 1].0, spots[at].0))),
            );
        }
        let (barriers, best) = (map.barriers(), map.distances(&spots));
        each_case(
            &format!("{name}, seed {seed}"),
            &points,
            &segments(&old, 1.0),
            &[],
            |case, has_existing| {
                let longest = if has_existing { 0.0 } else { 4.0 };
                let plan = in_any_order(
                    &case,
                    [Some(Ground::Barriers(&barriers)); 2],
                    if has_existing { &old } else { &[] },
                    longest,
                );
                let best = with_ways(best.clone(), ways.iter().copied().filter(|_| has_existing));
                case.assert_bounded(&plan, &with_ferries(&plan, &points, best, longest, &case.name));
            },
        );
    }
}

#[test]
fn hardly_any_section_could_be_dropped() {
    let (mut waste, mut total) = (0.0, 0.0);
    let (points, roads) =
        (shapes::fitted(&shapes::uniform(45, 3), [20.0, 20.0], 12.0), existing::roads(5, 3));
    let best = straight_distances(Metric::Plane, &points);
    each_case("uniform", &points, &segments(&roads, 1.0), &[], |case, has_existing| {
        let plan = in_any_order(&case, [None; 2], if has_existing { &roads } else { &[] }, 0.0);
        (waste, total) = (waste + case.waste(&plan, &best), total + plan.network().total_cost());
    });
    assert!(waste < 0.01 * total, "{waste} of {total}");
}

#[test]
fn one_tier_is_no_longer_than_the_greedy_spanner() {
    for stretch in [1.2, 2.0, f64::INFINITY] {
        let points = shapes::clustered(300, 1);
        let planned = Planner::new([stretch]).plan(&points).unwrap().network().total_length();
        assert!(
            planned <= Builder::new(stretch).build(&points).unwrap().total_length() * (1.0 + 1e-12),
            "{stretch}"
        );
    }
}

#[test]
fn a_short_chord_cuts_off_a_loop() {
    let rail =
        Network::new([[[0.0, 0.0], [49.5, 0.0], [49.5, 100.0], [50.5, 100.0], [50.5, 0.0], [100.0, 0.0]]]);
    let plan = Planner::new([1.5]).existing(&rail).plan([[0.0, 0.0], [100.0, 0.0]]).unwrap();
    assert!((plan.network().total_length() - 1.0).abs() < 1e-9, "{:?}", lines(&plan));
}

#[test]
fn a_group_joins_the_nearest_existing_line_but_a_bridge_only_at_its_ends() {
    let (road, terrain) =
        (Network::new([[[0.5, 9.5], [19.5, 9.5]]]), Terrain::new([20, 10], [0.0, 0.0], [1.0, 1.0]));
    let (terrain, farms) = (terrain.costs(vec![1.0; 200]), [[8.5, 1.5], [8.5, 0.5]]);
    for ground in [None, Some(Ground::Terrain(&terrain))] {
        for (bridges, end) in [(vec![], [8.5, 9.5]), (vec![0], [0.5, 9.5])] {
            let planner = Planner::new([2.0]).existing(&road).bridges(bridges);
            let plan =
                ground.map_or_else(|| planner.plan(farms), |ground| planner.plan_on(ground, farms)).unwrap();
            let sections: Vec<_> = plan.network().sections().iter().map(ends).collect();
            assert_eq!(sections, [[farms[1], farms[0]], [farms[0], end]]);
        }
    }
}

#[test]
fn on_terrain_no_way_onto_an_existing_line_crosses_a_wall() {
    // The wall runs between the road and the centres of its cells, but for the last two.
    let (road, wall) = (Network::new([[[0.0, 2.9], [10.0, 2.9]]]), [[[-1.0, 2.7], [8.0, 2.7]]]);
    let terrain = Terrain::new([10, 3], [0.0, 0.0], [1.0, 1.0]).barriers(Barriers::new().walls(wall));
    let plan = Planner::new([2.0]).existing(&road).plan_on(Ground::Terrain(&terrain), [[0.5, 2.5]]).unwrap();
    assert_eq!(lines(&plan), [(1, vec![[0.5, 2.5], [8.5, 2.5], [8.5, 2.9]])]);
}

#[test]
fn an_existing_line_beside_a_street_serves_for_it() {
    let street = Network::new([(0..=10).map(|x| [f64::from(10 * x), 0.0])]);
    let cycleway = Network::new([[[20.0, 0.5], [80.0, 0.5]]]);
    let new_length = |old: &Network| {
        let plan =
            Planner::new([1.2]).existing(old).plan_on(Ground::Lines(&street), [[0.0, 0.0], [100.0, 0.0]]);
        plan.unwrap().network().total_length()
    };
    assert_eq!((new_length(&cycleway), new_length(&cycleway.clone().snap(1.0))), (100.0, 41.0));
}

#[test]
fn weights_add_up_and_equal_ones_share_a_tier() {
    let mut points = shapes::uniform(27, 0);
    let tiers = |planner: Planner<'_>, points: &[Point]| {
        let plan = planner.plan(points).unwrap();
        ((0..points.len()).map(|point| plan.tier_of_point(point)).collect::<Vec<_>>(), plan.breaks().to_vec())
    };
    let three = || Planner::new([1.25, 1.5, 2.0]);
    let (by_count, breaks) = tiers(three().weights((0..27).map(f64::from)), &points);
    assert_eq!((by_count, breaks), ([vec![3; 18], vec![2; 6], vec![1; 3]].concat(), vec![24.0, 18.0]));
    assert_eq!(tiers(three(), &points), (vec![3; 27], vec![f64::INFINITY; 2]));
    assert_eq!(tiers(three().weights((0..27).map(|at| f64::from(at / 23))), &points).1, [1.0, 1.0]);
    assert_eq!(
        tiers(three().weights((0..27).map(|at| f64::from(at * 4321))), &points).1,
        [100_000.0, 77_000.0]
    );
    points[1] = points[0];
    assert_eq!(tiers(three().weights([6.0, 5.0, 6.0]).breaks([10.0, 7.0]), &points[..3]).0, [1, 1, 3]);
    assert_eq!(tiers(three().tiers([3, 2, 1]), &points[..3]).0, [2, 2, 1]);
}

#[test]
fn wrong_settings_are_refused_and_too_few_points_are_not() {
    let points = [[0.0, 0.0], [1.0, 0.0]];
    let two = || Planner::new([1.5, 2.0]);
    assert!(matches!(two().weights([1.0, -1.0]).plan(points), Err(Error::InvalidWeight { point: 1, .. })));
    assert!(matches!(Planner::new([1.5, 1.0]).plan(points), Err(Error::InvalidStretch { .. })));
    for wrong in [
        Planner::new([]),
        two().weights([1.0]),
        two().breaks([]),
        Planner::new([1.2, 1.5, 2.0]).breaks([1.0, 2.0]),
        two().tiers([0, 1]),
        two().tiers([1, 3]),
        two().ferries(f64::NAN),
        two().existing_cost(1.0),
    ] {
        assert!(matches!(wrong.plan(points), Err(Error::InvalidPlan { .. })), "{wrong:?}");
    }
    let road = Network::new([[[0.0, 1.0], [1.0, 1.0]]]);
    for count in [0, 1] {
        assert!(two().plan(&points[..count]).unwrap().network().sections().is_empty());
        assert_eq!(two().existing(&road).plan(&points[..count]).unwrap().network().sections().len(), count);
    }
}

#[test]
fn progress_rises_to_one_and_a_plan_can_be_cancelled_at_any_report() {
    let (points, roads) =
        (shapes::fitted(&shapes::uniform(60, 0), [20.0, 20.0], 12.0), Network::new(existing::roads(5, 0)));
    let run = |stop_at: usize| {
        let seen = Mutex::new(Vec::new());
        let planner = Planner::new([1.25, 2.0]).weights((0..60).map(f64::from)).existing(&roads).on_progress(
            |progress| {
                let mut seen = seen.lock().unwrap();
                seen.push(progress.fraction());
                if seen.len() == stop_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            },
        );
        let error = on_threads(1, || planner.plan(&points)).err();
        drop(planner);
        (error, seen.into_inner().unwrap())
    };
    let (error, seen) = run(0);
    assert!(error.is_none() && seen.is_sorted() && seen.last() == Some(&1.0));
    assert!(seen.windows(2).all(|pair| pair[1] - pair[0] < 0.35), "{seen:?}");
    for stop_at in (1..seen.len()).step_by(seen.len() / 12) {
        let (error, before) = run(stop_at);
        assert_eq!((error, before.len()), (Some(Error::Cancelled), stop_at));
    }
}
