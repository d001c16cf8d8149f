//! Which tier each point is in.

use crate::spanner::error::Error;
use crate::spanner::geometry::{Point, Sites, embed};

#[derive(Debug, Clone)]
pub(super) enum TierRule {
    /// Of n places in k tiers, the first i tiers hold about n^(i/k).
    ByCount,
    /// The least weight of each tier but the last.
    ByBreaks(Vec<f64>),
    /// The tier of each point.
    Given(Vec<usize>),
}

#[derive(Debug, Clone)]
pub(super) struct Tiers {
    /// For each point, its tier, from 1. Coincident points have the same.
    pub(super) of_point: Vec<usize>,
    /// Empty if the tiers were given.
    pub(super) breaks: Vec<f64>,
}

impl Tiers {
    pub(super) fn new<P: Point>(
        points: &[[f64; 2]],
        weights: Option<&[f64]>,
        rule: &TierRule,
        tier_count: usize,
    ) -> Result<Self, Error> {
        let Sites { points: places, vertex_of, .. } = Sites::new(&embed::<P>(points)?)?;
        let weights = weights_of_places(&vertex_of, places.len(), weights)?;
        let mut of_place = vec![tier_count; places.len()];
        let breaks = match rule {
            TierRule::ByCount => breaks_by_count(&weights, tier_count),
            TierRule::ByBreaks(breaks) => {
                if breaks.len() + 1 != tier_count {
                    return Err(Error::InvalidPlan {
                        reason: "it needs one stretch more than it has breaks",
                    });
                }
                if !breaks.iter().all(|&weight| weight >= 0.0) || !breaks.is_sorted_by(|a, b| a > b) {
                    return Err(Error::InvalidPlan {
                        reason: "the breaks must be falling weights of at least 0",
                    });
                }
                breaks.clone()
            }
            TierRule::Given(tiers) => {
                if tiers.len() != points.len() || !tiers.iter().all(|tier| (1..=tier_count).contains(tier)) {
                    let reason = "each point needs one tier, from 1 to the number of stretches";
                    return Err(Error::InvalidPlan { reason });
                }
                for (&place, &tier) in vertex_of.iter().zip(tiers) {
                    of_place[place as usize] = of_place[place as usize].min(tier);
                }
                Vec::new()
            }
        };
        for (tier, weight) in of_place.iter_mut().zip(&weights) {
            *tier = breaks.iter().position(|least| weight >= least).map_or(*tier, |index| index + 1);
        }
        Ok(Self { of_point: vertex_of.iter().map(|&place| of_place[place as usize]).collect(), breaks })
    }
}

/// The sum of the weights at each place. Without weights, every place has 1.
fn weights_of_places(place_of: &[u32], count: usize, weights: Option<&[f64]>) -> Result<Vec<f64>, Error> {
    let Some(weights) = weights else { return Ok(vec![1.0; count]) };
    if weights.len() != place_of.len() {
        return Err(Error::InvalidPlan { reason: "each point needs one weight" });
    }
    if let Some(point) = weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0)) {
        return Err(Error::InvalidWeight { point });
    }
    // Adding in ascending order makes the rounding independent of the order of the points.
    let mut ascending: Vec<_> = weights.iter().zip(place_of).collect();
    ascending.sort_unstable_by(|a, b| a.0.total_cmp(b.0));
    let mut sums = vec![0.0; count];
    ascending.into_iter().for_each(|(weight, &place)| sums[place as usize] += weight);
    Ok(sums)
}

/// A break is infinite if its tier is empty and so are all above it.
fn breaks_by_count(weights: &[f64], tier_count: usize) -> Vec<f64> {
    let mut falling = weights.to_vec();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    let count = falling.len();
    let break_of = |tier: usize| {
        // A tier has no trips until it has two places.
        let wanted = (count as f64).powf(tier as f64 / tier_count as f64).max(2.0);
        let Some(&weight) = falling.get(wanted.round() as usize - 1) else { return f64::INFINITY };
        // The places of this weight all go above the break or all below it, whichever comes nearer to the wanted
        // number. The lightest places always stay in the last tier.
        let [without, with] =
            [falling.partition_point(|&it| it > weight), falling.partition_point(|&it| it >= weight)];
        let takes_ties = with < count && (without == 0 || with as f64 / wanted <= wanted / without as f64);
        let (above, below) = falling.split_at(if takes_ties { with } else { without });
        above
            .last()
            .map_or(f64::INFINITY, |&least| roundest(below.first().map_or(least, |&next| next), least))
    };
    (1..tier_count).map(break_of).collect()
}

/// The number with the fewest significant digits that is above `low` and at most `high`; or else `high`.
fn roundest(low: f64, high: f64) -> f64 {
    let powers = (0..=15).rev().map(|exponent| 10f64.powi(exponent));
    powers
        .map(|power| (high / power).floor() * power)
        .find(|&round| round > low && round <= high)
        .unwrap_or(high)
}
