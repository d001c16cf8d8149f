//! The method for when a great many pairs tie for the largest stretch, as along the diagonals of a perfect
//! grid.
//!
//! Sectors and bridges settle only pairs that are clearly below the threshold, and these are at it. So each
//! place tests the others against exact path-hyperbolas, which hold a whole row of tied places. Only a place
//! for which that fails runs Dijkstra's algorithm. That is at worst as slow as all pairs.

use super::context::CheckContext;
use super::worst::WorstTrips;
use crate::spanner::error::Error;
use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::search::Search;

/// The number of paths from each place that give hyperbolas.
const PATHS: usize = 16;
const PLACES_PER_TASK: usize = 8;
/// The relative room for rounding: 9ε, in the ε of `rounding.rs`. It must stay small, or ties would not pass.
///
/// The proof is by induction on distance, not on the greedy order, so the rest of a trip need only be shorter
/// than the whole. In the plane, where boxes are tested by their corners, that must hold for the true
/// distances: the two are off by 3ε each, and the sum and the product by ε each. On the sphere the induction
/// is on the rounded distances.
const TIE_MARGIN: f64 = 1e-15;

pub(super) fn test_each_place<'a, P: Point>(
    context: &CheckContext<'a, P>,
    worst: &mut WorstTrips<'a, P>,
) -> Result<(), Error> {
    let share = context.monitor.remaining() / context.places.len() as f64;
    worst.in_batches(context.places.chunks(PLACES_PER_TASK).collect(), |worst, places| {
        let mut search = context.searches.for_this_thread();
        for &place in places {
            if !Hyperbolas::new(context, &mut search, place, worst.threshold()).settle_all(context, place) {
                context.worst_from(place, &mut search).into_iter().for_each(|trip| worst.offer(trip));
            }
            context.monitor.advance(share)?;
        }
        Ok(())
    })
}

/// The path-hyperbola of a path from the origin to the place `focus`.
struct Hyperbola<P> {
    focus: P,
    /// The path's length divided by the stretch.
    c: f64,
}

struct Hyperbolas<P> {
    origin: P,
    list: Vec<Hyperbola<P>>,
}

impl<P: Point> Hyperbolas<P> {
    fn new(context: &CheckContext<'_, P>, search: &mut Search, place: u32, stretch: f64) -> Self {
        let vertices = context.instance.vertices();
        search.breadth_first(context.graph.view(), place, PATHS, f64::INFINITY);
        let to_places = search.steps()[1..].iter().filter(|step| vertices.is_place(step.vertex));
        let list = to_places
            .map(|step| Hyperbola { focus: vertices.points[step.vertex as usize], c: step.length / stretch })
            .collect();
        Self { origin: vertices.points[place as usize], list }
    }

    /// Whether they hold every place after `place`; those before it test their own pairs.
    fn settle_all(&mut self, context: &CheckContext<'_, P>, place: u32) -> bool {
        let (vertices, tree) = (context.instance.vertices(), &context.instance.tree);
        let mut stack = vec![0];
        while let Some(index) = stack.pop() {
            let node = &tree.nodes[index];
            // The node has no later place, or one hyperbola settles all of it.
            if node.end <= place || self.hold_box(&node.bounds) {
                continue;
            }
            if let Some(children) = tree.children(index) {
                stack.extend(children);
                continue;
            }
            let mut later = (node.start.max(place + 1)..node.end).filter(|&vertex| vertices.is_place(vertex));
            if !later.all(|vertex| self.hold([vertices.points[vertex as usize]])) {
                return false;
            }
        }
        true
    }

    /// In the plane a hyperbola is convex, so it holds a box if it holds the corners.
    fn hold_box(&mut self, Bounds { low, high }: &Bounds<P>) -> bool {
        let corner =
            |sides: usize| P::from_fn(|axis| if sides >> axis & 1 == 0 { low[axis] } else { high[axis] });
        // Opposite corners first, which fail soonest.
        P::IS_FLAT && self.hold([0, 3, 1, 2].map(corner))
    }

    /// Whether one hyperbola holds all of the points. That one moves toward the front of the list, since it
    /// is likely to hold the next points too.
    fn hold<const N: usize>(&mut self, points: [P; N]) -> bool {
        let limits = points.map(|point| self.origin.distance(point) * (1.0 - TIE_MARGIN));
        let holds = |&Hyperbola { focus, c }: &Hyperbola<P>| {
            points.iter().zip(limits).all(|(&point, limit)| c + focus.distance(point) <= limit)
        };
        let found = self.list.iter().position(holds);
        found.inspect(|&at| self.list.swap(at, at / 3)).is_some()
    }
}
