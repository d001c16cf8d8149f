//! Settling well-separated pairs by the edges of earlier rounds. Those come before all pairs of this round, so
//! this needs no order.

use rayon::prelude::*;

use super::context::GreedyContext;
use super::searched::SearchedNetwork;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::prune::{BridgeCache, SeparatedPair};

/// The most well-separated pairs that share a task, and so a `BridgeCache`.
const SEPARATED_PAIRS_PER_TASK: usize = 64;

/// Returns those that have pairs left, which come in the greedy order from here on.
pub(super) fn settle_all<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    network: &impl SearchedNetwork<P>,
    separated: Vec<SeparatedPair<'r, P>>,
) -> Result<Vec<SeparatedPair<'r, P>>, Error> {
    let groups = separated.into_par_iter().with_max_len(SEPARATED_PAIRS_PER_TASK);
    let left = groups.map_init(BridgeCache::new, |cache, group| settle(context, network, group, cache));
    left.filter_map(Result::transpose).collect()
}

fn settle<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    network: &impl SearchedNetwork<P>,
    mut group: SeparatedPair<'r, P>,
    cache: &mut BridgeCache<P>,
) -> Result<Option<SeparatedPair<'r, P>>, Error> {
    let GreedyContext { vertices, bound: Bound { stretch, .. }, ref searches, monitor, .. } = *context;
    if !group.use_cached_bridges(cache, stretch) {
        return Ok(None);
    }
    let mut search = searches.for_this_thread();
    loop {
        let proof = network.quick_t_path(context, group.current(), group.search_effort(stretch), &mut search);
        monitor.poll()?;
        let Some(last) = proof else { return Ok(group.switch_to_greedy_order(stretch).then_some(group)) };
        cache.add_if_expensive(vertices, &search, last);
        if !group.settle_by_path(&search, last, stretch) {
            return Ok(None);
        }
    }
}
