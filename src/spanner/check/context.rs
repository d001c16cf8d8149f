//! What all steps of one check share.

use std::sync::OnceLock;

use super::loops::LoopDistances;
use super::report::Detour;
use super::spanning_tree::SpanningTree;
use super::trip::Trip;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Graph;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Search, ThreadSearches};

/// The arcs at a junction of a road network, as a rule.
pub(super) const USUAL_DEGREE: usize = 4;

pub(super) struct CheckContext<'a, P> {
    pub(super) instance: &'a Instance<P>,
    pub(super) places: Vec<u32>,
    pub(super) graph: Graph,
    /// Only for a connected network with few loops.
    pub(super) spanning_tree: Option<SpanningTree>,
    /// Few checks need them.
    loop_distances: OnceLock<Option<LoopDistances>>,
    pub(super) allowance: f64,
    pub(super) searches: ThreadSearches,
    pub(super) monitor: &'a Monitor<'a>,
}

impl<'a, P: Point> CheckContext<'a, P> {
    pub(super) fn new(
        instance: &'a Instance<P>,
        is_connected: bool,
        allowance: f64,
        monitor: &'a Monitor<'a>,
    ) -> Self {
        let (count, places) = (instance.points.len(), instance.places().collect::<Vec<_>>());
        let graph = Graph::new(count, USUAL_DEGREE, &instance.given);
        let root = places.first().filter(|_| is_connected);
        let spanning_tree = root.and_then(|&root| SpanningTree::new(&graph, instance.given.len(), root));
        let searches = ThreadSearches::new(|| Search::new(count));
        Self {
            instance,
            places,
            graph,
            spanning_tree,
            loop_distances: OnceLock::new(),
            allowance,
            searches,
            monitor,
        }
    }

    /// The trip of a pair, after a search from its start that has found its shortest path.
    pub(super) fn trip(&self, pair: Pair, search: &Search) -> Trip {
        Trip::new(&self.instance.points, pair, search.length_to(pair.to), self.allowance)
    }

    /// A long trip without a search, if the network has loops but only a few.
    pub(super) fn trip_by_loops(&self, pair: Pair) -> Option<Trip> {
        let tree = self.spanning_tree.as_ref().filter(|tree| tree.has_loops())?;
        let distances = self.loop_distances.get_or_init(|| LoopDistances::new(&self.graph, tree)).as_ref()?;
        Some(Trip::new(&self.instance.points, pair, distances.length(tree, pair)?, self.allowance))
    }

    /// The worst trip from one place, by a full run of Dijkstra's algorithm.
    pub(super) fn worst_from(&self, from: u32, search: &mut Search) -> Option<Trip> {
        self.worst_to(from, &self.places, search)
    }

    /// The same among the trips to some places.
    pub(super) fn worst_to(&self, from: u32, places: &[u32], search: &mut Search) -> Option<Trip> {
        let points = &self.instance.points;
        search.shortest(points, self.graph.view(), from, None);
        let others = places.iter().filter(|&&to| to != from);
        others.map(|&to| self.trip(Pair::new(points, from, to), search)).min_by(|a, b| a.compare(b, points))
    }

    pub(super) fn detour(&self, trip: Trip) -> Detour {
        let [from, to] =
            [trip.pair.from, trip.pair.to].map(|vertex| self.instance.first_input[vertex as usize] as usize);
        let distance = trip.pair.length(&self.instance.points);
        Detour { from, to, stretch: trip.stretch, distance, network_distance: trip.length }
    }

    pub(super) fn route(&self, pair: Pair) -> Vec<[f64; 2]> {
        let mut search = self.searches.for_this_thread();
        // Paths are read backwards, so search from the far end.
        let arrival = search.shortest(&self.instance.points, self.graph.view(), pair.to, Some(pair.from));
        let path: Vec<u32> =
            arrival.into_iter().flat_map(|at| search.path(at)).map(|step| step.vertex).collect();
        self.instance.polyline(&path)
    }
}
