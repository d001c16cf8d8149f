//! What all steps of one check share.

use super::report::Detour;
use super::spanning_tree::SpanningTree;
use super::trip::Trip;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Graph;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::search::{Search, ThreadSearches};

pub(super) struct CheckContext<'a, P> {
    pub(super) instance: &'a Instance<P>,
    pub(super) places: Vec<u32>,
    pub(super) graph: &'a Graph,
    /// Only for a connected network with few loops.
    pub(super) spanning_tree: Option<SpanningTree>,
    pub(super) searches: &'a ThreadSearches,
    pub(super) monitor: &'a Monitor<'a>,
}

impl<P: Point> CheckContext<'_, P> {
    /// The worst trip from one place, by a full run of Dijkstra's algorithm.
    pub(super) fn worst_from(&self, from: u32, search: &mut Search) -> Option<Trip> {
        let points = &self.instance.points;
        search.shortest(points, self.graph.view(), from, None);
        let others = self.places.iter().filter(|&&to| to != from);
        let trips = others.map(|&to| Trip::new(points, Pair::new(points, from, to), search.length_to(to)));
        trips.min_by(|a, b| a.compare(b, points))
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
