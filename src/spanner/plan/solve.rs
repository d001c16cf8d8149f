//! Choosing a plan's lines among the candidates, tier by tier.
//!
//! A tier is first *served*: the greedy algorithm gives each of its pairs a t-path. Trimming then looks only at near
//! pairs and at those that needed a route, so the tier is served again to mend what that overlooked. The two take
//! turns until little changes. Serving comes last, unless trimming has looked at all pairs, so the bound holds.

use foldhash::HashSet;
use rayon::prelude::*;

use super::distances::{Distances, PlacePair, Tier};
use super::problem::Problem;
use super::result::Plan;
use super::reuse::Router;
use super::trim::{Trip, trim};
use crate::spanner::construct::default_limit;
use crate::spanner::error::Error;
use crate::spanner::ground::{
    AddedRoute, Adjacency, Built, GroundGraph, GrowingNetwork, Places, Searchable, Unit, WholeBound,
};
use crate::spanner::network::Link;
use crate::spanner::progress::Monitor;

/// Trimming looks at each place's trips to this many of its nearest.
const NEAR_PAIRS: usize = 10;
/// In a tier of at most this many places, it looks at all pairs. That takes less time than mending would.
const MAX_PLACES_FOR_ALL_PAIRS: usize = 32;
/// A tier of more places than this is finished once a turn changes less than one in `SETTLED` of its cost. In a smaller
/// one, a single section is too large a share to overlook.
const MIN_PLACES_TO_SETTLE: usize = 300;
const SETTLED: u64 = 300;
/// The most turns of trimming and mending for one tier.
const MAX_TURNS: usize = 6;
/// The share of a tier's progress that is left which each serving makes.
const PROGRESS_PER_TURN: f64 = 0.4;

/// The graph in which routes are chosen.
pub(super) struct Candidates<'a, G> {
    pub(super) graph: &'a G,
    pub(super) unit: Unit,
    pub(super) vertex_of_point: Vec<u32>,
    /// The steps of the existing lines.
    pub(super) existing: Vec<[u32; 2]>,
    pub(super) links: Vec<Link>,
}

impl<'a, G: Adjacency + GroundGraph> Candidates<'a, G> {
    /// Finds the existing lines among all the steps of a graph.
    pub(super) fn new(
        graph: &'a G,
        unit: Unit,
        vertex_of_point: Vec<u32>,
        links: Vec<Link>,
        problem: &Problem<'_>,
    ) -> Self {
        let mut existing = Vec::new();
        for from in (0..graph.vertex_count() as u32).filter(|_| problem.existing.is_some()) {
            graph.steps(from, |to, _| {
                let mut is_existing = false;
                graph.pieces(from, to, |piece| is_existing = piece.way.is_existing());
                existing.extend((is_existing && from < to).then_some([from, to]));
            });
        }
        Self { graph, unit, vertex_of_point, existing, links }
    }
}

struct Planning<'a, G> {
    problem: &'a Problem<'a>,
    candidates: &'a Candidates<'a, G>,
    router: Router,
    /// The routes of the tiers that are finished, each after its tier.
    routes: Vec<(usize, Vec<u32>)>,
}

/// A tier while it is planned.
struct Draft {
    tier: Tier,
    /// It also has the existing lines and the higher tiers.
    network: GrowingNetwork,
    routes: Vec<(Trip, Vec<u32>)>,
    /// The tier's own steps, in both directions.
    new_steps: HashSet<[u32; 2]>,
    /// The trips that trimming must keep.
    trips: Vec<Trip>,
}

pub(super) fn solve<G: Adjacency + GroundGraph>(
    problem: &Problem<'_>,
    candidates: &Candidates<'_, G>,
    distances: &mut dyn Distances,
) -> Result<Plan, Error> {
    let mut planning = Planning { problem, candidates, router: Router::default(), routes: Vec::new() };
    // A tier takes longer if it has more places, but on a ground far from in proportion.
    let work = |tier: usize| (problem.points_down_to(tier).count() as f64).sqrt();
    let share = problem.monitor.remaining() / (1..=problem.bounds.len()).map(work).sum::<f64>().max(1.0);
    for tier in 1..=problem.bounds.len() {
        problem.monitor.part(share * work(tier), |monitor| planning.add_tier(tier, distances, monitor))?;
    }
    planning.finish()
}

impl<G: Adjacency + GroundGraph> Planning<'_, G> {
    fn add_tier(
        &mut self,
        number: usize,
        distances: &mut dyn Distances,
        monitor: &Monitor<'_>,
    ) -> Result<(), Error> {
        let Candidates { graph, unit, ref vertex_of_point, .. } = *self.candidates;
        let points: Vec<_> = self.problem.points_down_to(number).collect();
        let places =
            Places::new(graph, &points.iter().map(|&point| vertex_of_point[point]).collect::<Vec<_>>());
        if places.count() < 2 {
            return Ok(());
        }
        let tier = Tier { points, places, bound: self.problem.bounds[number - 1] };
        let (bound, network) = (WholeBound::new(tier.bound, unit), self.network(&tier.places));
        let mut draft =
            Draft { tier, network, routes: Vec::new(), new_steps: HashSet::default(), trips: Vec::new() };
        let (cost, count) = (self.serve(&mut draft, distances, monitor)?, draft.tier.places.count());
        let has_all_pairs = count <= MAX_PLACES_FOR_ALL_PAIRS;
        // At an infinite stretch, the pairs that needed a route are enough to keep all others connected.
        if has_all_pairs || draft.tier.bound.stretch.is_finite() {
            let near =
                distances.near_pairs(&draft.tier, if has_all_pairs { count } else { NEAR_PAIRS }, monitor)?;
            draft
                .trips
                .extend(near.into_iter().map(|pair| Trip { pair, limit: bound.longest_trip(pair.distance) }));
        }
        let negligible = if count > MIN_PLACES_TO_SETTLE { cost / SETTLED } else { 0 };
        for turn in 0..MAX_TURNS {
            let is_trimmed = self.trim(&mut draft, if turn == 0 { 0 } else { negligible }, monitor)?;
            if !is_trimmed || has_all_pairs || self.serve(&mut draft, distances, monitor)? <= negligible {
                break;
            }
        }
        draft.routes.sort_by_key(|(trip, _)| trip.pair);
        self.routes.extend(draft.routes.into_iter().map(|(_, route)| (number, route)));
        Ok(())
    }

    /// Gives every pair of a tier a t-path, and returns the cost that this adds.
    fn serve(
        &mut self,
        draft: &mut Draft,
        distances: &mut dyn Distances,
        monitor: &Monitor<'_>,
    ) -> Result<u64, Error> {
        let (Candidates { graph, unit, .. }, router) = (self.candidates, &mut self.router);
        let Draft { tier, network, routes, new_steps, trips } = draft;
        let (bound, route_limit, mut added) =
            (WholeBound::new(tier.bound, *unit), default_limit(tier.places.count()), 0);
        let mut serve = |network: &mut GrowingNetwork, pair: PlacePair, wants_shortest: bool| {
            if routes.len() == route_limit {
                return Err(Error::TooManyEdges { limit: route_limit });
            }
            let (ends, limit) = (
                pair.places.map(|place| tier.places.vertices[place as usize]),
                bound.longest_trip(pair.distance),
            );
            let (route, cost) = router.route(*graph, network, ends, if wants_shortest { 0 } else { limit });
            let steps = add_route(*graph, network, &route, new_steps);
            added += steps.iter().map(|&[from, to]| graph.step_cost(from, to)).sum::<u64>();
            let trip = Trip { pair, limit: limit.max(cost) };
            trips.push(trip);
            routes.push((trip, route));
            monitor.poll().map(|()| steps)
        };
        monitor.part(PROGRESS_PER_TURN * monitor.remaining(), |part| {
            distances.serve_all(tier, network, &mut serve, part)
        })?;
        Ok(added)
    }

    /// Drops the sections that none of the draft's trips needs, if they cost more than a negligible amount. It tells
    /// whether it did.
    fn trim(&self, draft: &mut Draft, negligible: u64, monitor: &Monitor<'_>) -> Result<bool, Error> {
        // A pair that was served has the limit of its route, which rounding may have made the higher.
        draft.trips.par_sort_unstable_by_key(|trip| (trip.pair, std::cmp::Reverse(trip.limit)));
        draft.trips.dedup_by_key(|trip| trip.pair);
        let trimmed = trim(&draft.network, &draft.new_steps, &draft.trips, monitor)?;
        if trimmed.dropped_cost <= negligible {
            return Ok(false);
        }
        (draft.network, draft.routes) = (self.network(&draft.tier.places), trimmed.routes);
        draft.new_steps.clear();
        for (_, route) in &draft.routes {
            add_route(self.candidates.graph, &mut draft.network, route, &mut draft.new_steps);
        }
        Ok(true)
    }

    /// The network of the existing lines alone.
    fn existing_network(&self, places: &Places) -> GrowingNetwork {
        let Candidates { graph, ref existing, .. } = *self.candidates;
        let mut network = GrowingNetwork::new(graph, places);
        existing.iter().for_each(|step| _ = network.add(graph, step));
        network
    }

    /// The network of the existing lines and the tiers that are finished.
    fn network(&self, places: &Places) -> GrowingNetwork {
        let mut network = self.existing_network(places);
        self.routes.iter().for_each(|(_, route)| _ = network.add(self.candidates.graph, route));
        network
    }

    /// Joins each group of places that touches no existing line to the nearest one that it can reach.
    fn join_existing_lines(&mut self, places: &Places) -> Result<(), Error> {
        let (Candidates { graph, existing, .. }, network) = (self.candidates, self.network(places));
        let targets: HashSet<u32> = existing.as_flattened().iter().copied().collect();
        let mut joined: HashSet<u32> =
            targets.iter().map(|&vertex| network.root(network.own_vertex(vertex))).collect();
        for (place, &vertex) in (0..).zip(&places.vertices) {
            if joined.insert(network.component(place)) {
                let route = self.router.route_to_nearest(*graph, &network, vertex, &targets);
                self.routes.extend(route.map(|route| (self.problem.bounds.len(), route)));
                self.problem.monitor.poll()?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Plan, Error> {
        let Candidates { graph, vertex_of_point, existing, links, .. } = self.candidates;
        let (ground, places) = (*graph, &Places::new(*graph, vertex_of_point));
        if !existing.is_empty() {
            self.join_existing_lines(places)?;
        }
        let (mut network, mut routes, mut tiers_of_routes) =
            (self.existing_network(places), Vec::new(), Vec::new());
        // The existing lines are cut into sections like any others, and then set apart.
        let mut old_chains = network.chains(|_| false);
        let start = |chain: &[u32]| [chain[0], chain[1]].map(|vertex| ground.coordinates(vertex));
        old_chains.sort_by(|a, b| start(&a.0).partial_cmp(&start(&b.0)).unwrap_or(std::cmp::Ordering::Equal));
        for (tier, vertices) in self.routes {
            let [from, to] = [0, vertices.len() - 1].map(|at| network.root(network.own_vertex(vertices[at])));
            let is_new = network.add(ground, &vertices);
            if is_new.contains(&true) {
                routes.push(AddedRoute { vertices, is_new, in_mst: from != to });
                tiers_of_routes.push(tier);
            }
        }
        let as_route = |(vertices, _): (Vec<u32>, u64)| AddedRoute {
            is_new: vec![true; vertices.len() - 1],
            vertices,
            in_mst: false,
        };
        routes.extend(old_chains.into_iter().map(as_route));
        let mut network = Built { ground, places, network: &network, points: self.problem.points }
            .result(&routes, links.clone());
        let existing = network.split_off(tiers_of_routes.len());
        Ok(Plan { network, tiers: self.problem.tiers.clone(), tiers_of_routes, existing })
    }
}

/// Adds a route to a network. The steps that were not there are added to `new_steps`, and returned.
fn add_route(
    graph: &impl Searchable,
    network: &mut GrowingNetwork,
    route: &[u32],
    new_steps: &mut HashSet<[u32; 2]>,
) -> Vec<[u32; 2]> {
    let steps = route.windows(2).zip(network.add(graph, route)).filter(|(_, is_new)| *is_new);
    let steps: Vec<_> = steps.map(|(step, _)| [step[0], step[1]]).collect();
    new_steps.extend(steps.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
    steps
}
