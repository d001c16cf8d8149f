//! The fair-split tree, which also puts the points in spatial order.

use std::ops::Range;

use super::point::Point;

/// Subtrees of fewer points are built on one thread.
const PARALLEL_SIZE: usize = 1 << 13;

/// An axis-parallel box.
#[derive(Debug, Clone, Copy)]
pub(in crate::spanner) struct Bounds<P> {
    pub(in crate::spanner) low: P,
    pub(in crate::spanner) high: P,
}

/// The minimum, in one instruction on x86, which `f64::min` is not. If either is a NaN the result is `b`, on
/// every processor.
#[inline(always)]
pub(in crate::spanner) fn fast_min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The maximum, in the same way.
#[inline(always)]
pub(in crate::spanner) fn fast_max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<P: Point> Bounds<P> {
    #[inline(always)]
    pub(in crate::spanner) fn at(point: P) -> Self {
        Self { low: point, high: point }
    }

    #[inline(always)]
    fn including(self, point: P) -> Self {
        Self {
            low: P::from_fn(|axis| fast_min(self.low[axis], point[axis])),
            high: P::from_fn(|axis| fast_max(self.high[axis], point[axis])),
        }
    }

    /// A lower bound on `chord_squared` across two boxes. It needs no margin: it does the same operations on
    /// numbers that are no larger, and rounding keeps their order.
    #[inline(always)]
    pub(in crate::spanner) fn min_chord_squared(&self, other: &Self) -> f64 {
        let gap = P::from_fn(|axis| {
            fast_max(fast_max(self.low[axis] - other.high[axis], other.low[axis] - self.high[axis]), 0.0)
        });
        gap.dot(gap)
    }

    /// An upper bound on `chord_squared` across two boxes, which needs no margin either.
    #[inline(always)]
    pub(in crate::spanner) fn max_chord_squared(&self, other: &Self) -> f64 {
        let span =
            P::from_fn(|axis| fast_max(self.high[axis] - other.low[axis], other.high[axis] - self.low[axis]));
        span.dot(span)
    }

    pub(in crate::spanner) fn diagonal_squared(&self) -> f64 {
        self.low.chord_squared(self.high)
    }

    pub(in crate::spanner) fn longest_axis(&self) -> usize {
        let sides = self.high.minus(self.low);
        (1..P::AXES).fold(0, |longest, axis| if sides[axis] > sides[longest] { axis } else { longest })
    }
}

/// A run of points in tree order, and their tightest box.
#[derive(Debug, Clone, Copy)]
pub(in crate::spanner) struct Node<P> {
    pub(in crate::spanner) bounds: Bounds<P>,
    pub(in crate::spanner) start: u32,
    pub(in crate::spanner) end: u32,
    /// How many positions after this node its second child is stored; 0 in a leaf.
    to_second: u32,
}

impl<P> Node<P> {
    pub(in crate::spanner) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(in crate::spanner) fn is_leaf(&self) -> bool {
        self.to_second == 0
    }
}

/// Nodes in preorder, each halved across the longest side of its box. The root is node 0.
pub(in crate::spanner) struct Tree<P> {
    pub(in crate::spanner) nodes: Vec<Node<P>>,
}

impl<P: Point> Tree<P> {
    /// Sorts tagged points into tree order. A leaf holds at most `leaf_size` of them, or equal ones.
    pub(in crate::spanner) fn new(items: &mut [(P, u32)], leaf_size: usize) -> Self {
        let mut nodes = Vec::new();
        if !items.is_empty() {
            add_subtree(items, 0, leaf_size, &mut nodes);
        }
        Self { nodes }
    }

    /// The tree that is left when repeated points are taken out, which changes no box and so no split.
    /// `kept_before` has, for each position and for the end, the number of earlier points that stay.
    pub(in crate::spanner) fn without_repeats(&self, kept_before: &[u32], leaf_size: usize) -> Self {
        let mut nodes: Vec<Node<P>> = Vec::new();
        // Each node to copy, and its new parent if it is a second child.
        let mut stack = vec![(0, None::<usize>)];
        while let Some((old, parent)) = stack.pop() {
            let (Node { bounds, start, end, .. }, index) = (self.nodes[old], nodes.len());
            let [start, end] = [start, end].map(|at| kept_before[at as usize]);
            nodes.push(Node { bounds, start, end, to_second: 0 });
            if let Some(parent) = parent {
                nodes[parent].to_second = (index - parent) as u32;
            }
            if let Some([first, second]) = self.children(old).filter(|_| (end - start) as usize > leaf_size) {
                stack.extend([(second, Some(index)), (first, None)]);
            }
        }
        Self { nodes }
    }

    #[inline(always)]
    pub(in crate::spanner) fn children(&self, node: usize) -> Option<[usize; 2]> {
        let to_second = self.nodes[node].to_second as usize;
        (to_second > 0).then_some([node + 1, node + to_second])
    }

    pub(in crate::spanner) fn leaves(&self) -> impl Iterator<Item = &Node<P>> {
        self.nodes.iter().filter(|node| node.is_leaf())
    }

    /// Whether the root holds all of the points, each node's children divide its points, and boxes hold
    /// theirs.
    pub(super) fn is_valid_for(&self, points: &[P]) -> bool {
        let holds = |bounds: &Bounds<P>, point: P| {
            (0..P::AXES).all(|axis| (bounds.low[axis]..=bounds.high[axis]).contains(&point[axis]))
        };
        let is_valid = |(index, node): (usize, &Node<P>)| match self.children(index) {
            None => {
                node.start < node.end && points[node.range()].iter().all(|&point| holds(&node.bounds, point))
            }
            Some(children) => {
                let [a, b] = children.map(|child| &self.nodes[child]);
                let corners = [a.bounds.low, a.bounds.high, b.bounds.low, b.bounds.high];
                (a.start, a.end, b.end) == (node.start, b.start, node.end)
                    && corners.into_iter().all(|corner| holds(&node.bounds, corner))
            }
        };
        self.nodes.first().map_or(0..0, Node::range) == (0..points.len())
            && self.nodes.iter().enumerate().all(is_valid)
    }

    /// The point of least `cost` below `limit`, given a lower `bound` on the cost within each node.
    pub(in crate::spanner) fn minimise(
        &self,
        mut limit: f64,
        bound: impl Fn(usize) -> f64,
        cost: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let mut best = None;
        let mut stack = Vec::with_capacity(32);
        stack.extend((!self.nodes.is_empty()).then_some((0.0, 0)));
        while let Some((least, node)) = stack.pop() {
            // No point in this node costs less than the best so far.
            if least >= limit {
                continue;
            }
            if let Some(children) = self.children(node) {
                let [first, second] = children.map(|child| (bound(child), child));
                stack.extend(if first.0 < second.0 { [second, first] } else { [first, second] });
                continue;
            }
            for point in self.nodes[node].range() {
                let cost = cost(point);
                if cost < limit {
                    (limit, best) = (cost, Some(point));
                }
            }
        }
        best
    }
}

/// Appends the nodes for `items`, the first of which has the position `start`.
fn add_subtree<P: Point>(items: &mut [(P, u32)], start: u32, leaf_size: usize, nodes: &mut Vec<Node<P>>) {
    let bounds = items.iter().fold(Bounds::at(items[0].0), |bounds, item| bounds.including(item.0));
    let index = nodes.len();
    nodes.push(Node { bounds, start, end: start + items.len() as u32, to_second: 0 });
    if items.len() <= leaf_size || bounds.low == bounds.high {
        return;
    }
    let axis = bounds.longest_axis();
    let (low, high) = (bounds.low[axis], bounds.high[axis]);
    // Between neighbouring floats the middle may round down, which would leave the first half empty.
    let middle = fast_max(low + (high - low) / 2.0, low.next_up());
    let mut split = 0;
    for next in 0..items.len() {
        let below = items[next].0[axis] < middle;
        items.swap(split, next);
        split += usize::from(below);
    }
    let (first, second) = items.split_at_mut(split);
    let second_start = start + split as u32;
    if first.len().min(second.len()) < PARALLEL_SIZE {
        add_subtree(first, start, leaf_size, nodes);
        nodes[index].to_second = (nodes.len() - index) as u32;
        add_subtree(second, second_start, leaf_size, nodes);
    } else {
        let mut later = Vec::new();
        rayon::join(
            || add_subtree(first, start, leaf_size, nodes),
            || add_subtree(second, second_start, leaf_size, &mut later),
        );
        nodes[index].to_second = (nodes.len() - index) as u32;
        nodes.append(&mut later);
    }
}
