//! The greedy algorithm on the pairs that pruning leaves, round by round.

use rayon::prelude::*;

use super::clustered_graph::ClusteredGraph;
use super::context::GreedyContext;
use super::pending::{FirstDeferred, PendingPairs};
use super::size::usual_degree;
use super::{batches, old_edges, tiles};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{BLOCK, Graph};
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{PruneMode, Pruner, Round};

/// The result of the greedy algorithm.
pub(super) struct GreedyEdges {
    /// In no particular order.
    pub(super) edges: Vec<Pair>,
    /// The share of all pairs that never reached the long phase.
    pub(super) discounted: f64,
}

pub(super) fn edges<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    mode: PruneMode,
    edge_limit: usize,
    monitor: &Monitor<'_>,
) -> Result<GreedyEdges, Error> {
    let count = instance.points.len();
    let mut network =
        ClusteredGraph::new(Graph::new(count, usual_degree(bound.stretch) as usize, &instance.given));
    // The working memory is freed at the end of this block, before the edges are copied out.
    let discounted = {
        let context = &GreedyContext::new(instance.vertices(), bound, edge_limit, monitor);
        let GreedyContext { vertices, bound: Bound { stretch, allowance }, ref searches, .. } = *context;
        let mut pruner = Pruner::new(vertices, &instance.tree, stretch, allowance, mode);
        let mut first_deferred = vec![FirstDeferred::default(); count];
        while let Some(Round { pairs, separated }) =
            pruner.next_round(&network.graph, stretch, searches, monitor)?
        {
            network.start_round(context.edge_count(), separated.len());
            let mut pending: Vec<_> = pairs.into_iter().map(PendingPairs::new).collect();
            for group in old_edges::settle_all(context, &network, separated)? {
                pending[group.current().from as usize / BLOCK].separated.push(group);
            }
            let deferred = tiles::decide(context, &mut network, pending, &mut first_deferred)?;
            batches::decide_all(context, &mut network, deferred)?;
            #[cfg(test)]
            context.note_stage(if network.clusters.is_some() { "batches among clusters" } else { "batches" });
        }
        pruner.discounted()
    };
    Ok(GreedyEdges { edges: built_edges(&network.graph, &instance.points), discounted })
}

/// The edges that were not given. They are counted first, so that each block can write its own into one list.
fn built_edges<P: Point>(graph: &Graph, points: &[P]) -> Vec<Pair> {
    let in_block = |block: usize| {
        graph.edges(block * BLOCK..points.len().min((block + 1) * BLOCK)).filter(|(_, arc)| !arc.is_given())
    };
    let blocks = (0..points.len().div_ceil(BLOCK)).into_par_iter();
    let counts: Vec<_> = blocks.clone().map(|block| in_block(block).count()).collect();
    let mut edges: Vec<_> = rayon::iter::repeat_n(Pair::default(), counts.iter().sum()).collect();
    let mut rest = &mut edges[..];
    let parts: Vec<_> = counts.into_iter().filter_map(|count| rest.split_off_mut(..count)).collect();
    blocks.zip(parts).for_each(|(block, part)| {
        in_block(block)
            .enumerate()
            .for_each(|(at, (from, arc))| part[at] = Pair::new(points, from, arc.to()));
    });
    edges
}
