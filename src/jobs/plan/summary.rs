//! What a plan comes to, as a whole and in each tier.

use std::time::Duration;

use serde_json::{Value, json};

use super::phases::PhaseSummary;
use super::tiers::Tiers;
use crate::jobs::graph::NetworkGraph;
use crate::jobs::trips::TripSummary;
use crate::jobs::{build, summary};
use crate::spanner::Plan;

pub(crate) struct Summary {
    /// All that a build's summary has. Its stretch is that of the last tier.
    pub(crate) whole: build::Summary,
    /// The field that gave the weights.
    pub(crate) weight: Option<String>,
    pub(crate) tiers: Vec<TierSummary>,
    pub(super) existing_lines: usize,
    pub(crate) ferries: usize,
    pub(crate) ferry_length: f64,
    pub(crate) trips: TripSummary,
    pub(crate) phases: PhaseSummary,
    /// The end of the engine's time, which went to the flows and the order.
    pub(crate) order_time: Duration,
}

pub(crate) struct TierSummary {
    /// The class that a field gave it.
    pub(crate) name: Option<String>,
    /// Missing for the last tier, for tiers from a field, and for a tier that no weight was found for.
    pub(crate) least_weight: Option<f64>,
    /// Its own places, without those of the tiers above it.
    pub(crate) places: usize,
    pub(crate) stretch: f64,
    pub(crate) length: f64,
    /// Missing if the ground has no costs.
    pub(crate) cost: Option<f64>,
}

impl TierSummary {
    /// `graph` has the plan's sections.
    pub(super) fn all(plan: &Plan, tiers: &Tiers, graph: &NetworkGraph, has_costs: bool) -> Vec<Self> {
        let empty = |(index, &stretch): (usize, &f64)| Self {
            name: tiers.names.get(index).cloned(),
            least_weight: plan.breaks().get(index).copied().filter(|weight| weight.is_finite()),
            places: 0,
            stretch,
            length: 0.0,
            cost: has_costs.then_some(0.0),
        };
        let mut all: Vec<_> = tiers.stretches.iter().enumerate().map(empty).collect();
        for point in (0..graph.places.len()).filter(|&point| plan.network().vertex_of(point) == point) {
            all[plan.tier_of_point(point) - 1].places += 1;
        }
        for (section, length) in plan.network().sections().iter().zip(&graph.lengths) {
            let tier = &mut all[plan.tier_of_route(section.route()) - 1];
            tier.length += length;
            tier.cost = tier.cost.map(|cost| cost + section.cost());
        }
        all
    }

    fn to_json(&self, number: usize) -> Value {
        let optional = [
            self.cost.map(|cost| json!({"cost": cost})),
            self.least_weight.map(|weight| json!({"least_weight": weight})),
            self.name.as_ref().map(|name| json!({"name": name})),
        ];
        let always =
            json!({"tier": number, "places": self.places, "stretch": self.stretch, "length": self.length});
        summary::merged([always].into_iter().chain(optional.into_iter().flatten()))
    }
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        let tiers: Vec<_> = self.tiers.iter().zip(1..).map(|(tier, number)| tier.to_json(number)).collect();
        summary::merged([
            self.whole.to_json(),
            json!({"weight": self.weight, "tiers": tiers, "existing_lines": self.existing_lines}),
            json!({"ferries": self.ferries, "ferry_length": self.ferry_length}),
            self.trips.to_json(),
            self.phases.to_json(),
        ])
    }
}
