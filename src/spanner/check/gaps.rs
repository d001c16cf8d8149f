//! The parts of a network, and the gaps between them.

use rayon::prelude::*;

use super::trip::Trip;
use crate::spanner::components::Components;
use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::graph::Graph;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;

/// The label of a vertex that is no place, or of a tree node that holds none.
const NONE: u32 = u32::MAX;
/// The label of a tree node that holds places of several components.
const MIXED: u32 = u32::MAX - 1;

/// The component of each place, numbered from the one with the most places.
pub(super) struct ComponentLabels {
    /// `NONE` for a vertex that is no place.
    of_vertex: Vec<u32>,
    count: usize,
}

impl ComponentLabels {
    pub(super) fn new<P: Point>(instance: &Instance<P>, graph: &Graph) -> Self {
        let mut components = Components::new(graph.vertex_count());
        for (from, arc) in graph.edges(0..graph.vertex_count()) {
            components.join(from, arc.to());
        }
        let mut of_vertex = vec![NONE; graph.vertex_count()];
        let mut sizes = vec![0u32; graph.vertex_count()];
        for place in instance.places() {
            let root = components.root(place);
            of_vertex[place as usize] = root;
            sizes[root as usize] += 1;
        }
        let mut roots: Vec<usize> = (0..sizes.len()).filter(|&root| sizes[root] > 0).collect();
        roots.sort_by_key(|&root| std::cmp::Reverse(sizes[root]));
        let mut label_of_root = sizes;
        for (label, &root) in roots.iter().enumerate() {
            label_of_root[root] = label as u32;
        }
        for place in instance.places() {
            of_vertex[place as usize] = label_of_root[of_vertex[place as usize] as usize];
        }
        Self { of_vertex, count: roots.len() }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The places of each component, as the caller numbers them.
    pub(super) fn inputs<P: Point>(&self, instance: &Instance<P>) -> Vec<Vec<usize>> {
        let mut components = vec![Vec::new(); self.count];
        for place in instance.places() {
            components[self.of_vertex[place as usize] as usize]
                .push(instance.first_input[place as usize] as usize);
        }
        components.par_iter_mut().for_each(|places| places.par_sort_unstable());
        components
    }

    /// For each component but the largest, its nearest pair with a place of another; shortest first.
    pub(super) fn gaps<P: Point>(&self, instance: &Instance<P>) -> Vec<Trip> {
        let Instance { points, tree, .. } = instance;
        let merge = |a: u32, b: u32| if a == NONE || b == NONE || a == b { a.min(b) } else { MIXED };
        let mut of_node = vec![NONE; tree.nodes.len()];
        for node in (0..tree.nodes.len()).rev() {
            of_node[node] = match tree.children(node) {
                Some([first, second]) => merge(of_node[first], of_node[second]),
                None => self.of_vertex[tree.nodes[node].range()].iter().copied().fold(NONE, merge),
            };
        }
        let mut gaps: Vec<Option<Pair>> = vec![None; self.count];
        // Component 0 is the largest.
        for place in instance.places().filter(|&place| self.of_vertex[place as usize] > 0) {
            let (own, point) = (self.of_vertex[place as usize], points[place as usize]);
            let if_other_component =
                |label: u32, key: f64| if label == own || label == NONE { f64::INFINITY } else { key };
            let gap = &mut gaps[own as usize];
            let nearer = tree.minimise(
                gap.map_or(f64::INFINITY, |gap| gap.key),
                |node| {
                    if_other_component(
                        of_node[node],
                        tree.nodes[node].bounds.min_chord_squared(&Bounds::at(point)),
                    )
                },
                |other| if_other_component(self.of_vertex[other], point.key(points[other])),
            );
            *gap = nearer.map(|other| Pair::new(points, place, other as u32)).or(*gap);
        }
        let mut trips: Vec<Trip> =
            gaps.into_iter().flatten().map(|gap| Trip::new(points, gap, f64::INFINITY)).collect();
        trips.sort_by(|a, b| a.compare(b, points));
        trips.dedup_by(|a, b| a.pair.compare(&b.pair, points).is_eq());
        trips
    }
}
