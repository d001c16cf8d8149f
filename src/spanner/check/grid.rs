//! A proof that a perfect grid has no trip worse than the threshold. So many of its pairs tie for the largest
//! stretch that pruning settles few.
//!
//! The edges of a grid run in a few directions, which divide the plane into cones. Write a vector in a cone as
//! α·d + β·e, where d and e are the unit vectors along its sides, and call α + β its *grid norm*. For squares,
//! that is the Manhattan distance.
//!
//! Let a vertex u have edges along d and e. They span a *cell*, which has no end where an edge is missing. Toward
//! a vertex that is in the cone but not in the cell, one of the edges lowers the norm by all of its own length. So
//! if all cells are empty, no trip is longer than the norm, by induction. The norm exceeds the distance most for
//! the pair whose direction is nearest to the middle of a cone, and only that pair needs a search.

use rayon::prelude::*;

use super::context::CheckContext;
use super::worst::WorstTrips;
use crate::spanner::geometry::{Bounds, PlanePoint, Point};
use crate::spanner::pair::Pair;
use crate::spanner::rounding::MARGIN;

const MAX_DIRECTIONS: usize = 8;
/// Cones must be from 10° to 120° wide. These are the cosines.
const CONE_COSINES: std::ops::RangeInclusive<f64> = -0.501..=0.985;
/// By this share of its length, an edge may be too long or off its direction, and a vertex may be inside a cell.
const TOLERANCE: f64 = 1e-13;
/// By what share a trip may then exceed the norm. The length and the cell each add the tolerance. The direction
/// adds it about twice, since the norm is at most twice the distance. It is less than the slack.
const EXCESS: f64 = 6.0 * TOLERANCE;

/// Whether the network is a grid, and no trip is worse than the threshold. It may raise the threshold first.
pub(super) fn settles_all<P: Point>(context: &CheckContext<'_, P>, worst: &mut WorstTrips<'_, P>) -> bool {
    let Some(cones) = cones(context) else { return false };
    // The opposite cones hold the same pairs, from their other ends.
    let has_empty_cells = |vertex: u32| cones.iter().all(|cone| cone.has_empty_cell(context, vertex));
    if !(0..context.graph.vertex_count() as u32).into_par_iter().all(has_empty_cells) {
        return false;
    }
    let mut bound = 1.0f64;
    for cone in &cones {
        // This cone has no pair above the threshold, wherever the places are.
        if cone.max_stretch() * (1.0 + EXCESS) <= worst.threshold() {
            continue;
        }
        let Some((pair, stretch)) = cone.nearest_to_middle(context) else { return false };
        let mut search = context.searches.for_this_thread();
        search.shortest(&context.instance.points, context.graph.view(), pair.from, Some(pair.to));
        worst.offer(context.trip(pair, &search));
        bound = bound.max(stretch);
    }
    bound * (1.0 + EXCESS) <= worst.threshold()
}

/// The cones that make up a half plane, if the edges at the vertex with the most could be those of a grid.
fn cones<P: Point>(context: &CheckContext<'_, P>) -> Option<Vec<Cone>> {
    let CheckContext { instance, graph, .. } = context;
    let centre = (0..graph.vertex_count() as u32).max_by_key(|&vertex| graph.arcs(vertex).len())?;
    if !P::IS_FLAT || graph.arcs(centre).len() > 2 * MAX_DIRECTIONS {
        return None;
    }
    let direction = |to: u32| {
        let [x, y] = vector(instance.points[centre as usize], instance.points[to as usize]);
        let length = if (y, x) < (0.0, 0.0) { -x.hypot(y) } else { x.hypot(y) };
        [x / length, y / length]
    };
    let others = graph.arcs(centre).iter().filter(|arc| arc.to() != centre);
    let mut directions: Vec<_> = others.map(|arc| direction(arc.to())).collect();
    directions.sort_by(|a, b| b[0].total_cmp(&a[0]));
    directions.dedup_by(|a, b| a.distance(*b) <= TOLERANCE);
    directions.push(directions.first()?.times(-1.0));
    let cone = |&[d, e]: &[PlanePoint; 2]| CONE_COSINES.contains(&d.dot(e)).then_some(Cone { sides: [d, e] });
    directions.array_windows().map(cone).collect()
}

struct Cone {
    /// Unit vectors, counter-clockwise.
    sides: [PlanePoint; 2],
}

impl Cone {
    /// The norm of a unit vector in the middle of the cone.
    fn max_stretch(&self) -> f64 {
        2.0 / self.sides[0].plus(self.sides[1]).norm()
    }

    fn has_empty_cell<P: Point>(&self, context: &CheckContext<'_, P>, vertex: u32) -> bool {
        let (points, tree, [d, e]) = (&context.instance.points, &context.instance.tree, self.sides);
        let origin = points[vertex as usize];
        // These are α and β, times the sine of the cone's angle.
        let in_cone = |offset: PlanePoint| [cross(offset, e), cross(d, offset)];
        let limits = self.sides.map(|side| {
            let along = context.graph.arcs(vertex).iter().filter_map(|arc| {
                let edge = vector(origin, points[arc.to() as usize]);
                let length = edge.dot(side);
                let error = cross(edge, side).abs().max(arc.weight() - length);
                (length > 0.0 && error <= TOLERANCE * length).then_some(length)
            });
            along.fold(f64::INFINITY, f64::min) * cross(d, e) * (1.0 - TOLERANCE)
        });
        let meets_cell = |corners: &[PlanePoint]| {
            (0..2).all(|at| {
                corners.iter().any(|corner| corner[at] >= 0.0)
                    && corners.iter().any(|corner| corner[at] < limits[at])
            })
        };
        let mut stack = Vec::with_capacity(32);
        stack.push(0);
        while let Some(index) = stack.pop() {
            let Bounds { low, high } = tree.nodes[index].bounds;
            let [low, high] = [low, high].map(|corner| vector(origin, corner));
            // All of the box is beyond one side of the cell.
            if !meets_cell(&[low, high, [low[0], high[1]], [high[0], low[1]]].map(in_cone)) {
                continue;
            }
            if let Some(children) = tree.children(index) {
                stack.extend(children);
                continue;
            }
            let mut others = tree.nodes[index].range().filter(|&other| other != vertex as usize);
            if others.any(|other| meets_cell(&[in_cone(vector(origin, points[other]))])) {
                return false;
            }
        }
        true
    }

    /// The pair of places whose direction is nearest to the cone's middle, and a bound on the norm over the distance
    /// for all pairs in the cone. With the places sorted across the middle, that pair is two consecutive ones.
    fn nearest_to_middle<P: Point>(&self, context: &CheckContext<'_, P>) -> Option<(Pair, f64)> {
        let (points, bounds) = (&context.instance.points, context.instance.tree.nodes[0].bounds);
        let middle = self.sides[0].plus(self.sides[1]).times(self.max_stretch() / 2.0);
        let across = |place: u32| cross(middle, vector(bounds.low, points[place as usize]));
        let mut sorted: Vec<_> = context.places.iter().map(|&place| (across(place), place)).collect();
        sorted.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // Each position across is off by less than 8ε of the diagonal.
        let error = MARGIN * bounds.diagonal_squared().sqrt();
        let slope = |&[(low, from), (high, to)]: &[(f64, u32); 2]| {
            let along = middle.dot(vector(points[from as usize], points[to as usize]));
            (((high - low - error) / along.abs()).max(0.0), Pair::new(points, from, to))
        };
        let (slope, pair) = sorted.array_windows().map(slope).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((pair, self.max_stretch() / slope.hypot(1.0)))
    }
}

fn vector<P: Point>(from: P, to: P) -> PlanePoint {
    [to[0] - from[0], to[1] - from[1]]
}

fn cross(a: PlanePoint, b: PlanePoint) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
