//! The greedy spanner at an infinite stretch: the minimum spanning tree, by Borůvka's algorithm.
//!
//! The greedy order has no ties, so there is one such tree, and Kruskal's algorithm would find the same.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::spanner::components::{ComponentTree, Components, NO_COMPONENT};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;

const PLACES_PER_TASK: usize = 4096;
/// The share of the progress that is left which each round makes. Early rounds search from most places.
const PROGRESS_PER_ROUND: f64 = 0.2;

/// In each round, every component takes its first pair with another. All rounds make about `progress` of the job.
pub(super) fn edges<P: Point>(
    instance: &Instance<P>,
    edge_limit: usize,
    monitor: &Monitor<'_>,
    mut progress: f64,
) -> Result<Vec<Pair>, Error> {
    let Instance { points, tree, given, .. } = instance;
    let mut components = Components::new(points.len());
    given.iter().for_each(|edge| _ = components.join(edge.from, edge.to));
    // Each place with a lower bound on its keys to other components, which only grows as they merge.
    let mut places: Vec<(u32, f64)> = instance.places().map(|place| (place, 0.0)).collect();
    let mut edges = Vec::new();
    loop {
        let mut labels = vec![NO_COMPONENT; points.len()];
        places.iter().for_each(|&(place, _)| labels[place as usize] = components.root(place));
        let labelled = ComponentTree::new(points, tree, &labels);
        // The least key found so far for each component, as bits, which are in the same order.
        let least: Vec<_> = points.iter().map(|_| AtomicU64::new(f64::INFINITY.to_bits())).collect();
        let search = |(place, lower_bound): &mut (u32, f64)| {
            let least = &least[labels[*place as usize] as usize];
            let limit = f64::from_bits(least.load(Relaxed));
            if *lower_bound > limit {
                return None;
            }
            let pair = labelled.first_pair_to_other(*place, limit);
            *lower_bound = pair.map_or(limit, |pair| pair.key);
            pair.inspect(|pair| _ = least.fetch_min(pair.key.to_bits(), Relaxed))
        };
        let task = |places: &mut [(u32, f64)]| {
            monitor.poll().map(|()| places.iter_mut().filter_map(search).collect::<Vec<_>>())
        };
        let found = places.par_chunks_mut(PLACES_PER_TASK).map(task).collect::<Result<Vec<_>, Error>>()?;

        let mut first: Vec<Option<Pair>> = vec![None; points.len()];
        for pair in found.into_iter().flatten() {
            let first = &mut first[labels[pair.from as usize] as usize];
            if first.is_none_or(|first| pair.compare(&first, points).is_lt()) {
                *first = Some(pair);
            }
        }
        let count = edges.len();
        edges.extend(first.into_iter().flatten().filter(|pair| components.join(pair.from, pair.to)));
        if edges.len() > edge_limit {
            return Err(Error::TooManyEdges { limit: edge_limit });
        }
        if edges.len() == count {
            return Ok(edges);
        }
        monitor.advance(PROGRESS_PER_ROUND * progress)?;
        progress *= 1.0 - PROGRESS_PER_ROUND;
    }
}
