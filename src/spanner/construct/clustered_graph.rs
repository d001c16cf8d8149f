//! The graph of a build, with its clusters once they have formed.

use super::context::GreedyContext;
use super::searched::SearchedNetwork;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;
use crate::spanner::search::{Clusters, Search, SearchEffort};

/// Clusters have formed when a round adds fewer than one in so many of the edges so far.
const EDGES_PER_NEW_EDGE: usize = if cfg!(test) { 3 } else { 50 };
/// They are worth finding if the next round has a well-separated pair for every so many vertices.
const VERTICES_PER_SEPARATED_PAIR: usize = 8000;

pub(super) struct ClusteredGraph<P> {
    pub(super) graph: Graph,
    pub(super) clusters: Option<Clusters<P>>,
    /// The number of edges at the start of the last round, until clusters have been looked for.
    earlier_edges: Option<usize>,
}

impl<P: Point> ClusteredGraph<P> {
    pub(super) fn new(graph: Graph) -> Self {
        Self { graph, clusters: None, earlier_edges: Some(0) }
    }

    /// Looks for clusters, if this is the round to do so.
    pub(super) fn start_round(&mut self, edge_count: usize, separated_pairs: usize) {
        let Some(earlier_edges) = self.earlier_edges else { return };
        let vertex_count = self.graph.vertex_count();
        let have_formed =
            edge_count > vertex_count / 2 && edge_count - earlier_edges < edge_count / EDGES_PER_NEW_EDGE;
        if have_formed && separated_pairs > vertex_count / VERTICES_PER_SEPARATED_PAIR {
            (self.clusters, self.earlier_edges) = (Clusters::new(&self.graph), None);
        } else {
            self.earlier_edges = Some(edge_count);
        }
    }

    fn clusters_if_apart(&self, pair: Pair) -> Option<&Clusters<P>> {
        self.clusters.as_ref().filter(|clusters| clusters.are_apart(pair))
    }
}

impl<P: Point> SearchedNetwork<P> for ClusteredGraph<P> {
    fn t_path(
        &self,
        context: &GreedyContext<'_, P>,
        pair: Pair,
        effort: SearchEffort,
        search: &mut Search,
    ) -> Option<usize> {
        let query = context.query(self.graph.view(), pair, effort);
        match self.clusters_if_apart(pair) {
            Some(clusters) => query.t_path_between(clusters, search),
            None => query.t_path(search),
        }
    }

    fn quick_t_path(
        &self,
        context: &GreedyContext<'_, P>,
        pair: Pair,
        effort: SearchEffort,
        search: &mut Search,
    ) -> Option<usize> {
        let query = context.query(self.graph.view(), pair, effort);
        match self.clusters_if_apart(pair) {
            Some(clusters) => query.t_path_between(clusters, search),
            None => query.quick_t_path(search).unwrap_or(None),
        }
    }

    fn add_edge(&mut self, points: &[P], pair: Pair) {
        let length = pair.length(points);
        self.graph.whole().add(pair.from, pair.to, length);
        if let Some(clusters) = self.clusters.as_mut().filter(|clusters| clusters.are_apart(pair)) {
            clusters.add_edge(points, pair, length);
        }
    }
}
