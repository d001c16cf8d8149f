//! The weighted graph, stored in blocks of neighbouring vertices so that threads can each own some.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

/// The number of vertices in a block. One block's share of the work fits the processor's cache.
/// Unit tests use small blocks, so that inputs small enough for the all-pairs definition span many.
pub(super) const BLOCK: usize = if cfg!(test) { 8 } else { 1 << 12 };
/// The least and the most arcs that each vertex has room for at first.
const ROOM: RangeInclusive<usize> = 4..=16;
const GIVEN: u32 = 1 << 31;

/// An edge of a network that is there from the start.
#[derive(Clone, Copy)]
pub(super) struct GivenEdge {
    pub(super) from: u32,
    pub(super) to: u32,
    /// The length along the line, which may be curved.
    pub(super) length: f64,
}

/// One direction of an edge.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub(super) struct Arc {
    weight: f64,
    /// The far vertex, with `GIVEN` set on the edges of a network that was there from the start.
    target: u32,
}

impl Arc {
    #[inline(always)]
    pub(super) fn to(self) -> u32 {
        self.target & !GIVEN
    }

    #[inline(always)]
    pub(super) fn weight(self) -> f64 {
        self.weight
    }

    #[inline(always)]
    pub(super) fn is_given(self) -> bool {
        self.target & GIVEN != 0
    }
}

/// The arcs of `BLOCK` consecutive vertices.
pub(super) struct Block {
    /// The start and the length of each vertex's run in `arcs`.
    runs: Box<[[u32; 2]; BLOCK]>,
    arcs: Vec<Arc>,
    /// The room that each vertex starts with, a power of two. A full run moves to twice the room.
    room: u32,
}

impl Block {
    fn new(vertex_count: usize, room: u32) -> Self {
        let runs =
            Box::new(std::array::from_fn(|at| [if at < vertex_count { at as u32 * room } else { 0 }, 0]));
        Self { runs, arcs: vec![Arc::default(); vertex_count * room as usize], room }
    }

    #[inline(always)]
    fn arcs(&self, vertex: u32) -> &[Arc] {
        let [start, len] = self.runs[vertex as usize % BLOCK];
        &self.arcs[start as usize..start as usize + len as usize]
    }

    fn push(&mut self, vertex: u32, arc: Arc) {
        let [start, len] = &mut self.runs[vertex as usize % BLOCK];
        if *len >= self.room && len.is_power_of_two() {
            let (run, end) = (*start as usize..(*start + *len) as usize, self.arcs.len());
            // Grow by an eighth. Doubling, as a `Vec` would, leaves much of the largest array unused.
            if self.arcs.capacity() < end + 2 * run.len() {
                self.arcs.reserve_exact(2 * run.len() + end / 8);
            }
            self.arcs.extend_from_within(run.clone());
            self.arcs.resize(end + 2 * run.len(), Arc::default());
            *start = end as u32;
        }
        self.arcs[(*start + *len) as usize] = arc;
        *len += 1;
    }
}

pub(super) struct Graph {
    blocks: Vec<Block>,
    vertex_count: usize,
}

impl Graph {
    /// A graph of the given edges, with room for about `usual_degree` arcs at each vertex.
    pub(super) fn new(vertex_count: usize, usual_degree: usize, given: &[GivenEdge]) -> Self {
        let room = usual_degree.clamp(*ROOM.start(), *ROOM.end()).next_power_of_two() as u32;
        let mut blocks: Vec<Block> = (0..vertex_count.div_ceil(BLOCK))
            .into_par_iter()
            .map(|block| Block::new((vertex_count - block * BLOCK).min(BLOCK), room))
            .collect();
        // Each thread reads all edges, and keeps the arcs that start in its own blocks.
        let share = blocks.len().div_ceil(rayon::current_num_threads()).max(1);
        blocks.par_chunks_mut(share).enumerate().for_each(|(part, blocks)| {
            for &GivenEdge { from: a, to: b, length: weight } in given {
                for (from, to) in [(a, b), (b, a)] {
                    if let Some(block) = blocks.get_mut((from as usize / BLOCK).wrapping_sub(part * share)) {
                        block.push(from, Arc { weight, target: to | GIVEN });
                    }
                }
            }
        });
        Self { blocks, vertex_count }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    #[inline(always)]
    pub(super) fn arcs(&self, vertex: u32) -> &[Arc] {
        self.blocks[vertex as usize / BLOCK].arcs(vertex)
    }

    /// Each edge once, from its lower vertex, for the lower vertices in a range.
    pub(super) fn edges(&self, vertices: Range<usize>) -> impl Iterator<Item = (u32, Arc)> {
        vertices.flat_map(|from| {
            let from = from as u32;
            self.arcs(from).iter().filter(move |arc| arc.to() > from).map(move |&arc| (from, arc))
        })
    }

    pub(super) fn view(&self) -> View<'_> {
        View { blocks: &self.blocks, first_block: 0 }
    }

    pub(super) fn whole(&mut self) -> Tile<'_> {
        Tile { blocks: &mut self.blocks, first_block: 0 }
    }

    /// Cuts the graph into tiles of `size` vertices, a multiple of `BLOCK`.
    pub(super) fn tiles(&mut self, size: usize) -> impl IndexedParallelIterator<Item = Tile<'_>> {
        let count = size / BLOCK;
        self.blocks
            .par_chunks_mut(count)
            .enumerate()
            .map(move |(at, blocks)| Tile { blocks, first_block: at * count })
    }
}

/// The arcs of a range of vertices, to read.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    blocks: &'a [Block],
    first_block: usize,
}

impl<'a> View<'a> {
    /// The arcs of a vertex, unless it is outside the range.
    #[inline(always)]
    pub(super) fn arcs(self, vertex: u32) -> Option<&'a [Arc]> {
        let block = self.blocks.get((vertex as usize / BLOCK).wrapping_sub(self.first_block));
        block.map(|block| block.arcs(vertex))
    }

    /// Starts to fetch the arcs of a vertex into the cache.
    #[inline(always)]
    pub(super) fn prefetch(self, vertex: u32) {
        std::hint::black_box(self.arcs(vertex).and_then(<[Arc]>::last).map(|arc| arc.target));
    }
}

/// The arcs of a range of vertices, which one thread owns and may add to.
pub(super) struct Tile<'a> {
    blocks: &'a mut [Block],
    first_block: usize,
}

impl Tile<'_> {
    pub(super) fn first_vertex(&self) -> usize {
        self.first_block * BLOCK
    }

    pub(super) fn view(&self) -> View<'_> {
        View { blocks: self.blocks, first_block: self.first_block }
    }

    /// Reads the tile and its points into the cache. In order, that is many times quicker than at random.
    pub(super) fn prefetch<P: Copy>(&self, points: &[P]) {
        for (block, points) in self.blocks.iter().zip(points[self.first_vertex()..].chunks(BLOCK)) {
            prefetch(&block.runs[..]);
            prefetch(&block.arcs);
            prefetch(points);
        }
    }

    /// Adds an edge between two of the tile's vertices.
    pub(super) fn add(&mut self, a: u32, b: u32, weight: f64) {
        debug_assert!(a != b && weight > 0.0 && weight.is_finite());
        debug_assert!(
            self.view().arcs(a).is_some_and(|arcs| arcs.iter().all(|arc| arc.to() != b || arc.is_given())),
            "no edge is built twice"
        );
        self.add_parallel(a, b, weight);
    }

    /// Adds an edge that serves every pair, wherever it would come in the greedy order.
    pub(super) fn add_given(&mut self, GivenEdge { from: a, to: b, length: weight }: GivenEdge) {
        for (from, to) in [(a, b), (b, a)] {
            self.blocks[from as usize / BLOCK - self.first_block]
                .push(from, Arc { weight, target: to | GIVEN });
        }
    }

    /// The same for two vertices that may have an edge already.
    pub(super) fn add_parallel(&mut self, a: u32, b: u32, weight: f64) {
        for (from, to) in [(a, b), (b, a)] {
            self.blocks[from as usize / BLOCK - self.first_block].push(from, Arc { weight, target: to });
        }
    }
}

fn prefetch<T: Copy>(items: &[T]) {
    const CACHE_LINE_BYTES: usize = 64;
    for &item in items.iter().step_by(CACHE_LINE_BYTES / size_of::<T>()) {
        std::hint::black_box(item);
    }
}
