use std::collections::HashSet;

use geospanner::{Builder, Checker, Metric, Network, Report};

use super::oracle::{Lists, Matrix, Point, assert_close, distance, with_links};
use super::{pairs, seeds, shapes, sphere};

pub type Lines = Vec<Vec<Point>>;

pub fn spanner_lines(points: &[Point], stretch: f64, metric: Metric) -> Lines {
    let spanner = Builder::new(stretch).metric(metric).build(points).unwrap();
    pairs(&spanner).into_iter().map(|(a, b)| vec![points[a], points[b]]).collect()
}

fn delaunay_lines(points: &[Point]) -> Lines {
    let triangulation =
        delaunator::triangulate(&points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect::<Vec<_>>());
    let edges = triangulation
        .triangles
        .chunks(3)
        .flat_map(|corners| [0, 1, 2].map(|at| [corners[at], corners[(at + 1) % 3]]));
    edges.map(|ends| ends.map(|end| points[end]).to_vec()).collect()
}

/// Bends each line by a vertex off its middle.
pub fn curved(lines: &Lines, seed: u64) -> Lines {
    let mut random = shapes::Random::new(seed);
    let bend = |line: &Vec<Point>| {
        let ([ax, ay], [bx, by], off) = (line[0], line[1], random.unit() - 0.5);
        vec![line[0], [(ax + bx) / 2.0 - off * (by - ay), (ay + by) / 2.0 + off * (bx - ax)], line[1]]
    };
    lines.iter().map(bend).collect()
}

fn ends(lines: &Lines) -> Vec<Point> {
    lines.iter().flat_map(|line| [line[0], line[line.len() - 1]]).collect()
}

/// Compares all that a report says with the matrix.
fn assert_report(report: &Report, metric: Metric, matrix: &Matrix, places: &[Point], above: f64, case: &str) {
    let expected = matrix.max_stretch(places);
    assert_close(report.max_stretch().unwrap_or(f64::INFINITY), expected, case);
    let worst = report.worst().unwrap();
    let (from, to) = (places[worst.from()], places[worst.to()]);
    assert_close(matrix.stretch(from, to), expected, case);
    assert_close(worst.network_distance(), matrix.length(from, to), case);
    assert_eq!(report.position(worst.from()), from);
    for component in report.components() {
        let reachable = |other: &Vec<usize>| {
            matrix.length(places[component[0]], places[other[other.len() - 1]]).is_finite()
        };
        assert!(report.components().iter().all(|other| reachable(other) == (other == component)), "{case}");
    }
    if expected.is_infinite() {
        let apart = places
            .iter()
            .flat_map(|&a| places.iter().map(move |&b| (a, b)))
            .filter(|&(a, b)| matrix.length(a, b).is_infinite());
        assert_close(
            worst.distance(),
            apart.map(|(a, b)| distance(metric, a, b)).fold(f64::INFINITY, f64::min),
            case,
        );
        return;
    }
    let route = report.route();
    assert_close(
        route.windows(2).map(|leg| distance(metric, leg[0], leg[1])).sum(),
        worst.network_distance(),
        case,
    );
    assert!(
        distance(metric, route[0], from) + distance(metric, route[route.len() - 1], to) < 1e-12,
        "{case}"
    );

    let violations = report.violations();
    assert!(report.violations_complete() && violations.is_sorted_by(|a, b| a.stretch() >= b.stretch()));
    for detour in violations {
        assert!(detour.stretch() > above);
        assert_close(detour.stretch(), matrix.worst_from(places[detour.from()], places), case);
    }
    for &place in places.iter().filter(|&&place| matrix.worst_from(place, places) > above + 1e-9) {
        assert!(
            violations
                .iter()
                .any(|detour| [detour.from(), detour.to()].map(|end| places[end]).contains(&place)),
            "{case}"
        );
    }
}

fn assert_checked(metric: Metric, lines: &Lines, case: &str) {
    let report = Checker::new().metric(metric).violations_above(1.6).check(&Network::new(lines)).unwrap();
    assert_report(&report, metric, &Matrix::new(metric, lines, &[]), &ends(lines), 1.6, case);
}

#[test]
fn every_kind_of_network_equals_all_pairs() {
    for seed in seeds() {
        for (name, shape) in shapes::all() {
            let points = shape(100, seed);
            let spanner = spanner_lines(&points, 1.5, Metric::Plane);
            let without = |at: usize| [&spanner[..at], &spanner[at + 1..]].concat();
            let tree = spanner_lines(&points, 1e9, Metric::Plane);
            let networks = [
                ("spanner less its longest edge", without(spanner.len() - 1)),
                ("spanner less an edge", without(spanner.len() / 2)),
                ("curved spanner", curved(&spanner, seed)),
                ("tree with a loop", [&tree[..], &spanner[spanner.len() - 1..]].concat()),
                ("curved tree", curved(&tree, seed)),
                ("spanner", spanner),
                (
                    "forest",
                    tree.iter()
                        .enumerate()
                        .filter(|(at, _)| at % 40 != 39)
                        .map(|(_, line)| line.clone())
                        .collect(),
                ),
                ("tree", tree),
                ("Delaunay graph", delaunay_lines(&points)),
            ];
            for (kind, lines) in networks.iter().filter(|(_, lines)| !lines.is_empty()) {
                assert_checked(Metric::Plane, lines, &format!("{kind} of {name}, seed {seed}"));
            }
        }
    }
}

#[test]
fn networks_on_the_sphere_equal_all_pairs() {
    for seed in seeds() {
        let date_line = shapes::fitted(&shapes::clustered(130, seed), [180.0, 60.0], 40.0);
        for points in [sphere::world(130, seed), date_line] {
            for stretch in [1.1, 2.0, 1e9] {
                let mut lines = spanner_lines(&points, stretch, Metric::Sphere);
                assert_checked(Metric::Sphere, &lines, &format!("spanner at {stretch}, seed {seed}"));
                lines.pop();
                assert_checked(Metric::Sphere, &lines, &format!("less an edge at {stretch}, seed {seed}"));
            }
        }
    }
}

/// Large enough for the long phase.
#[test]
fn pruning_finds_the_worst_of_all_pairs_in_larger_networks() {
    for (name, shape) in shapes::all() {
        let points = shape(1000, 1);
        for stretch in [1.2, 3.0, 40.0, 1e9] {
            let mut lines = spanner_lines(&points, stretch, Metric::Plane);
            if lines.len() > points.len() + 10 {
                lines.pop();
            }
            let (oracle, case) = (Lists::new(&lines), format!("{name} at {stretch}"));
            let worst: Vec<f64> = oracle.places().iter().map(|&from| oracle.worst_from(from)).collect();
            let expected = worst.iter().copied().fold(1.0, f64::max);
            if expected.is_infinite() {
                assert_eq!(
                    Checker::new().check(&Network::new(&lines)).unwrap().max_stretch(),
                    None,
                    "{case}"
                );
                continue;
            }
            let above = (1.0 + expected) / 2.0;
            let report = Checker::new().violations_above(above).check(&Network::new(&lines)).unwrap();
            assert_close(report.max_stretch().unwrap(), expected, &case);

            let mut listed = HashSet::new();
            let index = |place| oracle.places().iter().position(|&at| at == report.position(place)).unwrap();
            for detour in report.violations() {
                assert!(detour.stretch() > above, "{case}");
                assert_close(detour.stretch(), worst[index(detour.from())], &case);
                listed.extend([detour.from(), detour.to()].map(index));
            }
            assert!((0..worst.len()).all(|at| worst[at] <= above + 1e-9 || listed.contains(&at)), "{case}");
        }
    }
}

/// Networks whose worst stretch is shared by so many pairs that pruning gives up.
#[test]
fn one_slightly_longer_road_stands_out_among_ties() {
    let mut grid = spanner_lines(&shapes::grid(3600, 0), 2.0, Metric::Plane);
    let ring = spanner_lines(&shapes::circle(3000, 0), 2.0, Metric::Plane);
    let check = |lines: &Lines| Checker::new().check(&Network::new(lines)).unwrap().max_stretch().unwrap();
    assert_close(check(&grid), 2f64.sqrt(), "grid");
    assert_close(check(&ring), 1500.0 * (std::f64::consts::PI / 3000.0).sin(), "ring");

    // Only the diagonal of one cell gets worse: both ways round it now have a slight bend.
    for line in grid.iter_mut().filter(|line| {
        [[[40.0, 30.0], [41.0, 30.0]], [[40.0, 31.0], [41.0, 31.0]]].iter().any(|ends| line[..] == ends[..])
    }) {
        line.insert(1, [40.5, line[0][1] + 1e-3]);
    }
    assert_close(check(&grid), (1.0 + 2.0 * 0.5f64.hypot(1e-3)) / 2f64.sqrt(), "bent grid");
}

#[test]
fn points_off_the_network_equal_all_pairs() {
    for seed in seeds() {
        for count in [2, 8, 120] {
            let lines = curved(&spanner_lines(&shapes::uniform(220, seed), 2.0, Metric::Plane), seed);
            let points = shapes::fitted(&shapes::uniform(count, seed + 100), [7.0, 7.0], 18.0);
            let report =
                Checker::new().points(&points).violations_above(1.6).check(&Network::new(&lines)).unwrap();
            let linked = with_links(&lines, &points);
            assert_report(
                &report,
                Metric::Plane,
                &Matrix::new(Metric::Plane, &linked, &[]),
                &points,
                1.6,
                "points",
            );
            assert_eq!((report.place_count(), report.links().len()), (count, count));
            for (link, expected) in report.links().iter().zip(&linked[lines.len()..]) {
                assert!(distance(Metric::Plane, link.foot(), expected[1]) < 1e-12);
            }
        }
    }
}

#[test]
fn lines_join_only_at_shared_vertices_unless_snapped() {
    let crossing = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[2.0, -1.0], [2.0, 1.0]]];
    let touching = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[2.0, 0.0], [2.0, 2.0]]];
    let sharing = [vec![[0.0, 0.0], [2.0, 0.0], [4.0, 0.0]], vec![[2.0, -2.0], [2.0, 0.0], [2.0, 2.0]]];
    let short = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[2.0, 0.5], [2.0, 2.0]]];
    let end_to_end = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[4.25, 0.0], [9.0, 0.0]]];
    let open_ring = [vec![[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 0.25]]];
    let stretch = |lines: &[Vec<Point>], snap| {
        Checker::new().check(&Network::new(lines).snap(snap)).unwrap().max_stretch()
    };
    let corner = Some(4.0 / 8f64.sqrt());
    assert_eq!([stretch(&crossing, 0.0), stretch(&crossing, 0.5), stretch(&touching, 0.0)], [None; 3]);
    assert_eq!([stretch(&sharing, 0.0), stretch(&touching, 1e-9), stretch(&short, 0.5)], [corner; 3]);
    assert_eq!(
        [stretch(&short, 0.49), stretch(&end_to_end, 0.2), stretch(&end_to_end, 0.3)],
        [None, None, Some(1.0)]
    );
    assert_eq!([stretch(&open_ring, 0.0), stretch(&open_ring, 0.3)], [Some(63.0), Some(1.0)]);
}

#[test]
fn fewer_than_two_places_have_stretch_one() {
    let ring = Network::new([[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]]);
    let checkers =
        [Checker::new(), Checker::new().points([[5.0, 5.0]]), Checker::new().points([[0.0; 2]; 0])];
    for checker in checkers {
        let report = checker.violations_above(1.0).check(&ring).unwrap();
        assert_eq!((report.max_stretch(), report.worst(), report.violations()), (Some(1.0), None, &[][..]));
    }
}

#[test]
fn a_link_on_the_sphere_meets_the_great_circle() {
    // This line passes far north of the parallel through its ends, and so north of the point.
    let network = Network::new([[[120.0, 45.0], [-120.0, 45.0]]]);
    let report =
        Checker::new().metric(Metric::Sphere).points([[180.0, 50.0], [120.0, 45.0]]).check(&network).unwrap();
    let [link] = report.links() else { panic!("{:?}", report.links()) };
    assert_close(link.foot()[0].abs(), 180.0, "longitude");
    assert_close(link.foot()[1], 2f64.atan().to_degrees(), "latitude");
}
