//! The search from one place, which stops wherever another place takes over.
//!
//! Let the network have a path of cost g from u to another place v, and let `g <= t * (d(u, x) - d(v, x))` at a
//! vertex x. Then every place b whose shortest route from u passes x is settled. The pair (v, b) comes before
//! (u, b), and so will have a t-path, which the path to v extends to one for (u, b). This is the path-hyperbola,
//! with the ground's distances for the plane's.

use super::dijkstra::{Dijkstra, UNREACHED};
use super::graph::{GroundGraph, PlaceNetwork};
use super::labels::{Label, Labels};
use super::places::Places;
use super::route;
use super::unit::WholeBound;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;

const VERTICES_PER_REPORT: usize = 1 << 16;

/// What one thread needs for its searches.
#[derive(Default)]
pub(super) struct SearchMemory {
    on_ground: Dijkstra,
    on_network: Dijkstra,
    among_ties: Dijkstra,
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
pub(in crate::spanner) struct PlaceSearch<'a, G, N> {
    context: &'a SearchContext<'a, G>,
    network: &'a N,
    memory: &'a mut SearchMemory,
    pub(in crate::spanner) source: u32,
}

impl<'a, G: GroundGraph, N: PlaceNetwork> PlaceSearch<'a, G, N> {
    pub(super) fn new(
        context: &'a SearchContext<'a, G>,
        network: &'a N,
        memory: &'a mut SearchMemory,
        source: u32,
    ) -> Self {
        memory.on_ground.start(context.ground, context.places.vertices[source as usize]);
        memory.on_network.start(network, network.vertex_of(source));
        Self { context, network, memory, source }
    }

    /// The other places within a radius, nearest first. With a bound, those that are settled may be left out.
    pub(in crate::spanner) fn run(
        &mut self,
        radius: u64,
        bound: Option<WholeBound>,
    ) -> Result<Vec<Reached>, Error> {
        let SearchContext { ground, places, ref labels, monitor } = *self.context;
        let (mut reached, mut visits) = (Vec::new(), 0);
        while let Some((vertex, distance)) = self.memory.on_ground.pop_within(radius) {
            if let Some(bound) = bound {
                if labels.at(vertex).into_iter().flatten().any(|label| self.settles(label, distance, bound)) {
                    continue;
                }
                labels.offer(vertex, Label::new(self.source, distance));
            }
            if let Some(place) = places.at(vertex).filter(|&place| place != self.source) {
                reached.push(Reached { place, distance });
            }
            self.memory.on_ground.expand(ground, vertex, distance);
            visits += 1;
            if visits % VERTICES_PER_REPORT == 0 {
                monitor.poll()?;
            }
        }
        Ok(reached)
    }

    /// A lower bound on the distance to the places that are neither reached nor settled, if there may be any.
    pub(super) fn frontier(&self) -> Option<u64> {
        self.memory.on_ground.frontier()
    }

    /// Whether a label's place takes over at a vertex that is this far from the source.
    #[inline(always)]
    fn settles(&mut self, label: Label, distance: u64, bound: WholeBound) -> bool {
        let Some(gain) = distance.checked_sub(label.distance()) else { return false };
        // Without a gain, the other place's pairs are as long as ours, and come first if it is the lower one.
        let comes_first = if gain > 0 { label.place() != self.source } else { label.place() < self.source };
        comes_first && self.has_path(label.place(), bound.times(gain))
    }

    /// Whether the network has a path to a place within a limit.
    #[inline(always)]
    pub(in crate::spanner) fn has_path(&mut self, place: u32, limit: u64) -> bool {
        let (network, search) = (self.network, &mut self.memory.on_network);
        let target = network.vertex_of(place);
        if limit == UNREACHED {
            return network.connects(self.source, place);
        }
        // A search for a place that is not connected would only visit all that is.
        search.distance(target) <= limit
            || (search.frontier().is_some_and(|frontier| frontier <= limit)
                && network.connects(self.source, place)
                && search.reaches(network, target, limit))
    }

    /// The cost of the network's shortest path to a place, or `UNREACHED`.
    pub(in crate::spanner) fn network_distance(&mut self, place: u32) -> u64 {
        if !self.network.connects(self.source, place) {
            return UNREACHED;
        }
        self.memory.on_network.finish(self.network, self.network.vertex_of(place))
    }

    /// The vertices of the shortest route to a place that was reached.
    ///
    /// If the pair is not settled, none of its shortest routes was pruned, so the choice among them is that
    /// of a full search.
    pub(super) fn route(&mut self, place: u32) -> Vec<u32> {
        let SearchContext { ground, places, .. } = *self.context;
        let ends = [self.source, place].map(|place| places.vertices[place as usize]);
        route::choose(ground, &self.memory.on_ground, ends, &mut self.memory.among_ties)
    }
}
