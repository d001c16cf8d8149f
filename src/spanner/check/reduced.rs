//! A network without most of the vertices that are no places. It has the same distances between places, and is
//! far smaller if they are few.

use crate::spanner::graph::{GivenEdge, Graph};

/// A vertex is replaced by an edge between each two of its neighbours. With up to this many, that adds no edges.
const MAX_DEGREE: usize = 3;
/// Finding an edge takes a look at all of a vertex's. The neighbours of one with more than this are kept.
const MAX_NEIGHBOUR_DEGREE: usize = 64;

/// The edges that are left. Vertices keep their numbers.
pub(super) fn edges(graph: &Graph, is_place: impl Fn(u32) -> bool) -> Vec<GivenEdge> {
    let vertices = 0..graph.vertex_count() as u32;
    let arcs_at = |vertex: u32| {
        let arcs = graph.arcs(vertex).iter().filter(|arc| arc.to() != vertex);
        let mut arcs: Vec<_> = arcs.map(|arc| (arc.to(), arc.weight())).collect();
        arcs.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        arcs.dedup_by_key(|arc| arc.0);
        arcs
    };
    let mut arcs: Vec<Vec<(u32, f64)>> = vertices.clone().map(arcs_at).collect();
    let mut stack: Vec<u32> = vertices.clone().collect();
    while let Some(vertex) = stack.pop() {
        let own = &arcs[vertex as usize];
        if is_place(vertex)
            || own.len() > MAX_DEGREE
            || own.iter().any(|&(to, _)| arcs[to as usize].len() > MAX_NEIGHBOUR_DEGREE)
        {
            continue;
        }
        let own = std::mem::take(&mut arcs[vertex as usize]);
        for &(from, first_half) in &own {
            let of_neighbour = &mut arcs[from as usize];
            of_neighbour.retain(|&(to, _)| to != vertex);
            for &(to, second_half) in own.iter().filter(|&&(to, _)| to != from) {
                match of_neighbour.iter_mut().find(|arc| arc.0 == to) {
                    Some((_, length)) => *length = length.min(first_half + second_half),
                    None => of_neighbour.push((to, first_half + second_half)),
                }
            }
            // It may have fewer neighbours now.
            stack.push(from);
        }
    }
    let edges_from = |(from, arcs): (u32, Vec<(u32, f64)>)| {
        arcs.into_iter().filter(move |&(to, _)| to > from).map(move |(to, length)| GivenEdge {
            from,
            to,
            length,
        })
    };
    vertices.zip(arcs).flat_map(edges_from).collect()
}
