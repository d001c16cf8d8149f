//! The method for when a great many pairs tie for the largest stretch, as along the diagonals of a grid
//! that is not quite perfect.
//!
//! Sectors and bridges settle only pairs that are clearly below the threshold, and these are at it. So each
//! place tests the others against exact path-hyperbolas, which hold a whole row of tied places. Only a place
//! for which that fails runs Dijkstra's algorithm. That is at worst as slow as all pairs.

use super::context::CheckContext;
use super::hyperbolas::Hyperbolas;
use super::worst::WorstTrips;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::search::Search;

/// The number of paths from each place that give hyperbolas.
const PATHS: usize = 16;
const PLACES_PER_TASK: usize = 8;

pub(super) fn test_each_place<'a, P: Point>(
    context: &CheckContext<'a, P>,
    worst: &mut WorstTrips<'a, P>,
) -> Result<(), Error> {
    let share = context.monitor.remaining() / context.places.len() as f64;
    worst.in_batches(context.places.chunks(PLACES_PER_TASK).collect(), |worst, places| {
        let mut search = context.searches.for_this_thread();
        for &place in places {
            if !settles_all(context, &mut search, place, worst.threshold()) {
                context.worst_from(place, &mut search).into_iter().for_each(|trip| worst.offer(trip));
            }
            context.monitor.advance(share)?;
        }
        Ok(())
    })
}

/// Whether the hyperbolas of a place hold every place after it; those before it test their own pairs.
fn settles_all<P: Point>(
    context: &CheckContext<'_, P>,
    search: &mut Search,
    place: u32,
    stretch: f64,
) -> bool {
    let (vertices, tree) = (context.instance.vertices(), &context.instance.tree);
    let mut hyperbolas = Hyperbolas::new(vertices.points[place as usize], stretch);
    search.breadth_first(context.graph.view(), place, PATHS, f64::INFINITY);
    for step in search.steps()[1..].iter().rev().filter(|step| vertices.is_place(step.vertex)) {
        hyperbolas.add(vertices.points[step.vertex as usize], step.length);
    }
    let mut stack = vec![0];
    while let Some(index) = stack.pop() {
        let node = &tree.nodes[index];
        // The node has no later place, or one hyperbola settles all of it.
        if node.end <= place || hyperbolas.hold_box(&node.bounds) {
            continue;
        }
        if let Some(children) = tree.children(index) {
            stack.extend(children);
            continue;
        }
        let mut later = (node.start.max(place + 1)..node.end).filter(|&vertex| vertices.is_place(vertex));
        if !later.all(|vertex| hyperbolas.hold(vertices.points[vertex as usize])) {
            return false;
        }
    }
    true
}
