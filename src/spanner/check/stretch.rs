//! The worst trips of a connected network.
//!
//! The network is tested for being a t-spanner, with t raised at each trip that is worse. What was settled
//! for a smaller t stays settled, so the last t is the largest stretch. The graph is fixed, so the pairs of a
//! round can be tested in any order.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::skeleton::Skeleton;
use super::worst::Worst;
use super::{Job, Trip, ties};
use crate::spanner::Error;
use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;
use crate::spanner::prune::{Phases, Pruner, SeparatedPair};
use crate::spanner::search::{Ambition, Search};

/// About this many pairs of neighbouring places give the first t.
const SAMPLE_SIZE: usize = 2000;
/// If they give less than this, pruning would be slow, and it pays to look for a bad long trip first.
const GOOD_START: f64 = 1.5;
/// A well-separated pair that needs more searches than this has many pairs near the bar.
const USUAL_SEARCHES: usize = 6;
/// A path in the skeleton makes a good bridge if it is this many times shorter than it must be.
const ROOM: f64 = 4.0;
const STEPS_PER_REPORT: usize = 1 << 16;

/// Why pruning stopped.
enum Stop {
    Failed(Error),
    /// So many pairs are at the bar that bridges settle next to none.
    Ties,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The trip with the largest stretch, if there are two places.
pub(super) fn worst_trip<P: Point>(job: &Job<'_, P>) -> Result<Option<Trip>, Error> {
    let mut worst = Worst::new(&job.scene.points, 1, 0.0);
    match prune(job, &mut worst) {
        Ok(()) => {}
        Err(Stop::Ties) => ties::test_each_place(job, &mut worst)?,
        Err(Stop::Failed(error)) => return Err(error),
    }
    Ok(worst.trips.first().copied())
}

/// Up to `count` bad trips with a stretch above `floor`, worst first. Trips that are bad only because they
/// contain a worse one are mostly passed over.
pub(super) fn bad_trips<P: Point>(job: &Job<'_, P>, count: usize, floor: f64) -> Result<Vec<Trip>, Error> {
    let mut worst = Worst::new(&job.scene.points, count, floor);
    match prune(job, &mut worst) {
        Ok(()) | Err(Stop::Ties) => Ok(worst.trips),
        Err(Stop::Failed(error)) => Err(error),
    }
}

fn prune<'a, P: Point>(job: &Job<'a, P>, worst: &mut Worst<'a, P>) -> Result<(), Stop> {
    raise_the_bar(job, worst)?;
    let (extra_searches, patience) = (AtomicUsize::new(0), job.places.len() / 4 + 2000);
    let mut pruner = Pruner::new(job.scene.ground(), &job.scene.tree, worst.bar(), Phases::FixedGraph);
    while let Some(round) = pruner.next_round(job.graph, worst.bar(), job.searches, job.monitor)? {
        worst.in_waves(round.pairs, |worst, pairs| test_all(job, worst, pairs))?;
        worst.in_waves(round.separated, |worst, mut group: SeparatedPair<'_, P>| {
            let mut search = job.searches.mine();
            for searches in 1.. {
                let pair = group.next();
                let last = match skeleton_with_room(job, worst, pair, ROOM) {
                    Some(tree) => tree.walk(pair, &mut search),
                    None => test(job, worst, &mut search, pair, group.ambition(worst.bar())),
                };
                job.monitor.poll()?;
                if !group.settle_by_path(&search, last, worst.bar()) {
                    break;
                }
                if searches >= USUAL_SEARCHES && extra_searches.fetch_add(1, Relaxed) >= patience {
                    return Err(Stop::Ties);
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Finds some bad trips quickly: the higher the bar, the more the hyperbolas settle.
fn raise_the_bar<'a, P: Point>(job: &Job<'a, P>, worst: &mut Worst<'a, P>) -> Result<(), Error> {
    let places = &job.places;
    let neighbours = places.windows(2).step_by(places.len() / SAMPLE_SIZE + 1);
    let sample = neighbours.map(|ends| vec![Pair::new(&job.scene.points, ends[0], ends[1])]).collect();
    worst.in_waves(sample, |worst, pairs| test_all(job, worst, pairs))?;
    if worst.least() >= GOOD_START || places.is_empty() {
        return Ok(());
    }
    worst.in_waves(vec![places[0], places[places.len() / 2]], |worst, mut from| {
        for _ in 0..2 {
            let Some(trip) = job.worst_from(from, &mut job.searches.mine()) else { break };
            worst.offer(trip);
            from = trip.pair.to;
        }
        job.monitor.poll()
    })
}

fn test_all<P: Point>(job: &Job<'_, P>, worst: &mut Worst<'_, P>, pairs: Vec<Pair>) -> Result<(), Error> {
    let (mut search, mut steps) = (job.searches.mine(), 0);
    for pair in pairs {
        if skeleton_with_room(job, worst, pair, 1.0).is_some() {
            continue;
        }
        test(job, worst, &mut search, pair, Ambition::default());
        steps += search.steps().len();
        if steps > STEPS_PER_REPORT {
            steps = 0;
            job.monitor.poll()?;
        }
    }
    job.monitor.poll()
}

/// The skeleton, if a pair's path in it could be `room` times as long and still not count among the worst.
fn skeleton_with_room<'a, P: Point>(
    job: &'a Job<'_, P>,
    worst: &Worst<'_, P>,
    pair: Pair,
    room: f64,
) -> Option<&'a Skeleton> {
    job.skeleton
        .as_ref()
        .filter(|tree| room * tree.length(pair) <= worst.least() * pair.length(&job.scene.points))
}

/// Tests a pair against the bar, and offers it if it fails. Returns the last step of the path found.
fn test<P: Point>(
    job: &Job<'_, P>,
    worst: &mut Worst<'_, P>,
    search: &mut Search,
    pair: Pair,
    ambition: Ambition,
) -> usize {
    let (ground, graph) = (job.scene.ground(), job.graph.view());
    if let Some(tree) = job.skeleton.as_ref().filter(|tree| !tree.has_loops()) {
        let last = tree.walk(pair, search);
        worst.offer(Trip::new(ground.points, pair, search.length_to(pair.to)));
        return last;
    }
    // Until there is a trip to report, even one of stretch 1 is wanted.
    if worst.least() >= 1.0
        && let Some(last) = search.t_path(ground, graph, pair, worst.bar(), ambition)
    {
        return last;
    }
    let arrival = search.shortest(ground.points, graph, pair.from, Some(pair.to));
    worst.offer(Trip::new(ground.points, pair, search.length_to(pair.to)));
    arrival.unwrap_or(0)
}
