//! Deciding pairs on the whole network, with their searches in parallel.
//!
//! The pairs of a *batch* are next to each other in the greedy order. All are first searched at once, on the
//! network as it is. A t-path that is found settles its pair. The others are then taken in order. Each becomes an
//! edge, unless an edge of the same batch lies near enough to give it a t-path. Then it is searched again.

use rayon::prelude::*;

use super::context::GreedyContext;
use super::in_order::{Candidate, GreedyQueue};
use super::pending::PendingPairs;
use super::searched::SearchedNetwork;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::{self, Rank};
use crate::spanner::rounding::MARGIN;

/// The least and the most pairs in a batch. Each of its edges is held against each later pair without a t-path.
const MIN_BATCH: usize = 8;
const MAX_BATCH: usize = 1024;
/// Batches grow while fewer than one in so many pairs is searched again, and shrink otherwise.
const PAIRS_PER_REPEAT: usize = 32;
/// Searches differ widely in cost, so tasks are small.
const TASKS_PER_BATCH: usize = 64;

pub(super) fn decide_all<'r, P: Point>(
    context: &GreedyContext<'r, P>,
    network: &mut impl SearchedNetwork<P>,
    pending: PendingPairs<'r, P>,
) -> Result<(), Error> {
    let points = context.vertices.points;
    let (mut queue, mut size) = (GreedyQueue::new(pending, points, pair::par_sort), MIN_BATCH);
    loop {
        let batch: Vec<_> = std::iter::from_fn(|| queue.pop()).take(size).collect();
        let Some(last) = batch.last().map(|candidate| candidate.pair().rank(points)) else { return Ok(()) };
        let search = |candidate| skip_pairs_with_paths(context, network, candidate).transpose();
        let tasks = batch.into_par_iter().with_max_len(size.div_ceil(TASKS_PER_BATCH));
        let left = tasks.filter_map(search).collect::<Result<Vec<_>, Error>>()?;
        let failed = left.iter().map(Candidate::pair).map(|pair| (pair.from, pair.to)).collect();
        left.into_iter().rev().for_each(|candidate| queue.push(candidate));
        let repeats = add_edges(context, network, &mut queue, last, &failed)?;
        size = if repeats * PAIRS_PER_REPEAT > size { size - size / 4 } else { size + size / 4 };
        size = size.clamp(MIN_BATCH, MAX_BATCH);
    }
}

/// Moves on to the candidate's first pair that has no t-path yet. That may come after the batch, and is then
/// searched again in a later one. But until then, the searches find their vertices in the cache.
fn skip_pairs_with_paths<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    network: &impl SearchedNetwork<P>,
    mut candidate: Candidate<'r, P>,
) -> Result<Option<Candidate<'r, P>>, Error> {
    let (GreedyContext { searches, monitor, .. }, stretch) = (context, context.bound.stretch);
    let search = &mut *searches.for_this_thread();
    while let Some(last) = network.t_path(context, candidate.pair(), candidate.search_effort(stretch), search)
    {
        let Some(next) = candidate.next(search, Some(last), stretch) else { return Ok(None) };
        candidate = next;
        monitor.poll()?;
    }
    Ok(Some(candidate))
}

/// Decides the pairs up to the `last` in order, and returns how many needed a search. Those that `failed` had no
/// t-path before the batch.
fn add_edges<'r, P: Point>(
    context: &GreedyContext<'_, P>,
    network: &mut impl SearchedNetwork<P>,
    queue: &mut GreedyQueue<'r, P>,
    last: Rank<'_, P>,
    failed: &foldhash::HashSet<(u32, u32)>,
) -> Result<usize, Error> {
    let GreedyContext { vertices, bound, ref searches, monitor, .. } = *context;
    let (points, search) = (vertices.points, &mut *searches.for_this_thread());
    let (mut new_edges, mut search_count) = (Vec::new(), 0);
    while let Some(candidate) = queue.pop() {
        let pair = candidate.pair();
        if pair.rank(points) > last {
            queue.push(candidate);
            break;
        }
        let (ends, length) = ([pair.from, pair.to].map(|end| points[end as usize]), pair.length(points));
        let limit = bound.limit(length);
        let is_edge = failed.contains(&(pair.from, pair.to))
            && !new_edges.iter().any(|&edge| may_be_on_path(edge, ends, limit));
        let mut proof = None;
        if !is_edge {
            monitor.poll()?;
            proof = network.t_path(context, pair, candidate.search_effort(bound.stretch), search);
            search_count += 1;
        }
        if proof.is_none() {
            network.add_edge(points, pair);
            new_edges.push((ends, length));
        }
        candidate.next(search, proof, bound.stretch).into_iter().for_each(|next| queue.push(next));
    }
    context.count_edges(new_edges.len()).map(|()| search_count)
}

/// Whether a path between two points could pass an edge within a limit, if all else were straight.
#[inline(always)]
fn may_be_on_path<P: Point>(([p, q], length): ([P; 2], f64), [from, to]: [P; 2], limit: f64) -> bool {
    // The margin is for the rounding of these distances and of the path's own sum, as in `t_path.rs`.
    let spare = limit * (1.0 + MARGIN) - length;
    let passes =
        |first: P, second: P| from.distance_lower_bound(first) + second.distance_lower_bound(to) <= spare;
    // Most edges are far away, which needs no square root to tell.
    from.chord_squared(p) <= 4.0 * limit * limit && (passes(p, q) || passes(q, p))
}
