//! The result of a check.

use crate::spanner::network::Link;

/// The shortest trip between two places, beside their straight distance.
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

    /// The network distance divided by the straight one; infinite if the places are not connected.
    pub fn stretch(&self) -> f64 {
        self.stretch
    }

    /// The straight distance, in the metric's unit.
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
    pub(super) route: Vec<[f64; 2]>,
    pub(super) violations: Vec<Detour>,
    pub(super) violations_complete: bool,
    pub(super) links: Vec<Link>,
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
    /// not connected.
    pub fn max_stretch(&self) -> Option<f64> {
        (self.components.len() <= 1).then(|| self.worst.map_or(1.0, |worst| worst.stretch))
    }

    /// The trip with the largest stretch. In a disconnected network, the nearest two places that cannot
    /// reach each other. `None` if there are fewer than two places.
    pub fn worst(&self) -> Option<&Detour> {
        self.worst.as_ref()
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

    /// Whether `violations` covers every place.
    ///
    /// It does if there are at most 20 places, or if the places times the vertices are at most 225 million:
    /// 15,000 of each, for example. The vertices are the places, and the spots where lines and links end or
    /// meet; a mere bend is none. In a larger network it covers at most 1,000 places, taken from the worst
    /// trips found.
    pub fn violations_complete(&self) -> bool {
        self.violations_complete
    }

    /// The links of the points that are not on the network, in the order of the points.
    pub fn links(&self) -> &[Link] {
        &self.links
    }
}
