//! The network that is checked against a ground.

use crate::spanner::components::Components;
use crate::spanner::ground::{Adjacency, GroundGraph, LineGraph, PlaceNetwork, Places, Unit};
use crate::spanner::traffic::{Demand, TripsBetween};

pub(super) struct FixedNetwork {
    pub(super) graph: LineGraph,
    /// For each place, its vertex, and the same number for all that are connected.
    vertices: Vec<u32>,
    pub(super) components: Vec<u32>,
}

impl FixedNetwork {
    pub(super) fn new(graph: LineGraph, places: &Places) -> Self {
        let of_point = graph.vertices_of_points();
        let vertices: Vec<u32> = places.first_input.iter().map(|&point| of_point[point as usize]).collect();
        let mut components = Components::new(graph.vertex_count());
        for from in 0..graph.vertex_count() as u32 {
            graph.steps(from, |to, _| _ = components.join(from, to));
        }
        Self { components: vertices.iter().map(|&vertex| components.root(vertex)).collect(), graph, vertices }
    }

    pub(super) fn trips(&self, demand: &Demand, unit: Unit) -> TripsBetween {
        let mut edges = Vec::new();
        for from in 0..self.vertex_count() as u32 {
            self.steps(from, |to, cost| edges.extend((from < to).then(|| ([from, to], unit.cost(cost)))));
        }
        TripsBetween::new(self.vertex_count(), edges.into_iter(), &self.graph.vertices_of_points(), demand)
    }
}

impl Adjacency for FixedNetwork {
    fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    #[inline(always)]
    fn steps(&self, from: u32, visit: impl FnMut(u32, u64)) {
        self.graph.steps(from, visit);
    }
}

impl PlaceNetwork for FixedNetwork {
    #[inline(always)]
    fn vertex_of(&self, place: u32) -> u32 {
        self.vertices[place as usize]
    }

    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.graph.coordinates(vertex)
    }

    fn connects(&self, a: u32, b: u32) -> bool {
        self.components[a as usize] == self.components[b as usize]
    }
}
