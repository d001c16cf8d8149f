//! Deciding the pairs that need only a small part of the graph, in parallel.
//!
//! The graph is cut into tiles, each a range of vertices that one thread owns. Each tile decides what it can
//! of a round's pairs. Then neighbouring tiles merge and take up the pairs that were deferred, level after
//! level, until only a few tiles are left.

use rayon::prelude::*;

use super::clustered_graph::ClusteredGraph;
use super::context::GreedyContext;
use super::pending::{FirstDeferred, PendingPairs};
use super::tile_worker::TileWorker;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::BLOCK;

/// The number of tiles that merge into one. In unit tests it is low, so that small inputs have many levels.
const MERGED_TILES: usize = if cfg!(test) { 3 } else { 8 };

/// Returns the pairs that stay deferred. `pending` has an entry for each block, and `first_deferred` is clear before
/// and after.
pub(super) fn decide<'r, P: Point>(
    context: &GreedyContext<'r, P>,
    network: &mut ClusteredGraph<P>,
    mut pending: Vec<PendingPairs<'r, P>>,
    first_deferred: &mut [FirstDeferred],
) -> Result<PendingPairs<'r, P>, Error> {
    let mut tile_size = BLOCK;
    loop {
        let deferred = decide_level(context, network, pending, tile_size, first_deferred)?;
        debug_assert!(first_deferred.iter().all(|&first| first == FirstDeferred::default()));
        #[cfg(test)]
        context.note_stage(format!("{} tiles", deferred.len()));
        pending = merge_tiles(deferred);
        if pending.len() <= 1 {
            return Ok(pending.pop().unwrap_or_else(|| PendingPairs::new(Vec::new())));
        }
        tile_size *= MERGED_TILES;
    }
}

/// Lets each tile decide its pending pairs, and returns for each tile the pairs that are deferred.
fn decide_level<'r, P: Point>(
    context: &GreedyContext<'r, P>,
    network: &mut ClusteredGraph<P>,
    mut pending: Vec<PendingPairs<'r, P>>,
    tile_size: usize,
    first_deferred: &mut [FirstDeferred],
) -> Result<Vec<PendingPairs<'r, P>>, Error> {
    let ClusteredGraph { graph, clusters, .. } = network;
    debug_assert_eq!(pending.len(), graph.vertex_count().div_ceil(tile_size));
    // A pair across two tiles is deferred from the start, and both tiles must know that before they begin.
    let take_crossing = |(at, pending): (usize, &mut PendingPairs<'r, P>)| {
        pending.take_crossing(at * tile_size..(at + 1) * tile_size, clusters.as_ref())
    };
    let mut deferred: Vec<_> = pending.par_iter_mut().enumerate().map(take_crossing).collect();
    if pending.iter().all(PendingPairs::is_empty) {
        return Ok(deferred);
    }
    for (vertex, key) in deferred.iter().flat_map(PendingPairs::vertices) {
        first_deferred[vertex as usize].include(key);
    }
    let tiles = (graph.tiles(tile_size), first_deferred.par_chunks_mut(tile_size), pending, &mut deferred);
    tiles.into_par_iter().with_max_len(1).try_for_each(|(tile, first_deferred, pending, deferred)| {
        let search = &mut *context.searches.for_this_thread();
        deferred.append(TileWorker { context, tile, first_deferred, search }.decide_all(pending)?);
        first_deferred.fill(FirstDeferred::default());
        Ok(())
    })?;
    Ok(deferred)
}

fn merge_tiles<P: Point>(tiles: Vec<PendingPairs<'_, P>>) -> Vec<PendingPairs<'_, P>> {
    let mut merged: Vec<PendingPairs<'_, P>> = Vec::new();
    for (at, pending) in tiles.into_iter().enumerate() {
        match merged.last_mut() {
            Some(last) if at % MERGED_TILES != 0 => last.append(pending),
            _ => merged.push(pending),
        }
    }
    merged
}
