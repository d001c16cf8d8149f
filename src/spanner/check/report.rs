//! The result of a check.

use super::mean::{Mean, MeanByTrips};
use crate::spanner::network::{Link, NearMiss};

/// The shortest trip between two places, beside their *distance*: the straight one, or on a ground that of the
/// best route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Detour {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) stretch: f64,
    pub(super) distance: f64,
    pub(super) network_distance: f64,
}

impl Detour {
    /// The place where the trip starts.
    pub fn from(&self) -> usize {
        self.from
    }

    /// The place where the trip ends.
    pub fn to(&self) -> usize {
        self.to
    }

    /// The network distance, less any allowance, divided by the distance. It is at least 1, and infinite if the
    /// places are not connected.
    pub fn stretch(&self) -> f64 {
        self.stretch
    }

    /// The distance, in the metric's unit or that of the ground's costs.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The length of the shortest trip, links included; infinite if the places are not connected.
    pub fn network_distance(&self) -> f64 {
        self.network_distance
    }
}

/// What a [`Checker`](crate::Checker) found.
///
/// A place is an index into the checker's [points](crate::Checker::points). Without those, the two ends of
/// line `i` are places `2 * i` and `2 * i + 1`. Of places that coincide, the first stands for all.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    pub(super) positions: Vec<[f64; 2]>,
    pub(super) components: Vec<Vec<usize>>,
    pub(super) worst: Option<Detour>,
    pub(super) worst_within_components: Option<Detour>,
    pub(super) route: Vec<[f64; 2]>,
    pub(super) best_route: Vec<[f64; 2]>,
    pub(super) mean: Option<Mean>,
    pub(super) mean_by_trips: Option<MeanByTrips>,
    pub(super) violations: Vec<Detour>,
    pub(super) links: Vec<Link>,
    /// Where joining two lines would mend the worst trip.
    pub(crate) near_miss: Option<NearMiss>,
}

impl Report {
    /// The number of distinct places.
    pub fn place_count(&self) -> usize {
        self.components.iter().map(Vec::len).sum()
    }

    /// The coordinates of a place, as they were given.
    ///
    /// # Panics
    ///
    /// If there is no such place.
    pub fn position(&self, place: usize) -> [f64; 2] {
        self.positions[place]
    }

    /// The groups of places that can reach one another, largest first, each in ascending order.
    pub fn components(&self) -> &[Vec<usize>] {
        &self.components
    }

    /// The largest stretch between any two places: 1 if there are fewer than two, and `None` if some are
    /// not connected, although the ground allows it.
    pub fn max_stretch(&self) -> Option<f64> {
        self.worst.map_or(Some(1.0), |worst| worst.network_distance.is_finite().then_some(worst.stretch))
    }

    /// The trip with the largest stretch. In a disconnected network, the nearest two places that cannot
    /// reach each other. `None` if there are fewer than two places.
    pub fn worst(&self) -> Option<&Detour> {
        self.worst.as_ref()
    }

    /// The trip with the largest stretch among the places that can reach each other, if any two can.
    pub fn worst_within_components(&self) -> Option<&Detour> {
        self.worst_within_components.as_ref()
    }

    /// The mean stretch of all pairs that can reach each other, if it [was asked for](crate::Checker::with_mean_stretch)
    /// and there are any. No allowance is taken off, and pairs at a distance of 0 are left out.
    ///
    /// It is exact if the places times the vertices are at most 16 million. Otherwise it comes from all trips of
    /// a sample of the places, which is the same each time.
    pub fn mean_stretch(&self) -> Option<f64> {
        self.mean.map(|mean| mean.value)
    }

    /// Half the width of the mean stretch's 95% confidence interval; 0 if the mean is exact.
    pub fn mean_stretch_margin(&self) -> Option<f64> {
        self.mean.map(|mean| mean.margin)
    }

    /// The median of the stretches that the [mean](Self::mean_stretch) is taken of. It is exact if that is.
    pub fn median_stretch(&self) -> Option<f64> {
        self.mean.map(|mean| mean.median)
    }

    /// Their 95th percentile, interpolated between the two nearest stretches.
    pub fn p95_stretch(&self) -> Option<f64> {
        self.mean.map(|mean| mean.percentile_95)
    }

    /// The mean stretch in which each pair counts by its number of trips, if the checker had a
    /// [demand](crate::Checker::demand) and any of its trips has a path.
    pub fn mean_stretch_by_trips(&self) -> Option<f64> {
        self.mean_by_trips.map(|mean| mean.value)
    }

    /// Whether that mean comes from a sample of the places. It may if the places times the vertices are over 100
    /// million.
    pub fn is_mean_by_trips_estimated(&self) -> bool {
        self.mean_by_trips.is_some_and(|mean| !mean.is_exact)
    }

    /// The vertices of the best route on the [ground](crate::Checker::ground) between the ends of the worst trip;
    /// empty without a ground.
    pub fn best_route(&self) -> &[[f64; 2]] {
        &self.best_route
    }

    /// The vertices of the worst trip through the network; empty if there is none.
    pub fn route(&self) -> &[[f64; 2]] {
        &self.route
    }

    /// The worst trips above the [given stretch](crate::Checker::violations_above), worst first. Each is the
    /// worst trip of the place that it starts from, and no pair is listed twice.
    ///
    /// In a disconnected network, these are the shortest gaps from each component but the largest to another.
    pub fn violations(&self) -> &[Detour] {
        &self.violations
    }

    /// Whether `violations` covers every place, which it always does.
    pub fn violations_complete(&self) -> bool {
        true
    }

    /// The links of the points that are not on the network, in the order of the points.
    pub fn links(&self) -> &[Link] {
        &self.links
    }
}
