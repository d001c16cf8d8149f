//! Bridges: paths that settle whole pairs of nodes.
//!
//! A path of length g between places p and q settles every pair (a, b) with `t|ap| + g + t|qb| <= t|ab|`,
//! because (a, p) and (q, b) are then shorter pairs, and have t-paths. With an allowance, each of those two
//! may use it up, while the whole trip has it only once. So the bridge must gain that much more.

use super::hull::{Hull, greatest};
use crate::spanner::geometry::{Point, fast_min};
use crate::spanner::rounding::MARGIN;
use crate::spanner::search::Search;
use crate::spanner::vertices::Vertices;

/// A waypoint is kept each time that the length from the nearer end of the path has grown by this factor.
const WAYPOINT_SPACING: f64 = 3.0;
/// The share of the path at which the first is kept. It is a half, divided four times by the spacing.
const FIRST_WAYPOINT: f64 = 1.0 / 162.0;
/// The share up to which they are kept: the middle, with room for rounding.
const LAST_WAYPOINT: f64 = 0.51;
/// A search of more steps costs more than trying a few bridges in vain.
const EXPENSIVE_SEARCH: usize = 500;
const CACHE_SIZE: usize = 8;

/// A place on a path, and the length of the path up to it.
#[derive(Clone, Copy)]
struct Waypoint<P> {
    point: P,
    length: f64,
}

/// Some places along a path. Any two of them can be p and q.
///
/// The best p is as far along the path as the node is wide: seen from there, the node's width costs little. So
/// the waypoints are closer together toward both ends, to suit nodes of every size.
#[derive(Clone)]
pub(super) struct Bridge<P> {
    waypoints: Vec<Waypoint<P>>,
}

impl<P: Point> Bridge<P> {
    /// A bridge along the path that ends in a step of a search from a place.
    pub(super) fn of_path(vertices: Vertices<'_, P>, search: &Search, last: usize) -> Self {
        let places = search.path(last).filter(|step| vertices.is_place(step.vertex));
        let mut path: Vec<_> = places
            .map(|step| Waypoint { point: vertices.points[step.vertex as usize], length: step.length })
            .collect();
        path.reverse();
        let total = path[path.len() - 1].length;
        let mut indices = vec![0, path.len() - 1];
        let mut from_end = FIRST_WAYPOINT * total;
        while from_end > 0.0 && from_end <= LAST_WAYPOINT * total {
            indices.push(path.partition_point(|waypoint| waypoint.length <= from_end).saturating_sub(1));
            indices.push(path.partition_point(|waypoint| waypoint.length < total - from_end));
            from_end *= WAYPOINT_SPACING;
        }
        indices.sort_unstable();
        indices.dedup();
        Self { waypoints: indices.into_iter().map(|at| path[at]).collect() }
    }

    /// The bridge that one edge is.
    pub(super) fn of_edge(from: P, to: P) -> Self {
        let ends = [Waypoint { point: from, length: 0.0 }, Waypoint { point: to, length: from.distance(to) }];
        Self { waypoints: ends.into() }
    }

    fn length(&self) -> f64 {
        self.waypoints[self.waypoints.len() - 1].length
    }
}

/// The last few bridges that were expensive to find, newest first. Consecutive well-separated pairs lie near
/// each other, so the same bridges may settle the next ones.
pub(in crate::spanner) struct BridgeCache<P>(Vec<Bridge<P>>);

impl<P: Point> BridgeCache<P> {
    pub(in crate::spanner) fn new() -> Self {
        Self(Vec::new())
    }

    /// Keeps the path that ends in a step of a search, if that search was long.
    pub(in crate::spanner) fn add_if_expensive(
        &mut self,
        vertices: Vertices<'_, P>,
        search: &Search,
        last: usize,
    ) {
        if search.steps().len() > EXPENSIVE_SEARCH {
            self.0.truncate(CACHE_SIZE - 1);
            self.0.insert(0, Bridge::of_path(vertices, search, last));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bridges that are no longer than `max_length`.
    pub(super) fn up_to(&self, max_length: f64) -> impl Iterator<Item = &Bridge<P>> {
        self.0.iter().filter(move |bridge| bridge.length() <= max_length)
    }
}

/// Two hulls, prepared for testing against bridges that run from the first toward the second.
///
/// With e the unit vector between their centres, `|ab| >= (b - a) · e`. Dividing the bridge's condition by t,
/// and measuring a and b from their hulls' anchors A and B, it is thus enough that
///
/// `(|ap| + (a - A) · e) + g / t + (|qb| - (b - B) · e) <= (B - A) · e`.
///
/// Each bracket is a convex function of one point, and so is largest at a corner of its hull. On the sphere, e
/// is lengthened by the least that a distance across can exceed its chord.
pub(super) struct BridgeTest<'a, P> {
    sides: [Side<'a, P>; 2],
    /// Less the allowance divided by t.
    right_side: f64,
    inverse_stretch: f64,
}

struct Side<'a, P> {
    hull: &'a Hull<P>,
    /// How far each corner lies beyond the anchor, toward the other side.
    offsets: [f64; 4],
}

impl<'a, P: Point> BridgeTest<'a, P> {
    /// `min_chord` is a lower bound on the chords between the hulls, but for its own rounding.
    #[inline(always)]
    pub(super) fn new(hulls: [&'a Hull<P>; 2], min_chord: f64, stretch: f64, allowance: f64) -> Self {
        let toward = hulls[0].toward(hulls[1]);
        // The factor is steep near antipodes, so the margin goes on the chord, which is off by 4ε.
        let distance_per_chord = P::distance_per_chord(min_chord * (1.0 - MARGIN));
        let forward = toward.times(distance_per_chord / toward.norm());
        let side = |hull: &'a Hull<P>, sign: f64| Side {
            hull,
            offsets: hull.at_corners(|at| sign * at.dot(forward)),
        };
        let between = hulls[1].anchor.minus(hulls[0].anchor).dot(forward);
        // In a test that passes, no term is larger than `between` plus the hulls' sizes. The thickness covers
        // errors in proportion to those sizes. The margin covers those in proportion to `between`: the length
        // of e and its product (9ε), the two distances to waypoints (7ε) and the sums (4ε). What is left puts
        // (a, p) and (q, b) before (a, b) in the greedy order, and covers the sum of the path's edges.
        let right_side = between * (1.0 - MARGIN)
            - distance_per_chord * (hulls[0].thickness + hulls[1].thickness)
            - allowance / stretch;
        Self {
            sides: [side(hulls[0], 1.0), side(hulls[1], -1.0)],
            right_side,
            inverse_stretch: 1.0 / stretch,
        }
    }

    /// Whether some waypoint p and a later one q settle every pair across the hulls.
    ///
    /// If the centres coincide, e and the right side are NaN. A comparison with a NaN is false on every
    /// processor, so nothing is settled.
    #[inline(always)]
    pub(super) fn is_settled_by(&self, bridge: &Bridge<P>) -> bool {
        // The least, over the waypoints p so far, of the first bracket less the path up to p.
        let mut best_start = f64::INFINITY;
        for &Waypoint { point, length } in &bridge.waypoints {
            let length = length * self.inverse_stretch;
            if best_start + length + self.sides[1].cost(point) <= self.right_side {
                return true;
            }
            best_start = fast_min(self.sides[0].cost(point) - length, best_start);
        }
        false
    }
}

impl<P: Point> Side<'_, P> {
    /// An upper bound on this side's bracket, over all points of the hull.
    #[inline(always)]
    fn cost(&self, waypoint: P) -> f64 {
        let waypoint = waypoint.minus(self.hull.anchor);
        let mut costs = self.hull.at_corners(|corner| corner.minus(waypoint).norm() + self.hull.thickness);
        // One factor for all corners, that of the longest chord, keeps the function convex.
        let distance_per_chord = P::distance_per_chord(greatest(costs));
        for (cost, offset) in costs.iter_mut().zip(self.offsets) {
            *cost = distance_per_chord * *cost + offset;
        }
        greatest(costs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spanner::geometry::Tree;

    fn hull(points: &[[f64; 2]]) -> Hull<[f64; 2]> {
        let mut items: Vec<_> = points.iter().map(|&point| (point, 0)).collect();
        Hull::new(&Tree::new(&mut items, points.len()).nodes[0], points)
    }

    #[test]
    fn a_nan_of_either_sign_settles_nothing() {
        let (left, right) = (hull(&[[0.0, 0.0], [0.0, 1.0]]), hull(&[[9.0, 0.0], [9.0, 1.0]]));
        let bridge = Bridge::of_edge([0.0, 0.0], [9.0, 0.0]);
        assert!(BridgeTest::new([&left, &right], 9.0, 2.0, 0.0).is_settled_by(&bridge));
        // Centres that coincide give this processor's own NaN.
        let test = BridgeTest::new([&left, &left], 0.0, 2.0, 0.0);
        assert!(test.right_side.is_nan() && !test.is_settled_by(&bridge));
        for nan in [f64::NAN.abs(), -f64::NAN.abs()] {
            let test = BridgeTest { right_side: nan, ..BridgeTest::new([&left, &right], 9.0, 2.0, 0.0) };
            assert!(!test.is_settled_by(&bridge));
        }
    }
}
