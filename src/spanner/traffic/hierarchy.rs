//! A contracted graph, laid out so that one sweep finds all distances from a source.
//!
//! Each node has a *position*. The core has the first ones, and any other node comes after all the neighbours that
//! it had when it was contracted. A shortest path first climbs to earlier positions, then may cross the core,
//! and then descends. A node that is on no such path between places has no position.

use super::contraction::{Contraction, Shortcut, contract};
use super::graph::Graph;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;

pub(super) const NO_POSITION: u32 = u32::MAX;

/// A way from one position to an earlier one, or to another in the core.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) cost: i64,
    pub(super) from: u32,
    pub(super) to: u32,
}

pub(super) struct Hierarchy {
    /// For each node, its position or `NO_POSITION`.
    pub(super) positions: Vec<u32>,
    pub(super) core_size: usize,
    /// For each position, where its arcs start; and where the last one's end.
    pub(super) starts: Vec<u32>,
    pub(super) arcs: Vec<Arc>,
    /// For each arc, its way: an edge, or after those a shortcut.
    ways: Vec<u32>,
    pub(super) edge_count: usize,
    shortcuts: Vec<Shortcut>,
    /// For each position, its node.
    nodes: Vec<u32>,
}

impl Hierarchy {
    /// The hierarchy for trips between some places, which are in ascending order.
    pub(super) fn new(
        graph: &Graph,
        costs: &[i64],
        places: &[u32],
        monitor: &Monitor<'_>,
    ) -> Result<Self, Error> {
        let Contraction { neighbours, core, shortcuts } = contract(graph, costs, monitor)?;
        let (core_size, mut nodes) = (core.len(), core);
        let mut positions = vec![NO_POSITION; graph.node_count()];
        (0..).zip(&nodes).for_each(|(position, &node)| positions[node as usize] = position);
        // A depth-first search keeps near nodes at near positions.
        let mut stack: Vec<u32> = places.iter().rev().copied().collect();
        while let Some(&node) = stack.last() {
            let is_new = |node: &u32| positions[*node as usize] == NO_POSITION;
            if !is_new(&node) {
                stack.pop();
            } else if let Some(above) = neighbours[node as usize].iter().map(|other| other.node).find(is_new)
            {
                stack.push(above);
            } else {
                positions[node as usize] = nodes.len() as u32;
                nodes.push(node);
            }
        }

        let (mut starts, mut arcs, mut ways) = (vec![0], Vec::new(), Vec::new());
        for (from, &node) in (0..).zip(&nodes) {
            for other in &neighbours[node as usize] {
                arcs.push(Arc { cost: other.cost, from, to: positions[other.node as usize] });
                ways.push(other.way);
            }
            starts.push(arcs.len() as u32);
        }
        Ok(Self { positions, core_size, starts, arcs, ways, edge_count: costs.len(), shortcuts, nodes })
    }

    /// The number of positions.
    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The indices of the arcs from a position.
    #[inline(always)]
    pub(super) fn arcs_from(&self, position: usize) -> std::ops::Range<usize> {
        self.starts[position] as usize..self.starts[position + 1] as usize
    }

    /// For each way, the values of all its edges joined, such as their sum.
    pub(super) fn joined_over_ways(&self, of_edge: &[f64], join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let mut of_way = of_edge.to_vec();
        for &Shortcut { halves: [a, b], .. } in &self.shortcuts {
            of_way.push(join(of_way[a as usize], of_way[b as usize]));
        }
        of_way
    }

    /// The same for each arc.
    pub(super) fn joined_over_arcs(&self, of_edge: &[f64], join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let of_way = self.joined_over_ways(of_edge, join);
        self.ways.iter().map(|&way| of_way[way as usize]).collect()
    }

    /// For each edge, the values of all arcs that contain it joined, starting from 0.
    pub(super) fn spread_to_edges(&self, of_arc: &[f64], join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let mut of_way = vec![0.0; self.edge_count + self.shortcuts.len()];
        for (&way, &value) in self.ways.iter().zip(of_arc) {
            of_way[way as usize] = join(of_way[way as usize], value);
        }
        for shortcut in self.shortcuts.iter().rev() {
            let value = of_way.pop().unwrap_or_default();
            for half in shortcut.halves {
                of_way[half as usize] = join(of_way[half as usize], value);
            }
        }
        of_way
    }

    /// Appends the edges of an arc in their order, from the end at a position. It leaves out each edge or shortcut
    /// whose value in `of_way` is 0.
    pub(super) fn unpack(&self, arc: usize, position: u32, of_way: &[f64], edges: &mut Vec<u32>) {
        let (mut next, mut later) = (Some((self.ways[arc], self.nodes[position as usize])), Vec::new());
        while let Some((way, from)) = next.take().or_else(|| later.pop()) {
            if of_way[way as usize] == 0.0 {
                continue;
            }
            let Some(shortcut) = (way as usize).checked_sub(self.edge_count) else {
                edges.push(way);
                continue;
            };
            let Shortcut { halves: [a, b], start, middle } = self.shortcuts[shortcut];
            let [first, second] = if from == start { [a, b] } else { [b, a] };
            next = Some((first, from));
            later.push((second, middle));
        }
    }
}
