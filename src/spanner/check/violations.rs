//! Each place's worst trip.
//!
//! Pruning finds the worst trips of the whole network, but hides a place's own worst behind those of its
//! neighbours. So each listed place gets a full run of Dijkstra's algorithm, and in a large network only
//! the places on the worst trips are listed.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{Job, Trip, stretch};
use crate::spanner::geometry::Point;
use crate::spanner::{Error, with_slack};

/// The most vertices to visit in all those runs: some seconds' work.
const VISITS: usize = 225_000_000;
/// The least and the most places to list when not all can be.
const SOME_PLACES: (usize, usize) = (20, 1000);

#[derive(Default)]
pub(super) struct Violations {
    pub(super) trips: Vec<Trip>,
    pub(super) cut_short: bool,
}

impl Violations {
    pub(super) fn of_gaps(gaps: &[Trip]) -> Self {
        Self { trips: gaps.to_vec(), cut_short: false }
    }
}

/// The violations of a connected network, given its worst trip.
pub(super) fn list<P: Point>(job: &Job<'_, P>, worst: Option<Trip>, above: f64) -> Result<Violations, Error> {
    let is_violation = |trip: &Trip| trip.stretch > with_slack(above);
    let Some(worst) = worst.filter(is_violation) else { return Ok(Violations::default()) };
    let points = &job.scene.points;
    let places = &job.places;
    let affordable = (VISITS / points.len()).max(SOME_PLACES.0);
    let cut_short = places.len() > affordable;
    let sources = if cut_short {
        let count = (affordable / 4).clamp(SOME_PLACES.0, SOME_PLACES.1);
        let found = stretch::bad_trips(job, count, above)?;
        let mut seen = HashSet::new();
        let ends = [worst].into_iter().chain(found).map(|trip| trip.pair.from);
        ends.filter(|&place| seen.insert(place)).take(count).collect()
    } else {
        places.clone()
    };
    let worst_from = |&from: &u32| {
        job.monitor.poll()?;
        Ok(job.worst_from(from, &mut job.searches.mine()).filter(is_violation))
    };
    let trips = sources.par_iter().map(worst_from).collect::<Result<Vec<_>, Error>>()?;
    let mut trips: Vec<Trip> = trips.into_iter().flatten().collect();
    trips.sort_by(|a, b| a.compare(b, points));
    let mut seen = HashSet::new();
    trips.retain(|Trip { pair, .. }| seen.insert((pair.from.min(pair.to), pair.from.max(pair.to))));
    Ok(Violations { trips, cut_short })
}
