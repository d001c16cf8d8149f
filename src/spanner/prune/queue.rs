//! The pairs of nodes that a well-separated pair has been split into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::spanner::geometry::Point;
use crate::spanner::pair::Rank;

/// A stack at first, and then a heap that gives the least rank first.
pub(super) enum NodePairQueue<'a, P> {
    DepthFirst(Vec<Reverse<QueuedNodes<'a, P>>>),
    GreedyOrder(BinaryHeap<Reverse<QueuedNodes<'a, P>>>),
}

impl<'a, P: Point> NodePairQueue<'a, P> {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::DepthFirst(stack) => stack.is_empty(),
            Self::GreedyOrder(heap) => heap.is_empty(),
        }
    }

    pub(super) fn push(&mut self, nodes: QueuedNodes<'a, P>) {
        match self {
            Self::DepthFirst(stack) => stack.push(Reverse(nodes)),
            Self::GreedyOrder(heap) => heap.push(Reverse(nodes)),
        }
    }

    pub(super) fn pop(&mut self) -> Option<QueuedNodes<'a, P>> {
        let next = match self {
            Self::DepthFirst(stack) => stack.pop(),
            Self::GreedyOrder(heap) => heap.pop(),
        };
        next.map(|Reverse(nodes)| nodes)
    }

    pub(super) fn switch_to_greedy_order(&mut self) {
        if let Self::DepthFirst(stack) = self {
            *self = Self::GreedyOrder(std::mem::take(stack).into());
        }
    }
}

/// Two nodes, and a rank that none of their pairs comes before.
pub(super) struct QueuedNodes<'a, P> {
    pub(super) rank: Rank<'a, P>,
    pub(super) nodes: [u32; 2],
}

impl<P: Point> Ord for QueuedNodes<'_, P> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl<P: Point> PartialOrd for QueuedNodes<'_, P> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<P: Point> PartialEq for QueuedNodes<'_, P> {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl<P: Point> Eq for QueuedNodes<'_, P> {}
