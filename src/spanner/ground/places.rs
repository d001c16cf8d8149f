//! The vertices of a ground between which trips count.

use std::cmp::Ordering;

use foldhash::HashMap;
use rayon::prelude::*;

use super::searchable::Searchable;

/// Places are numbered by their coordinates, so that a tie which goes to the lower number does not depend on
/// the order of the input.
pub(in crate::spanner) struct Places {
    /// For each place, its vertex.
    pub(in crate::spanner) vertices: Vec<u32>,
    /// For each place, the first input point on it.
    pub(in crate::spanner) first_input: Vec<u32>,
    /// For each input point, its place.
    pub(in crate::spanner) of_input: Vec<u32>,
    occupied: VertexSet,
    of_vertex: HashMap<u32, u32>,
}

impl Places {
    pub(in crate::spanner) fn new(ground: &impl Searchable, vertex_of_input: &[u32]) -> Self {
        let mut sorted: Vec<_> =
            vertex_of_input.iter().map(|&vertex| (ground.coordinates(vertex), vertex)).collect();
        sorted.par_sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        sorted.dedup();
        let vertices: Vec<u32> = sorted.into_iter().map(|(_, vertex)| vertex).collect();
        let of_vertex: HashMap<u32, u32> = vertices.iter().copied().zip(0..).collect();
        let of_input: Vec<u32> = vertex_of_input.iter().map(|vertex| of_vertex[vertex]).collect();
        let mut first_input = vec![0; vertices.len()];
        for (input, &place) in of_input.iter().enumerate().rev() {
            first_input[place as usize] = input as u32;
        }
        let occupied = VertexSet::new(ground.vertex_limit(), vertices.iter().copied());
        Self { vertices, first_input, of_input, occupied, of_vertex }
    }

    pub(in crate::spanner) fn count(&self) -> usize {
        self.vertices.len()
    }

    /// The place at a vertex.
    #[inline]
    pub(in crate::spanner) fn at(&self, vertex: u32) -> Option<u32> {
        self.occupied.contains(vertex).then(|| self.of_vertex[&vertex])
    }

    /// The first input points of the places that have the same label: the largest group first, and each in
    /// ascending order.
    pub(in crate::spanner) fn groups(&self, label: impl Fn(u32) -> u32) -> Vec<Vec<usize>> {
        let (mut groups, mut group_of): (Vec<Vec<usize>>, _) = (Vec::new(), HashMap::default());
        for (place, &input) in (0..).zip(&self.first_input) {
            let group = *group_of.entry(label(place)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(input as usize);
        }
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups
    }
}

/// A bit for each vertex. Most vertices have nothing special, and a search can tell so without hashing.
pub(in crate::spanner) struct VertexSet(Vec<u64>);

impl VertexSet {
    pub(in crate::spanner) fn new(vertex_count: usize, members: impl Iterator<Item = u32>) -> Self {
        let mut words = vec![0; vertex_count.div_ceil(64)];
        members.for_each(|vertex| words[vertex as usize / 64] |= 1 << (vertex % 64));
        Self(words)
    }

    #[inline]
    pub(in crate::spanner) fn contains(&self, vertex: u32) -> bool {
        self.0[vertex as usize / 64] >> (vertex % 64) & 1 != 0
    }
}
