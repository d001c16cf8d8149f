//! What all threads of one build share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::graph::View;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Search, SearchEffort, TPathQuery, ThreadSearches};
use crate::spanner::vertices::Vertices;

pub(super) struct GreedyContext<'a, P> {
    pub(super) vertices: Vertices<'a, P>,
    /// The bound, with its slack.
    pub(super) bound: Bound,
    pub(super) searches: ThreadSearches,
    pub(super) monitor: &'a Monitor<'a>,
    edge_limit: usize,
    edge_count: AtomicUsize,
}

impl<'a, P> GreedyContext<'a, P> {
    pub(super) fn new(
        vertices: Vertices<'a, P>,
        bound: Bound,
        edge_limit: usize,
        monitor: &'a Monitor<'a>,
    ) -> Self {
        let searches = ThreadSearches::new(|| Search::new(vertices.points.len()));
        Self {
            vertices,
            bound: bound.with_slack(),
            searches,
            monitor,
            edge_limit,
            edge_count: AtomicUsize::new(0),
        }
    }

    #[inline(always)]
    pub(super) fn query<'g>(&self, graph: View<'g>, pair: Pair, effort: SearchEffort) -> TPathQuery<'g, P>
    where
        'a: 'g,
        P: Copy,
    {
        let Self { vertices, bound, .. } = *self;
        debug_assert!(vertices.is_place(pair.from) && vertices.is_place(pair.to));
        TPathQuery { vertices, graph, pair, bound, effort }
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edge_count.load(Relaxed)
    }

    #[cfg(test)]
    pub(super) fn note_stage(&self, name: impl Into<String>) {
        STAGES.with_borrow_mut(|stages| stages.push((name.into(), self.edge_count())));
    }

    /// Counts new edges toward the limit, and gives the caller a chance to cancel.
    pub(super) fn count_edges(&self, new: usize) -> Result<(), Error> {
        let (count, limit) = (self.edge_count.fetch_add(new, Relaxed) + new, self.edge_limit);
        if count > limit { Err(Error::TooManyEdges { limit }) } else { self.monitor.poll() }
    }
}

#[cfg(test)]
thread_local! {
    /// Each stage of the builds that this thread has started, and the number of edges after it.
    pub(in crate::spanner) static STAGES: std::cell::RefCell<Vec<(String, usize)>> =
        const { std::cell::RefCell::new(Vec::new()) };
}
