//! The result of a build.

use rayon::prelude::*;

use crate::spanner::components::Components;
use crate::spanner::geometry::Point;
use crate::spanner::network::Instance;
use crate::spanner::network::Link;
use crate::spanner::pair::{self, Pair};

/// A straight connection between two of the input points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Edge {
    from: u32,
    to: u32,
    length: f64,
    in_mst: bool,
}

impl Edge {
    /// The lower of the two indices into the input. Of coincident points, the first stands for all.
    pub fn from(&self) -> usize {
        self.from as usize
    }

    /// The higher of the two indices into the input.
    pub fn to(&self) -> usize {
        self.to as usize
    }

    /// The distance between the two points, in the metric's unit.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Whether the edge is in the minimum spanning tree, the backbone, rather than a shortcut. On an
    /// existing network, the backbone is what it takes to connect that network's parts.
    pub fn in_mst(&self) -> bool {
        self.in_mst
    }
}

#[derive(Debug, Clone, Copy)]
struct InputPoint {
    /// The first input point that coincides with this one.
    first: u32,
    degree: u32,
}

/// A network of straight edges between points, made by a [`Builder`](crate::Builder).
#[derive(Debug, Clone)]
pub struct Spanner {
    edges: Vec<Edge>,
    links: Vec<Link>,
    points: Vec<InputPoint>,
    vertex_count: usize,
    discounted: Option<f64>,
}

impl Spanner {
    /// The result for distinct pairs in any order.
    pub(super) fn new<P: Point>(
        instance: Instance<P>,
        mut pairs: Vec<Pair>,
        discounted: Option<f64>,
    ) -> Self {
        pair::par_sort(&mut pairs, &instance.points);
        debug_assert!(pairs.is_sorted_by(|a, b| a.compare(b, &instance.points).is_lt()));
        let input = |vertex: u32| instance.first_input[vertex as usize];
        let edge = |pair: &Pair| {
            let (a, b) = (input(pair.from), input(pair.to));
            Edge { from: a.min(b), to: a.max(b), length: pair.length(&instance.points), in_mst: false }
        };
        let points = || {
            let mut degrees = vec![0; instance.points.len()];
            for pair in &pairs {
                degrees[pair.from as usize] += 1;
                degrees[pair.to as usize] += 1;
            }
            let point = |&vertex: &u32| InputPoint { first: input(vertex), degree: degrees[vertex as usize] };
            instance.vertex_of.par_iter().map(point).collect()
        };
        let edges = || pairs.par_iter().map(edge).collect::<Vec<_>>();
        let (backbone, (points, mut edges)) =
            rayon::join(|| backbone(&instance, &pairs), || rayon::join(points, edges));
        edges.par_iter_mut().zip(backbone).for_each(|(edge, in_mst)| edge.in_mst = in_mst);
        Self { edges, points, vertex_count: instance.places().count(), links: instance.links, discounted }
    }

    /// The edges in greedy order, shortest first.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The links to the [existing](crate::Builder::existing) network of the points that are not on it, in
    /// the order of the points.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The number of distinct points.
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// The index under which a point appears in the edges: that of the first point with its coordinates.
    ///
    /// # Panics
    ///
    /// If the input had no such point.
    pub fn vertex_of(&self, point: usize) -> usize {
        self.points[point].first as usize
    }

    /// The number of edges at a point, not counting a link.
    ///
    /// # Panics
    ///
    /// If the input had no such point.
    pub fn degree(&self, point: usize) -> usize {
        self.points[point].degree as usize
    }

    /// The sum of the edges' lengths.
    pub fn total_length(&self) -> f64 {
        self.edges.iter().fold(0.0, |sum, edge| sum + edge.length)
    }

    /// The sum of the lengths of the edges [in the minimum spanning tree](Edge::in_mst).
    pub fn mst_length(&self) -> f64 {
        self.edges.iter().filter(|edge| edge.in_mst).fold(0.0, |sum, edge| sum + edge.length)
    }

    /// The share of all pairs that never reached the long phase. For the benchmark; not part of the
    /// library's interface.
    #[doc(hidden)]
    pub fn discounted_share(&self) -> Option<f64> {
        self.discounted
    }
}

/// Kruskal's algorithm on sorted pairs. The greedy spanner holds a minimum spanning tree of its points,
/// because a pair whose ends are not yet connected always becomes an edge.
fn backbone<P: Point>(instance: &Instance<P>, pairs: &[Pair]) -> Vec<bool> {
    let mut components = Components::new(instance.points.len());
    for edge in &instance.given {
        components.join(edge.from, edge.to);
    }
    pairs.iter().map(|pair| components.join(pair.from, pair.to)).collect()
}
