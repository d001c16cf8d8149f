//! The distances that trips are held against: straight ones, or those of a ground.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::spanner::bound::Bound;
use crate::spanner::construct::{Algorithm, greedy_edges, serve_straight_pairs};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::graph::GivenEdge;
use crate::spanner::ground::{
    Adjacency, GroundBuild, GroundGraph, GrowingNetwork, LineGraph, Places, Searchable, Unit, nearest_places,
    serve_pairs,
};
use crate::spanner::network::{Instance, in_space};
use crate::spanner::pair::{self, Pair};
use crate::spanner::progress::Monitor;
use crate::spanner::search::PerThread;

/// Two places of a tier, the lower first, and their distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlacePair {
    pub(super) distance: u64,
    pub(super) places: [u32; 2],
}

impl PlacePair {
    fn new([a, b]: [u32; 2], distance: u64) -> Self {
        Self { distance, places: [a.min(b), a.max(b)] }
    }
}

/// The places of one tier and of those above it.
pub(super) struct Tier {
    pub(super) points: Vec<usize>,
    /// Their vertices are those of the candidates.
    pub(super) places: Places,
    pub(super) bound: Bound,
}

/// Adds a route for a pair to the network, and returns the steps of it that are new. With `true` it adds the
/// shortest route among the candidates.
pub(super) type Serve<'a> =
    dyn FnMut(&mut GrowingNetwork, PlacePair, bool) -> Result<Vec<[u32; 2]>, Error> + Send + Sync + 'a;

pub(super) trait Distances {
    /// Serves each pair of a tier, in greedy order, that has no t-path in the network by then.
    fn serve_all(
        &mut self,
        tier: &Tier,
        network: &mut GrowingNetwork,
        serve: &mut Serve<'_>,
        monitor: &Monitor<'_>,
    ) -> Result<(), Error>;

    /// The pairs of each place with so many of its nearest.
    fn near_pairs(&self, tier: &Tier, count: usize, monitor: &Monitor<'_>) -> Result<Vec<PlacePair>, Error>;
}

/// The best routes on a ground, which need not be the graph of the candidates.
pub(super) struct OnGround<'a, G> {
    pub(super) ground: &'a G,
    pub(super) unit: Unit,
    pub(super) vertex_of_point: &'a [u32],
}

impl<G: Searchable> OnGround<'_, G> {
    /// Places are numbered by their coordinates, so these have the same numbers as the tier's own.
    fn places(&self, tier: &Tier) -> Places {
        let vertices: Vec<_> = tier.points.iter().map(|&point| self.vertex_of_point[point]).collect();
        Places::new(self.ground, &vertices)
    }
}

impl<G: Searchable> Distances for OnGround<'_, G> {
    fn serve_all(
        &mut self,
        tier: &Tier,
        network: &mut GrowingNetwork,
        serve: &mut Serve<'_>,
        monitor: &Monitor<'_>,
    ) -> Result<(), Error> {
        let settings =
            GroundBuild { bound: tier.bound, tries_all_pairs: false, route_limit: usize::MAX, monitor };
        serve_pairs(
            self.ground,
            &self.places(tier),
            self.unit,
            &settings,
            network,
            false,
            &mut |network, pair| serve(network, PlacePair::new(pair.places, pair.distance), false).map(drop),
        )
    }

    fn near_pairs(&self, tier: &Tier, count: usize, monitor: &Monitor<'_>) -> Result<Vec<PlacePair>, Error> {
        let (places, memory) = (&self.places(tier), PerThread::new(G::Memory::default));
        let of_place = |from: u32| {
            monitor.poll()?;
            let nearest = nearest_places(self.ground, places, from, count, &mut memory.for_this_thread());
            Ok(nearest.into_iter().map(|to| PlacePair::new([from, to.place], to.distance)).collect())
        };
        let lists: Vec<Vec<_>> =
            (0..places.count() as u32).into_par_iter().map(of_place).collect::<Result<_, Error>>()?;
        Ok(lists.concat())
    }
}

/// The straight distances of open ground.
pub(super) struct Straight<'a, P> {
    graph: &'a LineGraph,
    unit: Unit,
    /// Its inputs are the vertices of the graph.
    instance: Instance<P>,
}

impl<'a, P: Point> Straight<'a, P> {
    pub(super) fn new(graph: &'a LineGraph, unit: Unit) -> Result<Self, Error> {
        let coordinates = (0..graph.vertex_count() as u32).map(|vertex| graph.coordinates(vertex)).collect();
        Ok(Self { graph, unit, instance: Instance::of_points(coordinates)? })
    }

    /// A step of the graph with its true length, which is not rounded to the unit.
    fn edge(&self, [from, to]: [u32; 2]) -> GivenEdge {
        let mut length = 0.0;
        self.graph.pieces(from.min(to), from.max(to), |piece| length += piece.length);
        let [from, to] = [from, to].map(|vertex| self.instance.vertex_of[vertex as usize]);
        GivenEdge { from, to, length }
    }

    fn place_pair(&self, tier: &Tier, pair: Pair) -> PlacePair {
        let place = |end: u32| tier.places.at(self.instance.first_input[end as usize]).unwrap_or_default();
        PlacePair::new([pair.from, pair.to].map(place), self.unit.round(pair.length(&self.instance.points)))
    }
}

impl<P: Point> Distances for Straight<'_, P> {
    fn serve_all(
        &mut self,
        tier: &Tier,
        network: &mut GrowingNetwork,
        serve: &mut Serve<'_>,
        monitor: &Monitor<'_>,
    ) -> Result<(), Error> {
        let mut given = Vec::new();
        for from in 0..network.vertex_count() as u32 {
            let step = |to: u32| [from, to].map(|own| network.ground_vertex(own));
            network.steps(from, |to, _| given.extend((from < to).then(|| self.edge(step(to)))));
        }
        self.instance.given = given;
        self.instance.set_places(tier.places.vertices.iter().copied());
        if tier.bound.stretch == f64::INFINITY {
            // Any path will do, so only the pairs of the minimum spanning tree can lack one.
            let (mut pairs, _) =
                greedy_edges(&self.instance, tier.bound, Algorithm::Auto, usize::MAX, monitor)?;
            pair::par_sort(&mut pairs, &self.instance.points);
            for pair in pairs.into_iter().map(|pair| self.place_pair(tier, pair)) {
                if network.component(pair.places[0]) != network.component(pair.places[1]) {
                    serve(network, pair, false)?;
                }
            }
            return Ok(());
        }
        serve_straight_pairs(&self.instance, tier.bound, monitor, |pair, wants_shortest| {
            let new_steps = serve(network, self.place_pair(tier, pair), wants_shortest)?;
            Ok(new_steps.into_iter().map(|step| self.edge(step)).collect())
        })
    }

    fn near_pairs(&self, tier: &Tier, count: usize, monitor: &Monitor<'_>) -> Result<Vec<PlacePair>, Error> {
        let point = |&vertex: &u32| self.instance.points[self.instance.vertex_of[vertex as usize] as usize];
        let points: &Vec<P> = &tier.places.vertices.iter().map(point).collect();
        let entries = (0u32..).zip(points).map(|(place, &point)| GeomWithData::new(in_space(point), place));
        let tree = RTree::bulk_load(entries.collect());
        monitor.poll()?;
        let of_place = |(from, &point): (usize, &P)| {
            let others =
                tree.nearest_neighbor_iter(in_space(point)).filter(move |it| it.data as usize != from);
            let distance = move |to: u32| self.unit.round(point.distance(points[to as usize]));
            others.take(count).map(move |it| PlacePair::new([from as u32, it.data], distance(it.data)))
        };
        Ok(points.par_iter().enumerate().flat_map_iter(of_place).collect())
    }
}
