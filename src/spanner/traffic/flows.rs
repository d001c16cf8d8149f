//! The number of trips on each edge: exactly, or estimated from a sample of the sources.

use super::lanes::{LANES, Row, join_into, join_lanes, one_position_at_a_time, plus, real};
use super::routing::{Batch, Quantity, Routing, Sources};
use super::trips::{Gravity, Trips, median};
use crate::spanner::error::Error;
use crate::spanner::prune::vectorised;

/// An estimate is refined until the median of its relative errors is measured to be below this.
const TARGET_ERROR: f64 = 0.04;
/// The most sources that each half of an estimate gets.
const MAX_SAMPLE: usize = 12_500;

/// Where the trips went.
pub(in crate::spanner) struct Flows {
    pub(in crate::spanner) of_edge: Vec<f64>,
    pub(in crate::spanner) totals: TripTotals,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TripTotals {
    /// The trips that took a path.
    pub(crate) routed: f64,
    pub(crate) within_places: f64,
    pub(crate) without_path: f64,
    /// For an estimate, the median of the relative errors of the edges that have any flow.
    pub(crate) error: Option<f64>,
}

/// Flows before the gravity model is scaled.
struct Loads {
    values: Vec<f64>,
    trips: f64,
}

impl Loads {
    fn zero(count: usize) -> Self {
        Self { values: vec![0.0; count], trips: 0.0 }
    }

    fn add(&mut self, other: &Self, factor: f64) {
        join_into(&mut self.values, &other.values, |total, value| total + factor * value);
        self.trips += factor * other.trips;
    }
}

/// Sends every trip along its shortest path, which makes this `share` of the job's progress.
pub(super) fn flows(routing: &Routing<'_>, share: f64) -> Result<Flows, Error> {
    let (Loads { mut values, trips }, error) = match routing.sampled_model() {
        Some(gravity) => estimate(routing, gravity, share).map(|(loads, error)| (loads, Some(error)))?,
        None => (pass(routing, &routing.all_sources(), share, add_exactly)?, None),
    };
    let mut totals = TripTotals { routed: trips, within_places: 0.0, without_path: 0.0, error };
    match &routing.trips {
        Trips::Gravity(gravity) if trips > 0.0 => {
            values.iter_mut().for_each(|flow| *flow = *flow / trips * gravity.total);
            totals.routed = gravity.total;
        }
        Trips::Gravity(_) => {}
        Trips::Table(table) => {
            (totals.within_places, totals.without_path) = (table.within_places, table.without_path);
        }
    }
    Ok(Flows { of_edge: values, totals })
}

/// The loads of the edges. `add` adds a batch to those of the arcs.
fn pass(
    routing: &Routing<'_>,
    sources: &Sources,
    share: f64,
    add: fn(&mut Loads, &mut Batch<'_>),
) -> Result<Loads, Error> {
    let start = || Loads::zero(routing.hierarchy.arcs.len());
    let mut total = start();
    routing.pass((sources, Quantity::Trips, share), start, add, |part| total.add(&part, 1.0))?;
    Ok(Loads { values: routing.hierarchy.spread_to_edges(&total.values, plus), ..total })
}

fn add_exactly(loads: &mut Loads, batch: &mut Batch<'_>) {
    vectorised(
        #[inline(always)]
        || batch.trees.carry_to_sources([&mut batch.trips], plus, |[load], _| load, &mut loads.values),
    );
    // All trips of a source have now arrived at it.
    for (lane, source) in batch.sources.iter().enumerate() {
        loads.trips += batch.trips[source.position as usize][lane];
    }
}

/// Counts a trip on an arc by the share u of its path that lies before the arc's middle: 2(3u² - 2u³) times. That
/// is 0 at the source and 2 at the far end, and the counts from a trip's two ends have a mean of 1.
///
/// Without this, the edges beside a source that happens to be drawn would get the trips of all the places that it
/// stands for. Geisberger, Sanders and Schultes, *Better Approximation of Betweenness Centrality*, 2008, count by
/// u itself, which takes one load and not two, but needs more sources for the same error.
fn add_sample(loads: &mut Loads, batch: &mut Batch<'_>) {
    let factors = batch.factors();
    // The loads are the trips over the squares and the cubes of their distances.
    let Batch { trees, trips: squares, values: cubes, .. } = batch;
    cubes.resize(squares.len(), Row::default());
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for ((squares, cubes), &distances) in
                squares.iter_mut().zip(cubes.iter_mut()).zip(trees.distances())
            {
                one_position_at_a_time();
                let (trips, mut powers) = (*squares, [Row::default(); 2]);
                for lane in 0..LANES {
                    // The lowest bit keeps the source's own distance from being 0.
                    let (number, inverse) = (trips[lane] * factors[lane], 1.0 / real(distances[lane] | 1));
                    sums[lane] += number;
                    powers[0][lane] = number * inverse * inverse;
                    powers[1][lane] = powers[0][lane] * inverse;
                }
                [*squares, *cubes] = powers;
            }
            loads.trips += join_lanes(sums, plus);
            let weigh = |[squares, cubes]: [f64; 2], [near, far]: [i64; 2]| {
                let middle = real(near + far) / 2.0;
                middle * middle * (6.0 * squares - 4.0 * middle * cubes)
            };
            trees.carry_to_sources([squares, cubes], plus, weigh, &mut loads.values);
        },
    );
}

/// The mean of two independent estimates, and its error. Half their difference is distributed as that error is.
/// While it is too large, both get a further sample, which counts by its size. The trips of the heavy places
/// are exact in both.
fn estimate(routing: &Routing<'_>, gravity: &Gravity, mut share: f64) -> Result<(Loads, f64), Error> {
    let mut halves = [(); 2].map(|()| Loads::zero(routing.hierarchy.edge_count));
    let (mut size, mut drawn, mut seed) = (routing.sample_size(), 0, 0);
    loop {
        share /= 2.0;
        let [heavy, _] = routing.sample(gravity, size, seed);
        let exact = pass(routing, &heavy, 0.0, add_exactly)?;
        for half in &mut halves {
            seed += 1;
            let [_, others] = routing.sample(gravity, size, seed);
            half.add(&pass(routing, &others, share / 2.0, add_sample)?, size as f64);
            half.add(&exact, size as f64);
        }
        drawn += size;
        let [a, b] = &halves;
        let shares =
            a.values.iter().zip(&b.values).map(|(first, second)| (first * b.trips, second * a.trips));
        let errors = shares.filter(|(a, b)| a + b > 0.0).map(|(a, b)| (a - b).abs() / (a + b));
        let error = median(errors.collect()).unwrap_or(0.0);
        if error <= TARGET_ERROR || drawn >= MAX_SAMPLE {
            let [mut sum, other] = halves;
            sum.add(&other, 1.0);
            return Ok((sum, error));
        }
        // The error falls at least with the square root of the size.
        let wanted = (drawn as f64 * (error / TARGET_ERROR).powi(2)) as usize;
        size = (wanted - drawn).max(drawn / 4).min(MAX_SAMPLE - drawn);
    }
}
