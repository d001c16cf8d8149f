//! Chains: runs of edges through nodes at which nothing branches off.

use super::graph::{Graph, Step};

#[derive(Clone, Copy)]
pub(super) struct Chain<'a> {
    pub(super) ends: [u32; 2],
    /// In their order from the first end.
    pub(super) edges: &'a [u32],
}

pub(super) struct Chains {
    ends: Vec<[u32; 2]>,
    /// For each chain, where its edges start; and where the last one's end.
    starts: Vec<u32>,
    edges: Vec<u32>,
}

impl Chains {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, index: usize) -> Chain<'_> {
        let edges = &self.edges[self.starts[index] as usize..self.starts[index + 1] as usize];
        Chain { ends: self.ends[index], edges }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Chain<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// The chains of a graph's steps. They end at nodes that have not two steps, and wherever `is_end` says. A ring
/// with no such node ends at its lowest one. Their order and directions depend only on the nodes' numbers.
pub(super) fn find(graph: &Graph, is_end: impl Fn(u32) -> bool) -> Chains {
    let is_end = |node: u32| graph.steps(node).len() != 2 || is_end(node);
    let mut chains = Chains { ends: Vec::new(), starts: vec![0], edges: Vec::new() };
    let mut is_taken = vec![false; graph.edges.len()];
    for start in graph.nodes().filter(|&node| is_end(node)).chain(graph.nodes()) {
        for &first in graph.steps(start) {
            let (mut next, mut end) = (Some(first), None);
            while let Some(Step { to, edge }) = next.filter(|step| !is_taken[step.edge as usize]) {
                chains.edges.push(edge);
                (is_taken[edge as usize], end) = (true, Some(to));
                next = graph.steps(to).iter().copied().find(|step| step.edge != edge).filter(|_| !is_end(to));
            }
            if let Some(end) = end {
                chains.ends.push([start, end]);
                chains.starts.push(chains.edges.len() as u32);
            }
        }
    }
    chains
}
