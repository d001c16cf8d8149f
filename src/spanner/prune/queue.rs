//! The pairs of nodes that a well-separated pair has been split into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::spanner::geometry::Point;
use crate::spanner::pair::Turn;

pub(super) enum Queue<'a, P> {
    DepthFirst(Vec<Reverse<Waiting<'a, P>>>),
    InOrder(BinaryHeap<Reverse<Waiting<'a, P>>>),
}

impl<'a, P: Point> Queue<'a, P> {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::DepthFirst(stack) => stack.is_empty(),
            Self::InOrder(heap) => heap.is_empty(),
        }
    }

    pub(super) fn push(&mut self, waiting: Waiting<'a, P>) {
        match self {
            Self::DepthFirst(stack) => stack.push(Reverse(waiting)),
            Self::InOrder(heap) => heap.push(Reverse(waiting)),
        }
    }

    pub(super) fn pop(&mut self) -> Option<Waiting<'a, P>> {
        let next = match self {
            Self::DepthFirst(stack) => stack.pop(),
            Self::InOrder(heap) => heap.pop(),
        };
        next.map(|Reverse(waiting)| waiting)
    }

    pub(super) fn put_in_order(&mut self) {
        if let Self::DepthFirst(stack) = self {
            *self = Self::InOrder(std::mem::take(stack).into());
        }
    }
}

/// Two nodes, and a turn that none of their pairs comes before.
pub(super) struct Waiting<'a, P> {
    pub(super) turn: Turn<'a, P>,
    pub(super) nodes: [u32; 2],
}

impl<P: Point> Ord for Waiting<'_, P> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.turn.cmp(&other.turn)
    }
}

impl<P: Point> PartialOrd for Waiting<'_, P> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<P: Point> PartialEq for Waiting<'_, P> {
    fn eq(&self, other: &Self) -> bool {
        self.turn == other.turn
    }
}

impl<P: Point> Eq for Waiting<'_, P> {}
