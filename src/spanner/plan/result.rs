//! The result of planning.

use super::tiers::Tiers;
use crate::spanner::ground::{RoutedSpanner, Section};

/// The new lines of a network in tiers, made by a [`Planner`](crate::Planner).
#[derive(Debug, Clone)]
pub struct Plan {
    pub(super) network: RoutedSpanner,
    pub(super) tiers: Tiers,
    pub(super) tiers_of_routes: Vec<usize>,
    /// The existing lines, cut at the same nodes as the new ones. Nodes that no new line has are numbered last.
    pub(crate) existing: Vec<Section>,
}

impl Plan {
    /// The new lines, as sections. Their routes come tier by tier, and in greedy order within a tier.
    ///
    /// A route is a trip that needs some section, and may run on existing lines too. A route that only joins a
    /// group of places to an existing line has the same point at both ends.
    pub fn network(&self) -> &RoutedSpanner {
        &self.network
    }

    /// The tier of a route, from 1, and so of the sections that it is the [first to take](Section::route).
    ///
    /// # Panics
    ///
    /// If there is no such route.
    pub fn tier_of_route(&self, route: usize) -> usize {
        self.tiers_of_routes[route]
    }

    /// The tier of an input point, from 1.
    ///
    /// # Panics
    ///
    /// If the input had no such point.
    pub fn tier_of_point(&self, point: usize) -> usize {
        self.tiers.of_point[point]
    }

    /// The least weight of each tier but the last; nothing if the [tiers were given](crate::Planner::tiers). It
    /// is infinite where the planner found no place for a tier.
    pub fn breaks(&self) -> &[f64] {
        &self.tiers.breaks
    }

    /// Takes the new sections at some indices out, and returns them. The routes stay as they are.
    #[cfg(feature = "cli")]
    pub(crate) fn remove_sections(&mut self, is_removed: impl Fn(usize) -> bool) -> Vec<Section> {
        self.network.remove_sections(is_removed)
    }
}
