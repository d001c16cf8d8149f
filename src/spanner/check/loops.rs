//! The lengths of long trips without a search, in a network that has only a few loops, as a ring has.
//!
//! A shortest path is that of the spanning tree, or else passes an end of an edge that closes a loop. One search
//! from each such end thus gives them all.

use super::spanning_tree::SpanningTree;
use crate::spanner::graph::Graph;
use crate::spanner::ground::{Dijkstra, UNREACHED};
use crate::spanner::pair::Pair;

/// Each takes a search, and 8 bytes a vertex.
const MAX_LOOP_ENDS: usize = 16;
/// Lengths are whole numbers, so that the pairs which tie on a ring still do after many thousand additions. All
/// edges together are this many units long, and no sum of two paths overflows.
const TOTAL_UNITS: f64 = (1u64 << 62) as f64;
/// Each edge is rounded by up to half a unit. For a trip of this many units, that is no more than ε of it, as in a
/// sum of floats.
const MIN_UNITS: u64 = 1 << 52;

pub(super) struct LoopDistances {
    units_per_length: f64,
    /// For each vertex, the length of its path to the tree's root.
    depths: Vec<u64>,
    /// For each end of a loop, its network distance from each vertex.
    from_ends: Vec<Vec<u64>>,
}

impl LoopDistances {
    /// `None` if the loops are too many.
    pub(super) fn new(graph: &Graph, tree: &SpanningTree) -> Option<Self> {
        let ends = Some(tree.loop_ends()).filter(|ends| ends.len() <= MAX_LOOP_ENDS)?;
        let vertices = 0..graph.vertex_count() as u32;
        let arcs = vertices.clone().flat_map(|vertex| graph.arcs(vertex));
        let units_per_length = 2.0 * TOTAL_UNITS / arcs.map(|arc| arc.weight()).sum::<f64>();
        let in_units = |length: f64| (length * units_per_length).round() as u64;
        let mut search = Dijkstra::default();
        let from_end = |&end: &u32| {
            search.start(graph.vertex_count(), end);
            while let Some((vertex, distance)) = search.pop_within(UNREACHED) {
                for arc in graph.arcs(vertex) {
                    search.offer(arc.to(), distance + in_units(arc.weight()));
                }
            }
            vertices.clone().map(|vertex| search.distance(vertex)).collect()
        };
        let from_ends = ends.iter().map(from_end).collect();
        Some(Self { units_per_length, depths: tree.depths(in_units), from_ends })
    }

    /// The length of a pair's shortest path, unless it is too short to be known precisely.
    pub(super) fn length(&self, tree: &SpanningTree, pair: Pair) -> Option<f64> {
        let [from, to, ancestor] =
            [pair.from, pair.to, tree.lowest_common_ancestor(pair)].map(|it| it as usize);
        let in_tree = self.depths[from] + self.depths[to] - 2 * self.depths[ancestor];
        let units = self.from_ends.iter().map(|end| end[from] + end[to]).fold(in_tree, u64::min);
        (units >= MIN_UNITS).then(|| units as f64 / self.units_per_length)
    }
}
