//! Building round barriers, and checking against them.

use std::f64::consts::TAU;

use geospanner::{Barriers, Builder, Checker, Error, Ground, Metric, Network};

use super::barrier_oracle::{Map, Polygon, assert_greedy_for, span};
use super::ground_oracle::{BOUNDS, assert_exact_on, section_lines};
use super::oracle::{Point, assert_close};
use super::shapes::{self, Random};
use super::violations::{assert_listed, limits};
use super::{pairs, seeds};

fn rectangle([west, south]: Point, [east, north]: Point) -> Vec<Point> {
    vec![[west, south], [east, south], [east, north], [west, north]]
}

/// Maps of a square of side 12 from (0, 0).
fn maps(seed: u64) -> Vec<(&'static str, Map)> {
    let mut random = Random::new(seed + 21);
    let mut unit = || random.unit();
    let mut star = |[x, y]: Point, radius: f64, count: usize| -> Vec<Point> {
        let corner = |at: usize| {
            let (angle, radius) =
                (TAU * (at as f64 + 0.8 * unit()) / count as f64, radius * (0.35 + 0.65 * unit()));
            [x + radius * angle.cos(), y + radius * angle.sin()]
        };
        (0..count).map(corner).collect()
    };
    let stars: Vec<Polygon> =
        [[3.0, 3.0], [5.0, 5.0], [9.0, 4.0], [7.0, 9.0]].map(|at| vec![star(at, 2.6, 7)]).into();
    let coast =
        vec![vec![star([6.0, 6.0], 8.0, 24), star([6.0, 6.0], 1.8, 5)], vec![star([11.0, 11.0], 3.0, 6)]];
    let mut random = Random::new(seed + 22);
    let mut whole = |count: usize| (random.unit() * count as f64).floor();
    let mut blocks = |count: usize, side: usize| -> Vec<Polygon> {
        let block = |_| {
            let [x, y] = [whole(6), whole(6)].map(|at| 2.0 * at);
            vec![rectangle([x, y], [x + 2.0 + whole(side), y + 2.0 + whole(side)])]
        };
        (0..count).map(block).collect()
    };
    let (cells, overlapping, fields) = (blocks(13, 1), blocks(7, 3), blocks(16, 3));
    let mut random = Random::new(seed + 23);
    let mut scribble = |count: usize, is_whole: bool| -> Vec<Point> {
        (0..count)
            .map(|_| {
                [0, 1].map(
                    |_| if is_whole { 2.0 * (random.unit() * 7.0).floor() } else { 12.0 * random.unit() },
                )
            })
            .collect()
    };
    let mut fences: Vec<_> = (0..4).map(|_| scribble(3, true)).collect();
    fences.iter_mut().for_each(Vec::dedup);
    fences.retain(|fence| fence.len() > 1);
    let spiral =
        [[6, 6], [6, 7], [5, 7], [5, 5], [8, 5], [8, 9], [3, 9], [3, 3], [10, 3], [10, 11], [1, 11], [1, 1]];
    let courtyard = vec![rectangle([2.0, 2.0], [10.0, 10.0]), rectangle([3.0, 3.0], [9.0, 9.0])];
    let none = Map::default();
    vec![
        ("open", none.clone()),
        ("overlapping stars", Map { avoid: stars.clone(), ..none.clone() }),
        ("coast with lakes", Map { within: coast.clone(), avoid: stars[2..].to_vec(), ..none.clone() }),
        ("shared sides and corners", Map { avoid: cells, ..none.clone() }),
        ("overlapping blocks", Map { avoid: overlapping.clone(), ..none.clone() }),
        ("fields", Map { within: fields, ..none.clone() }),
        ("crossing itself", Map { avoid: vec![vec![scribble(6, false)]], ..none.clone() }),
        (
            "courtyard",
            Map { avoid: vec![courtyard, vec![rectangle([5.0, 5.0], [7.0, 6.0])]], ..none.clone() },
        ),
        ("spiral", Map { walls: vec![spiral.map(|at| at.map(f64::from)).into()], ..none.clone() }),
        ("fences", Map { walls: fences, avoid: overlapping[..2].to_vec(), ..none.clone() }),
        (
            "river",
            Map { within: coast, walls: vec![scribble(4, false), vec![[-3.0, 4.0], [15.0, 5.0]]], ..none },
        ),
    ]
}

/// Points anywhere, on corners, on sides, on the grid and so in line with corners, and twice over.
pub fn places(map: &Map, count: usize, seed: u64) -> Vec<Point> {
    let mut random = Random::new(seed + 24);
    let mut points: Vec<Point> =
        (0..count / 2).map(|_| [0, 1].map(|_| (random.unit() * 14.0).floor() - 1.0)).collect();
    points.extend(shapes::fitted(&shapes::uniform(count / 3, seed), [6.0, 6.0], 13.0));
    for side in map.vertices().chunks(2).skip(seed as usize % 5).step_by(9).take(count / 8) {
        points.extend([side[0], [0, 1].map(|axis| (side[0][axis] + side[1][axis]) / 2.0)]);
    }
    points.push(points[0]);
    points
}

pub fn each_map() -> impl Iterator<Item = (u64, &'static str, Map)> {
    seeds().flat_map(|seed| maps(seed).into_iter().map(move |(name, map)| (seed, name, map)))
}

#[test]
fn routes_are_those_of_a_brute_force_visibility_graph() {
    for (seed, name, map) in each_map() {
        let with_feet = map.with_feet(&places(&map, 24, seed));
        let points: Vec<_> = with_feet.iter().map(|pair| pair.0).collect();
        let (barriers, best) = (map.barriers(), map.distances(&with_feet));
        for bound @ [stretch, allowance] in [[1.000001, 0.0]].into_iter().chain(BOUNDS) {
            let case = format!("{name} at {bound:?}, seed {seed}");
            let spanner = assert_exact_on(
                &Builder::new(stretch).allowance(allowance),
                Ground::Barriers(&barriers),
                &points,
                &case,
            );
            assert_greedy_for(&spanner, &best, bound, &case);
            for (point, &(at, foot)) in
                with_feet.iter().enumerate().filter(|(point, _)| spanner.vertex_of(*point) == *point)
            {
                let link = spanner.links().iter().find(|link| link.point() == point);
                assert!(span(link.map_or(at, |link| link.foot()), foot) < 1e-9, "{case}: point {point}");
            }
        }
    }
}

#[test]
fn many_places_give_the_same_in_any_order_and_pass_the_check() {
    for (seed, name, map) in each_map() {
        let (points, barriers) = (places(&map, 150, seed), map.barriers());
        let mut backwards = map.clone();
        for polygons in [&mut backwards.within, &mut backwards.avoid] {
            polygons.reverse();
            polygons.iter_mut().flatten().for_each(|ring| ring.reverse());
        }
        for [stretch, allowance] in BOUNDS.into_iter().skip(seed as usize % 2).step_by(2) {
            let (case, builder) =
                (format!("{name} at {stretch}, seed {seed}"), Builder::new(stretch).allowance(allowance));
            let spanner = assert_exact_on(&builder, Ground::Barriers(&barriers), &points, &case);
            let again =
                builder.build_on(Ground::Barriers(&backwards.barriers()), points.iter().rev()).unwrap();
            assert_eq!(again.routes().len(), spanner.routes().len(), "{case}");
            assert_close(again.total_length(), spanner.total_length(), &case);

            let checker =
                Checker::new().points(&points).allowance(allowance).ground(Ground::Barriers(&barriers));
            let report = checker.check(&Network::new(section_lines(&spanner))).unwrap();
            assert!(report.max_stretch().unwrap() <= stretch * (1.0 + 1e-9), "{case}: {:?}", report.worst());
        }
    }
}

#[test]
fn with_barriers_that_touch_nothing_the_edges_are_those_of_open_ground() {
    let far_off = Barriers::new()
        .avoid([[rectangle([30.0, 0.0], [31.0, 9.0])]])
        .within([[rectangle([-9.0, -9.0], [40.0, 40.0])]]);
    for seed in seeds() {
        for (name, shape) in
            shapes::all().into_iter().filter(|(name, _)| !["spiral", "nested"].contains(name))
        {
            let points = shapes::fitted(&shape(400, seed), [6.0, 6.0], 12.0);
            for (stretch, barriers) in [(1.1, &far_off), (1.5, &Barriers::new()), (2.0, &far_off)] {
                let routed = Builder::new(stretch).build_on(Ground::Barriers(barriers), &points).unwrap();
                let routes: Vec<_> = routed.routes().iter().map(|route| (route.from(), route.to())).collect();
                assert!(
                    routes == pairs(&Builder::new(stretch).build(&points).unwrap()),
                    "{name} at {stretch}, seed {seed}"
                );
                assert_eq!(routed.sections().len(), routes.len());
            }
        }
    }
}

#[test]
fn a_check_measures_against_the_way_round() {
    for (seed, name, map) in each_map().filter(|(_, _, map)| map.walls.is_empty()) {
        let with_feet = map.with_feet(&shapes::fitted(&shapes::uniform(30, seed), [6.0, 6.0], 13.0));
        let points: Vec<_> = with_feet.iter().map(|pair| pair.0).collect();
        let (barriers, best) = (map.barriers(), map.distances(&with_feet));
        // A line through all points in turn, which takes no notice of the barriers.
        let trip =
            |a: usize, b: usize| points[b..=a].windows(2).map(|step| span(step[0], step[1])).sum::<f64>();
        let all = (0..points.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|&(a, b)| best[a][b].is_finite());
        let stretches: Vec<_> = all.map(|(a, b)| (trip(a, b) / best[a][b]).max(1.0)).collect();
        let checker = Checker::new().points(&points).ground(Ground::Barriers(&barriers)).with_mean_stretch();
        let report = checker.check(&Network::new([&points])).unwrap();
        assert_close(report.max_stretch().unwrap(), stretches.iter().copied().fold(1.0, f64::max), name);
        assert_close(
            report.mean_stretch().unwrap(),
            stretches.iter().sum::<f64>() / stretches.len() as f64,
            name,
        );
        let way_round: f64 = report.best_route().windows(2).map(|step| span(step[0], step[1])).sum();
        assert_close(way_round, report.worst().unwrap().distance(), name);

        let stretch = |a: usize, b: usize| trip(a.max(b), a.min(b)) / best[a.max(b)][a.min(b)];
        let worst_from = |a: usize| (0..points.len()).map(|b| stretch(a, b)).fold(1.0, f64::max);
        let worst: Vec<_> = (0..points.len()).map(|at| (points[at], worst_from(at))).collect();
        for above in limits(&worst) {
            let report = checker.clone().violations_above(above).check(&Network::new([&points])).unwrap();
            assert_listed(&report, &worst, above, name);
        }
    }
}

/// A vertex that is on a slanted side only but for rounding must not leave a gap.
#[test]
fn no_route_passes_between_polygons_that_share_part_of_a_side() {
    let mut random = Random::new(3);
    for _ in 0..40 {
        let (angle, origin) = (TAU * random.unit(), [5e5 * random.unit(), 5e6 * random.unit()]);
        let turned = |[x, y]: Point| {
            [origin[0] + x * angle.cos() - y * angle.sin(), origin[1] + x * angle.sin() + y * angle.cos()]
        };
        let upper = [[-1.0, 0.0], [-0.3, 0.0], [0.1, 0.0], [0.7, 0.0], [0.7, 9.0], [-1.0, 9.0]].map(turned);
        let lower = [[-0.9, 0.0], [1.0, 0.0], [1.0, -9.0], [-0.9, -9.0]].map(turned);
        let barriers = Barriers::new().avoid([[upper.to_vec()], [lower.to_vec()]]);
        let spanner = Builder::new(2.0)
            .build_on(Ground::Barriers(&barriers), [[-3.0, 0.0], [3.0, 0.0]].map(turned))
            .unwrap();
        assert!(spanner.total_length() > 18.0, "{:?}", spanner.routes());
    }
}

#[test]
fn sides_that_all_cross_near_one_spot_are_mended() {
    for seed in seeds() {
        let mut random = Random::new(seed);
        let mut wall = |noise: f64| {
            let (angle, off) = (TAU * random.unit(), [random.unit(), random.unit()].map(|it| noise * it));
            [1.0, -1.0].map(|sign| [1e6 + off[0] + sign * angle.cos(), 1e6 + off[1] + sign * angle.sin()])
        };
        for noise in [0.0, 1e-9, 1e-6, 1e-5, 1e-4] {
            let barriers = Barriers::new().walls((0..25).map(|_| wall(noise)));
            let points = [[1e6 - 0.4, 1e6], [1e6 + 0.4, 1e6]];
            let spanner = Builder::new(2.0).build_on(Ground::Barriers(&barriers), points).unwrap();
            assert!(spanner.total_length() > 3.0, "{noise}: {:?}", spanner.routes());
        }
    }
}

#[test]
fn what_cannot_be_gone_round_is_refused() {
    let square = [[rectangle([0.0, 0.0], [1.0, 1.0])]];
    let build = |barriers: Barriers| {
        Builder::new(2.0).build_on(Ground::Barriers(&barriers), [[0.5, 0.5], [2.0, 2.0]]).err()
    };
    assert_eq!(build(Barriers::new().within(&square).avoid(&square)), Some(Error::NoFreeSpace));
    assert_eq!(build(Barriers::new().within(&square[..0])), Some(Error::NoFreeSpace));
    for bad in [f64::NAN, f64::INFINITY, 1e100] {
        let error = build(Barriers::new().avoid(&square).walls([[[0.0, 0.0], [bad, 0.0]]]));
        assert!(matches!(error, Some(Error::InvalidBarrier { shape: 1, .. })), "{bad}");
    }
    let degenerate = [vec![], vec![vec![]], vec![vec![[7.0, 7.0]]], vec![vec![[1e-300, 0.0], [0.0, 1e-300]]]];
    assert_eq!(build(Barriers::new().avoid(degenerate)), None);
    let on_sphere =
        Builder::new(2.0).metric(Metric::Sphere).build_on(Ground::Barriers(&Barriers::new()), [[1.0, 1.0]]);
    assert!(matches!(on_sphere, Err(Error::Unsupported { .. })));
    for count in 0..2 {
        let spanner =
            Builder::new(2.0).build_on(Ground::Barriers(&Barriers::new()), vec![[1.0, 1.0]; count]).unwrap();
        assert_eq!((spanner.routes().len(), spanner.components().len()), (0, count));
    }
}
