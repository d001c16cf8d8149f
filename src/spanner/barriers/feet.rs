//! The nearest free spot to a point that is in a barrier.

use rayon::prelude::*;

use super::input::in_range;
use super::mesh::{Mesh, NO_EDGE, next, orientation};
use super::parts::Parts;
use super::winding::Classes;
use crate::spanner::geometry::Point;
use crate::spanner::network::{Segment, SegmentIndex};

/// A spot on the boundary of free space.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    /// The side that it lies on, which has free space to its left.
    pub(super) side: [u32; 2],
    /// Whether the nearer end of that side is its start.
    is_near_start: bool,
    /// Unless the foot is that end. It is never to the right of the side, whatever the rounding.
    pub(super) between: Option<[f64; 2]>,
    /// Whether the point is as good as there.
    pub(super) is_within_rounding: bool,
}

impl Foot {
    /// The half-edge that starts at the nearer end of the side, in the free triangle beside that.
    pub(super) fn at_nearer_end(&self, mesh: &Mesh) -> Option<u32> {
        let [start, end] = self.side;
        match self.is_near_start {
            true => mesh.edge_toward(start, end),
            false => mesh.edge_toward(end, start).map(|back| next(mesh.twins[back as usize])),
        }
    }
}

/// Those of some vertices that are in barriers, in rising order, and their feet. There must be a free triangle.
pub(super) fn of_blocked(mesh: &Mesh, classes: &Classes, vertices: &[u32]) -> (Vec<u32>, Vec<Foot>) {
    let mut blocked = vertices.to_vec();
    blocked.retain(|&vertex| !mesh.around(vertex).any(|edge| classes.is_free[edge as usize / 3]));
    blocked.sort_unstable();
    blocked.dedup();
    let feet = if blocked.is_empty() { Vec::new() } else { find(mesh, classes, &blocked) };
    (blocked, feet)
}

fn find(mesh: &Mesh, classes: &Classes, vertices: &[u32]) -> Vec<Foot> {
    let (is_free, parts) = (&classes.is_free, Parts::new(mesh, classes));
    let side = |edge: u32| [mesh.origins[edge as usize], mesh.end(edge)];
    let ends = |edge: u32| side(edge).map(|vertex| mesh.points[vertex as usize]);
    let is_boundary = |&edge: &u32| {
        let twin = mesh.twins[edge as usize];
        is_free[edge as usize / 3] && twin != NO_EDGE && !is_free[twin as usize / 3]
    };
    let segment = |edge: u32| {
        let [a, b] = ends(edge);
        Segment { ends: if b < a { [b, a] } else { [a, b] }, start: edge, line: 0 }
    };
    let index = SegmentIndex::new((0..mesh.twins.len() as u32).filter(is_boundary).map(segment).collect());

    let foot = |&vertex: &u32| {
        let point = mesh.points[vertex as usize];
        // Of sides that are equally near, that of the larger part is taken, and then the one with lower coordinates.
        let rank = |&(spot, edge): &([f64; 2], u32)| (-parts.size_at(edge), spot, ends(edge));
        let nearest = index.all_nearest(point).into_iter().map(|it| (it.foot, it.start as u32));
        let (spot, edge) = nearest.reduce(|a, b| if rank(&b) < rank(&a) { b } else { a })?;
        let [start, end] = ends(edge);
        let is_between = spot.distance(start).min(spot.distance(end)) > index.rounding;
        Some(Foot {
            side: side(edge),
            is_near_start: spot.distance(start) <= spot.distance(end),
            between: is_between.then(|| to_the_left([start, end], spot)).flatten(),
            is_within_rounding: point.distance(spot) <= index.rounding,
        })
    };
    vertices.par_iter().filter_map(foot).collect()
}

/// Moves a spot that is on a line but for rounding, until it is not to its right.
fn to_the_left([start, end]: [[f64; 2]; 2], spot: [f64; 2]) -> Option<[f64; 2]> {
    let [east, north] = end.minus(start).times(start.distance(end).recip());
    let least = f64::EPSILON * start.norm().max(end.norm());
    let shifts = [0.0, 1.0, 2.0, 4.0, 8.0, 16.0].map(|shift| shift * least);
    let mut moved = shifts.into_iter().filter_map(|shift| in_range(spot.plus([-north, east].times(shift))));
    moved.find(|&moved| orientation(start, end, moved) >= 0.0)
}
