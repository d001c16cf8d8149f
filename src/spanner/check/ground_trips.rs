//! The trips of a network, held against the best routes on a ground.
//!
//! The rounds are those of a build on a ground. The threshold rises between them to the worst trip so far, and
//! what was settled stays settled. A pair with no route on the ground does not count.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::fixed_network::FixedNetwork;
use super::mean::{self, Mean};
use super::report::Detour;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::ground::{PlaceSearch, Places, Reached, Rounds, Searchable, UNREACHED, Unit, WholeBound};
use crate::spanner::progress::Monitor;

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

pub(super) struct Trips<'a> {
    pub(super) places: &'a Places,
    pub(super) network: &'a FixedNetwork,
    pub(super) unit: Unit,
    pub(super) allowance: f64,
    pub(super) monitor: &'a Monitor<'a>,
}

impl Trips<'_> {
    /// The worst trip that the network allows, and the shortest gap from each of its components but the largest.
    pub(super) fn worst_and_gaps<G: Searchable>(
        &self,
        rounds: &mut Rounds<'_, G>,
    ) -> Result<(Option<Trip>, Vec<Trip>), Error> {
        let (mut worst, mut gaps): (Option<Trip>, HashMap<u32, Trip>) = Default::default();
        loop {
            let bound = self.bound(worst.map_or(1.0, |worst| worst.stretch));
            // Of a place's trips only the worst can matter, and of its gaps only the shortest.
            let bad_trips = |search: &mut Search<'_, G>, reached: &[Reached]| {
                let mut trips = Vec::new();
                for &to in reached {
                    if !search.has_path(to.place, bound.longest_trip(to.distance)) {
                        trips.push(self.trip(search, to));
                    }
                }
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
            worst = self.trips_from(rounds, place, usize::MAX)?.into_iter().min_by(Trip::compare);
        }
        let sizes = self.component_sizes();
        let largest = gaps.keys().copied().max_by_key(|component| (sizes[component], gaps[component].places));
        gaps.retain(|&component, _| Some(component) != largest);
        Ok((worst, distinct_pairs(gaps.into_values().collect())))
    }

    /// Pruning may skip a place's own worst trip, so each gets a search without it, to at least so many
    /// of the nearest places. The `worst` of all is among the results in any case.
    pub(super) fn worst_of_each_place<G: Searchable>(
        &self,
        rounds: &Rounds<'_, G>,
        worst: Trip,
        nearest: usize,
        is_wanted: impl Fn(&Trip) -> bool + Sync,
    ) -> Result<Vec<Trip>, Error> {
        let share = self.monitor.remaining() / self.places.count() as f64;
        let worst_from = |place: u32| {
            self.monitor.advance(share)?;
            Ok(self.trips_from(rounds, place, nearest)?.into_iter().min_by(Trip::compare).filter(&is_wanted))
        };
        let trips =
            self.places_with_trips().into_par_iter().map(worst_from).collect::<Result<Vec<_>, Error>>()?;
        Ok(distinct_pairs(trips.into_iter().flatten().chain([worst]).collect()))
    }

    pub(super) fn mean_stretch<G: Searchable>(
        &self,
        rounds: &Rounds<'_, G>,
        points: &[[f64; 2]],
        visits: f64,
    ) -> Result<Option<Mean>, Error> {
        let trips_from = |place: u32| {
            let trips =
                self.trips_from(rounds, place, usize::MAX)?.into_iter().filter(|trip| trip.distance > 0);
            Ok(trips.map(|trip| trip.network_distance as f64 / trip.distance as f64).collect())
        };
        let located = |place: u32| (place, points[self.places.first_input[place as usize] as usize]);
        mean::estimate(self.places_with_trips().into_iter().map(located), visits, trips_from)
    }

    /// The trips from a place that both the ground and the network allow, to at least so many of the nearest.
    fn trips_from<G: Searchable>(
        &self,
        rounds: &Rounds<'_, G>,
        place: u32,
        nearest: usize,
    ) -> Result<Vec<Trip>, Error> {
        self.monitor.poll()?;
        rounds.search_from(place, self.network, |search| {
            let mut reached = search.run(if nearest < self.places.count() { 0 } else { UNREACHED }, None)?;
            while let Some(frontier) = search.frontier().filter(|_| reached.len() < nearest) {
                reached = search.run(frontier.saturating_mul(2), None)?;
            }
            let trips = reached.into_iter().map(|to| self.trip(search, to));
            Ok(trips.filter(|trip| !trip.is_gap()).collect())
        })
    }

    fn trip<G: Searchable>(&self, search: &mut Search<'_, G>, to: Reached) -> Trip {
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

/// Worst first, and each pair once.
fn distinct_pairs(mut trips: Vec<Trip>) -> Vec<Trip> {
    trips.sort_by(Trip::compare);
    let mut seen = HashSet::new();
    trips.retain(|trip| seen.insert(trip.sorted_places()));
    trips
}
