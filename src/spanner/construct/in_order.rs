//! Going through single pairs and well-separated pairs together, in the greedy order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pending::PendingPairs;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::{self, Pair};
use crate::spanner::prune::SeparatedPair;
use crate::spanner::search::{Search, SearchEffort};

pub(super) enum Decision {
    /// No edge: this step of the search proves a t-path.
    Path(usize),
    Edge,
    Deferred,
}

/// What decides one pair at a time.
pub(super) trait Decider {
    /// Searches for a pair's t-path, and adds its edge if there is certainly none.
    fn decide(&mut self, pair: Pair, effort: SearchEffort) -> Result<Decision, Error>;

    /// The search that made the last decision.
    fn search(&self) -> &Search;

    /// Notes that these vertices may yet get an edge with this key or a higher one.
    fn mark_deferred(&mut self, vertices: impl IntoIterator<Item = u32>, key: f64);
}

/// Decides all pairs in the greedy order, and returns those that are deferred.
pub(super) fn decide_all<'r, P: Point>(
    decider: &mut impl Decider,
    pending: PendingPairs<'r, P>,
    points: &[P],
    stretch: f64,
) -> Result<PendingPairs<'r, P>, Error> {
    let PendingPairs { mut pairs, mut separated } = pending;
    // The sorted single pairs are merged with a heap of each well-separated pair's current pair.
    pair::sort(&mut pairs, points);
    let mut pairs = pairs.into_iter().peekable();
    let entry = |(at, group): (usize, &SeparatedPair<'_, P>)| Reverse((group.current().rank(points), at));
    let mut heap: BinaryHeap<_> = separated.iter().enumerate().map(entry).collect();
    let mut deferred = PendingPairs::new(Vec::new());
    let mut is_deferred = vec![false; separated.len()];
    loop {
        let is_first = |pair: &Pair| heap.peek().is_none_or(|Reverse((rank, _))| pair.rank(points) <= *rank);
        if let Some(pair) = pairs.next_if(is_first) {
            if let Decision::Deferred = decider.decide(pair, SearchEffort::default())? {
                decider.mark_deferred([pair.from, pair.to], pair.key);
                deferred.pairs.push(pair);
            }
            continue;
        }
        let Some(Reverse((rank, at))) = heap.pop() else { break };
        let group = &mut separated[at];
        let has_more = match decider.decide(group.current(), group.search_effort(stretch))? {
            Decision::Path(last) => group.settle_by_path(decider.search(), last, stretch),
            Decision::Edge => group.settle_by_edge(stretch),
            // Its other pairs wait too: a bridge found for a later one would not hold for this one.
            Decision::Deferred => {
                decider.mark_deferred(group.vertices(), rank.key);
                is_deferred[at] = true;
                false
            }
        };
        debug_assert!(!has_more || group.current().rank(points) > rank, "pairs come in the greedy order");
        heap.extend(has_more.then(|| entry((at, group))));
    }
    deferred.separated =
        separated.into_iter().zip(is_deferred).filter_map(|(group, kept)| kept.then_some(group)).collect();
    Ok(deferred)
}
