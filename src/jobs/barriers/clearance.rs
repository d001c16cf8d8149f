//! Keeping routes clear of barriers in the output's coordinates, where a straight line of the plane is curved.

use geo::{Distance, Euclidean, Line};
use rstar::{AABB, RTree, RTreeObject};

use crate::crs::{self, Bend, Xy};

pub(in crate::jobs) struct Clearance {
    sides: RTree<rstar::primitives::Line<Xy>>,
    /// How far a line may be off its course, in the plane.
    tolerance: f64,
    /// A segment that spans more x than this crosses the seam of the map, and is left as it is.
    widest: f64,
}

impl Clearance {
    pub(super) fn new<'a>(outlines: impl Iterator<Item = &'a [Xy]>, tolerance: f64, widest: f64) -> Self {
        let sides = outlines
            .flat_map(|line| line.windows(2))
            .map(|side| rstar::primitives::Line::new(side[0], side[1]));
        Self { sides: RTree::bulk_load(sides.collect()), tolerance, widest }
    }

    /// Whether a segment of the plane, if it were drawn straight in other coordinates, might stray into a barrier.
    pub(in crate::jobs) fn is_at_risk(&self, &Bend { before: [from, to], after, offset }: &Bend) -> bool {
        let stray = offset / crs::distance(after[0], after[1]) * crs::distance(from, to);
        // The middle need not be where it strays most, and degrees are not square.
        let reach = 4.0 * stray;
        let bounds = rstar::primitives::Line::new(from, to).envelope();
        let near =
            AABB::from_corners(bounds.lower().map(|at| at - reach), bounds.upper().map(|at| at + reach));
        let is_near = |side: &rstar::primitives::Line<Xy>| {
            Euclidean.distance(&Line::new(from, to), &Line::new(side.from, side.to)) <= reach
        };
        stray > self.tolerance
            && (from[0] - to[0]).abs() <= self.widest
            && self.sides.locate_in_envelope_intersecting(near).any(is_near)
    }
}
