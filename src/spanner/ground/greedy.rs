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
pub(in crate::spanner) struct AddedRoute {
    pub(in crate::spanner) vertices: Vec<u32>,
    /// For each step, whether the network lacked it before.
    pub(in crate::spanner) is_new: Vec<bool>,
    pub(in crate::spanner) in_mst: bool,
}

/// Two places that lack a t-path when their turn comes.
pub(in crate::spanner) struct UnservedPair {
    pub(in crate::spanner) places: [u32; 2],
    pub(in crate::spanner) distance: u64,
    /// The shortest route between them, if routes are wanted.
    pub(in crate::spanner) route: Vec<u32>,
}

/// Gives a pair a t-path, by adding a route to the network.
type Serve<'a> = dyn FnMut(&mut GrowingNetwork, UnservedPair) -> Result<(), Error> + Send + Sync + 'a;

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
    network: &'a mut GrowingNetwork,
    wants_routes: bool,
    serve: &'a mut Serve<'a>,
}

/// Adds to a network the shortest routes that its places need, and returns them in greedy order.
pub(in crate::spanner) fn add_routes<G: Searchable>(
    ground: &G,
    places: &Places,
    unit: Unit,
    settings: &GroundBuild<'_>,
    network: &mut GrowingNetwork,
) -> Result<Vec<AddedRoute>, Error> {
    let mut routes = Vec::new();
    serve_pairs(ground, places, unit, settings, network, true, &mut |network, pair| {
        if routes.len() == settings.route_limit {
            return Err(Error::TooManyEdges { limit: settings.route_limit });
        }
        let in_mst = !network.connects(pair.places[0], pair.places[1]);
        routes.push(AddedRoute { is_new: network.add(ground, &pair.route), vertices: pair.route, in_mst });
        Ok(())
    })?;
    Ok(routes)
}

/// Calls `serve` for each pair, in greedy order, that has no t-path in the network by then. Pruning needs only that
/// every earlier pair has a t-path, so the route that `serve` adds need not be the shortest.
pub(in crate::spanner) fn serve_pairs<'a, G: Searchable>(
    ground: &'a G,
    places: &'a Places,
    unit: Unit,
    settings: &'a GroundBuild<'a>,
    network: &'a mut GrowingNetwork,
    wants_routes: bool,
    serve: &'a mut Serve<'a>,
) -> Result<(), Error> {
    let (bound, rounds) =
        (WholeBound::new(settings.bound, unit), Rounds::new(ground, places, settings.monitor));
    let mut greedy = Greedy { ground, places, rounds, settings, bound, network, wants_routes, serve };
    if settings.tries_all_pairs {
        return greedy.decide(greedy.all_pairs(places.count())?);
    }
    let kept = if wants_routes { ROUTES_KEPT } else { 0 };
    while let Some(round) =
        greedy.rounds.next_round(greedy.network, bound, |search, new| candidates(search, new, bound, kept))?
    {
        greedy.decide(round)?;
    }
    Ok(())
}

/// The places that a search has reached, and that the network of the earlier rounds does not serve. Both ends
/// find a pair that is not settled, so it is enough that the lower one lists it.
fn candidates<G: Searchable>(
    search: &mut PlaceSearch<'_, G, GrowingNetwork>,
    reached: &[Reached],
    bound: WholeBound,
    routes_kept: usize,
) -> Candidates {
    let mut list = Vec::new();
    for &to in reached {
        if to.place > search.source && !search.has_path(to.place, bound.longest_trip(to.distance)) {
            let route = if list.len() < routes_kept { search.route(to.place) } else { Vec::new() };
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
                self.rounds.search_from(from, &*self.network, |search| search.run(UNREACHED, None))?;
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
        let route = self.rounds.search_from(from, &*self.network, |search| {
            let mut has_t_path = |to: Reached| search.has_path(to.place, bound.longest_trip(to.distance));
            if has_t_path(to) {
                // Routes are never taken away, so this search can settle the later candidates too.
                later.iter_mut().for_each(|it| it.is_settled = it.is_settled || has_t_path(it.to));
                return Ok(None);
            }
            if self.wants_routes && first.route.is_empty() {
                search.run(to.distance, pruning)?;
                first.route = search.route(to.place);
            }
            Ok(Some(std::mem::take(&mut first.route)))
        })?;
        let Some(route) = route else { return Ok(()) };
        (self.serve)(self.network, UnservedPair { places: [from, to.place], distance: to.distance, route })
    }
}
