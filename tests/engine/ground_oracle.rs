//! The definition of a spanner on a ground, written out with none of the library's code.
//!
//! It works in floating point, so it cannot tell which of two equal routes the engine should take. It follows
//! the engine's routes instead, and tests at each that the definition allows it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet};

use geospanner::{Algorithm, Builder, Ground, RoutedSpanner};

use super::on_threads;
use super::oracle::{Point, assert_close};

/// Vertices that differ only by rounding are one.
fn key(point: Point) -> [i64; 2] {
    point.map(|coordinate| (coordinate * 1e7).round() as i64)
}

fn is_below(a: f64, b: f64) -> bool {
    a * (1.0 + 1e-9) + 1e-9 < b
}

#[derive(Clone, Default)]
pub struct Steps {
    index: HashMap<[i64; 2], usize>,
    vertices: Vec<Point>,
    neighbours: Vec<BTreeMap<usize, f64>>,
}

impl Steps {
    pub fn vertex(&mut self, point: Point) -> usize {
        *self.index.entry(key(point)).or_insert_with(|| {
            self.vertices.push(point);
            self.neighbours.push(BTreeMap::new());
            self.vertices.len() - 1
        })
    }

    /// Of several steps between two vertices, the cheapest is kept.
    pub fn add(&mut self, from: Point, to: Point, cost: f64) {
        let (a, b) = (self.vertex(from), self.vertex(to));
        for (from, to) in [(a, b), (b, a)].into_iter().filter(|_| a != b) {
            self.neighbours[from].entry(to).and_modify(|known| *known = known.min(cost)).or_insert(cost);
        }
    }

    /// The distance between every two of some points, which must be vertices.
    pub fn between(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let from = |&source: &Point| {
            let mut lengths = vec![f64::INFINITY; self.vertices.len()];
            let mut queue = BinaryHeap::from([Reverse((0, self.index[&key(source)]))]);
            while let Some(Reverse((bits, vertex))) = queue.pop() {
                if lengths[vertex].is_infinite() {
                    lengths[vertex] = f64::from_bits(bits);
                    let onward =
                        self.neighbours[vertex].iter().filter(|(next, _)| lengths[**next].is_infinite());
                    queue.extend(
                        onward.map(|(&next, cost)| Reverse(((lengths[vertex] + cost).to_bits(), next))),
                    );
                }
            }
            points.iter().map(|&point| lengths[self.index[&key(point)]]).collect()
        };
        points.iter().map(from).collect()
    }

    /// The steps along a line, which may leave out vertices where it runs straight on.
    fn along(&self, line: &[Point]) -> Vec<(usize, usize, f64)> {
        let (mut at, mut steps) = (self.index[&key(line[0])], Vec::new());
        for &corner in &line[1..] {
            let span = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]);
            while key(self.vertices[at]) != key(corner) {
                let (here, end) = (self.vertices[at], self.index[&key(corner)]);
                let is_on_the_way = |(next, _): &(&usize, &f64)| {
                    let next = self.vertices[**next];
                    span(here, next) + span(next, corner) < span(here, corner) * (1.0 + 1e-12)
                };
                let onward = || {
                    self.neighbours[at].iter().filter(is_on_the_way).min_by(|a, b| {
                        // A link may run in line with the grid, but leads nowhere.
                        self.neighbours[*b.0].len().cmp(&self.neighbours[*a.0].len())
                    })
                };
                let (&next, &cost) = self.neighbours[at].get_key_value(&end).or_else(onward).expect("a step");
                steps.push((at.min(next), at.max(next), cost));
                at = next;
            }
        }
        steps
    }

    fn without_steps(&self) -> Self {
        Self { neighbours: vec![BTreeMap::new(); self.vertices.len()], ..self.clone() }
    }
}

/// Each route is a shortest one, for a pair that lacked a t-path at a time when all shorter pairs had one.
#[track_caller]
pub fn assert_greedy(
    spanner: &RoutedSpanner,
    ground: &Steps,
    points: &[Point],
    [stretch, allowance]: [f64; 2],
    case: &str,
) {
    let best = ground.between(points);
    let limit =
        |a: usize, b: usize| if stretch.is_finite() { stretch * best[a][b] + allowance } else { 1e300 };
    let pairs = || (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let (mut network, mut taken) = (ground.without_steps(), HashMap::new());
    let assert_served = |trips: &[Vec<f64>], below: f64| {
        for (a, b) in pairs().filter(|&(a, b)| is_below(best[a][b], below)) {
            assert!(!is_below(limit(a, b), trips[a][b]), "{case}: no t-path from {a} to {b}");
        }
    };
    let mut previous = 0.0;
    for (rank, route) in spanner.routes().iter().enumerate() {
        let (from, to, trips) = (route.from(), route.to(), network.between(points));
        let steps = ground.along(route.vertices());
        assert_eq!([route.vertices()[0], *route.vertices().last().unwrap()], [points[from], points[to]]);
        assert_close(1.0 + steps.iter().map(|step| step.2).sum::<f64>(), 1.0 + best[from][to], case);
        assert_close(1.0 + route.cost(), 1.0 + best[from][to], case);
        assert!(!is_below(route.cost(), previous), "{case}: route {rank} is out of order");
        assert!(trips[from][to] > limit(from, to) * (1.0 + 1e-13), "{case}: route {rank} is not needed");
        assert_eq!(route.in_mst(), trips[from][to].is_infinite(), "{case}: route {rank}");
        assert_served(&trips, route.cost());
        for (a, b, cost) in steps {
            network.add(ground.vertices[a], ground.vertices[b], cost);
            taken.entry((a, b)).or_insert(rank);
        }
        previous = route.cost();
    }
    assert_served(&network.between(points), f64::INFINITY);
    for component in spanner.components() {
        let reachable = (0..points.len()).filter(|&to| best[component[0]][to].is_finite());
        assert!(reachable.filter(|&to| spanner.vertex_of(to) == to).eq(component.iter().copied()), "{case}");
    }
    assert_sections(spanner, ground, &network, taken, points, case);
}

/// The sections hold each step once, and meet only at their ends.
#[track_caller]
fn assert_sections(
    spanner: &RoutedSpanner,
    ground: &Steps,
    network: &Steps,
    mut taken: HashMap<(usize, usize), usize>,
    points: &[Point],
    case: &str,
) {
    let places: HashSet<_> = points.iter().map(|&point| ground.index[&key(point)]).collect();
    let mut nodes = HashMap::new();
    for section in spanner.sections() {
        let (line, steps) = (section.vertices(), ground.along(section.vertices()));
        assert_close(1.0 + section.cost(), 1.0 + steps.iter().map(|step| step.2).sum::<f64>(), case);
        let ends = [line[0], line[line.len() - 1]];
        let at_ends = ends.map(|end| ground.index[&key(end)]);
        for (a, b, _) in steps {
            assert_eq!(taken.remove(&(a, b)), Some(section.route()), "{case}");
            for inner in [a, b].into_iter().filter(|vertex| !at_ends.contains(vertex)) {
                assert!(network.neighbours[inner].len() == 2 && !places.contains(&inner), "{case}");
            }
        }
        for (end, spot) in ends.into_iter().enumerate() {
            assert_eq!(*nodes.entry(section.nodes()[end]).or_insert(spot), spot, "{case}");
            let point = points.iter().position(|&point| key(point) == key(spot));
            assert_eq!(section.points()[end], point, "{case}");
        }
        assert!(!section.is_link() || section.points()[0].is_some(), "{case}");
    }
    assert!(taken.is_empty(), "{case}: some steps are in no section");
    assert_eq!(nodes.values().map(|&node| key(node)).collect::<HashSet<_>>().len(), nodes.len(), "{case}");
}

/// Builds by pruning on one thread and on several, and by trying all pairs, and demands the same result.
#[track_caller]
pub fn assert_exact_on(
    builder: &Builder<'_>,
    ground: Ground<'_>,
    points: &[Point],
    case: &str,
) -> RoutedSpanner {
    let naive = builder.clone().algorithm(Algorithm::Naive).build_on(ground, points).unwrap();
    for threads in [1, 3] {
        let pruned = on_threads(threads, || builder.build_on(ground, points).unwrap());
        let at = pruned.routes().iter().zip(naive.routes()).take_while(|(a, b)| a == b).count();
        assert_eq!(
            pruned.routes().get(at),
            naive.routes().get(at),
            "{case}: route {at} on {threads} threads"
        );
        assert!(pruned.sections() == naive.sections(), "{case}");
    }
    naive
}

/// The sections as lines, which say nothing of the order of the input.
pub fn section_lines(spanner: &RoutedSpanner) -> Vec<Vec<Point>> {
    spanner.sections().iter().map(|section| section.vertices().to_vec()).collect()
}

/// Stretches with allowances.
pub const BOUNDS: [[f64; 2]; 6] =
    [[1.05, 0.0], [1.5, 0.0], [2.0, 0.0], [1.2, 1.0], [7.0, 0.25], [f64::INFINITY, 0.0]];
