//! The network of the routes so far.

use std::collections::HashMap;

use super::graph::{Adjacency, PlaceNetwork};
use super::places::Places;
use super::searchable::Searchable;

const END: u32 = u32::MAX;

/// One direction of a step, in the linked list of its vertex.
struct Arc {
    cost: u64,
    to: u32,
    next: u32,
}

/// A part of a ground, with numbers of its own for the vertices. The places come first.
pub(super) struct GrowingNetwork {
    of_ground_vertex: HashMap<u32, u32>,
    first_arcs: Vec<u32>,
    arcs: Vec<Arc>,
    /// For each vertex, a place that it is connected to.
    connected_place: Vec<u32>,
    /// Union-find on the places, by size. Paths are not compressed, so that threads can read it.
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl GrowingNetwork {
    pub(super) fn new(places: &Places) -> Self {
        let count = places.count();
        Self {
            of_ground_vertex: places.vertices.iter().copied().zip(0..).collect(),
            first_arcs: vec![END; count],
            arcs: Vec::new(),
            connected_place: (0..count as u32).collect(),
            parents: (0..count as u32).collect(),
            sizes: vec![1; count],
        }
    }

    /// Adds a route from a place, given as vertices of the ground. Tells for each step whether it is new.
    pub(super) fn add(&mut self, ground: &impl Searchable, place: u32, route: &[u32]) -> Vec<bool> {
        let mut from = place;
        let add_step = |step: &[u32]| {
            let to = *self.of_ground_vertex.entry(step[1]).or_insert_with(|| {
                self.first_arcs.push(END);
                self.connected_place.push(place);
                self.first_arcs.len() as u32 - 1
            });
            let is_new = self.arcs_of(from).all(|arc| arc.to != to);
            if is_new {
                let cost = ground.step_cost(step[0], step[1]);
                for (from, to) in [(from, to), (to, from)] {
                    let next = std::mem::replace(&mut self.first_arcs[from as usize], self.arcs.len() as u32);
                    self.arcs.push(Arc { cost, to, next });
                }
                self.join(place, self.connected_place[to as usize]);
            }
            from = to;
            is_new
        };
        route.windows(2).map(add_step).collect()
    }

    /// The number of steps at a vertex of the ground that some route passes.
    pub(super) fn degree(&self, ground_vertex: u32) -> usize {
        self.arcs_of(self.own_vertex(ground_vertex)).count()
    }

    /// The network's own number for such a vertex.
    pub(super) fn own_vertex(&self, ground_vertex: u32) -> u32 {
        self.of_ground_vertex[&ground_vertex]
    }

    /// The same number for all places that are connected.
    pub(super) fn component(&self, mut place: u32) -> u32 {
        while self.parents[place as usize] != place {
            place = self.parents[place as usize];
        }
        place
    }

    fn join(&mut self, a: u32, b: u32) {
        let mut roots = [a, b].map(|place| self.component(place) as usize);
        roots.sort_by_key(|&root| self.sizes[root]);
        if let [smaller, larger] = roots
            && smaller != larger
        {
            self.parents[smaller] = larger as u32;
            self.sizes[larger] += self.sizes[smaller];
        }
    }

    #[inline(always)]
    fn arcs_of(&self, vertex: u32) -> impl Iterator<Item = &Arc> {
        let first = self.arcs.get(self.first_arcs[vertex as usize] as usize);
        std::iter::successors(first, |arc| self.arcs.get(arc.next as usize))
    }
}

impl Adjacency for GrowingNetwork {
    fn vertex_count(&self) -> usize {
        self.first_arcs.len()
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        self.arcs_of(from).for_each(|arc| visit(arc.to, arc.cost));
    }
}

impl PlaceNetwork for GrowingNetwork {
    #[inline(always)]
    fn vertex_of(&self, place: u32) -> u32 {
        place
    }

    fn connects(&self, a: u32, b: u32) -> bool {
        self.component(a) == self.component(b)
    }
}
