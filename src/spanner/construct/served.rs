//! The greedy algorithm on open ground, where a pair without a t-path gets a route that the caller chooses.

use rayon::prelude::*;

use super::clustered_graph::ClusteredGraph;
use super::context::GreedyContext;
use super::in_order::GreedyQueue;
use super::old_edges;
use super::pending::PendingPairs;
use super::searched::SearchedNetwork;
use super::size::usual_degree;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{GivenEdge, Graph};
use crate::spanner::network::Instance;
use crate::spanner::pair::{self, Pair};
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{PruneMode, Pruner, Round};
use crate::spanner::search::SearchEffort;

/// Calls `serve` for each pair of places, in greedy order, that has no t-path by then. It returns the new edges
/// of a route between the two. If rounding leaves that route just too long, it is called once more with `true`,
/// for the shortest route that it has.
pub(in crate::spanner) fn serve_straight_pairs<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    monitor: &Monitor<'_>,
    mut serve: impl FnMut(Pair, bool) -> Result<Vec<GivenEdge>, Error>,
) -> Result<(), Error> {
    let context = &GreedyContext::new(instance.vertices(), bound, usize::MAX, monitor);
    let GreedyContext { vertices, bound: Bound { stretch, allowance }, ref searches, .. } = *context;
    let points = vertices.points;
    let mut network =
        ClusteredGraph::new(Graph::new(points.len(), usual_degree(stretch) as usize, &instance.given));
    let mut pruner = Pruner::new(vertices, &instance.tree, stretch, allowance, PruneMode::GrowingGraph);
    while let Some(Round { pairs, separated }) =
        pruner.next_round(&network.graph, stretch, searches, monitor)?
    {
        let without_path = |mut pairs: Vec<Pair>| {
            let search = &mut *searches.for_this_thread();
            pairs.retain(|&pair| network.t_path(context, pair, SearchEffort::default(), search).is_none());
            monitor.poll().map(|()| pairs)
        };
        let pairs = pairs.into_par_iter().map(without_path).collect::<Result<Vec<_>, Error>>()?.concat();
        let separated = old_edges::settle_all(context, &network, separated)?;
        let mut queue = GreedyQueue::new(PendingPairs { pairs, separated }, points, pair::par_sort);
        let search = &mut *searches.for_this_thread();
        while let Some(candidate) = queue.pop() {
            let (pair, effort) = (candidate.pair(), candidate.search_effort(stretch));
            let mut proof = network.t_path(context, pair, effort, search);
            for wants_shortest in [false, true] {
                if proof.is_none() {
                    serve(pair, wants_shortest)?
                        .into_iter()
                        .for_each(|edge| network.graph.whole().add_given(edge));
                    proof = network.t_path(context, pair, effort, search);
                }
            }
            // The shortest route is a t-path, even if a search from this end has rounded it the other way.
            let limit = context.bound.limit(pair.length(points));
            let proof = proof.unwrap_or_else(|| search.follow(pair.from, [(pair.to, limit)].into_iter()));
            candidate.next(search, Some(proof), stretch).into_iter().for_each(|next| queue.push(next));
            monitor.poll()?;
        }
    }
    Ok(())
}
