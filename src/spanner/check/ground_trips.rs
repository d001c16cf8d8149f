//! The trips of a network, held against the best routes on a ground.
//!
//! The rounds are those of a build on a ground. The threshold rises between them to the worst trip so far, and
//! what was settled stays settled. A pair with no route on the ground does not count.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;

use super::finder::{Query, TripFinder, distinct_pairs};
use super::fixed_network::FixedNetwork;
use super::mean::{AllTrips, Arrival, Start};
use super::report::Detour;
use super::violations::{self, Violations};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::ground::{
    PlaceNetwork, PlaceSearch, Places, Reached, Rounds, Searchable, UNREACHED, Unit, WholeBound,
};
use crate::spanner::progress::Monitor;
use crate::spanner::rounding::SLACK;

/// The ratio of one radius to the one before, in a search for the worst trip from a place.
const RADIUS_GROWTH: u64 = 4;

type Search<'a, G> = PlaceSearch<'a, G, FixedNetwork>;

/// A pair of places with its costs on the ground and in the network.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    pub(super) places: [u32; 2],
    distance: u64,
    /// `UNREACHED` for a gap: a pair that the network does not connect.
    network_distance: u64,
    pub(super) stretch: f64,
}

impl Trip {
    fn sorted_places(&self) -> [u32; 2] {
        [self.places[0].min(self.places[1]), self.places[0].max(self.places[1])]
    }

    /// Worst first; among equals, the greedy order.
    fn compare(&self, other: &Self) -> Ordering {
        let order = |trip: &Self| (trip.distance, trip.sorted_places(), trip.places);
        other.stretch.total_cmp(&self.stretch).then_with(|| order(self).cmp(&order(other)))
    }

    pub(super) fn is_gap(&self) -> bool {
        self.network_distance == UNREACHED
    }
}

pub(super) struct Trips<'a, G: Searchable> {
    pub(super) ground: &'a G,
    pub(super) places: &'a Places,
    pub(super) network: &'a FixedNetwork,
    /// Only for searches from single places.
    pub(super) rounds: Rounds<'a, G>,
    pub(super) unit: Unit,
    pub(super) allowance: f64,
    pub(super) monitor: &'a Monitor<'a>,
}

impl<G: Searchable> Trips<'_, G> {
    /// The worst trip that the network allows, and the shortest gap from each of its components but the largest.
    pub(super) fn worst_and_gaps(&self) -> Result<(Option<Trip>, Vec<Trip>), Error> {
        let mut rounds = Rounds::new(self.ground, self.places, self.monitor);
        let (mut worst, mut gaps): (Option<Trip>, HashMap<u32, Trip>) = Default::default();
        loop {
            let bound = self.bound(worst.map_or(1.0, |worst| worst.stretch));
            // Of a place's trips only the worst can matter, and of its gaps only the shortest.
            let bad_trips = |search: &mut Search<'_, G>, reached: &[Reached]| {
                let trips = self.beyond(bound, search, reached);
                [false, true].map(|is_gap| {
                    trips.iter().filter(|it| it.is_gap() == is_gap).copied().min_by(Trip::compare)
                })
            };
            let Some(round) = rounds.next_round(self.network, bound, bad_trips)? else { break };
            for [trip, gap] in round {
                // Which end finds a trip depends on timing, so it is turned to start at the lower.
                let trip = trip.map(|trip| Trip { places: trip.sorted_places(), ..trip });
                worst = worst.into_iter().chain(trip).min_by(Trip::compare);
                if let Some(gap) = gap {
                    let known = gaps.entry(self.network.components[gap.places[0] as usize]).or_insert(gap);
                    *known = std::cmp::min_by(*known, gap, Trip::compare);
                }
            }
        }
        // If no trip has any detour, one stands for all.
        for place in self.places_with_trips() {
            if worst.is_some() {
                break;
            }
            worst = self.all_from(place)?.into_iter().min_by(Trip::compare);
        }
        let sizes = self.component_sizes();
        let largest = gaps.keys().copied().max_by_key(|component| (sizes[component], gaps[component].places));
        gaps.retain(|&component, _| Some(component) != largest);
        Ok((worst, distinct_pairs(self, gaps.into_values().collect())))
    }

    /// Each place's worst trip above a limit, in a network without gaps.
    pub(super) fn violations(&mut self, worst: Trip, above: f64) -> Result<Vec<Trip>, Error> {
        let places = &self.places_with_trips();
        let violations = Violations { places, above, max_stretch: worst.stretch, monitor: self.monitor };
        let mut rounds = Rounds::new(self.ground, self.places, self.monitor);
        if let Some(found) = self.bad_trips(&mut rounds, above)? {
            // The searches need the labels of the places that are good.
            std::mem::swap(&mut self.rounds, &mut rounds);
            if let Some(list) = violations.if_few(self, &found)? {
                return Ok(list);
            }
            // From here on those would crowd out the labels of the places that have a ceiling.
            self.rounds = rounds;
        }
        violations.of_every_place(self)
    }

    /// The trips that pruning finds with more than the stretch `above`, unless they are too many.
    fn bad_trips(&self, rounds: &mut Rounds<'_, G>, above: f64) -> Result<Option<Vec<Trip>>, Error> {
        let (bound, mut found) = (self.bound(above), Vec::new());
        while let Some(round) =
            rounds.next_round(self.network, bound, |search, reached| self.beyond(bound, search, reached))?
        {
            found.extend(round.into_iter().flatten());
            if found.len() >= violations::too_many(self.places.count()) {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    /// Every trip from a place, by two full searches.
    fn all_from(&self, place: u32) -> Result<Vec<Trip>, Error> {
        self.monitor.poll()?;
        self.rounds.search_from(place, self.network, |search| {
            let trips = search.run(UNREACHED, None)?.into_iter().map(|to| self.trip(search, to));
            Ok(trips.filter(|trip| !trip.is_gap()).collect())
        })
    }

    /// Searches from all places would make `visits`.
    pub(super) fn all(
        &self,
        points: &[[f64; 2]],
        visits: f64,
    ) -> AllTrips<impl Fn(u32) -> Result<Vec<Arrival>, Error> + Sync> {
        let arrivals = |place: u32| {
            let arrival = |trip: Trip| {
                let [network_distance, distance] =
                    [trip.network_distance, trip.distance].map(|it| self.unit.cost(it));
                Arrival::new(self.network.vertex_of(trip.places[1]), network_distance, distance)
            };
            Ok(self.all_from(place)?.into_iter().filter(|trip| trip.distance > 0).map(arrival).collect())
        };
        let start = |place: u32| {
            let coordinates = points[self.places.first_input[place as usize] as usize];
            Start { place, vertex: self.network.vertex_of(place), coordinates }
        };
        AllTrips { starts: self.places_with_trips().into_iter().map(start).collect(), visits, arrivals }
    }

    /// The trips to those places that have no path within a bound.
    fn beyond(&self, bound: WholeBound, search: &mut Search<'_, G>, reached: &[Reached]) -> Vec<Trip> {
        let mut trips = Vec::new();
        for &to in reached {
            if !search.has_path(to.place, bound.longest_trip(to.distance)) {
                trips.push(self.trip(search, to));
            }
        }
        trips
    }

    fn trip(&self, search: &mut Search<'_, G>, to: Reached) -> Trip {
        let network_distance = search.network_distance(to.place);
        let excess = self.unit.cost(network_distance) - self.allowance;
        // A trip of no cost over a distance of 0 gives a NaN, which `max` passes over.
        let stretch = if network_distance == UNREACHED {
            f64::INFINITY
        } else {
            (excess / self.unit.cost(to.distance)).max(1.0)
        };
        Trip { places: [search.source, to.place], distance: to.distance, network_distance, stretch }
    }

    fn bound(&self, stretch: f64) -> WholeBound {
        WholeBound::new(Bound { stretch, allowance: self.allowance }, self.unit)
    }

    fn component_sizes(&self) -> HashMap<u32, usize> {
        let mut sizes = HashMap::new();
        self.network.components.iter().for_each(|&component| *sizes.entry(component).or_default() += 1);
        sizes
    }

    /// Those that the network connects to another.
    fn places_with_trips(&self) -> Vec<u32> {
        let sizes = self.component_sizes();
        (0..)
            .zip(&self.network.components)
            .filter(|(_, component)| sizes[component] > 1)
            .map(|it| it.0)
            .collect()
    }

    pub(super) fn detour(&self, trip: Trip) -> Detour {
        let [from, to] = trip.places.map(|place| self.places.first_input[place as usize] as usize);
        let network_distance =
            if trip.is_gap() { f64::INFINITY } else { self.unit.cost(trip.network_distance) };
        Detour { from, to, stretch: trip.stretch, distance: self.unit.cost(trip.distance), network_distance }
    }
}

impl<G: Searchable> TripFinder for Trips<'_, G> {
    type Trip = Trip;

    fn worst_nearby(&self, from: u32, floor: f64, count: usize) -> Result<Option<Trip>, Error> {
        self.monitor.poll()?;
        self.rounds.search_from(from, self.network, |search| {
            let mut reached = search.run(0, None)?;
            while let Some(frontier) = search.frontier().filter(|_| reached.len() < count) {
                reached = search.run(frontier.saturating_mul(2), None)?;
            }
            Ok(worst_above(floor, self.beyond(self.bound(floor), search, &reached)))
        })
    }

    fn worst(&self, Query { from, mut floor, ceilings, marks }: Query<'_>) -> Result<Option<Trip>, Error> {
        self.monitor.poll()?;
        self.rounds.search_from(from, self.network, |search| {
            let (mut worst, mut radius) = (None, 0);
            loop {
                let bound = self.bound(floor);
                let is_good = |place: u32| ceilings.get(place as usize).is_some_and(|&it| it <= floor);
                let reached = search.run_pruned_by(radius, Some(bound), is_good)?;
                let trips = self.beyond(bound, search, &reached);
                if let Some(marks) = marks {
                    trips.iter().for_each(|trip| marks.is_bad[trip.places[1] as usize].store(true, Relaxed));
                    marks.visits.fetch_add(reached.len(), Relaxed);
                }
                worst = worst_above(floor, trips).or(worst);
                floor = worst.filter(|_| marks.is_none()).map_or(floor, |worst| worst.stretch);
                let Some(frontier) = search.frontier() else { return Ok(worst) };
                radius = frontier.saturating_mul(RADIUS_GROWTH);
            }
        })
    }

    fn places(trip: &Trip) -> [u32; 2] {
        trip.places
    }

    fn stretch(trip: &Trip) -> f64 {
        trip.stretch
    }

    fn compare(&self, a: &Trip, b: &Trip) -> Ordering {
        a.compare(b)
    }
}

/// The worst of one place's trips, if it exceeds the floor.
///
/// A longer trip must be worse by more than the slack. Whether pruning hides the others is a matter of timing.
fn worst_above(mut floor: f64, mut trips: Vec<Trip>) -> Option<Trip> {
    trips.sort_unstable_by_key(|trip| (trip.distance, trip.places));
    let mut worst = None;
    for trip in trips {
        if trip.stretch > floor * (1.0 + SLACK) {
            (worst, floor) = (Some(trip), trip.stretch);
        }
    }
    worst
}
