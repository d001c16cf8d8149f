//! The mean and the percentiles of the stretch, over all pairs of places that are connected.
//!
//! One search gives all trips from a place. So a large network is sampled by places, each with all its trips,
//! which is a cluster sample. The mean is its ratio estimator.

use rayon::prelude::*;

use crate::spanner::error::Error;
use crate::spanner::hash;
use crate::spanner::traffic::TripsBetween;

/// The mean is exact if searches from all places visit no more vertices than this: about a second's work.
const MAX_EXACT_VISITS: f64 = 16e6;
/// Otherwise, the sample has enough places for this many visits, and at least `MIN_SAMPLE`.
const SAMPLE_VISITS: f64 = 8e6;
const MIN_SAMPLE: usize = 10;
/// Of a sample's stretches, about this many are kept for the percentiles.
const KEPT_STRETCHES: usize = 1_000_000;
/// The mean by trips depends on a few heavy places, so its searches may make this many visits.
const VISITS_BY_TRIPS: f64 = 100e6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Mean {
    pub(super) value: f64,
    /// Half the width of the 95% confidence interval; 0 if the value is exact.
    pub(super) margin: f64,
    pub(super) median: f64,
    pub(super) percentile_95: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct MeanByTrips {
    pub(super) value: f64,
    pub(super) is_exact: bool,
}

/// A place that has a trip to another.
#[derive(Clone, Copy)]
pub(super) struct Start {
    /// The number by which the searches know it.
    pub(super) place: u32,
    /// Its vertex in the network.
    pub(super) vertex: u32,
    pub(super) coordinates: [f64; 2],
}

/// The far end of a trip.
pub(super) struct Arrival {
    pub(super) vertex: u32,
    pub(super) network_distance: f64,
    pub(super) stretch: f64,
}

impl Arrival {
    pub(super) fn new(vertex: u32, network_distance: f64, distance: f64) -> Self {
        // Rounding can make a direct trip seem shorter than its distance.
        Self { vertex, network_distance, stretch: (network_distance / distance).max(1.0) }
    }
}

/// All trips of a network.
pub(super) struct AllTrips<F> {
    pub(super) starts: Vec<Start>,
    /// The vertices that searches from all of them would visit.
    pub(super) visits: f64,
    /// Searches from one place.
    pub(super) arrivals: F,
}

impl<F: Fn(u32) -> Result<Vec<Arrival>, Error> + Sync> AllTrips<F> {
    pub(super) fn mean(&self) -> Result<Option<Mean>, Error> {
        let count = self.starts.len();
        let size = if self.visits > MAX_EXACT_VISITS { self.sample_size(SAMPLE_VISITS) } else { count };
        let (sample, _) = self.sample(size, |_| 1.0);
        let is_exact = sample.len() == count;
        let stride = if is_exact { 1 } else { (sample.len() * count).div_ceil(KEPT_STRETCHES) };
        // For each place, the sum and the number of its stretches, and those that are kept.
        let of_place = |start: &Start| {
            let arrivals = (self.arrivals)(start.place)?;
            let once = arrivals.iter().filter(|to| !is_exact || to.vertex < start.vertex);
            let kept: Vec<f64> = once.step_by(stride).map(|to| to.stretch).collect();
            Ok(([arrivals.iter().map(|to| to.stretch).sum(), arrivals.len() as f64], kept))
        };
        let (totals, kept): (Vec<[f64; 2]>, Vec<_>) =
            sample.par_iter().map(of_place).collect::<Result<Vec<_>, Error>>()?.into_iter().unzip();

        let [sum, trips] = [0, 1].map(|part| totals.iter().map(|total| total[part]).sum::<f64>());
        if trips == 0.0 {
            return Ok(None);
        }
        let (value, size, mut kept) = (sum / trips, totals.len() as f64, kept.concat());
        let [median, percentile_95] = [0.5, 0.95].map(|share| quantile(&mut kept, share).unwrap_or(value));
        let squares: f64 = totals.iter().map(|[sum, count]| (sum - value * count).powi(2)).sum();
        let variance = (1.0 - size / count as f64) * squares / (size - 1.0) * size / (trips * trips);
        // A little more than the 97.5% point of Student's distribution, from 9 degrees of freedom on.
        let margin = if is_exact { 0.0 } else { (1.96 + 2.8 / (size - 1.0)) * variance.sqrt() };
        Ok(Some(Mean { value, margin, median, percentile_95 }))
    }

    /// The mean in which each pair counts by its number of trips.
    pub(super) fn mean_by_trips(&self, trips: &TripsBetween) -> Result<Option<MeanByTrips>, Error> {
        let (sample, threshold) =
            self.sample(self.sample_size(VISITS_BY_TRIPS), |it| trips.weight(it.vertex));
        let of_place = |start: &Start| {
            let factor = (threshold / trips.weight(start.vertex)).max(1.0);
            let add = |[sum, count]: [f64; 2], to: Arrival| {
                let number = factor * trips.number([start.vertex, to.vertex], to.network_distance);
                [sum + number * to.stretch, count + number]
            };
            Ok((self.arrivals)(start.place)?.into_iter().fold([0.0; 2], add))
        };
        let totals = sample.par_iter().map(of_place).collect::<Result<Vec<_>, Error>>()?;
        let [sum, count] = [0, 1].map(|part| totals.iter().map(|total| total[part]).sum::<f64>());
        Ok((count > 0.0).then(|| MeanByTrips { value: sum / count, is_exact: threshold == 0.0 }))
    }

    fn sample_size(&self, visits: f64) -> usize {
        ((visits / self.visits * self.starts.len() as f64) as usize).max(MIN_SAMPLE)
    }

    /// The places with the highest priorities, and the next priority, which is 0 if no other place has a weight.
    ///
    /// A place's priority is its weight over a hash of its coordinates between 0 and 1. So the sample is random, but
    /// does not depend on the order of the input. Each place in it stands for its own weight or the next priority,
    /// whichever is more: see Duffield, Lund and Thorup, *Priority Sampling for Estimation of Arbitrary Subset Sums*.
    fn sample(&self, size: usize, weight: impl Fn(&Start) -> f64) -> (Vec<Start>, f64) {
        let priority = |start: &Start| {
            let hash = hash::of_coordinates(start.coordinates) as f64 + 1.0;
            (weight(start) / (hash / 2f64.powi(64)), *start)
        };
        let mut sample: Vec<(f64, Start)> =
            self.starts.iter().map(priority).filter(|it| it.0 > 0.0).collect();
        let order = |a: &(f64, Start), b: &(f64, Start)| b.0.total_cmp(&a.0).then(a.1.place.cmp(&b.1.place));
        let threshold =
            if size < sample.len() { sample.select_nth_unstable_by(size, order).1.0 } else { 0.0 };
        sample.truncate(size);
        sample.sort_unstable_by(order);
        (sample.into_iter().map(|(_, start)| start).collect(), threshold)
    }
}

/// The value that a share of the values are below, interpolated between the two nearest.
fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let position = share * values.len().checked_sub(1)? as f64;
    let (_, &mut low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).unwrap_or(low);
    Some(low + position.fract() * (high - low))
}
