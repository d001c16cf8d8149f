//! Choosing a route that keeps a pair's bound, and reuses as much as it can of what is built.
//!
//! Built steps are searched at a discount, which falls until the route's true cost is within the limit.

use foldhash::HashSet;

use crate::spanner::ground::{
    Adjacency, Dijkstra, GroundGraph, GrowingNetwork, Piece, Searchable, UNREACHED, choose_route,
};

/// The shares of its cost at which a built step is searched, in 64ths. The first is not 0, so that the shortest way
/// along built lines wins. The last is not 64, so that a built line wins a tie.
const SHARES: [u64; 6] = [1, 16, 32, 48, 56, 63];
/// However large the limit, a route keeps to the vertices that are on a way of at most this many times the shortest.
const MAX_DETOUR: u64 = 3;

/// The working memory for choosing routes.
#[derive(Default)]
pub(super) struct Router {
    from_target: Dijkstra,
    from_source: Dijkstra,
    discounted: Dijkstra,
    among_ties: Dijkstra,
}

impl Router {
    /// The vertices of a route between two that are connected, and its cost. That is within the limit, or else the
    /// least that is possible.
    pub(super) fn route<G: Adjacency + GroundGraph>(
        &mut self,
        graph: &G,
        network: &GrowingNetwork,
        [source, target]: [u32; 2],
        limit: u64,
    ) -> (Vec<u32>, u64) {
        let Self { from_target, from_source, discounted, among_ties } = self;
        from_target.start(graph.vertex_count(), target);
        let shortest = from_target.finish(graph, source);
        if shortest <= limit {
            // The ellipse holds the vertices whose distances from the two ends add up to no more than this.
            let widest = limit.min(shortest.saturating_mul(MAX_DETOUR));
            while let Some((vertex, distance)) = from_target.pop_within(widest.midpoint(shortest)) {
                from_target.expand(graph, vertex, distance);
            }
            from_source.start(graph.vertex_count(), source);
            let is_inside = |vertex: u32, from_source: u64| {
                from_source.saturating_add(from_target.distance(vertex)) <= widest
            };
            while let Some((vertex, distance)) = from_source.pop_within(widest) {
                graph.steps(vertex, |to, cost| {
                    _ = is_inside(to, distance + cost) && from_source.offer(to, distance + cost)
                });
            }
            for share in SHARES {
                let ellipse = &Discounted {
                    graph,
                    network,
                    share,
                    is_inside: |to| from_source.distance(to) != UNREACHED,
                };
                discounted.start(graph.vertex_count(), source);
                discounted.finish(ellipse, target);
                let route = choose_route(ellipse, discounted, [source, target], among_ties);
                let cost = route.windows(2).map(|step| graph.step_cost(step[0], step[1])).sum();
                if cost <= limit {
                    return (route, cost);
                }
            }
        }
        let mut route = choose_route(graph, from_target, [target, source], among_ties);
        route.reverse();
        (route, shortest)
    }

    /// The route with the least new cost from a vertex to any of some others, if it can reach one.
    pub(super) fn route_to_nearest<G: Adjacency + GroundGraph>(
        &mut self,
        graph: &G,
        network: &GrowingNetwork,
        source: u32,
        targets: &HashSet<u32>,
    ) -> Option<Vec<u32>> {
        let (Self { discounted, among_ties, .. }, mut nearest) = (self, None);
        let graph = &Discounted { graph, network, share: 0, is_inside: |_| true };
        discounted.start(graph.vertex_count(), source);
        let order = |vertex: u32, distance: u64| (distance, graph.coordinates(vertex), vertex);
        while let Some((vertex, distance)) =
            discounted.pop_within(nearest.map_or(UNREACHED, |(least, _, _)| least))
        {
            if !targets.contains(&vertex) {
                discounted.expand(graph, vertex, distance);
            } else if nearest.is_none_or(|known| order(vertex, distance) < known) {
                nearest = Some(order(vertex, distance));
            }
        }
        nearest.map(|(_, _, target)| choose_route(graph, discounted, [source, target], among_ties))
    }
}

/// A part of a graph, in which the steps of a network cost only a share.
struct Discounted<'a, G, F> {
    graph: &'a G,
    network: &'a GrowingNetwork,
    /// In 64ths.
    share: u64,
    is_inside: F,
}

impl<G: Adjacency, F: Fn(u32) -> bool + Sync> Adjacency for Discounted<'_, G, F> {
    fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        let in_network = self.network.find(from);
        self.graph.steps(
            from,
            #[inline(always)]
            |to, cost| {
                if (self.is_inside)(to) {
                    let is_built = in_network.is_some_and(|own| self.network.has_step(own, to));
                    visit(to, if is_built { cost / 64 * self.share } else { cost });
                }
            },
        );
    }
}

impl<G: GroundGraph, F: Sync> GroundGraph for Discounted<'_, G, F> {
    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.graph.coordinates(vertex)
    }

    fn position(&self, vertex: u32) -> [f64; 3] {
        self.graph.position(vertex)
    }

    fn pieces(&self, from: u32, to: u32, visit: impl FnMut(Piece)) {
        self.graph.pieces(from, to, visit);
    }
}
