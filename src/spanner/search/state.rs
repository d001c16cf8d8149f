//! The working memory of a search, and the textbook searches on it.

use super::queue::{Entry, Queue};
use crate::spanner::branchless::BranchlessVec;
use crate::spanner::geometry::Point;
use crate::spanner::graph::View;

const INFINITY_BITS: u64 = f64::INFINITY.to_bits();

/// A path from the source: its last vertex, its length, and the step that it extends by one edge.
#[derive(Clone, Copy, Default)]
pub(in crate::spanner) struct Step {
    pub(in crate::spanner) vertex: u32,
    previous: u32,
    pub(in crate::spanner) length: f64,
}

/// The working memory of searches. Each search forgets the one before.
pub(in crate::spanner) struct Search {
    /// The shortest known length to each vertex, as its bits XOR those of infinity. Zero thus means "not
    /// reached", and the system need not provide the pages that no search touches.
    lengths: Vec<u64>,
    /// The source, then every path that was the shortest known to its vertex when it was found.
    steps: BranchlessVec<Step>,
    pub(super) queue: Queue,
}

impl Search {
    pub(in crate::spanner) fn new(vertex_count: usize) -> Self {
        Self { lengths: vec![0; vertex_count], steps: BranchlessVec::default(), queue: Queue::default() }
    }

    /// The shortest length that the last search found to a vertex.
    #[inline(always)]
    pub(in crate::spanner) fn length_to(&self, vertex: u32) -> f64 {
        f64::from_bits(self.lengths[vertex as usize] ^ INFINITY_BITS)
    }

    /// Every path that the last search recorded.
    #[inline(always)]
    pub(in crate::spanner) fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The path that ends in a step, from there back to the source.
    pub(in crate::spanner) fn path(&self, last: usize) -> impl Iterator<Item = Step> {
        std::iter::successors(Some(last), |&at| (at > 0).then(|| self.steps[at].previous as usize))
            .map(|at| self.steps[at])
    }

    /// Forgets the last search, and makes the source step 0.
    #[inline(always)]
    pub(super) fn start(&mut self, source: u32) {
        for step in self.steps.iter() {
            self.lengths[step.vertex as usize] = 0;
        }
        self.steps.truncate(0);
        self.queue.clear();
        self.add_step(source, 0, 0.0);
    }

    /// Records a shorter path to a vertex, and returns its index.
    #[inline(always)]
    pub(super) fn add_step(&mut self, vertex: u32, previous: usize, length: f64) -> usize {
        debug_assert!(length < self.length_to(vertex));
        self.lengths[vertex as usize] = length.to_bits() ^ INFINITY_BITS;
        self.steps.push_if(Step { vertex, previous: previous as u32, length }, true);
        self.steps.len() - 1
    }

    /// Records one known path, given as each next vertex with the edge's length, and returns its last step.
    pub(in crate::spanner) fn follow(
        &mut self,
        source: u32,
        edges: impl Iterator<Item = (u32, f64)>,
    ) -> usize {
        self.start(source);
        edges.fold(0, |last, (vertex, weight)| self.add_step(vertex, last, self.steps[last].length + weight))
    }

    /// Searches breadth first, which needs no queue, until there are more than `count` paths no longer than
    /// `radius`. Returns the number of steps that were expanded, which are the first ones.
    #[inline(always)]
    pub(in crate::spanner) fn breadth_first(
        &mut self,
        graph: View<'_>,
        source: u32,
        count: usize,
        radius: f64,
    ) -> usize {
        self.start(source);
        let mut expanded = 0;
        while expanded < self.steps.len() && self.steps.len() <= count {
            self.expand(graph, expanded, radius);
            expanded += 1;
        }
        expanded
    }

    /// Relaxes the arcs out of one step: records each that gives a shorter path, no longer than `radius`.
    #[inline(always)]
    pub(in crate::spanner) fn expand(&mut self, graph: View<'_>, at: usize, radius: f64) {
        let step = self.steps[at];
        // A later step has a shorter path to this vertex, and so to everything beyond it.
        if step.length > self.length_to(step.vertex) {
            return;
        }
        let (arcs, lengths) = (graph.arcs(step.vertex).unwrap_or_default(), &mut self.lengths[..]);
        let extended = arcs.iter().map(|arc| {
            let (length, known) = (step.length + arc.weight(), &mut lengths[arc.to() as usize]);
            // Lengths are never negative, so their bits are in the same order.
            let is_shorter = (length.to_bits() < *known ^ INFINITY_BITS) & (length <= radius);
            *known = std::hint::select_unpredictable(is_shorter, length.to_bits() ^ INFINITY_BITS, *known);
            (Step { vertex: arc.to(), previous: at as u32, length }, is_shorter)
        });
        self.steps.extend_if(arcs.len(), extended);
    }

    /// Finds shortest paths from `source`: to all vertices by Dijkstra's algorithm, or by A* to a `target`,
    /// whose step it returns.
    pub(in crate::spanner) fn shortest<P: Point>(
        &mut self,
        points: &[P],
        graph: View<'_>,
        source: u32,
        target: Option<u32>,
    ) -> Option<usize> {
        let goal = target.map(|target| points[target as usize]);
        let (mut best, mut arrival) = (f64::INFINITY, None);
        self.start(source);
        self.queue.push(Entry::new(0.0, 0));
        while let Some(entry) = self.pop() {
            // A priority is a lower bound on any path to the target through its step, and none left is lower.
            if entry.priority() > best {
                break;
            }
            let first_new = self.steps.len();
            self.expand(graph, entry.step(), best);
            for index in first_new..self.steps.len() {
                let step = self.steps[index];
                if Some(step.vertex) == target {
                    (best, arrival) = (step.length, Some(index));
                }
                let rest = goal.map_or(0.0, |goal| points[step.vertex as usize].distance(goal));
                self.queue.push(Entry::new(step.length + rest, index));
            }
        }
        arrival
    }

    /// The least entry of the queue that is not stale.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        loop {
            let entry = self.queue.pop()?;
            if !self.is_stale(entry) {
                return Some(entry);
            }
        }
    }

    /// Whether a shorter path to the entry's vertex has been found since. That path has an entry of its own,
    /// so this one can be skipped.
    #[inline(always)]
    pub(super) fn is_stale(&self, entry: Entry) -> bool {
        let step = &self.steps[entry.step()];
        step.length > self.length_to(step.vertex)
    }
}
