//! The search on the network from one place, which goes only as far as the questions put to it need.

use super::dijkstra::{Dijkstra, UNREACHED};
use super::directed::DirectedSearch;
use super::graph::PlaceNetwork;
use super::labels::{Label, Labels};
use super::searchable::Pruning;
use super::unit::WholeBound;
use crate::spanner::geometry::Point;

/// About what it costs to pass a vertex of the network and to test a place, in tests of a ground's vertex.
const TESTS_PER_NETWORK_VERTEX: usize = 2;
/// Where steps may be long, Dijkstra's algorithm gets this many visits, and two more for each test.
const FREE_VISITS: usize = 128;
/// The unit tests' networks are small, so they get less.
const BUDGET_DIVISOR: usize = if cfg!(test) { 64 } else { 1 };

#[derive(Default)]
pub(super) struct NetworkMemory {
    search: Dijkstra,
    directed: DirectedSearch,
}

pub(super) struct NetworkSearch<'a, N> {
    network: &'a N,
    memory: &'a mut NetworkMemory,
    source: u32,
    labels: &'a Labels,
    /// Without one, nothing is pruned.
    pub(super) bound: Option<WholeBound>,
    /// See `Searchable::cost_per_length`.
    cost_per_length: Option<f64>,
    /// How often it was asked whether a vertex is settled, which measures the work on the ground.
    tests: usize,
    is_directed_started: bool,
}

impl<'a, N: PlaceNetwork> NetworkSearch<'a, N> {
    pub(super) fn new(
        network: &'a N,
        memory: &'a mut NetworkMemory,
        source: u32,
        labels: &'a Labels,
        cost_per_length: Option<f64>,
    ) -> Self {
        memory.search.start(network.vertex_count(), network.vertex_of(source));
        Self {
            network,
            memory,
            source,
            labels,
            bound: None,
            cost_per_length,
            tests: 0,
            is_directed_started: false,
        }
    }

    /// Whether the search on the ground has cost more than one over the whole network would.
    pub(super) fn was_costly(&self) -> bool {
        self.tests > TESTS_PER_NETWORK_VERTEX * self.network.vertex_count()
    }

    /// The cost of the shortest path to a place, or `UNREACHED`.
    pub(super) fn distance(&mut self, place: u32) -> u64 {
        if self.network.connects(self.source, place) {
            self.memory.search.finish(self.network, self.network.vertex_of(place))
        } else {
            UNREACHED
        }
    }

    /// Whether there is a path to a place within a limit. If it `may_give_up`, it may miss a far one.
    #[inline(always)]
    pub(super) fn has_path(&mut self, place: u32, limit: u64, may_give_up: bool) -> bool {
        let (Self { network, source, .. }, search) = (&*self, &self.memory.search);
        if limit == UNREACHED {
            return network.connects(*source, place);
        }
        // A search for a place that is not connected would only visit all that is.
        let target = network.vertex_of(place);
        search.distance(target) <= limit
            || (search.frontier().is_some_and(|frontier| frontier <= limit)
                && network.connects(*source, place)
                && self.search_on(target, limit, may_give_up))
    }

    /// Dijkstra's algorithm visits all that is as near as its target. So for a far one, a directed search comes first.
    fn search_on(&mut self, target: u32, limit: u64, may_give_up: bool) -> bool {
        let (network, NetworkMemory { search, directed }) = (self.network, &mut *self.memory);
        if let Some(cost_per_length) = self.cost_per_length {
            let source = network.vertex_of(self.source);
            let straight =
                cost_per_length * network.coordinates(source).distance(network.coordinates(target));
            if may_give_up && straight > limit as f64 {
                return false;
            }
            let budget = (FREE_VISITS + 2 * self.tests) / BUDGET_DIVISOR;
            if let Some(answer) = search.reaches(network, target, limit, budget) {
                return answer;
            }
            if !std::mem::replace(&mut self.is_directed_started, true) {
                directed.start(network.vertex_count(), source);
            }
            // Halfway between the straight line and the stretch that is allowed.
            let stretch = self
                .bound
                .map_or(limit as f64 / straight, |bound| bound.times(1 << 20) as f64 / (1 << 20) as f64);
            let has_found = directed.finds(network, target, limit, cost_per_length * stretch.midpoint(1.0));
            if has_found || may_give_up {
                return has_found;
            }
        }
        search.reaches(network, target, limit, usize::MAX) == Some(true)
    }
}

/// Pruning by the labels of those places that may take over.
pub(super) struct LabelPruning<'s, 'a, N, F> {
    pub(super) search: &'s mut NetworkSearch<'a, N>,
    pub(super) may_take_over: F,
}

impl<N: PlaceNetwork, F: Fn(u32) -> bool> Pruning for LabelPruning<'_, '_, N, F> {
    #[inline(always)]
    fn is_settled(&mut self, vertex: u32, distance: u64) -> bool {
        let Self { search, may_take_over } = self;
        let Some(bound) = search.bound else { return false };
        search.tests += 1;
        search.labels.at(vertex).into_iter().flatten().any(|label| {
            let Some(gain) = distance.checked_sub(label.distance()) else { return false };
            // Without a gain, the other place's pairs are as long as ours, and come first if it is the lower one.
            let comes_first =
                if gain > 0 { label.place() != search.source } else { label.place() < search.source };
            comes_first
                && may_take_over(label.place())
                && search.has_path(label.place(), bound.times(gain), true)
        })
    }

    #[inline(always)]
    fn label(&mut self, vertex: u32, distance: u64) {
        if self.search.bound.is_some() {
            self.search.labels.offer(vertex, Label::new(self.search.source, distance));
        }
    }
}
