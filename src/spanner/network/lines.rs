//! Polylines in one flat array.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Lines<V> {
    pub(super) vertices: Vec<V>,
    /// Where each line starts in `vertices`, and where the last one ends.
    pub(super) starts: Vec<usize>,
}

impl<V> Default for Lines<V> {
    fn default() -> Self {
        Self { vertices: Vec::new(), starts: vec![0] }
    }
}

impl<V> Lines<V> {
    pub(super) fn push(&mut self, vertices: impl IntoIterator<Item = V>) {
        self.vertices.extend(vertices);
        self.starts.push(self.vertices.len());
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|bounds| bounds[0]..bounds[1])
    }

    /// The indices of each line's first and last vertex.
    pub(super) fn ends(&self) -> impl Iterator<Item = usize> {
        self.ranges().flat_map(|line| [line.start, line.end - 1])
    }

    pub(super) fn line_of(&self, vertex: usize) -> usize {
        self.starts.partition_point(|&start| start <= vertex) - 1
    }
}
