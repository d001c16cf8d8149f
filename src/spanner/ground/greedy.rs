//! The greedy algorithm on the pairs that the searches leave.

use rayon::prelude::*;

use super::dijkstra::UNREACHED;
use super::graph::PlaceNetwork;
use super::network::GrowingNetwork;
use super::places::Places;
use super::rounds::Rounds;
use super::search::{PlaceSearch, Reached};
use super::searchable::Searchable;
use super::unit::{Unit, WholeBound};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;

/// A search keeps the routes to this many of its nearest candidates. The others seldom become routes, and get a
/// search of their own if they do.
const ROUTES_KEPT: usize = 3;
/// At 80 bytes a pair, all pairs of this many places take 640 MB.
const MAX_PLACES_FOR_ALL_PAIRS: usize = 4000;
const PAIRS_PER_REPORT: usize = 64;

/// The settings of a build on a ground.
pub(in crate::spanner) struct GroundBuild<'a> {
    pub(in crate::spanner) bound: Bound,
    /// Whether to follow the definition, and prune nothing.
    pub(in crate::spanner) tries_all_pairs: bool,
    pub(in crate::spanner) route_limit: usize,
    pub(in crate::spanner) monitor: &'a Monitor<'a>,
}

/// A route of the result, as vertices of the ground.
pub(super) struct AddedRoute {
    pub(super) places: [u32; 2],
    pub(super) vertices: Vec<u32>,
    /// For each step, whether no earlier route has it.
    pub(super) is_new: Vec<bool>,
    pub(super) in_mst: bool,
}

/// The pairs of one place with higher ones that may need a route, nearest first.
struct Candidates {
    from: u32,
    list: Vec<Candidate>,
}

struct Candidate {
    to: Reached,
    is_settled: bool,
    /// Empty if it was not kept.
    route: Vec<u32>,
}

struct Greedy<'a, G: Searchable> {
    ground: &'a G,
    places: &'a Places,
    rounds: Rounds<'a, G>,
    settings: &'a GroundBuild<'a>,
    bound: WholeBound,
    network: GrowingNetwork,
    routes: Vec<AddedRoute>,
}

/// The routes in greedy order, and the network that they make.
pub(super) fn routes<G: Searchable>(
    ground: &G,
    places: &Places,
    unit: Unit,
    settings: &GroundBuild<'_>,
) -> Result<(Vec<AddedRoute>, GrowingNetwork), Error> {
    let bound = WholeBound::new(settings.bound, unit);
    let (rounds, network) =
        (Rounds::new(ground, places, settings.monitor), GrowingNetwork::new(ground, places));
    let mut greedy = Greedy { ground, places, rounds, settings, bound, network, routes: Vec::new() };
    if settings.tries_all_pairs {
        greedy.decide(greedy.all_pairs(places.count())?)?;
    } else {
        while let Some(round) =
            greedy.rounds.next_round(&greedy.network, bound, |search, new| candidates(search, new, bound))?
        {
            greedy.decide(round)?;
        }
    }
    Ok((greedy.routes, greedy.network))
}

/// The places that a search has reached, and that the network of the earlier rounds does not serve. Both ends
/// find a pair that is not settled, so it is enough that the lower one lists it.
fn candidates<G: Searchable>(
    search: &mut PlaceSearch<'_, G, GrowingNetwork>,
    reached: &[Reached],
    bound: WholeBound,
) -> Candidates {
    let mut list = Vec::new();
    for &to in reached {
        if to.place > search.source && !search.has_path(to.place, bound.longest_trip(to.distance)) {
            let route = if list.len() < ROUTES_KEPT { search.route(to.place) } else { Vec::new() };
            list.push(Candidate { to, is_settled: false, route });
        }
    }
    Candidates { from: search.source, list }
}

impl<G: Searchable> Greedy<'_, G> {
    fn all_pairs(&self, count: usize) -> Result<Vec<Candidates>, Error> {
        if count > MAX_PLACES_FOR_ALL_PAIRS {
            return Err(Error::TooManyPoints { count, limit: MAX_PLACES_FOR_ALL_PAIRS });
        }
        let of_place = |from: u32| {
            self.settings.monitor.advance(0.5 / count as f64)?;
            let reached =
                self.rounds.search_from(from, &self.network, |search| search.run(UNREACHED, None))?;
            let higher = reached.into_iter().filter(|to| to.place > from);
            let list = higher.map(|to| Candidate { to, is_settled: false, route: Vec::new() }).collect();
            Ok(Candidates { from, list })
        };
        (0..count as u32).into_par_iter().map(of_place).collect()
    }

    /// Takes pairs by their distance, then by the ground's key, then by their lower place, then by their higher.
    fn decide(&mut self, mut round: Vec<Candidates>) -> Result<(), Error> {
        let mut order = Vec::new();
        for (group, Candidates { from, list }) in round.iter_mut().enumerate() {
            let key = |Candidate { to, .. }: &Candidate| {
                (
                    to.distance,
                    self.ground.tie_key([*from, to.place].map(|place| self.places.vertices[place as usize])),
                )
            };
            list.sort_by_key(|candidate| (key(candidate), candidate.to.place));
            order.extend(
                (0u32..).zip(&*list).map(|(at, candidate)| (key(candidate), *from, at, group as u32)),
            );
        }
        order.par_sort_unstable();
        for batch in order.chunks(PAIRS_PER_REPORT) {
            for &(_, from, at, group) in batch {
                self.decide_first(from, &mut round[group as usize].list[at as usize..])?;
            }
            self.settings.monitor.poll()?;
        }
        Ok(())
    }

    /// Decides the first of the candidates that a place has left.
    fn decide_first(&mut self, from: u32, candidates: &mut [Candidate]) -> Result<(), Error> {
        let Some((first, later)) = candidates.split_first_mut().filter(|(first, _)| !first.is_settled) else {
            return Ok(());
        };
        let (bound, to) = (self.bound, first.to);
        let pruning = (!self.settings.tries_all_pairs).then_some(bound);
        let route = self.rounds.search_from(from, &self.network, |search| {
            let mut has_t_path = |to: Reached| search.has_path(to.place, bound.longest_trip(to.distance));
            if has_t_path(to) {
                // Routes are never taken away, so this search can settle the later candidates too.
                later.iter_mut().for_each(|it| it.is_settled = it.is_settled || has_t_path(it.to));
                return Ok(None);
            }
            if first.route.is_empty() {
                search.run(to.distance, pruning)?;
                first.route = search.route(to.place);
            }
            Ok(Some(std::mem::take(&mut first.route)))
        })?;
        let Some(vertices) = route else { return Ok(()) };
        if self.routes.len() == self.settings.route_limit {
            return Err(Error::TooManyEdges { limit: self.settings.route_limit });
        }
        let in_mst = !self.network.connects(from, to.place);
        let is_new = self.network.add(self.ground, from, &vertices);
        self.routes.push(AddedRoute { places: [from, to.place], vertices, is_new, in_mst });
        Ok(())
    }
}
