//! Networks of lines, and how they and their places become a graph.

mod attach;
mod join;

use std::ops::Range;

use super::Position;

pub(super) use join::Scene;

/// Lines such as roads or pipes, to [check](crate::Checker) or to [extend](crate::Builder::existing).
///
/// Lines join where they share a vertex, so lines that merely cross do not. A trip costs the length along
/// them, in either direction.
///
/// ```
/// use geospanner::Network;
///
/// let roads = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[2.0, 0.1], [2.0, 1.0], [3.0, 2.0]]];
/// // The second road stops just short of the first.
/// let network = Network::new(&roads).snap(0.2);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    lines: Lines<[f64; 2]>,
    snap: f64,
}

impl Network {
    /// A network of lines, each given as its vertices; a `geo` `LineString` is one such.
    pub fn new(lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>) -> Self {
        let mut all = Lines::default();
        for line in lines {
            all.push(line.into_iter().map(|vertex| vertex.coordinates()));
        }
        Self { lines: all, snap: 0.0 }
    }

    /// Also joins each line's ends to any line within `distance`, in the metric's unit, by straight
    /// connections that count in a trip.
    #[must_use]
    pub fn snap(mut self, distance: f64) -> Self {
        self.snap = distance;
        self
    }

    /// The first and the last vertex of each line. The lines must have been validated.
    pub(super) fn ends(&self) -> Vec<[f64; 2]> {
        self.lines.ends().map(|at| self.lines.vertices[at]).collect()
    }
}

/// The straight way from a point to the nearest spot on a network.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    point: usize,
    foot: [f64; 2],
    length: f64,
}

impl Link {
    /// The index of the point, the first of those that coincide.
    pub fn point(&self) -> usize {
        self.point
    }

    /// The spot on the network.
    pub fn foot(&self) -> [f64; 2] {
        self.foot
    }

    /// The distance between the two, in the metric's unit.
    pub fn length(&self) -> f64 {
        self.length
    }
}

/// Polylines in one flat array.
#[derive(Debug, Clone, PartialEq)]
struct Lines<V> {
    vertices: Vec<V>,
    /// Where each line starts in `vertices`, and where the last one ends.
    starts: Vec<usize>,
}

impl<V> Default for Lines<V> {
    fn default() -> Self {
        Self { vertices: Vec::new(), starts: vec![0] }
    }
}

impl<V> Lines<V> {
    fn push(&mut self, vertices: impl IntoIterator<Item = V>) {
        self.vertices.extend(vertices);
        self.starts.push(self.vertices.len());
    }

    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|bounds| bounds[0]..bounds[1])
    }

    /// The indices of each line's first and last vertex.
    fn ends(&self) -> impl Iterator<Item = usize> {
        self.ranges().flat_map(|line| [line.start, line.end - 1])
    }

    fn line_of(&self, vertex: usize) -> usize {
        self.starts.partition_point(|&start| start <= vertex) - 1
    }
}
