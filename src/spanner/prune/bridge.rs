//! Bridges: paths that settle whole pairs of nodes.
//!
//! A path of length g between places p and q settles every pair (a, b) with `t|ap| + g + t|qb| <= t|ab|`,
//! because (a, p) and (q, b) are then shorter pairs, and have t-paths.

use super::hull::{Hull, greatest};
use crate::spanner::geometry::{Point, lesser};
use crate::spanner::search::{Ground, MARGIN, Search};

/// A stop is kept once the way from the nearer end of the path has grown by this factor…
const SPACING: f64 = 3.0;
/// …starting from this share of the whole.
const FIRST_STOP: f64 = 1.0 / 162.0;

/// Some places along a path, each with the length up to it.
///
/// The best p is as far inside the path as a node is wide: from there, the node's width costs little. So
/// the stops crowd toward both ends, to suit nodes of every size.
#[derive(Clone)]
pub(super) struct Bridge<P> {
    stops: Vec<(P, f64)>,
}

impl<P: Point> Bridge<P> {
    /// A bridge along the path that ends in a step of a search from a place.
    pub(super) fn along(ground: Ground<'_, P>, search: &Search, last: usize) -> Self {
        let places = search.path(last).filter(|step| ground.is_place(step.vertex));
        let mut path: Vec<_> =
            places.map(|step| (ground.points[step.vertex as usize], step.length)).collect();
        path.reverse();
        Self::new(&path)
    }

    /// A bridge along places in the order of their lengths, of which there is at least one.
    pub(super) fn new(path: &[(P, f64)]) -> Self {
        let total = path[path.len() - 1].1;
        let mut indices = vec![0, path.len() - 1];
        let mut way = FIRST_STOP * total;
        while way > 0.0 && way <= 0.51 * total {
            indices.push(path.partition_point(|stop| stop.1 <= way).saturating_sub(1));
            indices.push(path.partition_point(|stop| stop.1 < total - way));
            way *= SPACING;
        }
        indices.sort_unstable();
        indices.dedup();
        Self { stops: indices.into_iter().map(|at| path[at]).collect() }
    }
}

/// Two hulls, prepared for testing against bridges that run from the first toward the second.
///
/// With e the unit vector between their centres, `|ab| >= (b - a) · e`. That splits the test into a convex
/// function of a and one of b, each of which is largest at a corner.
pub(super) struct Crossing<'a, P> {
    sides: [Side<'a, P>; 2],
    /// What the two functions and the path may add up to, all divided by the stretch.
    allowance: f64,
    per_length: f64,
}

struct Side<'a, P> {
    hull: &'a Hull<P>,
    /// How far each corner lies beyond the anchor, toward the other side.
    leads: [f64; 4],
}

impl<'a, P: Point> Crossing<'a, P> {
    /// `gap` is a lower bound on the chords between the hulls.
    #[inline(always)]
    pub(super) fn new(hulls: [&'a Hull<P>; 2], gap: f64, stretch: f64) -> Self {
        let toward = hulls[0].toward(hulls[1]);
        let bend = P::bend(gap * (1.0 - MARGIN));
        let forward = toward.times(bend / toward.norm());
        let side =
            |hull: &'a Hull<P>, sign: f64| Side { hull, leads: hull.at_corners(|at| sign * at.dot(forward)) };
        let between = hulls[1].anchor.minus(hulls[0].anchor).dot(forward);
        let allowance = between * (1.0 - MARGIN) - bend * (hulls[0].thickness + hulls[1].thickness);
        Self { sides: [side(hulls[0], 1.0), side(hulls[1], -1.0)], allowance, per_length: 1.0 / stretch }
    }

    #[inline(always)]
    pub(super) fn is_covered_by(&self, bridge: &Bridge<P>) -> bool {
        let mut best_start = f64::INFINITY;
        for &(stop, length) in &bridge.stops {
            let length = length * self.per_length;
            if best_start + length + self.sides[1].cost(stop) <= self.allowance {
                return true;
            }
            best_start = lesser(self.sides[0].cost(stop) - length, best_start);
        }
        false
    }
}

impl<P: Point> Side<'_, P> {
    /// The most that any point of the hull spends on reaching a stop, plus its lead.
    #[inline(always)]
    fn cost(&self, stop: P) -> f64 {
        let stop = stop.minus(self.hull.anchor);
        let mut costs = self.hull.at_corners(|corner| corner.minus(stop).norm() + self.hull.thickness);
        let bend = P::bend(greatest(costs));
        for (cost, lead) in costs.iter_mut().zip(self.leads) {
            *cost = bend * *cost + lead;
        }
        greatest(costs)
    }
}
