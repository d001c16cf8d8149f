//! A spanning tree of a network that has few loops, as pipes, power lines and rivers do.
//!
//! There the path between two nearby places can be very long, and a search visits much of the network to find
//! it. The tree gives a path at once. Without loops it is the only one.

use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;
use crate::spanner::search::Search;

/// With fewer vertices than this for each loop, paths in the tree are poor and searches are short.
const VERTICES_PER_LOOP: usize = 100;
const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct TreeVertex {
    parent: u32,
    /// A jump pointer: an ancestor, chosen as in a skew-binary list. By these and by parents, any ancestor is
    /// a logarithmic number of moves away.
    jump: u32,
    /// The number of edges up to the root, and their length.
    level: u32,
    depth: f64,
    /// The length of the edge to the parent.
    weight: f64,
}

pub(super) struct SpanningTree {
    vertices: Vec<TreeVertex>,
    /// The vertices that it reaches, each after its parent.
    order: Vec<u32>,
    /// Those with an edge that is not in the tree.
    loop_ends: Vec<u32>,
}

impl SpanningTree {
    /// The tree of the component that holds the places, unless the network has many loops.
    pub(super) fn new(graph: &Graph, edge_count: usize, root: u32) -> Option<Self> {
        let count = graph.vertex_count();
        if edge_count > count + count / VERTICES_PER_LOOP {
            return None;
        }
        let top = TreeVertex { parent: root, jump: root, level: 0, depth: 0.0, weight: 0.0 };
        let mut vertices = vec![TreeVertex { parent: UNREACHED, ..top }; count];
        vertices[root as usize] = top;
        // Breadth first from the root.
        let (mut order, mut done, mut loop_ends) = (vec![root], 0, Vec::new());
        while let Some(&parent) = order.get(done) {
            let own = vertices[parent as usize];
            let above = vertices[own.jump as usize];
            // Two jumps of equal length merge into one.
            let are_equal = own.level - above.level == above.level - vertices[above.jump as usize].level;
            let jump = if are_equal { above.jump } else { parent };
            let first_child = order.len();
            for arc in graph.arcs(parent) {
                let (child, weight) = (&mut vertices[arc.to() as usize], arc.weight());
                if child.parent == UNREACHED {
                    *child =
                        TreeVertex { parent, jump, level: own.level + 1, depth: own.depth + weight, weight };
                    order.push(arc.to());
                }
            }
            if graph.arcs(parent).len() > order.len() - first_child + usize::from(parent != root) {
                loop_ends.push(parent);
            }
            done += 1;
        }
        Some(Self { vertices, order, loop_ends })
    }

    /// Whether the network has other paths than the tree's.
    pub(super) fn has_loops(&self) -> bool {
        !self.loop_ends.is_empty()
    }

    pub(super) fn loop_ends(&self) -> &[u32] {
        &self.loop_ends
    }

    /// For each vertex, the length of its path to the root in whole units.
    pub(super) fn depths(&self, in_units: impl Fn(f64) -> u64) -> Vec<u64> {
        let mut depths = vec![0; self.vertices.len()];
        for &vertex in &self.order {
            let TreeVertex { parent, weight, .. } = *self.vertex(vertex);
            depths[vertex as usize] = depths[parent as usize] + in_units(weight);
        }
        depths
    }

    /// An upper bound on the length of a pair's path, which is tight but for rounding.
    pub(super) fn length(&self, pair: Pair) -> f64 {
        let [from, to, ancestor] =
            [pair.from, pair.to, self.lowest_common_ancestor(pair)].map(|vertex| self.vertex(vertex));
        // Each edge below the ancestor was rounded once as it was added to a depth, by at most half an
        // `EPSILON` of that depth. The errors above the ancestor cancel. The four operations below round once
        // each.
        let roundings = f64::from(from.level - ancestor.level) + f64::from(to.level - ancestor.level) + 4.0;
        (from.depth - ancestor.depth)
            + (to.depth - ancestor.depth)
            + roundings * f64::EPSILON * (from.depth + to.depth)
    }

    /// Records a pair's path in a search, and returns its last step.
    pub(super) fn walk(&self, pair: Pair, search: &mut Search) -> usize {
        let ancestor = self.lowest_common_ancestor(pair);
        let climb = |from: u32| {
            std::iter::successors(Some(from), |&at| Some(self.vertex(at).parent))
                .take_while(|&at| at != ancestor)
        };
        let up = climb(pair.from).map(|at| (self.vertex(at).parent, self.vertex(at).weight));
        let down: Vec<_> = climb(pair.to).map(|at| (at, self.vertex(at).weight)).collect();
        search.follow(pair.from, up.chain(down.into_iter().rev()))
    }

    fn vertex(&self, vertex: u32) -> &TreeVertex {
        &self.vertices[vertex as usize]
    }

    pub(super) fn lowest_common_ancestor(&self, pair: Pair) -> u32 {
        let level = self.vertex(pair.from).level.min(self.vertex(pair.to).level);
        let [mut a, mut b] = [pair.from, pair.to].map(|mut at| {
            while self.vertex(at).level > level {
                let TreeVertex { parent, jump, .. } = *self.vertex(at);
                at = if self.vertex(jump).level >= level { jump } else { parent };
            }
            at
        });
        while a != b {
            let (first, second) = (self.vertex(a), self.vertex(b));
            (a, b) = if first.jump == second.jump {
                (first.parent, second.parent)
            } else {
                (first.jump, second.jump)
            };
        }
        a
    }
}
