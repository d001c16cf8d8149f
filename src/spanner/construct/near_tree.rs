//! The greedy algorithm at a large stretch, where the network is nearly a tree.
//!
//! Paths are then so long that a plain search would walk much of the network. So the minimum spanning tree is
//! built first, and paths are found in an `Overlay` of it.
//!
//! Having the tree's edges early changes no decision. Each of them is an edge of the greedy spanner. Any other
//! pair is connected by the time that it comes up, and a path that leaves its component by a later edge of the
//! tree can return only by that same edge.

use rayon::prelude::*;

use super::backbone;
use super::context::GreedyContext;
use super::greedy::GreedyEdges;
use super::in_order::{self, Decider, Decision};
use super::pending::PendingPairs;
use super::size::usual_degree;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{GivenEdge, Graph};
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{PruneMode, Pruner, Round, SeparatedPair};
use crate::spanner::search::{Overlay, Search, SearchEffort};

/// From this stretch on, the overlay saves more than the tree costs. In unit tests it is low, so that small
/// inputs get many edges beside the tree's.
const MIN_STRETCH: f64 = if cfg!(test) { 3.0 } else { 20.0 };
/// A path is short enough for a bridge if it takes this share of what a t-path may.
const GOOD_BRIDGE_SHARE: f64 = 0.25;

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
    let context = GreedyContext::new(instance.vertices(), bound, edge_limit, monitor);
    let GreedyContext { vertices, stretch, allowance, ref searches, .. } = context;
    let points = vertices.points;
    let mut edges = backbone::edges(instance, edge_limit, monitor)?;
    context.count_edges(edges.len())?;
    let given = |pair: &Pair| GivenEdge { from: pair.from, to: pair.to, length: pair.length(points) };
    let degree = usual_degree(stretch) as usize;
    let mut graph = Graph::new(points.len(), degree, &edges.par_iter().map(given).collect::<Vec<_>>());
    let (mut overlay, mut pruner) = rayon::join(
        || Overlay::new(&graph),
        || Pruner::new(vertices, &instance.tree, stretch, allowance, PruneMode::FixedGraph),
    );
    while let Some(round) = pruner.next_round(&graph, stretch, searches, monitor)? {
        let pending = without_old_paths(&context, &overlay, round)?;
        let (search, count) = (&mut *searches.for_this_thread(), edges.len());
        let mut decider =
            OverlayDecider { context: &context, overlay: &mut overlay, search, edges: &mut edges };
        in_order::decide_all(&mut decider, pending, points, stretch)?;
        for pair in &edges[count..] {
            graph.whole().add(pair.from, pair.to, pair.length(points));
        }
    }
    Ok(GreedyEdges { edges, discounted: pruner.discounted() })
}

/// The pairs of a round that the tree and the edges of earlier rounds leave without a t-path. They are few.
fn without_old_paths<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    overlay: &Overlay,
    round: Round<'r, P>,
) -> Result<PendingPairs<'r, P>, Error> {
    let of_block = |mut pairs: Vec<Pair>| {
        let mut search = context.searches.for_this_thread();
        pairs.retain(|&pair| {
            t_path_length(context, overlay, pair, SearchEffort::default(), &mut search).is_none()
        });
        context.monitor.poll().map(|()| pairs)
    };
    let of_group = |mut group: SeparatedPair<'r, P>| {
        let (mut search, stretch) = (context.searches.for_this_thread(), context.stretch);
        while let Some(last) =
            t_path(context, overlay, group.current(), group.search_effort(stretch), &mut search)
        {
            context.monitor.poll()?;
            if !group.settle_by_path(&search, last, stretch) {
                return Ok(None);
            }
        }
        Ok(group.switch_to_greedy_order(stretch).then_some(group))
    };
    let pairs =
        round.pairs.into_par_iter().with_max_len(1).map(of_block).collect::<Result<Vec<_>, Error>>()?;
    let separated = round.separated.into_par_iter().map(of_group).filter_map(Result::transpose);
    Ok(PendingPairs { pairs: pairs.concat(), separated: separated.collect::<Result<_, Error>>()? })
}

#[inline]
fn t_path_length<P: Point>(
    context: &GreedyContext<'_, P>,
    overlay: &Overlay,
    pair: Pair,
    effort: SearchEffort,
    search: &mut Search,
) -> Option<f64> {
    let points = context.vertices.points;
    let limit = context.stretch * pair.length(points) + context.allowance;
    let enough = (limit - effort.wanted_spare).max(GOOD_BRIDGE_SHARE * limit);
    overlay.path_length(points, pair, limit, enough, search)
}

/// Finds a pair's t-path, and records it in the search as one step.
fn t_path<P: Point>(
    context: &GreedyContext<'_, P>,
    overlay: &Overlay,
    pair: Pair,
    effort: SearchEffort,
    search: &mut Search,
) -> Option<usize> {
    let length = t_path_length(context, overlay, pair, effort, search)?;
    Some(search.follow(pair.from, [(pair.to, length)].into_iter()))
}

/// Decides pairs on one thread that holds the whole network, and so defers none.
struct OverlayDecider<'a, P> {
    context: &'a GreedyContext<'a, P>,
    overlay: &'a mut Overlay,
    search: &'a mut Search,
    edges: &'a mut Vec<Pair>,
}

impl<P: Point> Decider for OverlayDecider<'_, P> {
    fn decide(&mut self, pair: Pair, effort: SearchEffort) -> Result<Decision, Error> {
        if let Some(last) = t_path(self.context, self.overlay, pair, effort, self.search) {
            return self.context.monitor.poll().map(|()| Decision::Path(last));
        }
        self.overlay.add_edge(pair.from, pair.to, pair.length(self.context.vertices.points));
        self.edges.push(pair);
        self.context.count_edges(1).map(|()| Decision::Edge)
    }

    fn search(&self) -> &Search {
        self.search
    }

    fn mark_deferred(&mut self, _vertices: impl IntoIterator<Item = u32>, _key: f64) {}
}
