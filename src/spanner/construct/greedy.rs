//! The greedy algorithm on the pairs that pruning leaves, in parallel.
//!
//! The graph is cut into tiles, each a range of vertices that one thread owns. Each tile decides what it can
//! of a round's pairs. Then neighbouring tiles merge and take up the pairs that were deferred, level after
//! level. One tile that holds the whole graph defers nothing.

use rayon::prelude::*;

use super::context::GreedyContext;
use super::pending::{FirstDeferred, PendingPairs};
use super::size::usual_degree;
use super::tile_worker::TileWorker;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::{BLOCK, Graph};
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::prune::{BridgeCache, PruneMode, Pruner, Round, SeparatedPair};
use crate::spanner::search::TPathQuery;

/// The most tiles that merge into one. In unit tests it is low, so that small inputs have many levels.
const MAX_MERGED_TILES: usize = if cfg!(test) { 3 } else { 8 };
/// The most well-separated pairs that share a task, and so a `BridgeCache`.
const SEPARATED_PAIRS_PER_TASK: usize = 64;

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
    let mut graph = Graph::new(count, usual_degree(bound.stretch) as usize, &instance.given);
    // The working memory is freed at the end of this block, before the edges are copied out.
    let discounted = {
        let context = GreedyContext::new(instance.vertices(), bound, edge_limit, monitor);
        let GreedyContext { vertices, stretch, allowance, ref searches, .. } = context;
        let mut pruner = Pruner::new(vertices, &instance.tree, stretch, allowance, mode);
        let mut first_deferred = vec![FirstDeferred::default(); count];
        while let Some(round) = pruner.next_round(&graph, stretch, searches, monitor)? {
            let pending = pending_by_block(&context, round, &graph)?;
            decide_round(&context, pending, &mut graph, &mut first_deferred)?;
        }
        pruner.discounted()
    };
    let in_block = |start: usize| {
        let built = graph.edges(start..count.min(start + BLOCK)).filter(|(_, arc)| !arc.is_given());
        built.map(|(from, arc)| Pair::new(&instance.points, from, arc.to())).collect::<Vec<_>>()
    };
    let blocks: Vec<_> = (0..count).into_par_iter().step_by(BLOCK).map(in_block).collect();
    drop(graph);
    Ok(GreedyEdges { edges: blocks.concat(), discounted })
}

/// For each block, the pairs of a round that start in it and may become edges.
fn pending_by_block<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    round: Round<'r, P>,
    graph: &Graph,
) -> Result<Vec<PendingPairs<'r, P>>, Error> {
    let mut pending: Vec<_> = round.pairs.into_iter().map(PendingPairs::new).collect();
    let groups = round.separated.into_par_iter().with_max_len(SEPARATED_PAIRS_PER_TASK);
    let left =
        groups.map_init(BridgeCache::new, |cache, group| settle_by_old_edges(context, group, cache, graph));
    for group in left.filter_map(Result::transpose).collect::<Result<Vec<_>, Error>>()? {
        pending[group.current().from as usize / BLOCK].separated.push(group);
    }
    Ok(pending)
}

/// Settles what it can of a well-separated pair by the edges of earlier rounds. Those come before all of its
/// pairs, so this needs neither order nor tiles. Returns what is left, in the greedy order.
fn settle_by_old_edges<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    mut group: SeparatedPair<'r, P>,
    cache: &mut BridgeCache<P>,
    graph: &Graph,
) -> Result<Option<SeparatedPair<'r, P>>, Error> {
    let GreedyContext { vertices, stretch, allowance, ref searches, monitor, .. } = *context;
    if !group.use_cached_bridges(cache, stretch) {
        return Ok(None);
    }
    let mut search = searches.for_this_thread();
    loop {
        let (pair, effort) = (group.current(), group.search_effort(stretch));
        let proof = TPathQuery { vertices, graph: graph.view(), pair, stretch, allowance, effort }
            .quick_t_path(&mut search);
        monitor.poll()?;
        let Some(last) = proof else { return Ok(group.switch_to_greedy_order(stretch).then_some(group)) };
        cache.add_if_expensive(vertices, &search, last);
        if !group.settle_by_path(&search, last, stretch) {
            return Ok(None);
        }
    }
}

/// Decides all of `pending`, which has an entry for each block. `first_deferred` is clear before and after.
fn decide_round<P: Point>(
    context: &GreedyContext<'_, P>,
    mut pending: Vec<PendingPairs<'_, P>>,
    graph: &mut Graph,
    first_deferred: &mut [FirstDeferred],
) -> Result<(), Error> {
    let mut tile_size = BLOCK;
    loop {
        let deferred = decide_level(context, pending, tile_size, graph, first_deferred)?;
        #[cfg(test)]
        LEVELS.with_borrow_mut(|levels| {
            levels.push((deferred.len(), context.edge_count.load(std::sync::atomic::Ordering::Relaxed)));
        });
        for (vertex, _) in deferred.iter().flat_map(PendingPairs::vertices) {
            first_deferred[vertex as usize] = FirstDeferred::default();
        }
        debug_assert!(first_deferred.iter().all(|&first| first == FirstDeferred::default()));
        if deferred.iter().all(PendingPairs::is_empty) {
            return Ok(());
        }
        debug_assert!(deferred.len() > 1, "a tile that holds the whole graph defers nothing");
        let factor = merge_factor(deferred.len());
        tile_size *= factor;
        pending = merge_tiles(deferred, factor);
    }
}

/// Lets each tile decide its pending pairs, and returns for each tile the pairs that are deferred.
fn decide_level<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    mut pending: Vec<PendingPairs<'r, P>>,
    tile_size: usize,
    graph: &mut Graph,
    first_deferred: &mut [FirstDeferred],
) -> Result<Vec<PendingPairs<'r, P>>, Error> {
    debug_assert_eq!(pending.len(), graph.vertex_count().div_ceil(tile_size));
    // A pair across two tiles is deferred from the start, and both tiles must know that before they begin.
    let tiles = pending.par_iter_mut().enumerate();
    let mut deferred: Vec<_> =
        tiles.map(|(at, pending)| pending.take_crossing(at * tile_size..(at + 1) * tile_size)).collect();
    for (vertex, key) in deferred.iter().flat_map(PendingPairs::vertices) {
        first_deferred[vertex as usize].include(key);
    }
    let tiles = (graph.tiles(tile_size), first_deferred.par_chunks_mut(tile_size), pending, &mut deferred);
    tiles.into_par_iter().with_max_len(1).try_for_each(|(tile, first_deferred, pending, deferred)| {
        let mut search = context.searches.for_this_thread();
        deferred.append(TileWorker::new(context, tile, first_deferred, &mut search).decide_all(pending)?);
        Ok(())
    })?;
    Ok(deferred)
}

/// How many tiles to merge into one. It keeps a tile for every thread for as long as that is possible.
fn merge_factor(tile_count: usize) -> usize {
    // Unit tests have the same levels on any machine.
    let threads = if cfg!(test) { 2 } else { rayon::current_num_threads().max(2) };
    let per_thread = tile_count / threads;
    if per_thread < 2 { tile_count } else { per_thread.min(MAX_MERGED_TILES) }
}

/// Joins the pairs of each `factor` consecutive tiles.
fn merge_tiles<P: Point>(tiles: Vec<PendingPairs<'_, P>>, factor: usize) -> Vec<PendingPairs<'_, P>> {
    let mut merged: Vec<PendingPairs<'_, P>> = Vec::new();
    for (at, pending) in tiles.into_iter().enumerate() {
        match merged.last_mut() {
            Some(last) if at % factor != 0 => last.append(pending),
            _ => merged.push(pending),
        }
    }
    merged
}

#[cfg(test)]
thread_local! {
    /// For each level of the builds that this thread has started: its number of tiles, and the edges so far.
    pub(in crate::spanner) static LEVELS: std::cell::RefCell<Vec<(usize, usize)>> =
        const { std::cell::RefCell::new(Vec::new()) };
}
