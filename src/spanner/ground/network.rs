//! The network of the routes so far.

use foldhash::HashMap;
use rayon::prelude::*;

use super::graph::{Adjacency, PlaceNetwork};
use super::places::Places;
use super::searchable::Searchable;

const END: u32 = u32::MAX;
/// Few vertices have more steps than this.
const STEPS_PER_BLOCK: usize = 4;

/// Some steps from one vertex, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    costs: [u64; STEPS_PER_BLOCK],
    ends: [u32; STEPS_PER_BLOCK],
    count: u32,
    /// The index of the next among the further blocks.
    next: u32,
}

const EMPTY: Block = Block { costs: [0; STEPS_PER_BLOCK], ends: [0; STEPS_PER_BLOCK], count: 0, next: END };

/// A part of a ground, with numbers of its own for the vertices. The places come first, in the ground's order, so
/// that those near each other are so in memory.
pub(in crate::spanner) struct GrowingNetwork {
    of_ground_vertex: HashMap<u32, u32>,
    ground_vertices: Vec<u32>,
    of_place: Vec<u32>,
    coordinates: Vec<[f64; 2]>,
    /// For each vertex, its latest steps.
    blocks: Vec<Block>,
    further_blocks: Vec<Block>,
    /// Union-find on the vertices, by rank. Paths are not compressed, so that threads can read it.
    parents: Vec<u32>,
    ranks: Vec<u8>,
}

impl GrowingNetwork {
    /// A network of places without any steps.
    pub(in crate::spanner) fn new(ground: &impl Searchable, places: &Places) -> Self {
        let (count, vertex) = (places.count(), |&place: &u32| places.vertices[place as usize]);
        let (mut in_order, mut of_place): (Vec<_>, _) = ((0..count as u32).collect(), vec![0; count]);
        in_order.par_sort_unstable_by_key(vertex);
        (0..).zip(&in_order).for_each(|(own, &place)| of_place[place as usize] = own);
        Self {
            of_ground_vertex: in_order.iter().map(vertex).zip(0..).collect(),
            ground_vertices: in_order.iter().map(vertex).collect(),
            of_place,
            coordinates: in_order.par_iter().map(|place| ground.coordinates(vertex(place))).collect(),
            blocks: vec![EMPTY; count],
            further_blocks: Vec::new(),
            parents: (0..count as u32).collect(),
            ranks: vec![0; count],
        }
    }

    /// Adds a route, given as vertices of the ground, and tells for each of its steps whether it is new.
    pub(in crate::spanner) fn add(&mut self, ground: &impl Searchable, route: &[u32]) -> Vec<bool> {
        let mut from = self.add_vertex(ground, route[0]);
        let add_step = |step: &[u32]| {
            let to = self.add_vertex(ground, step[1]);
            let mut is_new = true;
            self.steps(from, |end, _| is_new &= end != to);
            if is_new {
                let cost = ground.step_cost(step[0], step[1]);
                self.add_step(from, to, cost);
                self.add_step(to, from, cost);
                self.join(from, to);
            }
            from = to;
            is_new
        };
        route.windows(2).map(add_step).collect()
    }

    /// The network's own number for a vertex of the ground, which is added if it is not there yet.
    fn add_vertex(&mut self, ground: &impl Searchable, vertex: u32) -> u32 {
        *self.of_ground_vertex.entry(vertex).or_insert_with(|| {
            let own = self.blocks.len() as u32;
            self.blocks.push(EMPTY);
            self.coordinates.push(ground.coordinates(vertex));
            self.ground_vertices.push(vertex);
            self.parents.push(own);
            self.ranks.push(0);
            own
        })
    }

    fn add_step(&mut self, from: u32, to: u32, cost: u64) {
        let block = &mut self.blocks[from as usize];
        if block.count as usize == STEPS_PER_BLOCK {
            let next = self.further_blocks.len() as u32;
            self.further_blocks.push(std::mem::replace(block, Block { next, ..EMPTY }));
        }
        (block.ends[block.count as usize], block.costs[block.count as usize]) = (to, cost);
        block.count += 1;
    }

    /// The number of steps at a vertex of the ground that some route passes.
    pub(super) fn degree(&self, ground_vertex: u32) -> usize {
        let mut count = 0;
        self.steps(self.own_vertex(ground_vertex), |_, _| count += 1);
        count
    }

    /// The network's own number for such a vertex.
    pub(in crate::spanner) fn own_vertex(&self, ground_vertex: u32) -> u32 {
        self.of_ground_vertex[&ground_vertex]
    }

    /// The ground's number for one of the network's own vertices.
    pub(in crate::spanner) fn ground_vertex(&self, own: u32) -> u32 {
        self.ground_vertices[own as usize]
    }

    /// The network's own number for a vertex of the ground, if it has that vertex.
    #[inline]
    pub(in crate::spanner) fn find(&self, ground_vertex: u32) -> Option<u32> {
        self.of_ground_vertex.get(&ground_vertex).copied()
    }

    /// Whether there is a step from one of the network's own vertices to a vertex of the ground.
    #[inline]
    pub(in crate::spanner) fn has_step(&self, own: u32, ground_vertex: u32) -> bool {
        let mut has_step = false;
        self.steps(own, |end, _| has_step |= self.ground_vertex(end) == ground_vertex);
        has_step
    }

    /// The network cut at its places, its junctions, its dead ends and the vertices that `is_cut` names. Each part
    /// is given as vertices of the ground, from the end with the lower coordinates, and with its cost.
    pub(in crate::spanner) fn chains(&self, is_cut: impl Fn(u32) -> bool + Sync) -> Vec<(Vec<u32>, u64)> {
        let is_end = |own: u32| {
            let mut degree = 0;
            self.steps(own, |_, _| degree += 1);
            degree != 2 || (own as usize) < self.of_place.len() || is_cut(self.ground_vertex(own))
        };
        let are_ends: Vec<bool> = (0..self.vertex_count() as u32).into_par_iter().map(is_end).collect();
        let from_end = |start: u32| {
            let mut chains = Vec::new();
            self.steps(start, |second, mut cost| {
                let mut chain = vec![start, second];
                while let [.., before, last] = chain[..]
                    && !are_ends[last as usize]
                {
                    self.steps(last, |next, step| {
                        if next != before {
                            chain.push(next);
                            cost += step;
                        }
                    });
                }
                // Each chain is walked from both of its ends, and is kept once.
                let order = |[a, b]: [u32; 2]| ([a, b].map(|own| self.coordinates[own as usize]), a, b);
                if order([start, second]) < order([chain[chain.len() - 1], chain[chain.len() - 2]]) {
                    chain.iter_mut().for_each(|own| *own = self.ground_vertex(*own));
                    chains.push((chain, cost));
                }
            });
            chains
        };
        let ends = (0..self.vertex_count() as u32).into_par_iter().filter(|&own| are_ends[own as usize]);
        ends.flat_map_iter(from_end).collect()
    }

    /// The same number for all places that are connected.
    pub(in crate::spanner) fn component(&self, place: u32) -> u32 {
        self.root(self.vertex_of(place))
    }

    /// The same number for all of the network's own vertices that are connected.
    pub(in crate::spanner) fn root(&self, mut vertex: u32) -> u32 {
        while self.parents[vertex as usize] != vertex {
            vertex = self.parents[vertex as usize];
        }
        vertex
    }

    fn join(&mut self, a: u32, b: u32) {
        let mut roots = [a, b].map(|vertex| self.root(vertex) as usize);
        roots.sort_by_key(|&root| self.ranks[root]);
        if let [lower, higher] = roots
            && lower != higher
        {
            self.parents[lower] = higher as u32;
            self.ranks[higher] = self.ranks[higher].max(self.ranks[lower] + 1);
        }
    }
}

impl Adjacency for GrowingNetwork {
    fn vertex_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        let mut next = self.blocks.get(from as usize);
        while let Some(block) = next {
            block
                .ends
                .iter()
                .zip(&block.costs)
                .take(block.count as usize)
                .for_each(|(&to, &cost)| visit(to, cost));
            next = self.further_blocks.get(block.next as usize);
        }
    }
}

impl PlaceNetwork for GrowingNetwork {
    #[inline(always)]
    fn vertex_of(&self, place: u32) -> u32 {
        self.of_place[place as usize]
    }

    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.coordinates[vertex as usize]
    }

    fn connects(&self, a: u32, b: u32) -> bool {
        self.component(a) == self.component(b)
    }
}
