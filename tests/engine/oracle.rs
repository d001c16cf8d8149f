//! The definitions, written out with none of the library's code.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use geospanner::Metric;

pub type Point = [f64; 2];

pub fn distance(metric: Metric, a: Point, b: Point) -> f64 {
    if metric == Metric::Plane {
        return squared(a, b).sqrt();
    }
    // Vincenty's form of the great-circle distance, with the cancelling term rewritten.
    let (from, to, across) = (a[1].to_radians(), b[1].to_radians(), (b[0] - a[0]).to_radians());
    let versine = 2.0 * (across / 2.0).sin().powi(2);
    let north = (b[1] - a[1]).to_radians().sin() + from.sin() * to.cos() * versine;
    (to.cos() * across.sin()).hypot(north).atan2((to - from).cos() - from.cos() * to.cos() * versine)
}

fn squared(a: Point, b: Point) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// The network distance between every two vertices.
pub struct Matrix {
    metric: Metric,
    index: HashMap<[u64; 2], usize>,
    lengths: Vec<Vec<f64>>,
}

fn bits(point: Point) -> [u64; 2] {
    point.map(|coordinate| (coordinate + 0.0).to_bits())
}

impl Matrix {
    pub fn new(metric: Metric, lines: &[Vec<Point>], points: &[Point]) -> Self {
        let mut index = HashMap::new();
        for &vertex in lines.iter().flatten().chain(points) {
            let next = index.len();
            index.entry(bits(vertex)).or_insert(next);
        }
        let row = |from| (0..index.len()).map(|to| if from == to { 0.0 } else { f64::INFINITY }).collect();
        let mut matrix = Self { metric, lengths: (0..index.len()).map(row).collect(), index };
        for segment in lines.iter().flat_map(|line| line.windows(2)) {
            matrix.connect(segment[0], segment[1]);
        }
        matrix
    }

    fn connect(&mut self, from: Point, to: Point) {
        let length = distance(self.metric, from, to);
        let [a, b] = [from, to].map(|end| self.lengths[self.index[&bits(end)]].clone());
        for (x, row) in self.lengths.iter_mut().enumerate() {
            for (y, known) in row.iter_mut().enumerate() {
                *known = known.min(a[x] + length + b[y]).min(b[x] + length + a[y]);
            }
        }
    }

    pub fn length(&self, from: Point, to: Point) -> f64 {
        self.lengths[self.index[&bits(from)]][self.index[&bits(to)]]
    }

    pub fn stretch(&self, from: Point, to: Point) -> f64 {
        self.length(from, to) / distance(self.metric, from, to)
    }

    /// The largest stretch from one place to any of the others.
    pub fn worst_from(&self, from: Point, places: &[Point]) -> f64 {
        places.iter().filter(|&&to| to != from).map(|&to| self.stretch(from, to)).fold(1.0, f64::max)
    }

    pub fn max_stretch(&self, places: &[Point]) -> f64 {
        places.iter().map(|&from| self.worst_from(from, places)).fold(1.0, f64::max)
    }

    /// The edges that the greedy algorithm adds, as indices of each point's first occurrence.
    pub fn greedy(&mut self, points: &[Point], stretch: f64) -> Vec<(usize, usize)> {
        self.greedy_with_allowance(points, stretch, 0.0)
    }

    pub fn greedy_with_allowance(
        &mut self,
        points: &[Point],
        stretch: f64,
        allowance: f64,
    ) -> Vec<(usize, usize)> {
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| points[a].partial_cmp(&points[b]).unwrap());
        order.dedup_by_key(|at| points[*at]);
        let metric = self.metric;
        let key = |a, b| if metric == Metric::Plane { squared(a, b) } else { distance(metric, a, b) };
        let mut pairs = Vec::new();
        for (low, &a) in order.iter().enumerate() {
            pairs.extend(order[low + 1..].iter().map(|&b| (key(points[a], points[b]), a, b)));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut edges = Vec::new();
        for (_, a, b) in pairs {
            if self.length(points[a], points[b])
                > stretch * (1.0 + 1e-12) * distance(metric, points[a], points[b]) + allowance
            {
                self.connect(points[a], points[b]);
                edges.push((a.min(b), a.max(b)));
            }
        }
        edges
    }
}

/// Adjacency lists and Dijkstra's algorithm, for planar networks that are too large for a `Matrix`.
pub struct Lists {
    index: HashMap<[u64; 2], usize>,
    vertices: Vec<Point>,
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl Lists {
    /// The network of straight lines, every end of which is a place.
    pub fn new(lines: &[Vec<Point>]) -> Self {
        let (mut index, mut vertices) = (HashMap::new(), Vec::new());
        for &vertex in lines.iter().flatten() {
            index.entry(bits(vertex)).or_insert_with(|| {
                vertices.push(vertex);
                vertices.len() - 1
            });
        }
        let mut neighbours = vec![Vec::new(); vertices.len()];
        for line in lines {
            let &[from, to] = &line[..] else { panic!("{line:?} is not straight") };
            let (a, b, length) = (index[&bits(from)], index[&bits(to)], distance(Metric::Plane, from, to));
            neighbours[a].push((b, length));
            neighbours[b].push((a, length));
        }
        Self { index, vertices, neighbours }
    }

    pub fn places(&self) -> &[Point] {
        &self.vertices
    }

    /// The largest stretch from one place to any of the others.
    pub fn worst_from(&self, from: Point) -> f64 {
        let mut lengths = vec![f64::INFINITY; self.vertices.len()];
        let source = self.index[&bits(from)];
        lengths[source] = 0.0;
        // Lengths are never negative, so their bits are in the same order.
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((length, vertex))) = queue.pop() {
            if f64::from_bits(length) > lengths[vertex] {
                continue;
            }
            for &(next, weight) in &self.neighbours[vertex] {
                if lengths[vertex] + weight < lengths[next] {
                    lengths[next] = lengths[vertex] + weight;
                    queue.push(Reverse((lengths[next].to_bits(), next)));
                }
            }
        }
        let others = self.vertices.iter().zip(lengths).filter(|&(&to, _)| to != from);
        others.map(|(&to, length)| length / distance(Metric::Plane, from, to)).fold(1.0, f64::max)
    }
}

/// The lines with each point's straight link to its nearest spot on them, in the plane.
pub fn with_links(lines: &[Vec<Point>], points: &[Point]) -> Vec<Vec<Point>> {
    let mut lines = lines.to_vec();
    let mut links = Vec::new();
    for &point in points {
        let mut best = (f64::INFINITY, 0, 0, point);
        for (line, vertices) in lines.iter().enumerate() {
            for (at, ends) in vertices.windows(2).enumerate() {
                let (a, b) = (ends[0], ends[1]);
                let share =
                    ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / squared(a, b);
                let between = [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
                let foot = if share >= 1.0 {
                    b
                } else if share > 0.0 {
                    between
                } else {
                    a
                };
                if squared(point, foot) < best.0 {
                    best = (squared(point, foot), line, at, foot);
                }
            }
        }
        lines[best.1].insert(best.2 + 1, best.3);
        links.push(vec![point, best.3]);
    }
    lines.extend(links);
    lines
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, case: &str) {
    assert!(
        actual == expected || (actual - expected).abs() <= 1e-9 * actual.abs().min(expected.abs()),
        "{case}: {actual} is not {expected}"
    );
}
