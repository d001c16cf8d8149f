//! A network with one edge for each section, from which sections can be dropped.

use foldhash::HashSet;
use rayon::prelude::*;

use crate::spanner::ground::{Adjacency, Dijkstra, GrowingNetwork, PlaceNetwork, UNREACHED};

pub(super) struct Section {
    /// As vertices of the ground.
    vertices: Vec<u32>,
    /// As the network's own vertices.
    ends: [u32; 2],
    /// At least 1, so that no shortest path has a loop.
    pub(super) cost: u64,
}

/// Its vertices have the numbers that they have in the network.
pub(super) struct SectionGraph {
    /// The new ones come first, dearest first. The order does not depend on how the vertices are numbered.
    pub(super) sections: Vec<Section>,
    pub(super) new_count: usize,
    pub(super) is_dropped: Vec<bool>,
    /// For each vertex, where its arcs start; and where the last one's end.
    starts: Vec<u32>,
    /// The far vertex and the section of each arc, and its cost.
    arcs: Vec<(u32, u32, u64)>,
}

impl SectionGraph {
    pub(super) fn new(network: &GrowingNetwork, new_steps: &HashSet<[u32; 2]>) -> Self {
        // A new line may go on from the dead end of an old one.
        let has_both_kinds = |vertex: u32| {
            let mut kinds = [false; 2];
            let is_new = |to: u32| new_steps.contains(&[vertex, network.ground_vertex(to)]);
            network.steps(network.own_vertex(vertex), |to, _| kinds[usize::from(is_new(to))] = true);
            kinds == [true; 2]
        };
        let section = |(vertices, cost): (Vec<u32>, u64)| {
            let ends = [0, vertices.len() - 1].map(|at| network.own_vertex(vertices[at]));
            let start = [ends[0], network.own_vertex(vertices[1])].map(|own| network.coordinates(own));
            let is_old = !new_steps.contains(&[vertices[0], vertices[1]]);
            ((is_old, std::cmp::Reverse(cost), start), Section { vertices, ends, cost: cost.max(1) })
        };
        let mut sections: Vec<_> = network.chains(has_both_kinds).into_par_iter().map(section).collect();
        sections.par_sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        let new_count = sections.partition_point(|((is_old, ..), _)| !is_old);
        let sections: Vec<Section> = sections.into_iter().map(|(_, section)| section).collect();

        let both_ways = |(number, &Section { ends: [a, b], cost, .. }): (u32, &Section)| {
            [(a, (b, number, cost)), (b, (a, number, cost))]
        };
        let mut arcs: Vec<_> = (0..).zip(&sections).flat_map(both_ways).collect();
        arcs.par_sort_by_key(|&(from, _)| from);
        let mut starts = vec![0; network.vertex_count() + 1];
        arcs.iter().for_each(|&(from, _)| starts[from as usize + 1] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let arcs = arcs.into_iter().map(|(_, arc)| arc).collect();
        Self { is_dropped: vec![false; sections.len()], sections, new_count, starts, arcs }
    }

    #[inline(always)]
    fn arcs(&self, vertex: u32) -> impl Iterator<Item = (u32, u32, u64)> {
        let [start, end] = [0, 1].map(|next| self.starts[vertex as usize + next] as usize);
        self.arcs[start..end].iter().copied().filter(|&(_, section, _)| !self.is_dropped[section as usize])
    }

    /// The sections of the shortest path from a vertex to the source of a search, if it is within a limit. The search
    /// goes on only as far as that needs, so it can serve several such calls.
    pub(super) fn path_to_source(&self, search: &mut Dijkstra, from: u32, limit: u64) -> Option<Vec<u32>> {
        while let Some((vertex, distance)) = search.pop_within(limit.min(search.distance(from))) {
            search.expand(self, vertex, distance);
        }
        if search.distance(from) > limit.min(UNREACHED - 1) {
            return None;
        }
        let (mut path, mut at) = (Vec::new(), from);
        while search.distance(at) > 0 {
            let left = search.distance(at);
            // Of equal paths this takes the old sections, which come last.
            let (next, section, _) = self
                .arcs(at)
                .filter(|&(next, _, cost)| left.checked_sub(cost) == Some(search.distance(next)))
                .last()?;
            path.push(section);
            at = next;
        }
        Some(path)
    }

    /// The vertices of the ground along a path from one of them.
    pub(super) fn vertices(&self, start: u32, path: &[u32]) -> Vec<u32> {
        let mut vertices = vec![start];
        for Section { vertices: along, .. } in path.iter().map(|&section| &self.sections[section as usize]) {
            if vertices.last() == along.first() {
                vertices.extend(&along[1..]);
            } else {
                vertices.extend(along.iter().rev().skip(1));
            }
        }
        vertices
    }

    /// For each section, whether it is on no cycle. This is Tarjan's depth-first search for bridges.
    pub(super) fn cut_edges(&self) -> Vec<bool> {
        const UNSEEN: u32 = u32::MAX;
        let mut is_cut_edge = vec![false; self.sections.len()];
        // When each vertex was first seen, and the earliest vertex that its subtree has an arc to.
        let (mut seen, mut earliest, mut time) =
            (vec![UNSEEN; self.vertex_count()], vec![0; self.vertex_count()], 0);
        for root in 0..self.vertex_count() as u32 {
            // Each entry has a vertex, the section that led to it, and the arcs that are left.
            let mut stack = Vec::from_iter(
                (seen[root as usize] == UNSEEN).then(|| (root as usize, UNSEEN, self.arcs(root))),
            );
            while let Some((vertex, entry, arcs)) = stack.last_mut() {
                let (vertex, entry) = (*vertex, *entry);
                if seen[vertex] == UNSEEN {
                    (seen[vertex], earliest[vertex], time) = (time, time, time + 1);
                }
                match arcs.find(|&(_, section, _)| section != entry) {
                    Some((next, section, _)) if seen[next as usize] == UNSEEN => {
                        stack.push((next as usize, section, self.arcs(next)));
                    }
                    Some((next, ..)) => earliest[vertex] = earliest[vertex].min(seen[next as usize]),
                    None => {
                        stack.pop();
                        if let Some(&(parent, ..)) = stack.last() {
                            earliest[parent] = earliest[parent].min(earliest[vertex]);
                            is_cut_edge[entry as usize] = earliest[vertex] > seen[parent];
                        }
                    }
                }
            }
        }
        is_cut_edge
    }
}

impl Adjacency for SectionGraph {
    fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        self.arcs(from).for_each(|(to, _, cost)| visit(to, cost));
    }
}
