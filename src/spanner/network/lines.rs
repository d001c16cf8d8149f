//! What the engine does with polylines whose vertices are points of a metric.

use std::ops::Range;

use rayon::prelude::*;

use crate::polylines::Polylines;
use crate::spanner::geometry::Point;

impl<P> Polylines<P> {
    /// The same lines with further vertices, each given with the index of the vertex that starts its segment.
    pub(in crate::spanner) fn with_vertices(&self, mut new: Vec<(usize, P)>) -> Self
    where
        P: Point,
    {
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
    pub(in crate::spanner) fn length(&self, line: Range<usize>) -> f64
    where
        P: Point,
    {
        self.vertices[line].windows(2).map(|step| step[0].distance(step[1])).sum()
    }
}
