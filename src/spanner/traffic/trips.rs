//! The trips between the nodes of a graph.

use rayon::prelude::*;

use super::demand::{Demand, Model};
use super::dijkstra::Dijkstra;
use super::graph::{Edge, Graph};
use crate::spanner::components::Components;

pub(super) enum Trips {
    Gravity(Gravity),
    Table(Table),
}

/// The gravity model before it is scaled: no pair has more than one trip.
pub(super) struct Gravity {
    /// For each node, its weight as a share of the greatest.
    pub(super) weights: Vec<f64>,
    /// The sum of the weights as they were given.
    pub(super) total: f64,
    /// Shorter distances count as this one. It is above 0.
    pub(super) least_distance: f64,
    pub(super) decay: f64,
}

pub(super) struct Table {
    /// Two nodes, the lower first, and the trips between them. Each pair is listed once, in ascending order.
    pub(super) pairs: Vec<([u32; 2], f64)>,
    pub(super) within_places: f64,
    pub(super) without_path: f64,
}

impl Trips {
    /// The demand must be valid for the graph's points.
    pub(super) fn new(graph: &Graph, demand: &Demand) -> Self {
        match &demand.model {
            Model::Gravity(weights) => Self::Gravity(Gravity::new(graph, weights.as_deref(), demand.decay)),
            Model::Table(rows) => Self::Table(Table::new(graph, rows)),
        }
    }

    /// The nodes at which any trip may start or end, in ascending order.
    pub(super) fn places(&self) -> Vec<u32> {
        let mut places: Vec<u32> = match self {
            Self::Gravity(gravity) => {
                (0..).zip(&gravity.weights).filter(|it| *it.1 > 0.0).map(|it| it.0).collect()
            }
            Self::Table(table) => table.pairs.iter().flat_map(|pair| pair.0).collect(),
        };
        places.par_sort_unstable();
        places.dedup();
        places
    }
}

/// The trips between the vertices of a network that is checked, to weigh their stretches by.
pub(in crate::spanner) struct TripsBetween {
    trips: Trips,
    /// For each vertex, a number in proportion to its trips, or at least roughly so.
    weights: Vec<f64>,
}

impl TripsBetween {
    /// `edges` are the ends and the cost of each. The demand must be valid for the points.
    pub(in crate::spanner) fn new(
        vertex_count: usize,
        edges: impl Iterator<Item = ([u32; 2], f64)>,
        vertex_of_point: &[u32],
        demand: &Demand,
    ) -> Self {
        let edges = edges.map(|(nodes, cost)| Edge { nodes, cost, key: 0 }).collect();
        let trips =
            Trips::new(&Graph::with_steps(vertex_count, edges, vertex_of_point.to_vec(), |_| true), demand);
        let mut weights = vec![0.0; vertex_count];
        match &trips {
            Trips::Gravity(gravity) => weights.clone_from(&gravity.weights),
            Trips::Table(table) => {
                for &(nodes, number) in &table.pairs {
                    nodes.into_iter().for_each(|node| weights[node as usize] += number);
                }
            }
        }
        Self { trips, weights }
    }

    pub(in crate::spanner) fn weight(&self, vertex: u32) -> f64 {
        self.weights[vertex as usize]
    }

    /// In proportion to the trips between two vertices at a distance in the network.
    pub(in crate::spanner) fn number(&self, [a, b]: [u32; 2], distance: f64) -> f64 {
        match &self.trips {
            Trips::Gravity(gravity) => gravity.between([a, b], distance),
            Trips::Table(Table { pairs, .. }) => {
                pairs.binary_search_by_key(&[a.min(b), a.max(b)], |pair| pair.0).map_or(0.0, |at| pairs[at].1)
            }
        }
    }
}

impl Gravity {
    fn new(graph: &Graph, given: Option<&[f64]>, decay: f64) -> Self {
        let weight = |point: usize| given.map_or(1.0, |weights| weights[point]);
        let of_points = graph.node_of_point.iter().enumerate().map(|(point, &node)| (node, weight(point)));
        let mut weights = vec![0.0; graph.node_count()];
        sums_by_key(of_points.collect()).into_iter().for_each(|(node, sum)| weights[node as usize] = sum);
        let (total, greatest) =
            (weights.iter().sum(), weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        weights.iter_mut().for_each(|weight| *weight /= greatest);
        Self { weights, total, least_distance: median_spacing(graph).unwrap_or(1.0), decay }
    }

    /// The trips between two nodes at a distance.
    pub(super) fn between(&self, [a, b]: [u32; 2], distance: f64) -> f64 {
        let nearness = self.least_distance / distance.max(self.least_distance);
        self.weights[a as usize] * self.weights[b as usize] * nearness.powf(self.decay)
    }
}

impl Table {
    fn new(graph: &Graph, rows: &[(usize, usize, f64)]) -> Self {
        let of_row = |&(from, to, trips): &(usize, usize, f64)| {
            let [a, b] = [from, to].map(|point| graph.node_of_point[point]);
            ([a.min(b), a.max(b)], trips)
        };
        let mut components = graph.components();
        let mut table = Self { pairs: Vec::new(), within_places: 0.0, without_path: 0.0 };
        for ([a, b], trips) in sums_by_key(rows.iter().map(of_row).collect()) {
            if a == b {
                table.within_places += trips;
            } else if components.root(a) != components.root(b) {
                table.without_path += trips;
            } else if trips > 0.0 {
                table.pairs.push(([a, b], trips));
            }
        }
        table
    }
}

/// The sum of each key's numbers, in the order of the keys. Numbers are added from the least to the greatest, so
/// that the order in which they were given changes no rounding.
fn sums_by_key<K: Ord + Copy + Send>(mut items: Vec<(K, f64)>) -> Vec<(K, f64)> {
    items.par_sort_unstable_by_key(|&(key, number)| (key, number.to_bits()));
    let sum = |run: &[(K, f64)]| (run[0].0, run.iter().map(|item| item.1).sum());
    items.chunk_by(|a, b| a.0 == b.0).map(sum).collect()
}

/// The median over the places of the least distance above 0 to another place, if any place has one.
///
/// One search from all places gives each node to its nearest place. The shortest path from a place to its
/// nearest neighbour leaves the place's own nodes by one edge, so the best such edge gives that distance.
pub(super) fn median_spacing(graph: &Graph) -> Option<f64> {
    // Places at a distance of 0 from each other count as one owner.
    let mut free = Components::new(graph.node_count());
    for edge in graph.edges.iter().filter(|edge| edge.cost == 0.0) {
        free.join(edge.nodes[0], edge.nodes[1]);
    }
    let (places, mut search) = (graph.places(), Dijkstra::<f64>::new(graph.node_count()));
    let mut owners = vec![0; graph.node_count()];
    for &place in &places {
        search.reach(place, 0.0);
        owners[place as usize] = free.root(place) as usize;
    }
    while let Some((node, distance)) = search.settle() {
        for &step in graph.steps(node) {
            if search.reach(step.to, distance + graph.cost(step)) {
                owners[step.to as usize] = owners[node as usize];
            }
        }
    }
    let mut nearest = vec![f64::INFINITY; graph.node_count()];
    for edge in &graph.edges {
        let [a, b] = edge.nodes.map(|node| owners[node as usize]);
        let distance = search.distance(edge.nodes[0]) + search.distance(edge.nodes[1]) + edge.cost;
        if a != b {
            (nearest[a], nearest[b]) = (nearest[a].min(distance), nearest[b].min(distance));
        }
    }
    let spacings = places.iter().map(|&place| nearest[owners[place as usize]]);
    median(spacings.filter(|spacing| spacing.is_finite()).collect())
}

/// The middle number, or the mean of the two in the middle.
pub(super) fn median(mut numbers: Vec<f64>) -> Option<f64> {
    let middle = [numbers.len().checked_sub(1)? / 2, numbers.len() / 2];
    let [low, high] = middle.map(|index| *numbers.select_nth_unstable_by(index, f64::total_cmp).1);
    Some(low.midpoint(high))
}
