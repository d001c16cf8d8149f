//! The trips between points, as the caller describes them.

use crate::spanner::error::Error;

/// How many trips are made between each two points: by a gravity model, or as a table lists them.
///
/// Trips have no direction. The default is the gravity model with a weight of 1 for each point.
///
/// ```
/// use geospanner::Demand;
///
/// let from_populations = Demand::gravity([52_000.0, 3_100.0, 18_400.0]).decay(2.0);
/// let from_a_survey = Demand::table([(0, 1, 420.0), (1, 0, 35.0), (2, 0, 910.0)]);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Demand {
    pub(super) model: Model,
    pub(super) decay: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Model {
    /// Without weights, each point has 1.
    Gravity(Option<Vec<f64>>),
    Table(Vec<(usize, usize, f64)>),
}

impl Default for Demand {
    fn default() -> Self {
        Self { model: Model::Gravity(None), decay: 1.0 }
    }
}

impl Demand {
    /// The gravity model, with a weight of at least 0 for each point. Points that coincide are one place, and
    /// their weights add up.
    ///
    /// The trips between two places are in proportion to `w₁ · w₂ / max(d, d₀)ᵇ`. Here `d` is their distance in
    /// the network, `d₀` is the median over the places of the least such distance above 0, and `b` is the
    /// [decay](Self::decay). Places without a path between them have none. All trips together equal the sum of
    /// the weights.
    pub fn gravity(weights: impl IntoIterator<Item = f64>) -> Self {
        Self { model: Model::Gravity(Some(weights.into_iter().collect())), ..Self::default() }
    }

    /// Rows of two indices of points, and a number of trips of at least 0. Both directions of a pair add up, and
    /// so do repeated rows.
    pub fn table(rows: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        Self { model: Model::Table(rows.into_iter().collect()), ..Self::default() }
    }

    /// Sets how quickly the gravity model's trips fall with distance: at least 0, and by default 1. A table
    /// takes no notice of it.
    pub fn decay(self, decay: f64) -> Self {
        Self { decay, ..self }
    }

    /// Tests that this is a demand for so many points.
    pub(in crate::spanner) fn validate(&self, point_count: usize) -> Result<(), Error> {
        let is_valid = |number: f64| number.is_finite() && number >= 0.0;
        if !is_valid(self.decay) {
            return Err(Error::InvalidDecay { decay: self.decay });
        }
        // Each number is tested with the sum so far, as that too must be finite.
        let mut sum = 0.0;
        let mut is_invalid = |number: f64| {
            sum += number;
            !(is_valid(number) && sum.is_finite())
        };
        let fault = match &self.model {
            Model::Gravity(None) => None,
            Model::Gravity(Some(weights)) if weights.len() != point_count => {
                Some(Error::WrongCount { expected: point_count, given: weights.len() })
            }
            Model::Gravity(Some(weights)) => weights
                .iter()
                .position(|&weight| is_invalid(weight))
                .map(|point| Error::InvalidWeight { point }),
            Model::Table(rows) => rows
                .iter()
                .position(|&(from, to, trips)| from.max(to) >= point_count || is_invalid(trips))
                .map(|row| Error::InvalidTrips { row }),
        };
        fault.map_or(Ok(()), Err)
    }
}
