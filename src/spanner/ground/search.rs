//! The search from one place, which stops wherever another place takes over.
//!
//! Let the network have a path of cost g from u to another place v, and let `g <= t * (d(u, x) - d(v, x))` at a
//! vertex x. Then every place b whose shortest route from u passes x is settled. The pair (v, b) comes before
//! (u, b), and so will have a t-path, which the path to v extends to one for (u, b). This is the path-hyperbola,
//! with the ground's distances for the plane's.

use super::dijkstra::UNREACHED;
use super::graph::PlaceNetwork;
use super::labels::Labels;
use super::network_search::{LabelPruning, NetworkMemory, NetworkSearch};
use super::places::Places;
use super::searchable::{Pruning, Searchable};
use super::unit::WholeBound;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;

const VERTICES_PER_REPORT: usize = 1 << 14;

/// What one thread needs for its searches.
#[derive(Default)]
pub(super) struct SearchMemory<M> {
    on_ground: M,
    on_network: NetworkMemory,
}

/// What all searches of one build or check share.
pub(super) struct SearchContext<'a, G> {
    pub(super) ground: &'a G,
    pub(super) places: &'a Places,
    pub(super) labels: Labels,
    pub(super) monitor: &'a Monitor<'a>,
}

/// A place that a search has reached.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Reached {
    pub(in crate::spanner) place: u32,
    /// A pruned search may come the long way round. But the pair is then settled, so it has a t-path even for
    /// its true distance.
    pub(in crate::spanner) distance: u64,
}

/// Two searches from one place: on the ground, and on the network as far as is needed.
pub(in crate::spanner) struct PlaceSearch<'a, G: Searchable, N> {
    context: &'a SearchContext<'a, G>,
    on_ground: &'a mut G::Memory,
    on_network: NetworkSearch<'a, N>,
    pub(in crate::spanner) source: u32,
    /// If not empty, the vertices of the only places that may lack a t-path.
    targets: Vec<u32>,
}

impl<'a, G: Searchable, N: PlaceNetwork> PlaceSearch<'a, G, N> {
    pub(super) fn new(
        context: &'a SearchContext<'a, G>,
        network: &'a N,
        SearchMemory { on_ground, on_network }: &'a mut SearchMemory<G::Memory>,
        source: u32,
    ) -> Self {
        let on_network = NetworkSearch::new(
            network,
            on_network,
            source,
            &context.labels,
            context.ground.cost_per_length(),
        );
        Self { context, on_ground, on_network, source, targets: Vec::new() }
    }

    /// The other places within a radius, nearest first. With a bound, those that are settled may be left out.
    pub(in crate::spanner) fn run(
        &mut self,
        radius: u64,
        bound: Option<WholeBound>,
    ) -> Result<Vec<Reached>, Error> {
        self.run_pruned_by(radius, bound, |_| true)
    }

    /// The same, if only some places are known to have t-paths to all others.
    pub(in crate::spanner) fn run_pruned_by(
        &mut self,
        radius: u64,
        bound: Option<WholeBound>,
        may_take_over: impl Fn(u32) -> bool,
    ) -> Result<Vec<Reached>, Error> {
        let SearchContext { ground, places, monitor, .. } = *self.context;
        let (mut reached, mut visits) = (Vec::new(), 0);
        self.on_network.bound = bound;
        let pruning = &mut LabelPruning { search: &mut self.on_network, may_take_over };
        ground.start(self.on_ground, places.vertices[self.source as usize]);
        ground.aim(self.on_ground, &self.targets);
        while let Some((vertex, distance)) = G::pop_within(self.on_ground, radius) {
            if pruning.is_settled(vertex, G::less_margin(distance)) {
                continue;
            }
            pruning.label(vertex, distance);
            if let Some(place) = places.at(vertex).filter(|&place| place != self.source) {
                reached.push(Reached { place, distance });
            }
            ground.expand(self.on_ground, (vertex, distance), radius, pruning);
            visits += 1;
            if visits % VERTICES_PER_REPORT == 0 {
                monitor.poll()?;
            }
        }
        Ok(reached)
    }

    /// A lower bound on the distance to the places that are neither reached nor settled, if there may be any.
    pub(in crate::spanner) fn frontier(&self) -> Option<u64> {
        G::frontier(self.on_ground)
    }

    /// Whether the search on the ground has cost more than one over the whole network would.
    pub(super) fn was_costly(&self) -> bool {
        self.on_network.was_costly()
    }

    /// Improves a frontier by a search over the whole network, or finds that no pair is left. A pair has a t-path if
    /// it has one even for a lower bound on its distance. That ends the searches which lead away from all places.
    ///
    /// `frontiers` has that of each place after the last round. A pair that is left lies beyond the frontiers of both
    /// its ends. So nothing searches on for a place that has retired, such as one that is fenced in.
    pub(super) fn frontier_by_network(
        &mut self,
        frontiers: &[Option<u64>],
        bound: WholeBound,
    ) -> Option<u64> {
        let frontier = frontiers[self.source as usize]?;
        let SearchContext { ground, places, .. } = *self.context;
        let (from, mut nearest) = (places.vertices[self.source as usize], None);
        for (place, &to) in (0..).zip(&places.vertices) {
            let Some(theirs) = frontiers[place as usize] else { continue };
            let Some(distance) = ground.lower_bound([from, to]).map(|least| least.max(frontier).max(theirs))
            else {
                continue;
            };
            if self.on_network.distance(place) > bound.longest_trip(distance).min(UNREACHED - 1) {
                nearest = Some(nearest.map_or(distance, |known: u64| known.min(distance)));
                self.targets.push(to);
            }
        }
        nearest
    }

    /// Whether the network has a path to a place within a limit.
    #[inline]
    pub(in crate::spanner) fn has_path(&mut self, place: u32, limit: u64) -> bool {
        self.on_network.has_path(place, limit, false)
    }

    /// The cost of the network's shortest path to a place, or `UNREACHED`.
    pub(in crate::spanner) fn network_distance(&mut self, place: u32) -> u64 {
        self.on_network.distance(place)
    }

    /// The vertices of the shortest route to a place that was reached.
    ///
    /// If the pair is not settled, none of its shortest routes was pruned, so the choice among them is that
    /// of a full search.
    pub(super) fn route(&mut self, place: u32) -> Vec<u32> {
        let SearchContext { ground, places, .. } = *self.context;
        ground.route(self.on_ground, [self.source, place].map(|place| places.vertices[place as usize]))
    }
}
