//! Adding vertices where a change of coordinates would bend a straight segment.

use super::xy::{Xy, distance, midpoint};
use crate::polylines::Polylines;

/// A segment is halved at most this often. Across the edge of a map it never becomes straight.
const MAX_HALVINGS: usize = 16;

/// Lines whose vertices are known before and after a change of coordinates.
pub(crate) struct MappedLines {
    pub(crate) before: Polylines,
    /// Where each vertex lands.
    pub(crate) after: Vec<Xy>,
}

/// A segment in both coordinates, and how far its middle lands from the straight line after the change.
pub(crate) struct Bend {
    pub(crate) before: [Xy; 2],
    pub(crate) after: [Xy; 2],
    pub(crate) offset: f64,
}

impl MappedLines {
    /// Halves segments for as long as their bend matters. The result is the same in either direction of a line.
    pub(crate) fn straightened(
        mut self,
        map: impl Fn(&[Xy]) -> Vec<Xy>,
        matters: impl Fn(&Bend) -> bool,
    ) -> Self {
        // The segments that are yet to be tested, by their first vertices.
        let mut open: Vec<usize> = self.before.segments().map(|[first, _]| first).collect();
        for _ in 0..MAX_HALVINGS {
            let (before, after) = (&self.before.vertices, &self.after);
            let middles: Vec<_> = open.iter().map(|&at| midpoint(before[at], before[at + 1])).collect();
            let is_bent = |&((&at, _), landed): &((&usize, &Xy), Xy)| {
                let (before, after) = ([before[at], before[at + 1]], [after[at], after[at + 1]]);
                let offset = offset_from(after, landed);
                offset.is_finite() && matters(&Bend { before, after, offset })
            };
            let bent = open.iter().zip(&middles).zip(map(&middles)).filter(is_bent);
            let new: Vec<_> = bent.map(|((&at, &middle), landed)| (at, [middle, landed])).collect();
            if new.is_empty() {
                break;
            }
            open = new.iter().enumerate().flat_map(|(added, (at, _))| [at + added, at + added + 1]).collect();
            self = self.with_vertices(&new);
        }
        self
    }

    /// Each new vertex comes after the one at its index. They are in order.
    fn with_vertices(self, new: &[(usize, [Xy; 2])]) -> Self {
        let merged = |old: Vec<Xy>, which: usize| {
            let (mut all, mut done) = (Vec::with_capacity(old.len() + new.len()), 0);
            for &(at, vertex) in new {
                all.extend(old[done..=at].iter().chain([&vertex[which]]));
                done = at + 1;
            }
            all.extend(&old[done..]);
            all
        };
        let starts =
            self.before.starts.iter().map(|&start| start + new.partition_point(|it| it.0 < start)).collect();
        let before = Polylines { vertices: merged(self.before.vertices, 0), starts };
        Self { before, after: merged(self.after, 1) }
    }
}

fn offset_from([a, b]: [Xy; 2], point: Xy) -> f64 {
    let (a, b) = if a < b { (a, b) } else { (b, a) };
    ((b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])).abs() / distance(a, b)
}
