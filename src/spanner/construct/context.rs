//! What all threads of one build share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Search, ThreadSearches};
use crate::spanner::vertices::Vertices;

pub(super) struct GreedyContext<'a, P> {
    pub(super) vertices: Vertices<'a, P>,
    /// These two have their slack.
    pub(super) stretch: f64,
    pub(super) allowance: f64,
    pub(super) searches: ThreadSearches,
    pub(super) monitor: &'a Monitor<'a>,
    edge_limit: usize,
    pub(super) edge_count: AtomicUsize,
}

impl<'a, P> GreedyContext<'a, P> {
    pub(super) fn new(
        vertices: Vertices<'a, P>,
        bound: Bound,
        edge_limit: usize,
        monitor: &'a Monitor<'a>,
    ) -> Self {
        let Bound { stretch, allowance } = bound.with_slack();
        let searches = ThreadSearches::new(|| Search::new(vertices.points.len()));
        Self { vertices, stretch, allowance, searches, monitor, edge_limit, edge_count: AtomicUsize::new(0) }
    }

    /// Counts new edges toward the limit, and gives the caller a chance to cancel.
    pub(super) fn count_edges(&self, new: usize) -> Result<(), Error> {
        let (count, limit) = (self.edge_count.fetch_add(new, Relaxed) + new, self.edge_limit);
        if count > limit { Err(Error::TooManyEdges { limit }) } else { self.monitor.poll() }
    }
}
