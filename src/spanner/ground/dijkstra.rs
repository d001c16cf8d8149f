//! Dijkstra's algorithm on whole numbers, one vertex at a time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::graph::Adjacency;

pub(in crate::spanner) const UNREACHED: u64 = u64::MAX;
/// The number of consecutive vertices whose distances are allocated together.
const PAGE: usize = 64;

/// A distance for each vertex, with memory only for the pages that a search has reached. So many threads can
/// search a large raster at once.
struct Distances {
    /// For each page of vertices, its index in `pages`. Page 0 stands for all that are not reached.
    table: Vec<u32>,
    pages: Vec<[u64; PAGE]>,
    /// The entries of `table` that are not 0.
    used: Vec<u32>,
}

impl Distances {
    fn reset(&mut self, vertex_count: usize) {
        self.used.drain(..).for_each(|page| self.table[page as usize] = 0);
        self.pages.truncate(1);
        self.table.resize(self.table.len().max(vertex_count.div_ceil(PAGE)), 0);
    }

    #[inline(always)]
    fn get(&self, vertex: u32) -> u64 {
        self.pages[self.table[vertex as usize / PAGE] as usize][vertex as usize % PAGE]
    }

    /// Keeps a distance if it is shorter than the known one, and tells whether it was.
    #[inline(always)]
    fn lower(&mut self, vertex: u32, distance: u64) -> bool {
        let mut page = self.table[vertex as usize / PAGE] as usize;
        if page == 0 {
            page = self.add_page(vertex as usize / PAGE);
        }
        let known = &mut self.pages[page][vertex as usize % PAGE];
        let is_shorter = distance < *known;
        *known = distance.min(*known);
        is_shorter
    }

    #[cold]
    fn add_page(&mut self, entry: usize) -> usize {
        self.table[entry] = self.pages.len() as u32;
        self.used.push(entry as u32);
        self.pages.push([UNREACHED; PAGE]);
        self.pages.len() - 1
    }
}

/// An entry of the queue. The nearest is the greatest.
#[derive(Clone, Copy)]
struct Entry {
    distance: u64,
    vertex: u32,
}

impl Ord for Entry {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.distance.cmp(&self.distance)
    }
}

impl PartialOrd for Entry {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.distance == other.distance
    }
}

impl Eq for Entry {}

/// The working memory of a search. Each search forgets the one before.
pub(in crate::spanner) struct Dijkstra {
    distances: Distances,
    queue: BinaryHeap<Entry>,
    /// The vertices that `reaches` has expanded.
    visits: usize,
}

impl Default for Dijkstra {
    fn default() -> Self {
        let distances = Distances { table: Vec::new(), pages: vec![[UNREACHED; PAGE]], used: Vec::new() };
        Self { distances, queue: BinaryHeap::new(), visits: 0 }
    }
}

impl Dijkstra {
    pub(in crate::spanner) fn start(&mut self, vertex_count: usize, source: u32) {
        self.distances.reset(vertex_count);
        self.distances.lower(source, 0);
        self.queue.clear();
        self.visits = 0;
        self.queue.push(Entry { distance: 0, vertex: source });
    }

    /// The shortest known distance to a vertex. It is final once the vertex has come out of the queue.
    #[inline(always)]
    pub(in crate::spanner) fn distance(&self, vertex: u32) -> u64 {
        self.distances.get(vertex)
    }

    /// A lower bound on the distance to every vertex that is yet to come out of the queue, if there may be any.
    #[inline(always)]
    pub(in crate::spanner) fn frontier(&self) -> Option<u64> {
        self.queue.peek().map(|entry| entry.distance)
    }

    /// The nearest vertex in the queue and its distance, unless that is beyond the radius.
    #[inline(always)]
    pub(in crate::spanner) fn pop_within(&mut self, radius: u64) -> Option<(u32, u64)> {
        while self.frontier()? <= radius {
            let Entry { distance, vertex } = self.queue.pop()?;
            // Otherwise a shorter path to the vertex was found later, and has an entry of its own.
            if distance == self.distance(vertex) {
                return Some((vertex, distance));
            }
        }
        None
    }

    /// Records a path to a vertex if it is shorter than the known one, and tells whether it was.
    #[inline(always)]
    pub(in crate::spanner) fn offer(&mut self, vertex: u32, distance: u64) -> bool {
        let is_shorter = self.distances.lower(vertex, distance);
        if is_shorter {
            self.queue.push(Entry { distance, vertex });
        }
        is_shorter
    }

    /// Records a path to a vertex that is never expanded.
    #[inline(always)]
    pub(super) fn note(&mut self, vertex: u32, distance: u64) {
        self.distances.lower(vertex, distance);
    }

    /// Relaxes the steps from a vertex that has come out of the queue.
    #[inline(always)]
    pub(in crate::spanner) fn expand(&mut self, graph: &impl Adjacency, from: u32, distance: u64) {
        graph.steps(
            from,
            #[inline(always)]
            |vertex, cost| {
                if self.distances.lower(vertex, distance + cost) {
                    self.queue.push(Entry { distance: distance + cost, vertex });
                }
            },
        );
    }

    /// Whether there is a path to the target within a limit below `UNREACHED`. It goes on with the search only
    /// as far as it must to tell, and gives no answer once the search has made `max_visits`.
    #[inline]
    pub(super) fn reaches(
        &mut self,
        graph: &impl Adjacency,
        target: u32,
        limit: u64,
        max_visits: usize,
    ) -> Option<bool> {
        while self.distance(target) > limit {
            if self.visits >= max_visits {
                return None;
            }
            let Some((vertex, distance)) = self.pop_within(limit) else { return Some(false) };
            self.expand(graph, vertex, distance);
            self.visits += 1;
        }
        Some(true)
    }

    /// Goes on until the distance to the target is final, as are all that are no greater.
    pub(in crate::spanner) fn finish(&mut self, graph: &impl Adjacency, target: u32) -> u64 {
        while let Some((vertex, distance)) = self.pop_within(self.distance(target)) {
            self.expand(graph, vertex, distance);
        }
        self.distance(target)
    }
}
