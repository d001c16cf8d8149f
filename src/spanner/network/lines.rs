//! Polylines in one flat array.

use std::ops::Range;

use rayon::prelude::*;

use crate::spanner::geometry::Point;

#[derive(Debug, Clone, PartialEq)]
pub(in crate::spanner) struct Lines<V> {
    pub(in crate::spanner) vertices: Vec<V>,
    /// Where each line starts in `vertices`, and where the last one ends.
    pub(in crate::spanner) starts: Vec<usize>,
}

impl<V> Default for Lines<V> {
    fn default() -> Self {
        Self { vertices: Vec::new(), starts: vec![0] }
    }
}

impl<V> Lines<V> {
    pub(in crate::spanner) fn push(&mut self, vertices: impl IntoIterator<Item = V>) {
        self.vertices.extend(vertices);
        self.starts.push(self.vertices.len());
    }

    pub(in crate::spanner) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(in crate::spanner) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|bounds| bounds[0]..bounds[1])
    }

    /// The indices of each line's first and last vertex.
    pub(in crate::spanner) fn ends(&self) -> impl Iterator<Item = usize> {
        self.ranges().flat_map(|line| [line.start, line.end - 1])
    }

    pub(in crate::spanner) fn line_of(&self, vertex: usize) -> usize {
        self.starts.partition_point(|&start| start <= vertex) - 1
    }
}

impl<P: Point> Lines<P> {
    /// The same lines with further vertices, each given with the index of the vertex that starts its segment.
    pub(in crate::spanner) fn with_vertices(&self, mut new: Vec<(usize, P)>) -> Self {
        let order = |&(start, vertex): &(usize, P)| (start, self.vertices[start].key(vertex), vertex);
        new.par_sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
        new.dedup();
        let mut lines = Self::default();
        lines.vertices.reserve(self.vertices.len() + new.len());
        let mut new = new.into_iter().peekable();
        for line in self.ranges() {
            for at in line {
                lines.vertices.push(self.vertices[at]);
                while let Some((_, vertex)) = new.next_if(|&(start, _)| start == at) {
                    lines.vertices.push(vertex);
                }
            }
            lines.starts.push(lines.vertices.len());
        }
        lines
    }

    /// The length of one of the `ranges`.
    pub(in crate::spanner) fn length(&self, line: Range<usize>) -> f64 {
        self.vertices[line].windows(2).map(|step| step[0].distance(step[1])).sum()
    }
}
