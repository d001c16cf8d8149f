//! The mean stretch over all pairs of places that are connected.
//!
//! One search gives all trips from a place. So a large network is sampled by places, each with all its trips,
//! which is a cluster sample. The mean is its ratio estimator.

use rayon::prelude::*;

use crate::spanner::error::Error;

/// The mean is exact if searches from all places visit no more vertices than this: about a second's work.
const MAX_EXACT_VISITS: f64 = 16e6;
/// Otherwise, the sample has enough places for this many visits, and at least `MIN_SAMPLE`.
const SAMPLE_VISITS: f64 = 8e6;
const MIN_SAMPLE: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Mean {
    pub(super) value: f64,
    /// Half the width of the 95% confidence interval; 0 if the value is exact.
    pub(super) margin: f64,
}

/// The stretches of the trips from one place.
#[derive(Clone, Copy, Default)]
pub(super) struct Total {
    sum: f64,
    count: f64,
}

impl FromIterator<f64> for Total {
    fn from_iter<I: IntoIterator<Item = f64>>(stretches: I) -> Self {
        // Rounding can make a direct trip seem shorter than its distance.
        let add =
            |total: Self, stretch: f64| Self { sum: total.sum + stretch.max(1.0), count: total.count + 1.0 };
        stretches.into_iter().fold(Self::default(), add)
    }
}

/// `places` are those that have any trip, each with its coordinates. Searches from all would make `visits`.
pub(super) fn estimate(
    places: impl Iterator<Item = (u32, [f64; 2])>,
    visits: f64,
    trips_from: impl Fn(u32) -> Result<Total, Error> + Sync,
) -> Result<Option<Mean>, Error> {
    // The lowest hashes are a random sample that does not depend on the order of the input.
    let mut sample: Vec<(u64, u32)> = places.map(|(place, coordinates)| (hash(coordinates), place)).collect();
    let count = sample.len();
    let size = ((SAMPLE_VISITS / visits * count as f64) as usize).max(MIN_SAMPLE);
    if visits > MAX_EXACT_VISITS && size < count {
        sample.select_nth_unstable(size);
        sample.truncate(size);
    }
    sample.sort_unstable();
    let totals = sample.par_iter().map(|&(_, place)| trips_from(place)).collect::<Result<Vec<_>, Error>>()?;

    let trips: f64 = totals.iter().map(|total| total.count).sum();
    if trips == 0.0 {
        return Ok(None);
    }
    let (value, size) = (totals.iter().map(|total| total.sum).sum::<f64>() / trips, totals.len() as f64);
    if totals.len() == count {
        return Ok(Some(Mean { value, margin: 0.0 }));
    }
    let squares: f64 = totals.iter().map(|total| (total.sum - value * total.count).powi(2)).sum();
    let variance = (1.0 - size / count as f64) * squares / (size - 1.0) * size / (trips * trips);
    // A little more than the 97.5% point of Student's distribution, from 9 degrees of freedom on.
    let factor = 1.96 + 2.8 / (size - 1.0);
    Ok(Some(Mean { value, margin: factor * variance.sqrt() }))
}

/// Multiplies by an odd constant and folds the high bits down, twice for each coordinate.
fn hash(coordinates: [f64; 2]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |bits: u64| {
        let product = (bits ^ bits >> 32).wrapping_mul(GOLDEN_RATIO);
        product ^ product >> 29
    };
    coordinates.into_iter().fold(GOLDEN_RATIO, |hash, coordinate| mix(mix(hash ^ coordinate.to_bits())))
}
