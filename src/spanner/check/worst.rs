//! Collecting the worst trips from parallel work.

use rayon::prelude::*;

use super::Trip;
use crate::spanner::geometry::Point;
use crate::spanner::with_slack;

/// The worst trips so far, worst first.
#[derive(Clone)]
pub(super) struct Worst<'a, P> {
    points: &'a [P],
    pub(super) trips: Vec<Trip>,
    count: usize,
    floor: f64,
}

impl<'a, P: Point> Worst<'a, P> {
    /// Keeps up to `count` trips with a stretch above `floor`.
    pub(super) fn new(points: &'a [P], count: usize, floor: f64) -> Self {
        Self { points, trips: Vec::new(), count, floor }
    }

    /// The stretch that a trip must exceed to be kept.
    pub(super) fn least(&self) -> f64 {
        self.trips.get(self.count - 1).map_or(self.floor, |trip| trip.stretch)
    }

    /// The stretch that pairs are tested against.
    pub(super) fn bar(&self) -> f64 {
        with_slack(self.least().max(1.0))
    }

    pub(super) fn offer(&mut self, trip: Trip) {
        if trip.stretch > self.least()
            && let Err(at) = self.trips.binary_search_by(|other| other.compare(&trip, self.points))
        {
            self.trips.insert(at, trip);
            self.trips.truncate(self.count);
        }
    }

    /// Runs tasks in parallel, in waves of growing size. A task learns of the others' finds only between
    /// waves, and a wave that fails adds none, so the result does not depend on the threads.
    pub(super) fn in_waves<T: Send, E: Send>(
        &mut self,
        tasks: Vec<T>,
        run: impl Fn(&mut Self, T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let mut tasks = tasks.into_iter();
        let mut size = 2;
        while tasks.len() > 0 {
            let wave: Vec<T> = tasks.by_ref().take(size).collect();
            let finds = wave.into_par_iter().map(|task| {
                let mut own = self.clone();
                run(&mut own, task)?;
                Ok(own.trips.into_iter().filter(|trip| trip.stretch > self.least()).collect())
            });
            let finds: Vec<Vec<Trip>> = finds.collect::<Result<_, E>>()?;
            finds.into_iter().flatten().for_each(|trip| self.offer(trip));
            size *= 4;
        }
        Ok(())
    }
}
