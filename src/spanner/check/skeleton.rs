//! A spanning tree of a network that has few loops, as pipes, power lines and rivers do.
//!
//! There the way between two neighbours can lead far afield, and a search floods much of the network to find
//! it. The tree gives a path at once, and without loops the only one.

use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;
use crate::spanner::search::Search;

/// With fewer vertices than this to each loop, paths in the tree are poor and searches are short.
const VERTICES_PER_LOOP: usize = 100;
const UNREACHED: u32 = u32::MAX;

/// A vertex, hung from its parent.
#[derive(Clone, Copy)]
struct Joint {
    parent: u32,
    /// An ancestor, spaced as in a skew-binary list, so that any other is a logarithmic number of moves away.
    leap: u32,
    /// The number of edges up to the root, and their length.
    level: u32,
    depth: f64,
    /// The length of the edge to the parent.
    weight: f64,
}

pub(super) struct Skeleton {
    joints: Vec<Joint>,
    has_loops: bool,
}

impl Skeleton {
    /// The tree of the component that holds the places, unless the network has many loops.
    pub(super) fn new(graph: &Graph, edge_count: usize, root: u32) -> Option<Self> {
        let count = graph.vertex_count();
        if edge_count > count + count / VERTICES_PER_LOOP {
            return None;
        }
        let top = Joint { parent: root, leap: root, level: 0, depth: 0.0, weight: 0.0 };
        let mut joints = vec![Joint { parent: UNREACHED, ..top }; count];
        joints[root as usize] = top;
        let (mut order, mut done, mut arc_count) = (vec![root], 0, 0);
        while let Some(&parent) = order.get(done) {
            let own = joints[parent as usize];
            let above = joints[own.leap as usize];
            let is_even = own.level - above.level == above.level - joints[above.leap as usize].level;
            let leap = if is_even { above.leap } else { parent };
            for arc in graph.arcs(parent) {
                let (child, weight) = (&mut joints[arc.to() as usize], arc.weight());
                if child.parent == UNREACHED {
                    *child = Joint { parent, leap, level: own.level + 1, depth: own.depth + weight, weight };
                    order.push(arc.to());
                }
            }
            (done, arc_count) = (done + 1, arc_count + graph.arcs(parent).len());
        }
        Some(Self { joints, has_loops: arc_count / 2 >= order.len() })
    }

    /// Whether the network has other paths than the tree's.
    pub(super) fn has_loops(&self) -> bool {
        self.has_loops
    }

    /// An upper bound on the length of a pair's path, which is tight but for rounding.
    pub(super) fn length(&self, pair: Pair) -> f64 {
        let [from, to, fork] = [pair.from, pair.to, self.fork(pair)].map(|vertex| self.joint(vertex));
        // Each edge was rounded once as it was added to a depth.
        let roundings = f64::from(from.level - fork.level) + f64::from(to.level - fork.level) + 4.0;
        (from.depth - fork.depth)
            + (to.depth - fork.depth)
            + roundings * f64::EPSILON * (from.depth + to.depth)
    }

    /// Has a search take a pair's path, and returns its last step.
    pub(super) fn walk(&self, pair: Pair, search: &mut Search) -> usize {
        let fork = self.fork(pair);
        let climb = |from: u32| {
            std::iter::successors(Some(from), |&at| Some(self.joint(at).parent)).take_while(|&at| at != fork)
        };
        let up = climb(pair.from).map(|at| (self.joint(at).parent, self.joint(at).weight));
        let down: Vec<_> = climb(pair.to).map(|at| (at, self.joint(at).weight)).collect();
        search.follow(pair.from, up.chain(down.into_iter().rev()))
    }

    fn joint(&self, vertex: u32) -> &Joint {
        &self.joints[vertex as usize]
    }

    /// The lowest common ancestor of a pair's ends.
    fn fork(&self, pair: Pair) -> u32 {
        let level = self.joint(pair.from).level.min(self.joint(pair.to).level);
        let [mut a, mut b] = [pair.from, pair.to].map(|mut at| {
            while self.joint(at).level > level {
                let Joint { parent, leap, .. } = *self.joint(at);
                at = if self.joint(leap).level >= level { leap } else { parent };
            }
            at
        });
        while a != b {
            let (first, second) = (self.joint(a), self.joint(b));
            (a, b) = if first.leap == second.leap {
                (first.parent, second.parent)
            } else {
                (first.leap, second.leap)
            };
        }
        a
    }
}
