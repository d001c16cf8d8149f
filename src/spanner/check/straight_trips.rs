//! The worst trip from one place of a connected network, held against straight distances.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::context::{CheckContext, USUAL_DEGREE};
use super::finder::{Query, TripFinder};
use super::hyperbolas::Hyperbolas;
use super::reduced;
use super::trip::Trip;
use crate::spanner::error::Error;
use crate::spanner::geometry::{Bounds, Point, Tree};
use crate::spanner::graph::Graph;
use crate::spanner::ground::{Dijkstra, UNREACHED};
use crate::spanner::pair::Pair;
use crate::spanner::rounding::with_slack;
use crate::spanner::search::PerThread;

const LEAF_SIZE: usize = if cfg!(test) { 2 } else { 8 };

pub(super) struct StraightTrips<'a, P> {
    context: &'a CheckContext<'a, P>,
    /// Unless all vertices are places.
    reduced: Option<Graph>,
    /// The places alone, in the order of their tree.
    places: Vec<(P, u32)>,
    tree: Tree<P>,
    /// These searches can stop and go on. Their whole numbers are the bits of lengths, which are in the same order.
    searches: PerThread<Dijkstra>,
}

impl<'a, P: Point> StraightTrips<'a, P> {
    pub(super) fn new(context: &'a CheckContext<'a, P>) -> Self {
        let (vertices, count) = (context.instance.vertices(), context.graph.vertex_count());
        let is_place = |vertex| vertices.is_place(vertex);
        let reduced = (context.places.len() < count)
            .then(|| Graph::new(count, USUAL_DEGREE, &reduced::edges(&context.graph, is_place)));
        let located = |&place: &u32| (vertices.points[place as usize], place);
        let mut places: Vec<_> = context.places.iter().map(located).collect();
        let tree = Tree::new(&mut places, LEAF_SIZE);
        Self { context, reduced, places, tree, searches: PerThread::new(Dijkstra::default) }
    }

    /// Goes on with a search to the next other place.
    #[inline]
    fn next_trip(&self, search: &mut Dijkstra, from: u32) -> Option<Trip> {
        let CheckContext { instance, graph, allowance, .. } = self.context;
        loop {
            let (vertex, bits) = search.pop_within(UNREACHED)?;
            let length = f64::from_bits(bits);
            for arc in self.reduced.as_ref().unwrap_or(graph).arcs(vertex) {
                search.offer(arc.to(), (length + arc.weight()).to_bits());
            }
            if vertex != from && instance.vertices().is_place(vertex) {
                let pair = Pair::new(&instance.points, from, vertex);
                return Some(Trip::new(&instance.points, pair, length, *allowance));
            }
        }
    }
}

impl<P: Point> TripFinder for StraightTrips<'_, P> {
    type Trip = Trip;

    fn worst_nearby(&self, from: u32, floor: f64, count: usize) -> Result<Option<Trip>, Error> {
        self.context.monitor.poll()?;
        let search = &mut *self.searches.for_this_thread();
        search.start(self.context.graph.vertex_count(), from);
        let trips = std::iter::from_fn(|| self.next_trip(search, from)).take(count);
        Ok(trips.filter(|trip| trip.stretch > with_slack(floor)).min_by(|a, b| self.compare(a, b)))
    }

    /// Goes through the tree of places, and lets Dijkstra's algorithm go on whenever a place is neither visited nor
    /// held by a hyperbola.
    fn worst(&self, Query { from, mut floor, ceilings, marks }: Query<'_>) -> Result<Option<Trip>, Error> {
        self.context.monitor.poll()?;
        let (points, search) = (&self.context.instance.points, &mut *self.searches.for_this_thread());
        search.start(points.len(), from);
        let (origin, min_stretch) = (points[from as usize], with_slack(floor));
        let mut hyperbolas = Hyperbolas::new(origin, min_stretch);
        let (mut worst, mut visits, mut radius) = (None::<Trip>, 0, 0.0f64);
        let mut stack = vec![0];
        while let Some(index) = stack.pop() {
            let node = &self.tree.nodes[index];
            // One hyperbola settles all of the node.
            if hyperbolas.hold_box(&node.bounds) {
                continue;
            }
            if let Some([first, second]) = self.tree.children(index) {
                // The nearer comes first, so the search grows little by little.
                let gap = |child: usize| self.tree.nodes[child].bounds.min_chord_squared(&Bounds::at(origin));
                stack.extend(if gap(first) < gap(second) { [second, first] } else { [first, second] });
                continue;
            }
            for &(point, place) in self.places[node.range()].iter().filter(|it| it.1 != from) {
                // All places that are nearer than the latest have been visited.
                let mut is_settled = search.distance(place) < radius.to_bits() || hyperbolas.hold(point);
                while !is_settled && let Some(trip) = self.next_trip(search, from) {
                    let to = trip.pair.to as usize;
                    (visits, radius) = (visits + 1, trip.length);
                    if trip.stretch > min_stretch {
                        marks.inspect(|marks| marks.is_bad[to].store(true, Relaxed));
                        worst = worst.into_iter().chain([trip]).min_by(|a, b| self.compare(a, b));
                    }
                    if marks.is_none() && trip.stretch > min_stretch.max(floor) {
                        floor = trip.stretch;
                        hyperbolas.raise_stretch(with_slack(floor));
                    }
                    is_settled = search.distance(place) < radius.to_bits() || trip.pair.to == place;
                    if ceilings[to] <= floor {
                        hyperbolas.add(points[to], trip.length);
                        is_settled |= hyperbolas.latest_holds(point);
                    }
                }
            }
        }
        marks.inspect(|marks| _ = marks.visits.fetch_add(visits, Relaxed));
        Ok(worst)
    }

    fn places(trip: &Trip) -> [u32; 2] {
        [trip.pair.from, trip.pair.to]
    }

    fn stretch(trip: &Trip) -> f64 {
        trip.stretch
    }

    fn compare(&self, a: &Trip, b: &Trip) -> Ordering {
        a.compare(b, &self.context.instance.points).then(a.pair.from.cmp(&b.pair.from))
    }
}
