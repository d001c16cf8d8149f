//! A lower bound on the rest of a trip that knows where clusters can be left.
//!
//! With the straight distance alone, a search visits most of a cluster before it finds the edge that leaves it, or
//! finds that there is none. Here a path may go straight within a cluster, but must use real edges between them.
//! That gives a lower bound for any division into clusters, so the division changes only the time taken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::heuristic::Heuristic;
use crate::spanner::components::Components;
use crate::spanner::geometry::{Point, fast_min};
use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;

/// Clusters are of use only if they have this many vertices on average. In unit tests, any will do.
const MIN_MEAN_SIZE: usize = if cfg!(test) { 1 } else { 32 };
/// The most exits that are looked at in one cluster, and for one pair. Past those, a plain search is quicker.
const MAX_EXITS: usize = 256;
const MAX_WORK: usize = if cfg!(test) { 64 } else { 1 << 15 };

/// An edge that leaves a cluster.
#[derive(Clone, Copy)]
struct Exit<P> {
    inside: P,
    outside: P,
    next_cluster: u32,
    length: f64,
}

pub(in crate::spanner) struct Clusters<P> {
    of_vertex: Vec<u32>,
    exits: Vec<Vec<Exit<P>>>,
}

impl<P: Point> Clusters<P> {
    /// The components of a graph, unless they are small or only one.
    pub(in crate::spanner) fn new(graph: &Graph) -> Option<Self> {
        let count = graph.vertex_count();
        let mut components = Components::new(count);
        graph.edges(0..count).for_each(|(from, arc)| _ = components.join(from, arc.to()));
        let (mut of_vertex, mut exits) = (Vec::with_capacity(count), Vec::new());
        for vertex in 0..count as u32 {
            // A root is the lowest vertex of its component.
            let known = of_vertex.get(components.root(vertex) as usize).copied();
            of_vertex.push(known.unwrap_or(exits.len() as u32));
            exits.extend(known.is_none().then(Vec::new));
        }
        (2..=count / MIN_MEAN_SIZE).contains(&exits.len()).then_some(Self { of_vertex, exits })
    }

    #[inline(always)]
    pub(in crate::spanner) fn are_apart(&self, pair: Pair) -> bool {
        self.of_vertex[pair.from as usize] != self.of_vertex[pair.to as usize]
    }

    /// Must be told of each new edge whose ends are apart.
    pub(in crate::spanner) fn add_edge(&mut self, points: &[P], pair: Pair, length: f64) {
        for ends in [[pair.from, pair.to], [pair.to, pair.from]] {
            let [inside, outside] = ends.map(|end| points[end as usize]);
            let [own, next_cluster] = ends.map(|end| self.of_vertex[end as usize]);
            self.exits[own as usize].push(Exit { inside, outside, next_cluster, length });
        }
    }
}

/// A point of a cluster, and a lower bound on the trip from there to the target.
#[derive(Clone, Copy)]
struct Way<P> {
    point: P,
    rest: f64,
}

/// The lower bounds for one pair. They are found by A* over the exits, back from the target.
pub(super) struct ClusterBounds<'a, P> {
    clusters: &'a Clusters<P>,
    source: P,
    limit: f64,
    /// For each cluster, the ways on from it that are known so far.
    ways: HashMap<u32, Vec<Way<P>>>,
    /// The ways that have been queued, each with its cluster.
    queued: Vec<(u32, Way<P>)>,
    /// The bits of the least whole trip by a way, and its index in `queued`.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    work: usize,
}

/// The pair's clusters have too many exits.
pub(super) struct TooMuchWork;

impl<'a, P: Point> ClusterBounds<'a, P> {
    /// Ways that make the whole trip longer than `limit` are left out.
    pub(super) fn new(clusters: &'a Clusters<P>, points: &[P], pair: Pair, limit: f64) -> Self {
        let (ways, queued, queue, work) = Default::default();
        let mut new = Self { clusters, source: points[pair.from as usize], limit, ways, queued, queue, work };
        new.enqueue(clusters.of_vertex[pair.to as usize], Way { point: points[pair.to as usize], rest: 0.0 });
        new
    }

    /// Goes on until it has the best way from a vertex's cluster, and tells whether there is one.
    pub(super) fn find_way_from(&mut self, vertex: u32) -> Result<bool, TooMuchWork> {
        while let Some(cluster) = self.next_way()? {
            if cluster == self.clusters.of_vertex[vertex as usize] {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn find_all_ways(&mut self) -> Result<(), TooMuchWork> {
        while self.next_way()?.is_some() {}
        Ok(())
    }

    #[inline(always)]
    fn rest_in(&self, cluster: u32, point: P) -> f64 {
        let ways = self.ways.get(&cluster).map_or(&[][..], Vec::as_slice);
        ways.iter().map(|way| way.rest + point.distance_lower_bound(way.point)).fold(f64::INFINITY, fast_min)
    }

    /// Adds one more way, and returns its cluster.
    fn next_way(&mut self) -> Result<Option<u32>, TooMuchWork> {
        while let Some(Reverse((_, index))) = self.queue.pop() {
            let (cluster, way) = self.queued[index];
            // A known way is as good from this point, and so from anywhere in the cluster.
            if self.rest_in(cluster, way.point) <= way.rest {
                continue;
            }
            self.ways.entry(cluster).or_default().push(way);
            let exits = &self.clusters.exits[cluster as usize];
            self.work += exits.len();
            if exits.len() > MAX_EXITS || self.work > MAX_WORK {
                return Err(TooMuchWork);
            }
            for exit in exits {
                let rest = way.rest + exit.inside.distance_lower_bound(way.point) + exit.length;
                self.enqueue(exit.next_cluster, Way { point: exit.outside, rest });
            }
            return Ok(Some(cluster));
        }
        Ok(None)
    }

    #[inline(always)]
    fn enqueue(&mut self, cluster: u32, way: Way<P>) {
        let trip = self.source.distance_lower_bound(way.point) + way.rest;
        if trip <= self.limit {
            self.queue.push(Reverse((trip.to_bits(), self.queued.len())));
            self.queued.push((cluster, way));
        }
    }
}

impl<P: Point> Heuristic<P> for &ClusterBounds<'_, P> {
    /// The least trip by the ways that are found. Once all are, it is a lower bound.
    #[inline(always)]
    fn rest(&self, vertex: u32, point: P, _straight: f64) -> f64 {
        self.rest_in(self.clusters.of_vertex[vertex as usize], point)
    }
}
