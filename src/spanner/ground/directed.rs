//! A quick search for some path to a far vertex: A* with a weighted straight distance. It goes on from where it
//! stopped for the last target, which is often near the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dijkstra::{Dijkstra, UNREACHED};
use super::graph::PlaceNetwork;
use crate::spanner::geometry::Point;

#[derive(Default)]
pub(super) struct DirectedSearch {
    known: Dijkstra,
    /// Each entry has its estimate, its distance and its vertex.
    queue: BinaryHeap<Reverse<(u64, u64, u32)>>,
}

impl DirectedSearch {
    pub(super) fn start(&mut self, vertex_count: usize, source: u32) {
        self.known.start(vertex_count, source);
        self.queue.clear();
        self.queue.push(Reverse((0, 0, source)));
    }

    /// Whether it finds a path within a limit. It may miss one. The rest of a way is estimated at `weight` times
    /// its straight length.
    pub(super) fn finds(
        &mut self,
        network: &impl PlaceNetwork,
        target: u32,
        limit: u64,
        weight: f64,
    ) -> bool {
        let (Self { known, queue }, goal) = (self, network.coordinates(target));
        if known.distance(target) <= limit {
            return true;
        }
        let entry = |distance: u64, vertex: u32| {
            let rest = (weight * network.coordinates(vertex).distance(goal)) as u64;
            Reverse((distance.saturating_add(rest), distance, vertex))
        };
        *queue =
            std::mem::take(queue).into_iter().map(|Reverse((_, at, vertex))| entry(at, vertex)).collect();
        while known.distance(target) > limit
            && let Some(&Reverse((estimate, so_far, from))) = queue.peek()
            && estimate <= limit
        {
            queue.pop();
            // A vertex keeps the first path that reaches it, so none is visited twice.
            network.steps(from, |vertex, cost| {
                if known.distance(vertex) == UNREACHED {
                    known.note(vertex, so_far + cost);
                    queue.push(entry(so_far + cost, vertex));
                }
            });
        }
        known.distance(target) <= limit
    }
}
