//! The worst trips of a connected network.
//!
//! The network is tested for being a t-spanner, with t raised at each trip that is worse. What was settled
//! for a smaller t stays settled, so the last t is the largest stretch. The graph is fixed, so the pairs of a
//! round can be tested in any order.

use rayon::prelude::*;

use super::{Job, Trip};
use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;
use crate::spanner::prune::{Phases, Pruner};
use crate::spanner::search::{Ambition, Search};
use crate::spanner::{Error, with_slack};

/// About this many pairs of neighbouring places give the first t.
const SAMPLE_SIZE: usize = 2000;
const STEPS_PER_REPORT: usize = 1 << 16;

/// Up to `count` of the worst trips with a stretch above `floor`, worst first. The first is the worst of all;
/// the others may pass over trips that are bad only because they contain a worse one.
pub(super) fn worst_trips<P: Point>(job: &Job<'_, P>, count: usize, floor: f64) -> Result<Vec<Trip>, Error> {
    let scene = job.scene;
    let mut worst = Worst { trips: Vec::new(), count, floor };
    let places: Vec<u32> = scene.places().collect();
    let neighbours = places.windows(2).step_by(places.len() / SAMPLE_SIZE + 1);
    let sample = neighbours.map(|ends| vec![Pair::new(&scene.points, ends[0], ends[1])]).collect();
    drop(places);
    // A proof by hyperbola can hide a bad pair of the sample only behind a worse one, which a round finds.
    in_waves(job, &mut worst, sample, Inspector::test_all)?;

    let mut pruner = Pruner::new(scene.ground(), &scene.tree, worst.bar(), Phases::All);
    while let Some(round) = pruner.next_round(job.graph, worst.bar(), job.searches, job.monitor)? {
        in_waves(job, &mut worst, round.pairs, Inspector::test_all)?;
        in_waves(job, &mut worst, round.separated, |inspector, mut group| {
            loop {
                let ambition = group.ambition(inspector.worst.bar());
                let last = inspector.test(group.next(), ambition)?;
                if !group.settle_by_path(inspector.search, last, inspector.worst.bar()) {
                    return Ok(());
                }
            }
        })?;
    }
    Ok(worst.trips)
}

/// Runs tasks in parallel, in waves of growing size. A task learns of others' finds only between waves, so
/// the result does not depend on the threads.
fn in_waves<P: Point, T: Send>(
    job: &Job<'_, P>,
    worst: &mut Worst,
    tasks: Vec<T>,
    run: impl Fn(&mut Inspector<'_, P>, T) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let mut tasks = tasks.into_iter();
    let mut size = 2;
    while tasks.len() > 0 {
        let wave: Vec<T> = tasks.by_ref().take(size).collect();
        let finds = wave.into_par_iter().map(|task| {
            let mut inspector =
                Inspector { job, worst: worst.clone(), search: &mut job.searches.mine(), steps: 0 };
            run(&mut inspector, task)?;
            job.monitor.poll()?;
            inspector.worst.trips.retain(|trip| worst.admits(trip));
            Ok(inspector.worst.trips)
        });
        for trip in finds.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten() {
            worst.offer(trip, &job.scene.points);
        }
        size *= 4;
    }
    Ok(())
}

/// The worst trips so far, worst first.
#[derive(Clone)]
struct Worst {
    trips: Vec<Trip>,
    count: usize,
    floor: f64,
}

impl Worst {
    fn least(&self) -> f64 {
        self.trips.get(self.count - 1).map_or(self.floor, |trip| trip.stretch)
    }

    /// The stretch that pairs are tested against.
    fn bar(&self) -> f64 {
        with_slack(self.least().max(1.0))
    }

    fn admits(&self, trip: &Trip) -> bool {
        trip.stretch > self.least()
    }

    fn offer<P: Point>(&mut self, trip: Trip, points: &[P]) {
        if self.admits(&trip)
            && let Err(at) = self.trips.binary_search_by(|other| other.compare(&trip, points))
        {
            self.trips.insert(at, trip);
            self.trips.truncate(self.count);
        }
    }
}

struct Inspector<'a, P> {
    job: &'a Job<'a, P>,
    worst: Worst,
    search: &'a mut Search,
    steps: usize,
}

impl<P: Point> Inspector<'_, P> {
    fn test_all(inspector: &mut Inspector<'_, P>, pairs: Vec<Pair>) -> Result<(), Error> {
        pairs.into_iter().try_for_each(|pair| inspector.test(pair, Ambition::default()).map(drop))
    }

    /// Tests a pair against the bar, and records it if it fails. Returns the last step of the path found.
    fn test(&mut self, pair: Pair, ambition: Ambition) -> Result<usize, Error> {
        self.steps += self.search.steps().len();
        if self.steps > STEPS_PER_REPORT {
            self.steps = 0;
            self.job.monitor.poll()?;
        }
        let (ground, graph) = (self.job.scene.ground(), self.job.graph.view());
        if self.worst.least() >= 1.0
            && let Some(last) = self.search.t_path(ground, graph, pair, self.worst.bar(), ambition)
        {
            return Ok(last);
        }
        let arrival = self.search.shortest(ground.points, graph, pair.from, Some(pair.to));
        self.worst.offer(Trip::new(ground.points, pair, self.search.length_to(pair.to)), ground.points);
        Ok(arrival.unwrap_or(0))
    }
}
