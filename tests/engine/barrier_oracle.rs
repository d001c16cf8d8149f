//! Shortest routes round barriers by a brute-force visibility graph, written with none of the library's code.
//!
//! Each vertex of the graph is moved a little into the free space beside it, so that no test of sight has a line
//! that merely touches a barrier. Lengths are taken between the true positions.

use std::f64::consts::{PI, TAU};

use geospanner::{Barriers, RoutedSpanner};

use super::oracle::{Point, assert_close};
use super::shapes::Random;

const SHIFT: f64 = 1e-7;
const SAME: f64 = 1e-10;

pub type Polygon = Vec<Vec<Point>>;

#[derive(Clone, Default)]
pub struct Map {
    pub within: Vec<Polygon>,
    pub avoid: Vec<Polygon>,
    pub walls: Vec<Vec<Point>>,
}

pub fn span(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn cross(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn between([a, b]: [Point; 2], share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

fn foot(point: Point, [a, b]: [Point; 2]) -> Point {
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    between([a, b], (along / span(a, b).powi(2)).clamp(0.0, 1.0))
}

/// The share of the first segment at which it crosses the second.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<f64> {
    let (of_a, of_b) = (cross(c, d, a), cross(c, d, b));
    (of_a * of_b < 0.0 && cross(a, b, c) * cross(a, b, d) <= 0.0).then(|| of_a / (of_a - of_b))
}

fn ring_sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]).filter(|[a, b]| a != b)
}

fn is_in(polygon: &Polygon, point: Point) -> bool {
    let winds = |ring: &Vec<Point>| {
        let turn = |[a, b]: [Point; 2]| match (a[1] <= point[1], b[1] <= point[1]) {
            (true, false) => i32::from(cross(a, b, point) > 0.0),
            (false, true) => -i32::from(cross(a, b, point) < 0.0),
            _ => 0,
        };
        ring_sides(ring).map(turn).sum::<i32>() != 0
    };
    winds(&polygon[0]) && !polygon[1..].iter().any(winds)
}

impl Map {
    pub fn barriers(&self) -> Barriers {
        let barriers = Barriers::new().avoid(&self.avoid).walls(&self.walls);
        if self.within.is_empty() { barriers } else { barriers.within(&self.within) }
    }

    /// Those that cannot be crossed whatever lies beside them come first, and their number is given.
    fn sides(&self) -> (Vec<[Point; 2]>, usize) {
        let of_walls = self.walls.iter().flat_map(|wall| wall.windows(2)).map(|side| [side[0], side[1]]);
        let mut sides: Vec<_> =
            of_walls.chain(self.avoid.iter().flatten().flat_map(|ring| ring_sides(ring))).collect();
        let count = sides.len();
        sides.extend(self.within.iter().flatten().flat_map(|ring| ring_sides(ring)));
        (sides, count)
    }

    pub fn vertices(&self) -> Vec<Point> {
        self.sides().0.concat()
    }

    fn is_free(&self, point: Point) -> bool {
        let is_within = self.within.is_empty() || self.within.iter().any(|polygon| is_in(polygon, point));
        is_within && !self.avoid.iter().any(|polygon| is_in(polygon, point))
    }

    /// The free gaps between the sides at a spot, each as its first direction and its angle.
    fn gaps(&self, spot: Point, sides: &[[Point; 2]]) -> Vec<[f64; 2]> {
        let ends = sides.iter().filter(|&&side| span(foot(spot, side), spot) < SAME).flatten();
        let mut angles: Vec<_> = ends
            .filter(|&&end| span(end, spot) > SAME)
            .map(|end| (end[1] - spot[1]).atan2(end[0] - spot[0]))
            .collect();
        angles.sort_by(f64::total_cmp);
        angles.extend(match angles.first() {
            Some(first) => vec![first + TAU],
            None => vec![0.0, TAU],
        });
        let gaps = angles.windows(2).map(|pair| [pair[0], pair[1] - pair[0]]).filter(|gap| gap[1] > 1e-8);
        gaps.filter(|gap| self.is_free(shifted(spot, gap[0] + gap[1] / 2.0))).collect()
    }

    /// The spots where sides end or cross.
    fn corners(sides: &[[Point; 2]]) -> Vec<Point> {
        let pairs = sides.iter().flat_map(|&a| sides.iter().map(move |&b| (a, b)));
        let mut corners: Vec<Point> = Vec::new();
        for corner in
            sides.concat().into_iter().chain(pairs.filter_map(|(a, b)| Some(between(a, crossing(a, b)?))))
        {
            if corners.iter().all(|&known| span(known, corner) > SAME) {
                corners.push(corner);
            }
        }
        corners
    }

    /// The points without those whose link could go more than one way, each with its nearest free spot.
    pub fn with_feet(&self, points: &[Point]) -> Vec<(Point, Point)> {
        let (sides, _) = self.sides();
        let corners = Self::corners(&sides);
        let with_foot = |&point: &Point| {
            if !self.gaps(point, &sides).is_empty() {
                return Some((point, point));
            }
            let mut feet: Vec<_> =
                sides.iter().map(|&side| foot(point, side)).chain(corners.iter().copied()).collect();
            feet.sort_by(|&a, &b| span(a, point).total_cmp(&span(b, point)));
            let mut free = feet.into_iter().filter(|&foot| !self.gaps(foot, &sides).is_empty());
            let nearest = free.next()?;
            let is_tied = free
                .take_while(|&it| span(it, point) < span(nearest, point) + 1e-9)
                .any(|it| span(it, nearest) > SAME);
            (!is_tied && self.gaps(nearest, &sides).len() == 1).then_some((point, nearest))
        };
        points.iter().filter_map(with_foot).collect()
    }

    /// The length of the shortest route between every two points.
    pub fn distances(&self, points: &[(Point, Point)]) -> Vec<Vec<f64>> {
        let ((sides, solid), mut random) = (self.sides(), Random::new(5));
        // A true position and a shifted one. The ends of a wide gap get one each, to see along both of its sides.
        let mut beside = |spot: Point| {
            let shares = |angle: f64| if angle > 0.9 * PI { vec![0.2, 0.5, 0.8] } else { vec![0.5] };
            let angles = self
                .gaps(spot, &sides)
                .into_iter()
                .flat_map(|[first, angle]| shares(angle).into_iter().map(move |share| first + share * angle));
            angles.map(|angle| (spot, shifted(spot, angle + 1e-3 * random.unit()))).collect::<Vec<_>>()
        };
        let of_points: Vec<_> = points.iter().map(|&(_, foot)| beside(foot)).collect();
        let nodes: Vec<_> = of_points
            .concat()
            .into_iter()
            .chain(Self::corners(&sides).into_iter().flat_map(beside))
            .collect();
        let sees = |a: Point, b: Point| {
            let mut shares: Vec<f64> =
                sides[solid..].iter().filter_map(|&side| crossing([a, b], side)).chain([0.0, 1.0]).collect();
            shares.sort_by(f64::total_cmp);
            let mut middles = shares
                .windows(2)
                .filter(|it| (it[1] - it[0]) * span(a, b) > 1e-12)
                .map(|it| between([a, b], (it[0] + it[1]) / 2.0));
            sides[..solid].iter().all(|&side| crossing([a, b], side).is_none())
                && middles.all(|middle| self.is_free(middle))
        };
        let mut lengths = vec![vec![f64::INFINITY; nodes.len()]; nodes.len()];
        for (a, b) in (0..nodes.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let is_one_point = a < of_points.iter().map(Vec::len).sum() && nodes[a].0 == nodes[b].0;
            if is_one_point || sees(nodes[a].1, nodes[b].1) {
                (lengths[a][b], lengths[b][a]) = (span(nodes[a].0, nodes[b].0), span(nodes[a].0, nodes[b].0));
            }
        }
        shortest_paths(&mut lengths);
        let node = |point: usize| of_points[..point].iter().map(Vec::len).sum::<usize>();
        let link = |point: usize| span(points[point].0, points[point].1);
        let distance = |a: usize, b: usize| {
            if points[a].0 == points[b].0 { 0.0 } else { link(a) + lengths[node(a)][node(b)] + link(b) }
        };
        (0..points.len()).map(|a| (0..points.len()).map(|b| distance(a, b)).collect()).collect()
    }
}

fn shifted([x, y]: Point, angle: f64) -> Point {
    [x + SHIFT * angle.cos(), y + SHIFT * angle.sin()]
}

/// Floyd and Warshall's algorithm.
fn shortest_paths(lengths: &mut [Vec<f64>]) {
    for via in 0..lengths.len() {
        let onward = lengths[via].clone();
        for row in lengths.iter_mut() {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(known, rest)| *known = known.min(first + rest));
        }
    }
}

/// Each route is as short as `best` says, for a pair that lacked a t-path at a time when all shorter pairs had one.
#[track_caller]
pub fn assert_greedy_for(
    spanner: &RoutedSpanner,
    best: &[Vec<f64>],
    [stretch, allowance]: [f64; 2],
    case: &str,
) {
    // The points come first, and then the other nodes.
    let (count, sections) = (best.len(), spanner.sections());
    let node_count = sections.iter().flat_map(|section| section.nodes()).max().map_or(0, |last| last + 1);
    let mut trips: Vec<Vec<f64>> = vec![vec![f64::INFINITY; count + node_count]; count + node_count];
    (0..trips.len()).for_each(|node| trips[node][node] = 0.0);
    let limit =
        |a: usize, b: usize| if stretch.is_finite() { stretch * best[a][b] + allowance } else { 1e300 };
    let assert_served = |trips: &[Vec<f64>], below: f64| {
        for (a, b) in (0..count)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|&(a, b)| best[a][b] < below * (1.0 - 1e-9))
        {
            let trip = trips[spanner.vertex_of(a)][spanner.vertex_of(b)];
            assert!(trip <= limit(a, b) * (1.0 + 1e-9) + 1e-12, "{case}: no t-path from {a} to {b}");
        }
    };
    for (rank, route) in spanner.routes().iter().enumerate() {
        let (from, to, case) = (route.from(), route.to(), &format!("{case}, route {:?}", route.vertices()));
        assert_close(
            route.vertices().windows(2).map(|step| span(step[0], step[1])).sum(),
            best[from][to],
            case,
        );
        assert!(trips[from][to] > limit(from, to) * (1.0 + 1e-13), "{case} is not needed");
        assert_served(&trips, best[from][to]);
        for section in sections.iter().filter(|section| section.route() == rank) {
            let [a, b] = [0, 1]
                .map(|end| trips[section.points()[end].unwrap_or(count + section.nodes()[end])].clone());
            for (x, row) in trips.iter_mut().enumerate() {
                for (y, known) in row.iter_mut().enumerate() {
                    *known = known.min(section.length() + (a[x] + b[y]).min(b[x] + a[y]));
                }
            }
        }
    }
    assert_served(&trips, f64::INFINITY);
}
