//! The labels and the queue of Dijkstra's algorithm. The caller takes the steps, and decides when to stop.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;

/// A number of at least 0, in a form that sorts as a whole number does.
pub(super) trait Distance: Copy + PartialOrd {
    const UNREACHED: Self;

    fn sort_key(self) -> u64;
}

impl Distance for f64 {
    const UNREACHED: Self = Self::INFINITY;

    fn sort_key(self) -> u64 {
        self.to_bits()
    }
}

impl Distance for i64 {
    const UNREACHED: Self = Self::MAX;

    fn sort_key(self) -> u64 {
        self as u64
    }
}

pub(super) struct Dijkstra<D> {
    distances: Vec<D>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<D: Distance> Dijkstra<D> {
    pub(super) fn new(node_count: usize) -> Self {
        Self { distances: vec![D::UNREACHED; node_count], reached: Vec::new(), queue: BinaryHeap::new() }
    }

    /// Forgets the last search, in the time that it took.
    pub(super) fn clear(&mut self) {
        self.reached.drain(..).for_each(|node| self.distances[node as usize] = D::UNREACHED);
        self.queue.clear();
    }

    /// Offers a path to a node, and tells whether it is the shortest so far.
    #[inline(always)]
    pub(super) fn reach(&mut self, node: u32, distance: D) -> bool {
        let known = &mut self.distances[node as usize];
        let is_shorter = distance < *known;
        if is_shorter {
            if *known == D::UNREACHED {
                self.reached.push(node);
            }
            *known = distance;
            self.queue.push(Reverse((distance.sort_key(), node)));
        }
        is_shorter
    }

    /// The nearest node that is not yet settled, with its distance.
    #[inline(always)]
    pub(super) fn settle(&mut self) -> Option<(u32, D)> {
        loop {
            let Reverse((key, node)) = self.queue.pop()?;
            let distance = self.distances[node as usize];
            // Otherwise a shorter path was found after this entry was made.
            if distance.sort_key() == key {
                return Some((node, distance));
            }
        }
    }

    /// The length of the shortest path that has been found to a node.
    #[inline(always)]
    pub(super) fn distance(&self, node: u32) -> D {
        self.distances[node as usize]
    }
}

impl Dijkstra<f64> {
    /// Settles the nearest node, and takes all its steps.
    pub(super) fn advance(&mut self, graph: &Graph) -> Option<(u32, f64)> {
        let (node, distance) = self.settle()?;
        for &step in graph.steps(node) {
            self.reach(step.to, distance + graph.cost(step));
        }
        Some((node, distance))
    }
}
