//! The fair-split tree, which also puts the points in spatial order.

use std::ops::Range;

use super::Point;

/// Subtrees of fewer points are built on one thread.
const PARALLEL_SIZE: usize = 1 << 13;

/// An axis-parallel box.
#[derive(Debug, Clone, Copy)]
pub(in crate::spanner) struct Bounds<P> {
    pub(in crate::spanner) low: P,
    pub(in crate::spanner) high: P,
}

// Coordinates are finite, and these compile to one instruction where `f64::min` and `f64::max` do not.
#[inline(always)]
pub(in crate::spanner) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(in crate::spanner) fn greater(a: f64, b: f64) -> f64 {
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
            low: P::from_fn(|axis| lesser(self.low[axis], point[axis])),
            high: P::from_fn(|axis| greater(self.high[axis], point[axis])),
        }
    }

    /// Rounding is monotone, so no pair across the two boxes computes a smaller squared chord.
    #[inline(always)]
    pub(in crate::spanner) fn gap_squared(&self, other: &Self) -> f64 {
        let gap = P::from_fn(|axis| {
            greater(greater(self.low[axis] - other.high[axis], other.low[axis] - self.high[axis]), 0.0)
        });
        gap.dot(gap)
    }

    /// No pair across the two boxes computes a larger squared chord.
    #[inline(always)]
    pub(in crate::spanner) fn span_squared(&self, other: &Self) -> f64 {
        let span =
            P::from_fn(|axis| greater(self.high[axis] - other.low[axis], other.high[axis] - self.low[axis]));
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
    /// How many places after this node its second child is stored; 0 in a leaf.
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
            grow(items, 0, leaf_size, &mut nodes);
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

    /// The point of least `cost` below `limit`, given a lower `bound` on the cost within each node.
    pub(in crate::spanner) fn cheapest(
        &self,
        mut limit: f64,
        bound: impl Fn(usize) -> f64,
        cost: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let mut best = None;
        let mut stack = Vec::with_capacity(32);
        stack.extend((!self.nodes.is_empty()).then_some((0.0, 0)));
        while let Some((least, node)) = stack.pop() {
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

fn grow<P: Point>(items: &mut [(P, u32)], start: u32, leaf_size: usize, nodes: &mut Vec<Node<P>>) {
    let bounds = items.iter().fold(Bounds::at(items[0].0), |bounds, item| bounds.including(item.0));
    let index = nodes.len();
    nodes.push(Node { bounds, start, end: start + items.len() as u32, to_second: 0 });
    if items.len() <= leaf_size || bounds.low == bounds.high {
        return;
    }
    let axis = bounds.longest_axis();
    let (low, high) = (bounds.low[axis], bounds.high[axis]);
    // Between neighbouring floats the middle may round down, which would leave the first half empty.
    let middle = greater(low + (high - low) / 2.0, low.next_up());
    let mut split = 0;
    for next in 0..items.len() {
        let below = items[next].0[axis] < middle;
        items.swap(split, next);
        split += usize::from(below);
    }
    let (first, second) = items.split_at_mut(split);
    let second_start = start + split as u32;
    if first.len().min(second.len()) < PARALLEL_SIZE {
        grow(first, start, leaf_size, nodes);
        nodes[index].to_second = (nodes.len() - index) as u32;
        grow(second, second_start, leaf_size, nodes);
    } else {
        let mut later = Vec::new();
        rayon::join(
            || grow(first, start, leaf_size, nodes),
            || grow(second, second_start, leaf_size, &mut later),
        );
        nodes[index].to_second = (nodes.len() - index) as u32;
        nodes.append(&mut later);
    }
}
