//! Checks of grids and rings, where a great many pairs tie for the largest stretch, against all pairs.

use geospanner::{Checker, Network};

use super::check::Lines;
use super::oracle::{Lists, Point};
use super::shapes::{self, Random};
use super::{on_threads, seeds};

/// The steps to a node's neighbours in columns and rows.
const SQUARES: &[[i32; 2]] = &[[1, 0], [0, 1]];
const TRIANGLES: &[[i32; 2]] = &[[1, 0], [0, 1], [-1, 1]];
const WITH_DIAGONALS: &[[i32; 2]] = &[[1, 0], [0, 1], [-1, 1], [1, 1]];
const SIDE: i32 = 14;

/// Where the node of a column and a row lies, and whether there is one.
type Position<'a> = &'a dyn Fn([f64; 2]) -> Point;
type Outline<'a> = &'a dyn Fn([i32; 2]) -> bool;

fn grid(steps: &[[i32; 2]], is_node: Outline, position: Position) -> Lines {
    let nodes = (0..SIDE * SIDE).map(|at| [at % SIDE, at / SIDE]);
    let edges = nodes.flat_map(|[x, y]| steps.iter().map(move |[dx, dy]| [[x, y], [x + dx, y + dy]]));
    let is_inside = |node: &[i32; 2]| node.iter().all(|at| (0..SIDE).contains(at)) && is_node(*node);
    let inside = edges.filter(|ends| ends.iter().all(is_inside));
    inside.map(|ends| ends.map(|node| position(node.map(f64::from))).to_vec()).collect()
}

/// The tolerance is tighter than elsewhere, since a wrong proof would miss only a little.
#[track_caller]
fn assert_max_stretch(lines: &Lines, case: &str) {
    let oracle = Lists::new(lines);
    let expected = oracle.places().iter().map(|&from| oracle.worst_from(from)).fold(1.0, f64::max);
    let check = |threads| on_threads(threads, || Checker::new().check(&Network::new(lines)).unwrap());
    let report = check(1);
    let found = report.max_stretch().unwrap_or(f64::INFINITY);
    assert!(found == expected || (found / expected - 1.0).abs() < 2e-12, "{case}: {found} is not {expected}");
    assert!(report == check(3), "{case}");
}

#[test]
fn grids_of_every_kind_equal_all_pairs() {
    for seed in seeds() {
        let mut random = Random::new(seed);
        let (shifts, aspect) = ([(); 2 * SIDE as usize].map(|()| 0.8 * random.unit()), 1.0 + random.unit());
        let positions: [(&str, Position); 6] = [
            ("even", &|node| node),
            ("oblong", &|[x, y]| [5e5 + 100.0 * aspect * x, 5e6 + 100.0 * y]),
            ("uneven", &|[x, y]| [x + shifts[x as usize], y + shifts[(SIDE + y as i32) as usize]]),
            ("turned", &|[x, y]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y]),
            ("at 60°", &|[x, y]| [x + y / 2.0, y * 0.75f64.sqrt()]),
            ("one node moved", &|[x, y]| [if [x, y] == [5.0, 9.0] { x + 1e-9 } else { x }, y]),
        ];
        let outlines: [(&str, Outline); 5] = [
            ("whole", &|_| true),
            ("a disc", &|[x, y]| (x - 7).pow(2) + (y - 6).pow(2) < 40),
            ("an L", &|[x, y]| x < 6 || y < 8),
            ("with a notch", &|[x, y]| x != 4 || y > 0),
            ("with a hole", &|node| node != [9, 4]),
        ];
        for steps in [SQUARES, TRIANGLES, WITH_DIAGONALS] {
            for (spacing, position) in positions {
                for (outline, is_node) in outlines {
                    let mut lines = grid(steps, is_node, position);
                    let case = format!("{steps:?}, {spacing}, {outline}, seed {seed}");
                    assert_max_stretch(&lines, &case);
                    lines.swap_remove((random.unit() * lines.len() as f64) as usize);
                    assert_max_stretch(&lines, &format!("{case}, less an edge"));
                }
            }
        }
    }
}

#[test]
fn rings_with_a_few_more_lines_equal_all_pairs() {
    for seed in seeds() {
        for (count, width) in [(600, 1.0), (601, 1.0), (700, 1.001), (500, 3.0)] {
            let mut points: Vec<_> =
                shapes::circle(count, seed).iter().map(|&[x, y]| [width * x, y]).collect();
            points.sort_by(|a, b| a[1].atan2(a[0]).total_cmp(&b[1].atan2(b[0])));
            let mut lines: Lines = (0..count).map(|at| vec![points[at], points[(at + 1) % count]]).collect();
            let spur = points[9].map(|coordinate| 1.01 * coordinate);
            let more = [[7, 40], [100, 101], [0, count / 2]].map(|ends| ends.map(|end| points[end]));
            assert_max_stretch(&lines, &format!("{count}, seed {seed}"));
            for line in [[points[9], spur]].into_iter().chain(more) {
                lines.push(line.to_vec());
                assert_max_stretch(&lines, &format!("{count} with {line:?}, seed {seed}"));
            }
        }
    }
}
