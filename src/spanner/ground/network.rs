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
pub(super) struct GrowingNetwork {
    of_ground_vertex: HashMap<u32, u32>,
    of_place: Vec<u32>,
    coordinates: Vec<[f64; 2]>,
    /// For each vertex, its latest steps.
    blocks: Vec<Block>,
    further_blocks: Vec<Block>,
    /// For each vertex, a place that it is connected to.
    connected_place: Vec<u32>,
    /// Union-find on the places, by size. Paths are not compressed, so that threads can read it.
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl GrowingNetwork {
    pub(super) fn new(ground: &impl Searchable, places: &Places) -> Self {
        let (count, vertex) = (places.count(), |&place: &u32| places.vertices[place as usize]);
        let (mut in_order, mut of_place): (Vec<_>, _) = ((0..count as u32).collect(), vec![0; count]);
        in_order.par_sort_unstable_by_key(vertex);
        (0..).zip(&in_order).for_each(|(own, &place)| of_place[place as usize] = own);
        Self {
            of_ground_vertex: in_order.iter().map(vertex).zip(0..).collect(),
            of_place,
            coordinates: in_order.par_iter().map(|place| ground.coordinates(vertex(place))).collect(),
            blocks: vec![EMPTY; count],
            further_blocks: Vec::new(),
            connected_place: in_order,
            parents: (0..count as u32).collect(),
            sizes: vec![1; count],
        }
    }

    /// Adds a route from a place, given as vertices of the ground. Tells for each step whether it is new.
    pub(super) fn add(&mut self, ground: &impl Searchable, place: u32, route: &[u32]) -> Vec<bool> {
        let mut from = self.vertex_of(place);
        let add_step = |step: &[u32]| {
            let to = *self.of_ground_vertex.entry(step[1]).or_insert_with(|| {
                self.blocks.push(EMPTY);
                self.coordinates.push(ground.coordinates(step[1]));
                self.connected_place.push(place);
                self.blocks.len() as u32 - 1
            });
            let mut is_new = true;
            self.steps(from, |end, _| is_new &= end != to);
            if is_new {
                let cost = ground.step_cost(step[0], step[1]);
                self.add_step(from, to, cost);
                self.add_step(to, from, cost);
                self.join(place, self.connected_place[to as usize]);
            }
            from = to;
            is_new
        };
        route.windows(2).map(add_step).collect()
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
