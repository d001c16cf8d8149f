//! The well-separated pair decomposition of the long phase's tree, less the pairs that are discounted.

use rayon::prelude::*;

use super::long_tree::LongPhaseTree;
use super::round::RoundContext;
use super::simd::vectorised;
use super::tuning::SEPARATION;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;

const NODES_PER_TASK: usize = 512;

/// Two nodes of the tree, and a lower bound on the keys across them.
#[derive(Clone, Copy)]
pub(super) struct NodePair {
    pub(super) nodes: [usize; 2],
    pub(super) min_key: f64,
}

/// The long phase's tree in one round.
#[derive(Clone, Copy)]
pub(super) struct Decomposition<'a, P> {
    pub(super) long_tree: &'a LongPhaseTree<P>,
    pub(super) round: RoundContext<'a, P>,
}

impl<P: Point> Decomposition<'_, P> {
    /// The well-separated pairs that may hold an unsettled pair of this round.
    pub(super) fn open_pairs(&self, monitor: &Monitor<'_>) -> Result<Vec<NodePair>, Error> {
        let tree = &self.long_tree.tree;
        // Every pair of places has one lowest common ancestor, and lies across that node's two children.
        let tasks = (0..tree.nodes.len()).into_par_iter().chunks(NODES_PER_TASK).map(|ancestors| {
            let siblings = ancestors.into_iter().filter_map(|node| tree.children(node)).collect();
            let found = vectorised(
                #[inline(always)]
                || self.separate(siblings),
            );
            monitor.poll().map(|()| found)
        });
        Ok(tasks.collect::<Result<Vec<_>, Error>>()?.concat())
    }

    /// Splits pairs of nodes until they are dropped or well separated, and returns the latter.
    #[inline(always)]
    fn separate(&self, mut stack: Vec<[usize; 2]>) -> Vec<NodePair> {
        let mut found = Vec::new();
        while let Some(nodes) = stack.pop() {
            // Each of their pairs is settled, or belongs to another round.
            let Some(min_key) = self.long_tree.min_key_if_open(&self.round, nodes) else { continue };
            // Two single places have no width, so they are always kept here.
            if self.width_squared(nodes) <= SEPARATION * SEPARATION * min_key {
                found.push(NodePair { nodes, min_key });
            } else {
                stack.extend(self.halves(nodes).into_iter().flatten());
            }
        }
        found
    }

    /// The two halves of a pair of nodes, by splitting the wider one; none for two single places.
    pub(super) fn halves(&self, [a, b]: [usize; 2]) -> Option<[[usize; 2]; 2]> {
        let tree = &self.long_tree.tree;
        if tree.nodes[a].bounds.diagonal_squared() >= tree.nodes[b].bounds.diagonal_squared() {
            tree.children(a).map(|children| children.map(|child| [child, b]))
        } else {
            tree.children(b).map(|children| children.map(|child| [a, child]))
        }
    }

    /// The squared diagonal of the wider node.
    pub(super) fn width_squared(&self, nodes: [usize; 2]) -> f64 {
        let [a, b] = nodes.map(|node| self.long_tree.tree.nodes[node].bounds.diagonal_squared());
        a.max(b)
    }

    /// The pair of places, if both nodes are leaves.
    pub(super) fn single_pair(&self, nodes: [usize; 2]) -> Option<Pair> {
        let [a, b] = nodes.map(|node| &self.long_tree.tree.nodes[node]);
        let [from, to] = [a, b].map(|node| self.long_tree.vertices[node.start as usize]);
        (a.is_leaf() && b.is_leaf()).then(|| Pair::new(self.round.vertices.points, from, to))
    }
}
