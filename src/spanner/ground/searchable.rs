//! How a search moves over a ground. Lines and cells have a list of steps at each vertex. Among barriers, a search
//! finds the steps as it goes.

use super::dijkstra::Dijkstra;
use super::graph::{Adjacency, GroundGraph};
use super::route;

/// What a search knows of the other places' searches.
pub(in crate::spanner) trait Pruning {
    /// Whether another place takes over at a vertex, if the source is this far from it. No is always a safe answer.
    fn is_settled(&mut self, vertex: u32, distance: u64) -> bool;

    /// Tells later searches that the source has a route of this cost to a vertex.
    fn label(&mut self, vertex: u32, distance: u64);
}

/// Dijkstra's algorithm, one vertex at a time.
pub(in crate::spanner) trait Searchable: GroundGraph {
    /// The ratio of one round's radius to that of the round before. Each round searches anew, so a small ratio
    /// repeats much. With a large one, the network that prunes a search lacks more of its routes.
    const GROWTH: f64 = 1.5;

    type Memory: Default + Send;

    /// One more than the highest number of a vertex.
    fn vertex_limit(&self) -> usize;

    /// What a straight unit of length costs, if steps are straight lines that may lead past many places.
    fn cost_per_length(&self) -> Option<f64> {
        None
    }

    /// About how many vertices or triangles a search visits if nothing is pruned.
    fn visits_of_full_search(&self) -> f64 {
        self.vertex_limit() as f64
    }

    /// A lower bound on the steps from a vertex, if it has any.
    fn cheapest_step(&self, from: u32) -> Option<u64>;

    /// The cost of a step of a route.
    fn step_cost(&self, from: u32, to: u32) -> u64;

    /// What orders pairs of places at equal distances, before their coordinates do.
    fn tie_key(&self, _ends: [u32; 2]) -> u64 {
        0
    }

    /// A distance, less the room that pruning must leave if the triangle inequality holds only up to rounding.
    #[inline(always)]
    fn less_margin(distance: u64) -> u64 {
        distance
    }

    /// A lower bound on the distance between two vertices; `None` if they are known not to be connected.
    fn lower_bound(&self, _ends: [u32; 2]) -> Option<u64> {
        Some(0)
    }

    fn start(&self, memory: &mut Self::Memory, source: u32);

    /// Tells a search that has just started that only these vertices matter.
    fn aim(&self, _memory: &mut Self::Memory, _targets: &[u32]) {}

    /// The next nearest vertex and its distance, unless that is beyond the radius.
    fn pop_within(memory: &mut Self::Memory, radius: u64) -> Option<(u32, u64)>;

    /// Relaxes the steps from that vertex. It may leave out those that end beyond the radius, or are settled.
    fn expand(&self, memory: &mut Self::Memory, from: (u32, u64), radius: u64, pruning: &mut impl Pruning);

    /// A lower bound on the distance to all that is neither reached nor settled, if there may be any.
    fn frontier(memory: &Self::Memory) -> Option<u64>;

    /// The vertices of the route from the source to a vertex that the search has passed.
    fn route(&self, memory: &mut Self::Memory, ends: [u32; 2]) -> Vec<u32>;
}

#[derive(Default)]
pub(in crate::spanner) struct GraphMemory {
    from_source: Dijkstra,
    among_ties: Dijkstra,
}

impl<G: Adjacency + GroundGraph> Searchable for G {
    type Memory = GraphMemory;

    fn vertex_limit(&self) -> usize {
        self.vertex_count()
    }

    fn cheapest_step(&self, from: u32) -> Option<u64> {
        let mut least: Option<u64> = None;
        self.steps(from, |_, cost| least = Some(least.map_or(cost, |least| least.min(cost))));
        least
    }

    fn step_cost(&self, from: u32, to: u32) -> u64 {
        let mut found = 0;
        self.steps(from, |vertex, cost| found = if vertex == to { cost } else { found });
        found
    }

    fn start(&self, memory: &mut GraphMemory, source: u32) {
        memory.from_source.start(self.vertex_count(), source);
    }

    #[inline(always)]
    fn pop_within(memory: &mut GraphMemory, radius: u64) -> Option<(u32, u64)> {
        memory.from_source.pop_within(radius)
    }

    #[inline(always)]
    fn expand(&self, memory: &mut GraphMemory, (from, distance): (u32, u64), _: u64, _: &mut impl Pruning) {
        memory.from_source.expand(self, from, distance);
    }

    fn frontier(memory: &GraphMemory) -> Option<u64> {
        memory.from_source.frontier()
    }

    fn route(&self, memory: &mut GraphMemory, ends: [u32; 2]) -> Vec<u32> {
        route::choose(self, &memory.from_source, ends, &mut memory.among_ties)
    }
}

pub(super) struct NoPruning;

impl Pruning for NoPruning {
    fn is_settled(&mut self, _vertex: u32, _distance: u64) -> bool {
        false
    }

    fn label(&mut self, _vertex: u32, _distance: u64) {}
}

/// The route between two vertices, by a search of its own. They must be connected.
pub(in crate::spanner) fn shortest_route<G: Searchable>(ground: &G, ends: [u32; 2]) -> Vec<u32> {
    let (mut memory, mut radius) = (G::Memory::default(), u64::MAX);
    ground.start(&mut memory, ends[0]);
    while let Some((vertex, distance)) = G::pop_within(&mut memory, radius) {
        radius = if vertex == ends[1] { distance } else { radius };
        ground.expand(&mut memory, (vertex, distance), radius, &mut NoPruning);
    }
    ground.route(&mut memory, ends)
}
