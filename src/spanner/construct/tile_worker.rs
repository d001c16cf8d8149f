//! Deciding the pairs of one tile, in the greedy order.
//!
//! A t-path of earlier edges proves "no edge" wherever it is found. A failed search proves "edge" only if no
//! edge that it could have used is still missing: it must have met no vertex of another tile, and none with
//! an earlier pair that is undecided. Any other pair is *deferred* to a larger tile.

use super::context::GreedyContext;
use super::in_order::{self, Decider, Decision};
use super::pending::{FirstDeferred, PendingPairs};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Tile;
use crate::spanner::pair::Pair;
use crate::spanner::search::{Search, SearchEffort, TPathQuery};
use crate::spanner::vertices::Vertices;

const STEPS_PER_REPORT: usize = 1 << 16;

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
        let deferred = in_order::decide_all(self, pending, points, stretch)?;
        self.report().map(|()| deferred)
    }

    /// Counts the new edges toward the limit, and gives the caller a chance to cancel.
    fn report(&mut self) -> Result<(), Error> {
        self.steps = 0;
        self.context.count_edges(std::mem::take(&mut self.edges))
    }
}

impl<P: Point> Decider for TileWorker<'_, P> {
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

    fn search(&self) -> &Search {
        self.search
    }
}
