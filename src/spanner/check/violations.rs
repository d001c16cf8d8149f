//! Each place's worst trip, if that is above a limit.
//!
//! The path-hyperbola of a path from u to v holds only if the trips from v are good enough. So a search from u
//! needs a *ceiling* on the stretch of those trips, and ends once it has met enough places with a low one. There are
//! two ways to have ceilings: one for few violations, and one for many.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::finder::{Marks, Query, TripFinder, distinct_pairs};
use crate::spanner::error::Error;
use crate::spanner::progress::Monitor;
use crate::spanner::rounding::SLACK;

/// The number of places around each that give the first estimate of its worst trip.
const NEIGHBOURS: usize = if cfg!(test) { 2 } else { 12 };
/// Violations are many if pruning finds a bad trip for each so many places, or `MAX_FOUND` in all. The unit tests'
/// networks are small, so they get more.
const PLACES_PER_FOUND: usize = if cfg!(test) { 2 } else { 32 };
const MAX_FOUND: usize = 1000;
/// They are also many if the searches from their ends visit all places so many times over.
const MAX_VISITS_PER_PLACE: usize = if cfg!(test) { 256 } else { 16 };
/// A batch has one place for each so many that are done. It cannot use the ceilings of its own.
const DONE_PER_BATCH: usize = 4;
const MIN_BATCH: usize = 2;

/// The number of bad trips at which pruning may stop, since violations are many.
pub(super) fn too_many(place_count: usize) -> usize {
    (place_count / PLACES_PER_FOUND).min(MAX_FOUND) + 1
}

/// The lists are worst first, and have each pair once.
pub(super) struct Violations<'a> {
    /// In ascending order.
    pub(super) places: &'a [u32],
    pub(super) above: f64,
    /// That of the whole network.
    pub(super) max_stretch: f64,
    pub(super) monitor: &'a Monitor<'a>,
}

impl Violations<'_> {
    /// The list, from the bad trips that pruning has `found` at the limit; `None` if violations are many.
    ///
    /// The ends of those trips are marked as bad, and all other places get the limit for their ceiling. Searches from
    /// the marked places mark more, until they find no more. Then the ceilings are true. For take the shortest bad
    /// trip with an end that is not marked. Pruning or a search has skipped it, on the strength of shorter trips.
    /// But each of those has an end that is not marked either, and so is good.
    pub(super) fn if_few<F: TripFinder>(
        &self,
        finder: &F,
        found: &[F::Trip],
    ) -> Result<Option<Vec<F::Trip>>, Error> {
        let mut ceilings = self.table(self.above);
        let is_bad = ceilings.iter().map(|_| AtomicBool::new(false)).collect();
        let marks = Marks { is_bad, visits: AtomicUsize::new(0) };
        found.iter().flat_map(F::places).for_each(|end| marks.is_bad[end as usize].store(true, Relaxed));
        let is_over_budget = || marks.visits.load(Relaxed) > MAX_VISITS_PER_PLACE * self.places.len();
        let (mut searched, mut trips) = (0, Vec::new());
        while !is_over_budget() {
            let bad = self.places.iter().copied().filter(|&place| marks.is_bad[place as usize].load(Relaxed));
            let bad: Vec<_> = bad.collect();
            if bad.len() == searched {
                return Ok(Some(distinct_pairs(finder, trips)));
            }
            bad.iter().for_each(|&place| ceilings[place as usize] = f64::INFINITY);
            let search = |&from: &u32| match is_over_budget() {
                true => Ok(None),
                false => {
                    finder.worst(Query { from, floor: self.above, ceilings: &ceilings, marks: Some(&marks) })
                }
            };
            trips = bad.par_iter().map(search).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
            searched = bad.len();
        }
        Ok(None)
    }

    /// The list, by a search from every place. Its worst trip is then its ceiling, for the searches that follow.
    ///
    /// The places that seem best come first, since they serve all others. The first few search the whole network,
    /// and the k-th about one k-th as far.
    pub(super) fn of_every_place<F: TripFinder>(&self, finder: &F) -> Result<Vec<F::Trip>, Error> {
        let floor_of = |trip: &Option<F::Trip>| trip.as_ref().map_or(self.above, F::stretch);
        let estimate = |&place: &u32| Ok((place, finder.worst_nearby(place, self.above, NEIGHBOURS)?));
        let mut worst = self.places.par_iter().map(estimate).collect::<Result<Vec<_>, Error>>()?;
        // Places with equal estimates are shuffled, so that the first are spread over the network.
        worst.par_sort_unstable_by_key(|(place, trip)| (floor_of(trip).to_bits(), place.reverse_bits()));
        // No trip is worse than the worst of all. On a perfect grid, that leaves nothing to do.
        let count = worst.partition_point(|(_, trip)| floor_of(trip) * (1.0 + SLACK) < self.max_stretch);

        let (mut ceilings, share) = (self.table(f64::INFINITY), self.monitor.remaining() / count as f64);
        let mut done = 0;
        while done < count {
            let batch = &mut worst[done..count.min(done + MIN_BATCH.max(done / DONE_PER_BATCH))];
            // Places with near numbers are near each other, and so in memory.
            batch.par_sort_unstable_by_key(|&(place, _)| place);
            batch.par_iter_mut().try_for_each(|(from, trip)| {
                let query = Query { from: *from, floor: floor_of(trip), ceilings: &ceilings, marks: None };
                *trip = finder.worst(query)?.or(*trip);
                self.monitor.advance(share)
            })?;
            batch.iter().for_each(|(place, trip)| ceilings[*place as usize] = floor_of(trip));
            done += batch.len();
        }
        Ok(distinct_pairs(finder, worst.into_iter().filter_map(|(_, trip)| trip).collect()))
    }

    /// One value for each number that a place may have.
    fn table(&self, value: f64) -> Vec<f64> {
        vec![value; self.places.last().map_or(0, |&last| last as usize + 1)]
    }
}
