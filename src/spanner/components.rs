//! Connected components: finding them by union-find, and the nearest pairs between them.

use super::geometry::{Bounds, Point, Tree};
use super::pair::Pair;

/// The label of a vertex that is no place, or of a tree node that holds none.
pub(super) const NO_COMPONENT: u32 = u32::MAX;
/// The label of a tree node that holds places of several components.
const MIXED: u32 = u32::MAX - 1;

pub(super) struct Components {
    parents: Vec<u32>,
}

impl Components {
    pub(super) fn new(vertex_count: usize) -> Self {
        Self { parents: (0..vertex_count as u32).collect() }
    }

    /// The lowest vertex of the component.
    pub(super) fn root(&mut self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.parents[vertex as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[vertex as usize] = grandparent;
            vertex = grandparent;
        }
    }

    /// Joins two vertices, and tells whether they were apart.
    pub(super) fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// The tree of some vertices, with the component of each place.
pub(super) struct ComponentTree<'a, P> {
    points: &'a [P],
    tree: &'a Tree<P>,
    of_vertex: &'a [u32],
    of_node: Vec<u32>,
}

impl<'a, P: Point> ComponentTree<'a, P> {
    pub(super) fn new(points: &'a [P], tree: &'a Tree<P>, of_vertex: &'a [u32]) -> Self {
        let merge =
            |a: u32, b: u32| if a == NO_COMPONENT || b == NO_COMPONENT || a == b { a.min(b) } else { MIXED };
        let mut of_node = vec![NO_COMPONENT; tree.nodes.len()];
        for node in (0..tree.nodes.len()).rev() {
            of_node[node] = match tree.children(node) {
                Some([first, second]) => merge(of_node[first], of_node[second]),
                None => of_vertex[tree.nodes[node].range()].iter().copied().fold(NO_COMPONENT, merge),
            };
        }
        Self { points, tree, of_vertex, of_node }
    }

    /// The first pair in the greedy order from a place to one of another component, if its key is within a limit.
    pub(super) fn first_pair_to_other(&self, place: u32, mut limit: f64) -> Option<Pair> {
        let Self { points, tree, of_vertex, of_node } = self;
        let (own, at) = (of_vertex[place as usize], Bounds::at(points[place as usize]));
        let is_other = |label: u32| label != own && label != NO_COMPONENT;
        let mut best: Option<Pair> = None;
        let mut stack = Vec::with_capacity(32);
        stack.push((0.0, 0));
        while let Some((least, node)) = stack.pop() {
            // A node at exactly the limit may hold a pair that wins the tie.
            if least > limit || !is_other(of_node[node]) {
                continue;
            }
            if let Some(children) = tree.children(node) {
                let [first, second] =
                    children.map(|child| (tree.nodes[child].bounds.min_chord_squared(&at), child));
                stack.extend(if first.0 < second.0 { [second, first] } else { [first, second] });
                continue;
            }
            for other in tree.nodes[node].range().filter(|&other| is_other(of_vertex[other])) {
                let pair = Pair::new(points, place, other as u32);
                if pair.key <= limit && best.is_none_or(|best| pair.compare(&best, points).is_lt()) {
                    (limit, best) = (pair.key, Some(pair));
                }
            }
        }
        best
    }
}
