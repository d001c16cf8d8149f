//! The components of a network, and the gaps between them.

use rayon::prelude::*;

use super::trip::Trip;
use crate::spanner::components::{ComponentTree, Components, NO_COMPONENT};
use crate::spanner::geometry::Point;
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;

/// The components that hold places, numbered from the one with the most.
pub(super) struct ComponentLabels {
    /// `NO_COMPONENT` for a vertex that is connected to no place.
    pub(super) of_vertex: Vec<u32>,
    /// The places of each component, in ascending order.
    pub(super) places: Vec<Vec<u32>>,
}

impl ComponentLabels {
    pub(super) fn new<P: Point>(instance: &Instance<P>) -> Self {
        let count = instance.points.len();
        let mut components = Components::new(count);
        instance.given.iter().for_each(|edge| _ = components.join(edge.from, edge.to));
        let mut sizes = vec![0u32; count];
        instance.places().for_each(|place| sizes[components.root(place) as usize] += 1);
        let mut roots: Vec<usize> = (0..count).filter(|&root| sizes[root] > 0).collect();
        roots.sort_by_key(|&root| std::cmp::Reverse(sizes[root]));
        let mut label_of_root = vec![NO_COMPONENT; count];
        (0..).zip(&roots).for_each(|(label, &root)| label_of_root[root] = label);

        let of_vertex: Vec<u32> =
            (0..count as u32).map(|at| label_of_root[components.root(at) as usize]).collect();
        let mut places = vec![Vec::new(); roots.len()];
        instance.places().for_each(|place| places[of_vertex[place as usize] as usize].push(place));
        Self { of_vertex, places }
    }

    pub(super) fn count(&self) -> usize {
        self.places.len()
    }

    /// The places that a vertex is connected to.
    pub(super) fn places_with(&self, vertex: u32) -> &[u32] {
        &self.places[self.of_vertex[vertex as usize] as usize]
    }

    /// The places of each component, as the caller numbers them.
    pub(super) fn inputs<P: Point>(&self, instance: &Instance<P>) -> Vec<Vec<usize>> {
        let inputs = |places: &Vec<u32>| {
            let mut inputs: Vec<_> =
                places.iter().map(|&place| instance.first_input[place as usize] as usize).collect();
            inputs.par_sort_unstable();
            inputs
        };
        self.places.par_iter().map(inputs).collect()
    }

    /// For each component but the largest, its nearest pair with a place of another; shortest first.
    pub(super) fn gaps<P: Point>(&self, instance: &Instance<P>) -> Vec<Trip> {
        let Instance { points, tree, .. } = instance;
        let mut of_place = vec![NO_COMPONENT; points.len()];
        instance.places().for_each(|place| of_place[place as usize] = self.of_vertex[place as usize]);
        let labelled = ComponentTree::new(points, tree, &of_place);
        let gap = |places: &Vec<u32>| {
            let nearest = places.iter().fold(None, |gap: Option<Pair>, &place| {
                let own = labelled.first_pair_to_other(place, gap.map_or(f64::INFINITY, |gap| gap.key));
                gap.into_iter().chain(own).min_by(|a, b| a.compare(b, points))
            });
            nearest.map(|gap| Trip::new(points, gap, f64::INFINITY, 0.0))
        };
        let mut trips: Vec<Trip> = self.places[1..].par_iter().filter_map(gap).collect();
        trips.sort_by(|a, b| a.compare(b, points));
        trips.dedup_by(|a, b| a.pair.compare(&b.pair, points).is_eq());
        trips
    }
}
