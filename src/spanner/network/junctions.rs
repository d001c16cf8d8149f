//! Joining lines at their shared vertices into a graph.

use rayon::prelude::*;

use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::geometry::{Point, Sites};
use crate::spanner::graph::GivenEdge;

const NO_JUNCTION: u32 = u32::MAX;

/// The points where lines end or meet, which are the vertices of the graph.
pub(super) struct Junctions<P> {
    pub(super) sites: Sites<P>,
    /// For each vertex of the lines, its junction or `NO_JUNCTION`.
    pub(super) junction_at: Vec<u32>,
}

/// The part of a line that an edge stands for, as indices into the lines' vertices.
#[derive(Clone, Copy)]
pub(super) struct LinePart {
    pub(super) first: u32,
    pub(super) last: u32,
}

impl<P: Point> Junctions<P> {
    pub(super) fn new(lines: &Polylines<P>) -> Result<Self, Error> {
        let mut all = Sites::new(&lines.vertices)?;
        let mut junction_at = std::mem::take(&mut all.vertex_of);
        // A line's ends count twice, so the junctions are the points with more than one visit.
        let mut visits = vec![0u8; all.points.len()];
        for vertex in junction_at.iter().copied().chain(lines.ends().map(|at| junction_at[at])) {
            visits[vertex as usize] = visits[vertex as usize].saturating_add(1);
        }
        if !visits.contains(&1) {
            return Ok(Self { sites: all, junction_at });
        }
        let kept: Vec<usize> = (0..visits.len()).filter(|&vertex| visits[vertex] > 1).collect();
        let sites = Sites::new(&kept.iter().map(|&vertex| all.points[vertex]).collect::<Vec<_>>())?;
        let mut renumbered = vec![NO_JUNCTION; visits.len()];
        for (&old, &new) in kept.iter().zip(&sites.vertex_of) {
            renumbered[old] = new;
        }
        junction_at.par_iter_mut().for_each(|vertex| *vertex = renumbered[*vertex as usize]);
        Ok(Self { sites, junction_at })
    }

    /// An edge for each part of a line between two junctions, and those parts.
    pub(super) fn edges(&self, lines: &Polylines<P>) -> (Vec<GivenEdge>, Vec<LinePart>) {
        let (mut edges, mut parts) = (Vec::with_capacity(lines.count()), Vec::with_capacity(lines.count()));
        for line in lines.ranges() {
            let (mut first, mut length) = (line.start, 0.0);
            for at in line.start + 1..line.end {
                length += lines.vertices[at - 1].distance(lines.vertices[at]);
                let (from, to) = (self.junction_at[first], self.junction_at[at]);
                // A mere bend adds to the length of the edge that is under way.
                if to == NO_JUNCTION {
                    continue;
                }
                // A loop back to the same junction is on no shortest path.
                if from != to {
                    edges.push(GivenEdge { from, to, length });
                    parts.push(LinePart { first: first as u32, last: at as u32 });
                }
                (first, length) = (at, 0.0);
            }
        }
        (edges, parts)
    }
}
