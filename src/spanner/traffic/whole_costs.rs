//! Costs as whole numbers, under which two nodes have only one shortest path.
//!
//! Sums of whole numbers do not depend on their order. Each edge also gets a tiny surcharge that is made from
//! its coordinates, so that of two paths with equal costs, the same one is shorter from either end.

use super::dijkstra::Dijkstra;
use super::graph::{Edge, Graph};
use crate::spanner::error::Error;

/// No shortest path costs this much. Any two numbers up to it can be added.
pub(super) const UNREACHED: i64 = (1 << 62) - 1;
/// Without their surcharges, shortest paths cost at most two to this power.
const PATH_BITS: i32 = 61;
const MAX_SURCHARGE: i64 = 1 << 16;
/// A surcharge is smaller than an ordinary edge by at least two to this power, or else it is 1.
const SURCHARGE_BITS_BELOW_EDGE: u32 = 30;
/// An ordinary edge must cost at least this many units.
const MIN_ORDINARY_COST: i64 = 1 << 12;

pub(super) struct WholeCosts {
    /// Each is at least 1.
    pub(super) of_edge: Vec<i64>,
    /// The units in a cost of 1. It is a power of two.
    pub(super) per_cost: f64,
}

impl WholeCosts {
    /// The costs of a graph's edges, in the smallest unit that serves the graph and, if one is given, a part of it.
    pub(super) fn new(graph: &Graph, part: Option<&Graph>) -> Result<Self, Error> {
        let longest = diameter_bound(graph).max(part.map_or(0.0, diameter_bound));
        let per_cost = 2f64.powi((PATH_BITS - longest.log2().ceil().clamp(-1e4, 1e4) as i32).min(1000));
        let round = |cost: f64| ((cost * per_cost).round() as i64).min(UNREACHED);

        // The ordinary edge is the upper quartile, since a network may have very many tiny links and connections.
        let mut costs: Vec<f64> =
            graph.edges.iter().map(|edge| edge.cost).filter(|&cost| cost > 0.0).collect();
        let quartile = costs.len() * 3 / 4;
        let ordinary =
            (!costs.is_empty()).then(|| round(*costs.select_nth_unstable_by(quartile, f64::total_cmp).1));
        if !longest.is_finite() || ordinary.is_some_and(|cost| cost < MIN_ORDINARY_COST) {
            return Err(Error::CostsTooUneven);
        }
        let range = ordinary.map_or(MAX_SURCHARGE, |cost| cost >> SURCHARGE_BITS_BELOW_EDGE);
        let surcharge = |key: u64| 1 + (key % range.clamp(1, MAX_SURCHARGE) as u64) as i64;
        let whole = |edge: &Edge| (round(edge.cost) + surcharge(edge.key)).min(UNREACHED);
        let of_edge = graph.edges.iter().map(whole).collect();
        Ok(Self { of_edge, per_cost })
    }
}

/// At least the cost of any shortest path: twice the distance from a node of each component to its farthest.
fn diameter_bound(graph: &Graph) -> f64 {
    let (mut search, mut farthest) = (Dijkstra::<f64>::new(graph.node_count()), 0.0f64);
    for start in graph.nodes() {
        if search.distance(start).is_finite() {
            continue;
        }
        search.reach(start, 0.0);
        while let Some((_, distance)) = search.advance(graph) {
            farthest = farthest.max(distance);
        }
    }
    2.0 * farthest
}
