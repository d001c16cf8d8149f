//! Collecting the worst trips from parallel work.

use rayon::prelude::*;

use super::trip::Trip;
use crate::spanner::geometry::Point;
use crate::spanner::rounding::with_slack;

/// The first batches are small, because the threshold rises fastest at the start.
const FIRST_BATCH: usize = 2;
const BATCH_GROWTH: usize = 4;

/// The worst trips so far, worst first.
#[derive(Clone)]
pub(super) struct WorstTrips<'a, P> {
    points: &'a [P],
    pub(super) trips: Vec<Trip>,
    count: usize,
    above: f64,
}

impl<'a, P: Point> WorstTrips<'a, P> {
    /// Keeps up to `count` trips with a stretch above `above`.
    pub(super) fn new(points: &'a [P], count: usize, above: f64) -> Self {
        Self { points, trips: Vec::new(), count, above }
    }

    /// The stretch that a trip must exceed to be kept.
    pub(super) fn min_stretch(&self) -> f64 {
        self.trips.get(self.count - 1).map_or(self.above, |trip| trip.stretch)
    }

    /// The t that pairs are tested against, with its slack.
    pub(super) fn threshold(&self) -> f64 {
        with_slack(self.min_stretch().max(1.0))
    }

    pub(super) fn offer(&mut self, trip: Trip) {
        if trip.stretch > self.min_stretch()
            && let Err(at) = self.trips.binary_search_by(|other| other.compare(&trip, self.points))
        {
            self.trips.insert(at, trip);
            self.trips.truncate(self.count);
        }
    }

    /// Runs tasks in parallel, in batches of growing size. A task learns of the others' trips only between
    /// batches, and a batch that fails adds none, so the result does not depend on the threads.
    pub(super) fn in_batches<T: Send, E: Send>(
        &mut self,
        tasks: Vec<T>,
        run: impl Fn(&mut Self, T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let mut tasks = tasks.into_iter();
        let mut size = FIRST_BATCH;
        while tasks.len() > 0 {
            let batch: Vec<T> = tasks.by_ref().take(size).collect();
            let found = batch.into_par_iter().map(|task| {
                let mut own = self.clone();
                run(&mut own, task)?;
                Ok(own.trips.into_iter().filter(|trip| trip.stretch > self.min_stretch()).collect())
            });
            let found: Vec<Vec<Trip>> = found.collect::<Result<_, E>>()?;
            found.into_iter().flatten().for_each(|trip| self.offer(trip));
            size *= BATCH_GROWTH;
        }
        Ok(())
    }
}
