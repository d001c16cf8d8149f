//! The choice among shortest routes of equal cost.
//!
//! The route is the one that is shortest on the map and keeps nearest to the straight line: each step counts
//! with its length, times one plus its distance from that line over the line's length. If that leaves a tie,
//! the route turns to the vertex with the lower coordinates.

use super::dijkstra::Dijkstra;
use super::graph::{Adjacency, GroundGraph};

/// The units of a step's weight in the length of the straight line.
const RESOLUTION: f64 = (1u64 << 28) as f64;
/// The greatest weight. With fewer than 2³¹ vertices, no route overflows.
const MAX_WEIGHT: u64 = 1 << 32;

/// The steps that lie on shortest routes from the source, backwards, and weighed by the rule above.
struct Ties<'a, G> {
    ground: &'a G,
    from_source: &'a Dijkstra,
    origin: [f64; 3],
    /// The straight line, and one over its length.
    line: [f64; 3],
    scale: f64,
}

impl<G: Adjacency + GroundGraph> Ties<'_, G> {
    fn is_on_shortest_route(&self, earlier: u32, cost: u64, later: u32) -> bool {
        self.from_source.distance(earlier).checked_add(cost) == Some(self.from_source.distance(later))
    }

    /// At least 1, so that no route has a loop, and the same in both directions.
    fn weight(&self, a: u32, b: u32) -> u64 {
        let [a, b] = [a, b].map(|vertex| difference(self.ground.position(vertex), self.origin));
        let offset = |[x, y, z]: [f64; 3]| {
            let [u, v, w] = self.line;
            norm([y * w - z * v, z * u - x * w, x * v - y * u]) * self.scale * self.scale
        };
        let weight = norm(difference(a, b)) * self.scale * (1.0 + (offset(a) + offset(b)) / 2.0);
        ((weight * RESOLUTION) as u64).clamp(1, MAX_WEIGHT)
    }
}

impl<G: Adjacency + GroundGraph> Adjacency for Ties<'_, G> {
    fn vertex_count(&self) -> usize {
        self.ground.vertex_count()
    }

    fn steps(&self, later: u32, mut visit: impl FnMut(u32, u64)) {
        self.ground.steps(later, |earlier, cost| {
            if self.is_on_shortest_route(earlier, cost, later) {
                visit(earlier, self.weight(earlier, later));
            }
        });
    }
}

/// The vertices of the route between two vertices, given a search from the first that has passed the second.
pub(in crate::spanner) fn choose<G: Adjacency + GroundGraph>(
    ground: &G,
    from_source: &Dijkstra,
    [source, target]: [u32; 2],
    from_target: &mut Dijkstra,
) -> Vec<u32> {
    let origin = ground.position(source);
    let line = difference(ground.position(target), origin);
    let ties = Ties { ground, from_source, origin, line, scale: norm(line).recip() };
    from_target.start(ties.vertex_count(), target);
    from_target.finish(&ties, source);

    let next = |&from: &u32| {
        let mut best: Option<u32> = None;
        ground.steps(from, |to, cost| {
            let (left, before) = (from_target.distance(to), from_target.distance(from));
            if left < before
                && ties.is_on_shortest_route(from, cost, to)
                && left + ties.weight(from, to) == before
                && best.is_none_or(|best| ground.coordinates(to) < ground.coordinates(best))
            {
                best = Some(to);
            }
        });
        best
    };
    let route: Vec<u32> = std::iter::successors(Some(source), next).collect();
    debug_assert_eq!(route.last(), Some(&target));
    route
}

fn difference(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn norm([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
