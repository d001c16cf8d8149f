//! A network as plain nodes and edges.

use rayon::prelude::*;

use crate::spanner::components::Components;
use crate::spanner::hash;

/// A way between two nodes, which trips take in both directions.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Edge {
    pub(super) nodes: [u32; 2],
    pub(super) cost: f64,
    /// A hash of the edge's coordinates, which decides between paths of equal cost.
    pub(super) key: u64,
}

impl Edge {
    /// An edge along these vertices. Their direction makes no difference.
    pub(in crate::spanner) fn new(nodes: [u32; 2], cost: f64, vertices: &[[f64; 2]]) -> Self {
        let sum = vertices.iter().fold(0u64, |sum, &vertex| sum.wrapping_add(hash::of_coordinates(vertex)));
        Self { nodes, cost, key: hash::mix(sum) }
    }

    pub(super) fn other_end(&self, node: u32) -> u32 {
        self.nodes[0] ^ self.nodes[1] ^ node
    }
}

/// An edge as it is seen from one of its nodes.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) to: u32,
    pub(super) edge: u32,
}

/// Edges keep the caller's numbers. Nodes are numbered along a Hilbert curve, so that near nodes have near
/// numbers, and so that no result depends on the order in which they were given.
pub(in crate::spanner) struct Graph {
    pub(super) edges: Vec<Edge>,
    /// For each of the caller's points, its node.
    pub(super) node_of_point: Vec<u32>,
    /// For each node, where its steps start; and where the last one's end.
    starts: Vec<u32>,
    steps: Vec<Step>,
}

impl Graph {
    /// The graph of edges between nodes at these coordinates. Two nodes may have several edges between them.
    pub(in crate::spanner) fn new(nodes: &[[f64; 2]], mut edges: Vec<Edge>, node_of_point: &[u32]) -> Self {
        let renumbered = ranks_on_hilbert_curve(nodes);
        edges.iter_mut().for_each(|edge| edge.nodes = edge.nodes.map(|node| renumbered[node as usize]));
        let node_of_point = node_of_point.iter().map(|&node| renumbered[node as usize]).collect();
        Self::with_steps(nodes.len(), edges, node_of_point, |_| true)
    }

    /// The same nodes and edges, but with steps along only some of the edges.
    pub(super) fn part(&self, keeps: impl Fn(usize) -> bool) -> Self {
        Self::with_steps(self.node_count(), self.edges.clone(), Vec::new(), keeps)
    }

    pub(super) fn with_steps(
        node_count: usize,
        edges: Vec<Edge>,
        node_of_point: Vec<u32>,
        keeps: impl Fn(usize) -> bool,
    ) -> Self {
        let mut steps = Vec::with_capacity(2 * edges.len());
        for (index, edge) in edges.iter().enumerate().filter(|&(index, _)| keeps(index)) {
            let ([a, b], edge) = (edge.nodes, index as u32);
            steps.extend([(a, Step { to: b, edge }), (b, Step { to: a, edge })]);
        }
        steps.par_sort_unstable_by(|(a, first), (b, second)| {
            let rest = |step: &Step| (edges[step.edge as usize].key, step.edge);
            (a, first.to).cmp(&(b, second.to)).then_with(|| rest(first).cmp(&rest(second)))
        });
        let mut starts = vec![0; node_count + 1];
        steps.iter().for_each(|&(from, _)| starts[from as usize + 1] += 1);
        (0..node_count).for_each(|node| starts[node + 1] += starts[node]);
        Self { edges, node_of_point, starts, steps: steps.into_iter().map(|(_, step)| step).collect() }
    }

    pub(super) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn nodes(&self) -> std::ops::Range<u32> {
        0..self.node_count() as u32
    }

    pub(super) fn has_steps(&self) -> bool {
        !self.steps.is_empty()
    }

    /// The steps from a node. An edge that returns to its own node gives two.
    #[inline(always)]
    pub(super) fn steps(&self, from: u32) -> &[Step] {
        &self.steps[self.starts[from as usize] as usize..self.starts[from as usize + 1] as usize]
    }

    #[inline(always)]
    pub(super) fn cost(&self, step: Step) -> f64 {
        self.edges[step.edge as usize].cost
    }

    pub(super) fn components(&self) -> Components {
        let mut components = Components::new(self.node_count());
        for edge in &self.edges {
            components.join(edge.nodes[0], edge.nodes[1]);
        }
        components
    }

    /// The distinct nodes of the points, in ascending order.
    pub(super) fn places(&self) -> Vec<u32> {
        let mut places = self.node_of_point.clone();
        places.par_sort_unstable();
        places.dedup();
        places
    }
}

/// For each point, how many come before it on a Hilbert curve through the square around them all.
fn ranks_on_hilbert_curve(points: &[[f64; 2]]) -> Vec<u32> {
    let low = [0, 1].map(|axis| points.iter().fold(f64::INFINITY, |low, point| low.min(point[axis])));
    let side = points.iter().fold(0.0, |side: f64, [x, y]| side.max(x - low[0]).max(y - low[1]));
    let cell = |point: [f64; 2]| [0, 1].map(|axis| ((point[axis] - low[axis]) / side * 2f64.powi(32)) as u32);
    let key =
        |(index, &point): (usize, &[f64; 2])| (hilbert_index(cell(point)), point.map(f64::to_bits), index);
    let mut sorted: Vec<_> = points.par_iter().enumerate().map(key).collect();
    sorted.par_sort_unstable();
    let mut ranks = vec![0; points.len()];
    (0..).zip(sorted).for_each(|(rank, (_, _, index))| ranks[index] = rank);
    ranks
}

fn hilbert_index([mut x, mut y]: [u32; 2]) -> u64 {
    (0..u32::BITS).rev().fold(0, |index, bit| {
        let (is_right, is_upper) = (x >> bit & 1, y >> bit & 1);
        // In the two lower quarters, the curve is mirrored in a diagonal.
        if is_upper == 0 {
            (x, y) = if is_right == 1 { (!y, !x) } else { (y, x) };
        }
        index << 2 | u64::from((3 * is_right) ^ is_upper)
    })
}
