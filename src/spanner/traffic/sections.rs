//! A network's lines as chains between its junctions and points, which are cut into sections where lines end.

use rayon::prelude::*;

use super::chains::{self, Chain};
use super::graph::{Edge, Graph};
use super::result::TrafficSection;
use crate::spanner::ground::{LineSteps, Way};
use crate::spanner::network::Link;

/// A network that is cut into sections, which have no flows or bypasses yet.
pub(crate) struct Cut {
    /// In the order of the result.
    pub(crate) sections: Vec<TrafficSection>,
    pub(super) links: Vec<Link>,
    /// Its edges are the chains. Their costs are still to be set.
    pub(super) graph: Graph,
    /// The indices of the sections of each chain in turn, and how many each chain has.
    pub(super) in_chains: Vec<usize>,
    pub(super) chain_sizes: Vec<usize>,
}

impl Cut {
    pub(super) fn new(steps: LineSteps) -> Self {
        let LineSteps { coordinates, segments, vertex_of, links, .. } = steps;
        let mut point_at = vec![None; coordinates.len()];
        vertex_of
            .iter()
            .enumerate()
            .rev()
            .for_each(|(point, &vertex)| point_at[vertex as usize] = Some(point));

        // This graph numbers the vertices anew, and in a way that does not depend on the order of the lines.
        let edges = segments.iter().map(|segment| Edge { nodes: segment.ends, cost: segment.cost, key: 0 });
        let fine = Graph::new(&coordinates, edges.collect(), &Vec::from_iter(0..coordinates.len() as u32));
        let mut vertex_at = vec![0; coordinates.len()];
        (0..).zip(&fine.node_of_point).for_each(|(vertex, &node)| vertex_at[node as usize] = vertex);
        let chains = chains::find(&fine, |node| point_at[vertex_at[node as usize] as usize].is_some());
        drop(fine);

        let (mut nodes, mut node_at) = (Vec::new(), vec![None; coordinates.len()]);
        let mut node = |vertex: u32| {
            *node_at[vertex as usize].get_or_insert_with(|| {
                nodes.push(coordinates[vertex as usize]);
                nodes.len() as u32 - 1
            })
        };
        let (mut sections, mut vertices) = (Vec::with_capacity(chains.len()), Vec::new());
        let of_chain = |chain: Chain<'_>| {
            let (ends, count) = (chain.ends.map(|end| vertex_at[end as usize]), sections.len());
            let mut vertex = ends[0];
            vertices.clear();
            vertices.push(coordinates[vertex as usize]);
            for run in chain.edges.chunk_by(|&a, &b| segments[a as usize].way == segments[b as usize].way) {
                let (start, first) = (vertex as usize, vertices.len() - 1);
                let mut section = TrafficSection::on(segments[run[0] as usize].way);
                for segment in run.iter().map(|&segment| &segments[segment as usize]) {
                    vertex = segment.other_end(vertex);
                    vertices.push(coordinates[vertex as usize]);
                    section.length += segment.length;
                    section.cost += segment.cost;
                }
                section.nodes = [start, vertex as usize];
                section.points = section.nodes.map(|vertex| point_at[vertex]);
                section.vertices = vertices[first..].to_vec();
                sections.push((sections.len(), section));
            }
            (Edge::new(ends.map(&mut node), 0.0, &vertices), sections.len() - count)
        };
        let (edges, chain_sizes): (Vec<_>, Vec<_>) = chains.iter().map(of_chain).unzip();
        let node_of_point: Vec<u32> = vertex_of.iter().map(|&vertex| node(vertex)).collect();
        let (sections, in_chains) = arranged(sections, coordinates.len());
        Self { sections, links, graph: Graph::new(&nodes, edges, &node_of_point), in_chains, chain_sizes }
    }
}

/// Sorts numbered sections by their lines, starts each link at its point, and numbers the nodes in that order.
/// Also gives the new index of each.
fn arranged(
    mut numbered: Vec<(usize, TrafficSection)>,
    vertex_count: usize,
) -> (Vec<TrafficSection>, Vec<usize>) {
    numbered.par_sort_unstable_by_key(|(index, section)| (section.way, *index));
    let (mut new_indices, mut numbers, mut count) = (vec![0; numbered.len()], vec![None; vertex_count], 0);
    let arrange = |(new_index, (index, mut section)): (usize, (usize, TrafficSection))| {
        new_indices[index] = new_index;
        if section.way == Way::Link && section.points[0].is_none() {
            section.reverse();
        }
        for node in &mut section.nodes {
            *node = *numbers[*node].get_or_insert(count);
            count = count.max(*node + 1);
        }
        section
    };
    (numbered.into_iter().enumerate().map(arrange).collect(), new_indices)
}
