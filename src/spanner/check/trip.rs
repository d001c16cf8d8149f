//! Trips between places, and their order.

use crate::spanner::geometry::Point;
use crate::spanner::pair::Pair;

/// A pair of places with its exact network distance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trip {
    pub(super) pair: Pair,
    pub(super) length: f64,
    /// The least t for which the trip is a t-path.
    pub(super) stretch: f64,
}

impl Trip {
    pub(super) fn new<P: Point>(points: &[P], pair: Pair, length: f64, allowance: f64) -> Self {
        // Rounding or the allowance can make a trip seem shorter than the distance.
        Self { pair, length, stretch: ((length - allowance) / pair.length(points)).max(1.0) }
    }

    /// Worst first; among equals, the greedy order.
    pub(super) fn compare<P: Point>(&self, other: &Self, points: &[P]) -> std::cmp::Ordering {
        other.stretch.total_cmp(&self.stretch).then_with(|| self.pair.compare(&other.pair, points))
    }
}
