//! For each edge, the best trip over it: the greatest ratio of a trip's gain to the new length of its path.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::dijkstra::Dijkstra;
use super::graph::Graph;
use super::lanes::{LANES, greater, join_into, one_position_at_a_time, plus};
use super::routing::{Batch, LEAST_SAVING, Quantity, Routing};
use super::trips::Gravity;
use crate::spanner::error::Error;
use crate::spanner::prune::vectorised;
use crate::spanner::search::PerThread;

/// With too many places for all trips, those from a sample are tried, which has the heaviest places.
const SAMPLE_SEED: u64 = 2_000;
/// So are those from every place to this many near ones.
const NEAR_PLACES: usize = 24;
/// The search for their former distances settles at most this many times as many nodes as that for the new ones.
const EFFORT_BEFORE: usize = 4;
const PLACES_PER_TASK: usize = 512;

/// The ratio for each edge, which makes this `share` of the job's progress.
pub(super) fn best_ratios(
    routing: &Routing<'_>,
    graph: &Graph,
    before: Option<&Graph>,
    new_lengths: &[f64],
    share: f64,
) -> Result<Vec<f64>, Error> {
    let hierarchy = &routing.hierarchy;
    let length_of_arc = hierarchy.joined_over_arcs(new_lengths, plus);
    let add = |best: &mut Vec<f64>, batch: &mut Batch<'_>| {
        vectorised(
            #[inline(always)]
            || {
                batch.trees.join_along_paths(&length_of_arc, plus, &mut batch.values);
                for (gains, &lengths) in batch.trips.iter_mut().zip(&batch.values) {
                    one_position_at_a_time();
                    for lane in 0..LANES {
                        gains[lane] = if lengths[lane] > 0.0 { gains[lane] / lengths[lane] } else { 0.0 };
                    }
                }
                batch.trees.carry_to_sources([&mut batch.trips], greater, |[ratio], _| ratio, best);
            },
        );
    };
    let (sources, start) = (&routing.sources(SAMPLE_SEED), || vec![0.0; hierarchy.arcs.len()]);
    let mut best = start();
    routing
        .pass((sources, Quantity::Gain, share), start, add, |part| join_into(&mut best, &part, greater))?;
    let best = hierarchy.spread_to_edges(&best, greater);
    let Some(gravity) = routing.sampled_model() else { return Ok(best) };

    // No ratio is negative, so their bits are in the same order.
    let best: Vec<AtomicU64> = best.into_iter().map(|ratio| ratio.to_bits().into()).collect();
    let near = NearTrips { graph, before, gravity, new_lengths, best: &best };
    let searches = PerThread::new(|| [(); 2].map(|()| Dijkstra::new(graph.node_count())));
    routing.places.par_chunks(PLACES_PER_TASK).try_for_each(|places| {
        let searches = &mut searches.for_this_thread();
        places.iter().for_each(|&place| near.try_from(place, searches));
        routing.monitor.poll()
    })?;
    Ok(best.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect())
}

struct NearTrips<'a> {
    graph: &'a Graph,
    before: Option<&'a Graph>,
    gravity: &'a Gravity,
    new_lengths: &'a [f64],
    best: &'a [AtomicU64],
}

/// A node that a search has settled.
struct Settled {
    node: u32,
    distance: f64,
    /// The index of the node before it on its path, and the edge between them.
    parent: Option<(usize, u32)>,
    new_length: f64,
    ratio: f64,
}

impl NearTrips<'_> {
    fn try_from(&self, source: u32, [search, search_before]: &mut [Dijkstra<f64>; 2]) {
        let mut settled = self.settle_near(source, search);
        // A place that the search in the former network does not settle is at least as far as the last that it does.
        let mut frontier = f64::INFINITY;
        if let Some(before) = self.before {
            search_before.clear();
            search_before.reach(source, 0.0);
            for _ in 0..EFFORT_BEFORE * settled.len() {
                frontier = search_before.advance(before).map_or(f64::INFINITY, |(_, distance)| distance);
            }
        }
        while let Some(Settled { node, distance, parent: Some((parent, edge)), new_length, mut ratio }) =
            settled.pop()
        {
            let saving = 1.0 - distance / search_before.distance(node).min(frontier);
            if saving > LEAST_SAVING && new_length > 0.0 {
                ratio = ratio.max(self.gravity.between([source, node], distance) * saving / new_length);
            }
            self.best[edge as usize].fetch_max(ratio.to_bits(), Relaxed);
            settled[parent].ratio = settled[parent].ratio.max(ratio);
        }
    }

    /// The tree of shortest paths to the near places, each node after its parent.
    fn settle_near(&self, source: u32, search: &mut Dijkstra<f64>) -> Vec<Settled> {
        let (mut settled, mut places) = (Vec::<Settled>::new(), 0);
        let mut parents = foldhash::HashMap::default();
        search.clear();
        search.reach(source, 0.0);
        while let Some((node, distance)) = search.settle().filter(|_| places <= NEAR_PLACES) {
            for &step in self.graph.steps(node) {
                if search.reach(step.to, distance + self.graph.cost(step)) {
                    parents.insert(step.to, (settled.len(), step.edge));
                }
            }
            let parent = parents.get(&node).copied();
            let new_length =
                parent.map_or(0.0, |(at, edge)| settled[at].new_length + self.new_lengths[edge as usize]);
            settled.push(Settled { node, distance, parent, new_length, ratio: 0.0 });
            places += usize::from(self.gravity.weights[node as usize] > 0.0);
        }
        settled
    }
}
