//! The greedy algorithm at a large stretch, where the network is nearly a tree.
//!
//! Paths are then so long that a plain search would walk much of the network. So the minimum spanning tree is
//! built first, and paths are found in an `Overlay` of it.
//!
//! Having the tree's edges early changes no decision. Each of them is an edge of the greedy spanner. Any other
//! pair is connected by the time that it comes up, and a path that leaves its component by a later edge of the
//! tree can return only by that same edge.

use rayon::prelude::*;

use super::context::GreedyContext;
use super::greedy::GreedyEdges;
use super::pending::PendingPairs;
use super::searched::SearchedNetwork;
use super::size::usual_degree;
use super::{backbone, batches, old_edges};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{GivenEdge, Graph};
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{PruneMode, Pruner, Round};
use crate::spanner::search::{Overlay, Search, SearchEffort};

/// From this stretch on, the overlay saves more than the tree costs. In unit tests it is low, so that small
/// inputs get many edges beside the tree's.
const MIN_STRETCH: f64 = if cfg!(test) { 3.0 } else { 20.0 };
/// A path is short enough for a bridge if it takes this share of what a t-path may.
const GOOD_BRIDGE_SHARE: f64 = 0.25;
/// The share of a job's progress that the tree makes.
const TREE_PROGRESS: f64 = 0.1;

/// Whether the network will be nearly a tree. An existing one may have any number of loops.
pub(super) fn suits<P: Point>(instance: &Instance<P>, bound: Bound) -> bool {
    bound.stretch >= MIN_STRETCH && instance.given.is_empty() && instance.vertices().places.is_none()
}

pub(super) fn edges<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    edge_limit: usize,
    monitor: &Monitor<'_>,
) -> Result<GreedyEdges, Error> {
    let context = &GreedyContext::new(instance.vertices(), bound, edge_limit, monitor);
    let GreedyContext { vertices, bound: Bound { stretch, allowance }, ref searches, .. } = *context;
    let points = vertices.points;
    let edges = backbone::edges(instance, edge_limit, monitor, TREE_PROGRESS)?;
    context.count_edges(edges.len())?;
    let given = |pair: &Pair| GivenEdge { from: pair.from, to: pair.to, length: pair.length(points) };
    let degree = usual_degree(stretch) as usize;
    let mut graph = Graph::new(points.len(), degree, &edges.par_iter().map(given).collect::<Vec<_>>());
    let (overlay, mut pruner) = rayon::join(
        || Overlay::new(&graph),
        || Pruner::new(vertices, &instance.tree, stretch, allowance, PruneMode::FixedGraph),
    );
    let mut network = NearTree { overlay, edges };
    while let Some(Round { pairs, separated }) = pruner.next_round(&graph, stretch, searches, monitor)? {
        let pairs = without_old_paths(context, &network, pairs)?;
        let separated = old_edges::settle_all(context, &network, separated)?;
        let edge_count = network.edges.len();
        batches::decide_all(context, &mut network, PendingPairs { pairs, separated })?;
        for pair in &network.edges[edge_count..] {
            graph.whole().add(pair.from, pair.to, pair.length(points));
        }
        #[cfg(test)]
        context.note_stage("batches beside a tree");
    }
    Ok(GreedyEdges { edges: network.edges, discounted: pruner.discounted() })
}

/// The pairs of all blocks that the tree and the edges of earlier rounds leave without a t-path. They are few.
fn without_old_paths<P: Point>(
    context: &GreedyContext<'_, P>,
    network: &NearTree,
    blocks: Vec<Vec<Pair>>,
) -> Result<Vec<Pair>, Error> {
    let of_block = |mut pairs: Vec<Pair>| {
        let search = &mut *context.searches.for_this_thread();
        pairs.retain(|&pair| network.t_path(context, pair, SearchEffort::default(), search).is_none());
        context.monitor.poll().map(|()| pairs)
    };
    Ok(blocks.into_par_iter().with_max_len(1).map(of_block).collect::<Result<Vec<_>, Error>>()?.concat())
}

struct NearTree {
    overlay: Overlay,
    edges: Vec<Pair>,
}

impl<P: Point> SearchedNetwork<P> for NearTree {
    /// The whole path is recorded as one step.
    fn t_path(
        &self,
        context: &GreedyContext<'_, P>,
        pair: Pair,
        effort: SearchEffort,
        search: &mut Search,
    ) -> Option<usize> {
        let points = context.vertices.points;
        let limit = context.bound.limit(pair.length(points));
        let enough = (limit - effort.wanted_spare).max(GOOD_BRIDGE_SHARE * limit);
        let length = self.overlay.path_length(points, pair, limit, enough, search)?;
        Some(search.follow(pair.from, [(pair.to, length)].into_iter()))
    }

    fn add_edge(&mut self, points: &[P], pair: Pair) {
        self.overlay.add_edge(pair.from, pair.to, pair.length(points));
        self.edges.push(pair);
    }
}
