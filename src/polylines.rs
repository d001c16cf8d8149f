//! Polylines in one flat array. The engine, the jobs and the pictures all keep their lines in this form.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polylines<V = [f64; 2]> {
    pub(crate) vertices: Vec<V>,
    /// Where each line starts in `vertices`, and where the last one ends.
    pub(crate) starts: Vec<usize>,
}

impl<V> Default for Polylines<V> {
    fn default() -> Self {
        Self { vertices: Vec::new(), starts: vec![0] }
    }
}

impl<V> Polylines<V> {
    pub(crate) fn push(&mut self, vertices: impl IntoIterator<Item = V>) {
        self.vertices.extend(vertices);
        self.starts.push(self.vertices.len());
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn get(&self, line: usize) -> &[V] {
        &self.vertices[self.starts[line]..self.starts[line + 1]]
    }

    /// The indices of each line's vertices.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|bounds| bounds[0]..bounds[1])
    }

    /// The indices of each line's first and last vertex.
    pub(crate) fn ends(&self) -> impl Iterator<Item = usize> {
        self.ranges().flat_map(|line| [line.start, line.end - 1])
    }

    pub(crate) fn line_of(&self, vertex: usize) -> usize {
        self.starts.partition_point(|&start| start <= vertex) - 1
    }
}

#[cfg(feature = "cli")]
impl<V> Polylines<V> {
    /// Splits a list with one entry for each vertex, such as the vertices in other coordinates, into the lines.
    pub(crate) fn split<'a, T>(&'a self, entries: &'a [T]) -> impl Iterator<Item = &'a [T]> {
        self.ranges().map(|line| &entries[line])
    }

    /// The indices of the two ends of every segment, line after line.
    pub(crate) fn segments(&self) -> impl Iterator<Item = [usize; 2]> {
        self.ranges().flat_map(|line| (line.start + 1..line.end).map(|end| [end - 1, end]))
    }
}

impl<V, L: IntoIterator<Item = V>> FromIterator<L> for Polylines<V> {
    fn from_iter<I: IntoIterator<Item = L>>(lines: I) -> Self {
        let mut all = Self::default();
        lines.into_iter().for_each(|line| all.push(line));
        all
    }
}
