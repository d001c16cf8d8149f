//! Shortest paths in a spanning tree with a few more edges.
//!
//! The *core* holds the ends of those edges, and all vertices above them in the tree's hierarchy. A path that
//! is not the tree's climbs from its start into the core, and leaves the core only to descend to its end. So a
//! search visits core vertices alone.

use super::contracted_tree::ContractedTree;
use super::queue::Entry;
use super::state::Search;
use crate::spanner::geometry::Point;
use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;
use crate::spanner::rounding::MARGIN;

/// The arcs at a core vertex, as a rule.
const USUAL_DEGREE: usize = 4;

pub(in crate::spanner) struct Overlay {
    tree: ContractedTree,
    is_in_core: Vec<bool>,
    /// The added edges, and the hierarchy's arcs between core vertices.
    core: Graph,
}

impl Overlay {
    /// The overlay of a connected graph without loops.
    pub(in crate::spanner) fn new(tree: &Graph) -> Self {
        let count = tree.vertex_count();
        let (tree, core) = rayon::join(|| ContractedTree::new(tree), || Graph::new(count, USUAL_DEGREE, &[]));
        Self { tree, is_in_core: vec![false; count], core }
    }

    pub(in crate::spanner) fn add_edge(&mut self, from: u32, to: u32, length: f64) {
        self.add_to_core(from);
        self.add_to_core(to);
        self.core.whole().add_parallel(from, to, length);
    }

    fn add_to_core(&mut self, vertex: u32) {
        if !std::mem::replace(&mut self.is_in_core[vertex as usize], true) {
            for above in self.tree.upward(vertex).iter() {
                self.add_edge(vertex, above.vertex, above.length);
            }
        }
    }

    /// The length of a pair's path, if it has one within `limit`. It is the shortest, or else no longer than
    /// `enough`.
    #[inline]
    pub(in crate::spanner) fn path_length<P: Point>(
        &self,
        points: &[P],
        pair: Pair,
        limit: f64,
        enough: f64,
        search: &mut Search,
    ) -> Option<f64> {
        let mut best = self.tree.length(pair.from, pair.to);
        if best > enough {
            best = best.min(self.through_core(points, pair, limit.min(best), enough, search));
        }
        (best <= limit).then_some(best)
    }

    /// The same by A* in the core. Without a path, the result is above `limit`.
    fn through_core<P: Point>(
        &self,
        points: &[P],
        pair: Pair,
        limit: f64,
        enough: f64,
        search: &mut Search,
    ) -> f64 {
        let [starts, ends] = [pair.from, pair.to]
            .map(|end| self.tree.exits_into(end, |vertex| self.is_in_core[vertex as usize]));
        let target = points[pair.to as usize];
        search.start(pair.from);
        for start in starts.iter().filter(|start| start.vertex != pair.from) {
            search.add_step(start.vertex, 0, start.length);
        }
        let (mut best, mut queued) = (f64::INFINITY, 0);
        loop {
            for end in ends.iter() {
                best = best.min(search.length_to(end.vertex) + end.length);
            }
            if best <= enough {
                return best;
            }
            // The margin is for the rounding of the straight distance that is left, as in `t_path.rs`.
            let bound = best.min(limit) * (1.0 + MARGIN);
            for index in queued..search.steps().len() {
                let step = search.steps()[index];
                let least = step.length + points[step.vertex as usize].distance_lower_bound(target);
                if least <= bound {
                    search.queue.push(Entry::new(least, index));
                }
            }
            queued = search.steps().len();
            // A priority is a lower bound on any path through its step, and none left is lower.
            let Some(entry) = search.pop().filter(|entry| entry.priority() <= bound) else { return best };
            search.expand(self.core.view(), entry.step(), bound);
        }
    }
}
