//! Deciding the pairs of one tile, in the greedy order.
//!
//! A t-path of earlier edges proves "no edge" wherever it is found. A failed search proves "edge" only if no
//! edge that it could have used is still missing: it must have met no vertex of another tile, and none with
//! an earlier pair that is undecided. Any other pair is *deferred*. So is one whose search grows large, since that
//! would mostly be in vain.

use super::context::GreedyContext;
use super::in_order::{Candidate, GreedyQueue};
use super::pending::{FirstDeferred, PendingPairs};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Tile;
use crate::spanner::pair;
use crate::spanner::search::{Inconclusive, Search};

const PAIRS_PER_REPORT: usize = 1 << 14;
/// With a pair for every so many vertices, the searches will read most of the tile.
const VERTICES_PER_PAIR: usize = 8;

pub(super) struct TileWorker<'a, 'r, P> {
    pub(super) context: &'a GreedyContext<'r, P>,
    pub(super) tile: Tile<'a>,
    /// One for each vertex of the tile.
    pub(super) first_deferred: &'a mut [FirstDeferred],
    pub(super) search: &'a mut Search,
}

impl<'r, P: Point> TileWorker<'_, 'r, P> {
    /// Decides what can be decided in this tile, and returns the rest.
    pub(super) fn decide_all(&mut self, pending: PendingPairs<'r, P>) -> Result<PendingPairs<'r, P>, Error> {
        let (vertices, stretch) = (self.context.vertices, self.context.bound.stretch);
        let is_busy = pending.pairs.len() * VERTICES_PER_PAIR > self.first_deferred.len();
        let mut queue = GreedyQueue::new(pending, vertices.points, pair::sort);
        if is_busy {
            self.tile.prefetch(vertices.points);
        }
        let (mut deferred, mut pair_count, mut edge_count) = (PendingPairs::new(Vec::new()), 0, 0);
        while let Some(candidate) = queue.pop() {
            let pair = candidate.pair();
            match self.t_path(&candidate) {
                Ok(proof) => {
                    if proof.is_none() {
                        self.tile.add(pair.from, pair.to, pair.length(vertices.points));
                        edge_count += 1;
                    }
                    if let Some(next) = candidate.next(self.search, proof, stretch) {
                        queue.push(next);
                    }
                }
                Err(Inconclusive) => self.defer(candidate, &mut deferred),
            }
            pair_count += 1;
            if pair_count % PAIRS_PER_REPORT == 0 {
                self.context.count_edges(std::mem::take(&mut edge_count))?;
            }
        }
        self.context.count_edges(edge_count).map(|()| deferred)
    }

    /// The step that proves a pair's t-path, or `None` if there is certainly none.
    #[inline(always)]
    fn t_path(&mut self, candidate: &Candidate<'r, P>) -> Result<Option<usize>, Inconclusive> {
        let pair = candidate.pair();
        let query =
            self.context.query(self.tile.view(), pair, candidate.search_effort(self.context.bound.stretch));
        // A t-path that the search missed would leave the vertices that it saw by an edge that is yet to be
        // added, or that belongs to another tile. A vertex of another tile is beyond either end of the slice.
        let first = self.tile.first_vertex();
        let has_all_earlier_edges = |vertex: u32| {
            let deferred = self.first_deferred.get((vertex as usize).wrapping_sub(first));
            deferred.is_some_and(|deferred| deferred.is_after(pair.key))
        };
        let proof = query.small_t_path(self.search)?;
        let is_certain =
            proof.is_some() || self.search.steps().iter().all(|step| has_all_earlier_edges(step.vertex));
        if is_certain { Ok(proof) } else { Err(Inconclusive) }
    }

    fn defer(&mut self, candidate: Candidate<'r, P>, deferred: &mut PendingPairs<'r, P>) {
        let (first, key) = (self.tile.first_vertex(), candidate.pair().key);
        let mark = |vertex: u32| self.first_deferred[vertex as usize - first].include(key);
        match candidate {
            Candidate::Single(pair) => {
                [pair.from, pair.to].into_iter().for_each(mark);
                deferred.pairs.push(pair);
            }
            // Its other pairs wait too: a bridge found for a later one would not hold for this one.
            Candidate::Separated(group) => {
                group.vertices().for_each(mark);
                deferred.separated.push(*group);
            }
        }
    }
}
