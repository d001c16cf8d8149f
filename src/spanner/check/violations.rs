//! Each place's worst trip.
//!
//! Pruning finds the worst trips of the whole network. It may skip a place's own worst trip, if that runs
//! through a neighbour with a worse one. So each listed place gets a full run of Dijkstra's algorithm, and in
//! a large network only the places on the worst trips are listed.

use std::collections::HashSet;

use rayon::prelude::*;

use super::context::CheckContext;
use super::stretch;
use super::trip::Trip;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::rounding::with_slack;

/// The most vertices to visit in all those runs: some seconds' work.
const MAX_VISITS: usize = 225_000_000;
/// The least and the most places to list when not all can be.
const MIN_LISTED: usize = 20;
const MAX_LISTED: usize = 1000;
/// A partial list uses only one of this many runs that `MAX_VISITS` allows, since finding its places takes
/// time too.
const PARTIAL_DIVISOR: usize = 4;

#[derive(Default)]
pub(super) struct Violations {
    pub(super) trips: Vec<Trip>,
    pub(super) is_partial: bool,
}

impl Violations {
    pub(super) fn of_gaps(gaps: &[Trip]) -> Self {
        Self { trips: gaps.to_vec(), is_partial: false }
    }
}

/// The violations of a connected network, given its worst trip.
pub(super) fn list<P: Point>(
    context: &CheckContext<'_, P>,
    worst: Option<Trip>,
    above: f64,
) -> Result<Violations, Error> {
    let is_violation = |trip: &Trip| trip.stretch > with_slack(above);
    // If the worst trip is no violation, none is.
    let Some(worst) = worst.filter(is_violation) else { return Ok(Violations::default()) };
    let points = &context.instance.points;
    let places = &context.places;
    let max_runs = (MAX_VISITS / points.len()).max(MIN_LISTED);
    let is_partial = places.len() > max_runs;
    let sources = if is_partial {
        let count = (max_runs / PARTIAL_DIVISOR).clamp(MIN_LISTED, MAX_LISTED);
        let found = stretch::bad_trips(context, count, above)?;
        let mut seen = HashSet::new();
        let ends = [worst].into_iter().chain(found).map(|trip| trip.pair.from);
        ends.filter(|&place| seen.insert(place)).take(count).collect()
    } else {
        places.clone()
    };
    let worst_from = |&from: &u32| {
        context.monitor.poll()?;
        Ok(context.worst_from(from, &mut context.searches.for_this_thread()).filter(is_violation))
    };
    let trips = sources.par_iter().map(worst_from).collect::<Result<Vec<_>, Error>>()?;
    let mut trips: Vec<Trip> = trips.into_iter().flatten().collect();
    trips.sort_by(|a, b| a.compare(b, points));
    let mut seen = HashSet::new();
    trips.retain(|Trip { pair, .. }| seen.insert((pair.from.min(pair.to), pair.from.max(pair.to))));
    Ok(Violations { trips, is_partial })
}
