//! The greedy spanner by its definition: every pair, in order.

use rayon::prelude::*;

use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Graph;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::search::Search;

/// At 24 bytes a pair, this many points take 1.2 GB.
const MAX_PLACES: usize = 10_000;
const PAIRS_PER_REPORT: usize = 1 << 16;
/// The share of a build's progress that the pairs make.
const PROGRESS: f64 = 0.9;

/// Network distances only fall, so each pair remembers the last one seen, and Dijkstra's algorithm runs
/// again only when that is too long.
pub(super) fn edges<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    edge_limit: usize,
    monitor: &Monitor<'_>,
) -> Result<Vec<Pair>, Error> {
    let places: Vec<u32> = instance.places().collect();
    if places.len() > MAX_PLACES {
        return Err(Error::TooManyPoints { count: places.len(), limit: MAX_PLACES });
    }
    // Until they become edges, these pairs hold indices into `places`, not vertices.
    let points: Vec<P> = places.iter().map(|&vertex| instance.points[vertex as usize]).collect();
    let all = (0..points.len() as u32).flat_map(|high| (0..high).map(move |low| (low, high)));
    let mut pairs: Vec<Pair> = all.map(|(low, high)| Pair::new(&points, low, high)).collect();
    pairs.par_sort_unstable_by(|a, b| a.compare(b, &points));
    // The distances are kept as the lower triangle of a matrix.
    let slot = |a: usize, b: usize| a.max(b) * (a.max(b) - 1) / 2 + a.min(b);
    let mut known = vec![f64::INFINITY; pairs.len()];

    // The graph starts with the least room. It is small beside the pairs.
    let mut graph = Graph::new(instance.points.len(), 0, &instance.given);
    let mut search = Search::new(instance.points.len());
    let mut edges = Vec::new();
    for batch in pairs.chunks(PAIRS_PER_REPORT) {
        for pair in batch {
            let (from, to, distance) = (pair.from as usize, pair.to as usize, pair.length(&points));
            let limit = bound.longest_trip(distance);
            // An earlier search found a t-path, and edges are never taken away.
            if known[slot(from, to)] <= limit {
                continue;
            }
            monitor.poll()?;
            search.shortest(&instance.points, graph.view(), places[from], None);
            for other in (0..places.len()).filter(|&other| other != from) {
                known[slot(from, other)] = search.length_to(places[other]);
            }
            if known[slot(from, to)] > limit {
                graph.whole().add(places[from], places[to], distance);
                edges.push(Pair { key: pair.key, from: places[from], to: places[to] });
            }
        }
        if edges.len() > edge_limit {
            return Err(Error::TooManyEdges { limit: edge_limit });
        }
        monitor.advance(PROGRESS * batch.len() as f64 / pairs.len() as f64)?;
    }
    Ok(edges)
}
