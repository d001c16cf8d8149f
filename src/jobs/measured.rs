//! A spanner with the lengths that users see.

use super::summary::{Lengths, Size};
use crate::crs::Ruler;
use crate::spanner::Spanner;

pub(super) struct Measured {
    pub(super) spanner: Spanner,
    /// The edges, then the links, whose feet are numbered after the points.
    pub(super) pairs: Vec<[usize; 2]>,
    /// The length of each pair.
    pub(super) lengths: Vec<f64>,
    pub(super) totals: Lengths,
    max_degree: usize,
}

impl Measured {
    pub(super) fn new(spanner: Spanner, point_count: usize, ruler: &Ruler) -> Self {
        let edges = spanner.edges();
        let links = spanner.links().iter().zip(point_count..).map(|(link, foot)| [link.point(), foot]);
        let pairs: Vec<_> = edges.iter().map(|edge| [edge.from(), edge.to()]).chain(links).collect();
        let lengths = ruler.lengths(&pairs);
        let totals = Lengths::of(edges, &lengths);
        let max_degree = (0..point_count).map(|point| spanner.degree(point)).max().unwrap_or(0);
        Self { spanner, pairs, lengths, totals, max_degree }
    }

    pub(super) fn size(&self, has_existing: bool) -> Size {
        let Self { spanner, totals, max_degree, .. } = self;
        Size {
            distinct: spanner.vertex_count(),
            edges: spanner.edges().len(),
            links: has_existing.then(|| spanner.links().len()),
            lengths: *totals,
            max_degree: *max_degree,
            routed: None,
        }
    }

    pub(super) fn link_lengths(&self) -> &[f64] {
        &self.lengths[self.spanner.edges().len()..]
    }
}
