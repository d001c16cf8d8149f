//! Deciding the pairs of one tile, in the greedy order.
//!
//! A t-path of earlier edges proves "no edge" wherever it is found. A failed search proves "edge" only if no
//! edge that it could have used is still missing: it must have met no vertex of another tile, and none with
//! an earlier pair that is undecided. Any other pair is *deferred* to a larger tile.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::pending::{FirstDeferred, PendingPairs};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Tile;
use crate::spanner::pair::{self, Pair};
use crate::spanner::progress::Monitor;
use crate::spanner::prune::SeparatedPair;
use crate::spanner::search::{Search, SearchEffort, TPathQuery, ThreadSearches};
use crate::spanner::vertices::Vertices;

const STEPS_PER_REPORT: usize = 1 << 16;

/// What all tiles of one build share.
pub(super) struct GreedyContext<'a, P> {
    pub(super) vertices: Vertices<'a, P>,
    /// These two have their slack.
    pub(super) stretch: f64,
    pub(super) allowance: f64,
    pub(super) searches: &'a ThreadSearches,
    pub(super) monitor: &'a Monitor<'a>,
    pub(super) edge_limit: usize,
    pub(super) edge_count: AtomicUsize,
}

enum Decision {
    /// No edge: this step of the search proves a t-path.
    Path(usize),
    Edge,
    Deferred,
}

pub(super) struct TileWorker<'a, P> {
    context: &'a GreedyContext<'a, P>,
    tile: Tile<'a>,
    /// One for each vertex of the tile.
    first_deferred: &'a mut [FirstDeferred],
    search: &'a mut Search,
    /// The search steps and the edges since the last report.
    steps: usize,
    edges: usize,
}

impl<'a, P: Point> TileWorker<'a, P> {
    pub(super) fn new(
        context: &'a GreedyContext<'a, P>,
        tile: Tile<'a>,
        first_deferred: &'a mut [FirstDeferred],
        search: &'a mut Search,
    ) -> Self {
        Self { context, tile, first_deferred, search, steps: 0, edges: 0 }
    }

    /// Decides what can be decided in this tile, and returns the rest.
    pub(super) fn decide_all<'r>(
        &mut self,
        pending: PendingPairs<'r, P>,
    ) -> Result<PendingPairs<'r, P>, Error> {
        let GreedyContext { vertices: Vertices { points, .. }, stretch, .. } = *self.context;
        let PendingPairs { mut pairs, mut separated } = pending;
        // The sorted single pairs are merged with a heap of each well-separated pair's current pair.
        pair::sort(&mut pairs, points);
        let mut pairs = pairs.into_iter().peekable();
        let entry = |(at, group): (usize, &SeparatedPair<'_, P>)| Reverse((group.current().rank(points), at));
        let mut heap: BinaryHeap<_> = separated.iter().enumerate().map(entry).collect();
        let mut deferred = PendingPairs::new(Vec::new());
        let mut is_deferred = vec![false; separated.len()];
        loop {
            let is_first =
                |pair: &Pair| heap.peek().is_none_or(|Reverse((rank, _))| pair.rank(points) <= *rank);
            if let Some(pair) = pairs.next_if(is_first) {
                if let Decision::Deferred = self.decide(pair, SearchEffort::default())? {
                    self.mark_deferred([pair.from, pair.to], pair.key);
                    deferred.pairs.push(pair);
                }
                continue;
            }
            let Some(Reverse((rank, at))) = heap.pop() else { break };
            let group = &mut separated[at];
            let has_more = match self.decide(group.current(), group.search_effort(stretch))? {
                Decision::Path(last) => group.settle_by_path(self.search, last, stretch),
                Decision::Edge => group.settle_by_edge(stretch),
                // Its other pairs wait too: a bridge found for a later one would not hold for this one.
                Decision::Deferred => {
                    self.mark_deferred(group.vertices(), rank.key);
                    is_deferred[at] = true;
                    false
                }
            };
            debug_assert!(!has_more || group.current().rank(points) > rank, "pairs come in the greedy order");
            heap.extend(has_more.then(|| entry((at, group))));
        }
        deferred.separated = separated
            .into_iter()
            .zip(is_deferred)
            .filter_map(|(group, kept)| kept.then_some(group))
            .collect();
        self.report().map(|()| deferred)
    }

    /// Searches for a pair's t-path, and adds its edge if there is certainly none.
    #[inline]
    fn decide(&mut self, pair: Pair, effort: SearchEffort) -> Result<Decision, Error> {
        if self.steps > STEPS_PER_REPORT {
            self.report()?;
        }
        let GreedyContext { vertices, stretch, allowance, .. } = *self.context;
        debug_assert!(vertices.is_place(pair.from) && vertices.is_place(pair.to));
        let proof = TPathQuery { vertices, graph: self.tile.view(), pair, stretch, allowance, effort }
            .t_path(self.search);
        self.steps += self.search.steps().len();
        if let Some(last) = proof {
            return Ok(Decision::Path(last));
        }
        // A t-path that the search missed would leave the vertices that it saw by an edge that is yet to be
        // added, or that belongs to another tile. A vertex of another tile is beyond either end of the slice.
        let first = self.tile.first_vertex();
        let has_all_earlier_edges = |vertex: u32| {
            let deferred = self.first_deferred.get((vertex as usize).wrapping_sub(first));
            deferred.is_some_and(|deferred| deferred.is_after(pair.key))
        };
        if !self.search.steps().iter().all(|step| has_all_earlier_edges(step.vertex)) {
            return Ok(Decision::Deferred);
        }
        self.tile.add(pair.from, pair.to, pair.length(vertices.points));
        self.edges += 1;
        Ok(Decision::Edge)
    }

    fn mark_deferred(&mut self, vertices: impl IntoIterator<Item = u32>, key: f64) {
        for vertex in vertices {
            self.first_deferred[vertex as usize - self.tile.first_vertex()].include(key);
        }
    }

    /// Counts the new edges toward the limit, and gives the caller a chance to cancel.
    fn report(&mut self) -> Result<(), Error> {
        let GreedyContext { monitor, edge_limit, ref edge_count, .. } = *self.context;
        let edge_count = edge_count.fetch_add(self.edges, Relaxed) + self.edges;
        (self.steps, self.edges) = (0, 0);
        if edge_count > edge_limit { Err(Error::TooManyEdges { limit: edge_limit }) } else { monitor.poll() }
    }
}
