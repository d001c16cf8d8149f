//! What `check` found, in terms of the user's ids, coordinates and lengths.

use serde_json::{Value, json};

use crate::crs::Xy;
use crate::jobs::summary::{self, Surface};
use crate::spanner::Report;

/// A stretch passes that is this little above the limit, for coordinates are rounded in files.
pub(super) const TOLERANCE: f64 = 1e-9;

pub(crate) struct Summary {
    pub(crate) places: usize,
    /// The features of the points that were polygons.
    pub(crate) polygons: usize,
    pub(crate) lines: usize,
    pub(crate) components: usize,
    /// The first few components, largest first: the number of places in each, and one of them.
    pub(crate) largest_components: Vec<(usize, Place)>,
    /// The record numbers of the points outside the largest connected group.
    pub(crate) unreachable: Vec<usize>,
    /// Missing if the network is disconnected.
    pub(crate) max_stretch: Option<f64>,
    /// The pair with the largest stretch; in a disconnected network, the nearest pair without a route.
    pub(crate) worst: Option<Pair>,
    /// The pair with the largest stretch among those that have a route.
    pub(crate) worst_within_components: Option<Pair>,
    /// Missing if no two places are connected.
    pub(crate) mean: Option<Mean>,
    /// Missing unless trips were given.
    pub(crate) mean_by_trips: Option<MeanByTrips>,
    /// The worst pairs at distinct sites, worst first, if those were asked for.
    pub(crate) top: Option<Vec<Pair>>,
    /// What may explain the `worst` pair.
    pub(crate) near_miss: Option<NearMiss>,
    pub(crate) limit: Option<f64>,
    pub(crate) allowance: Option<f64>,
    /// Whether trips are measured against routes on a ground, and whether by costs.
    pub(crate) is_along: bool,
    pub(crate) has_costs: bool,
    pub(crate) surface: Surface,
}

#[derive(Clone, Copy)]
pub(crate) struct Mean {
    pub(crate) stretch: f64,
    /// 0 if the mean is exact.
    pub(crate) margin: f64,
    pub(crate) median: f64,
    pub(crate) p95: f64,
}

impl Mean {
    pub(super) fn of(report: &Report) -> Option<Self> {
        Some(Self {
            stretch: report.mean_stretch()?,
            margin: report.mean_stretch_margin()?,
            median: report.median_stretch()?,
            p95: report.p95_stretch()?,
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct MeanByTrips {
    /// Missing if no trip has a path.
    pub(crate) stretch: Option<f64>,
    pub(crate) is_estimated: bool,
}

/// Two lines that do not join, although they nearly meet. Positions are in the CRS of the places.
#[derive(Clone, Copy)]
pub(crate) enum NearMiss {
    Crossing(Xy),
    Gap { at: Xy, width: f64 },
}

pub(crate) struct Place {
    /// Null, a number or text.
    pub(crate) id: Value,
    /// The id as messages show it.
    pub(crate) name: String,
    /// As the place's layer has it.
    pub(crate) position: Xy,
}

pub(crate) struct Pair {
    pub(crate) from: Place,
    pub(crate) to: Place,
    pub(crate) stretch: f64,
    /// What the trip is measured against: the straight distance on the ground, or the best route's length or cost.
    pub(crate) distance: f64,
    /// Infinite if there is no trip.
    pub(crate) network_distance: f64,
}

/// How a network stands to the limit on its stretch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passes,
    Disconnected,
    /// It fails by no more than measuring on another plane or the sphere could explain.
    FailsNarrowly,
    Fails,
}

impl Summary {
    /// Missing if no limit was set.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        let limit = self.limit?;
        Some(match self.max_stretch.filter(|&stretch| stretch > limit * (1.0 + TOLERANCE)) {
            _ if self.max_stretch.is_none() => Verdict::Disconnected,
            None => Verdict::Passes,
            Some(stretch) if self.surface.in_metres && stretch <= limit * 1.005 => Verdict::FailsNarrowly,
            Some(_) => Verdict::Fails,
        })
    }

    pub(crate) fn to_json(&self) -> Value {
        let [distance, network_distance] = distance_fields(self.has_costs);
        let pair = |pair: &Pair| {
            json!({
                "from_id": pair.from.id, "to_id": pair.to.id, "stretch": pair.stretch, distance: pair.distance,
                network_distance: pair.network_distance, "from": pair.from.position, "to": pair.to.position,
            })
        };
        let within = self.worst_within_components.as_ref();
        let found = json!({
            "points": self.places,
            "components": self.components,
            "max_stretch": self.max_stretch,
            "worst": self.worst.as_ref().map(pair),
            "max_stretch_within_components": within.map_or(1.0, |pair| pair.stretch),
            "worst_within_components": within.map(pair),
            "mean_stretch": self.mean.map(|mean| mean.stretch),
            "mean_stretch_margin": self.mean.map(|mean| mean.margin),
            "median_stretch": self.mean.map(|mean| mean.median),
            "p95_stretch": self.mean.map(|mean| mean.p95),
            "stretch": self.limit,
        });
        let by_trips = |mean: MeanByTrips| json!({"mean_stretch_by_trips": mean.stretch, "mean_by_trips_estimated": mean.is_estimated});
        let polygons = if self.polygons > 0 { json!({"polygons": self.polygons}) } else { Value::Null };
        summary::merged([
            found,
            self.mean_by_trips.map_or(Value::Null, by_trips),
            self.top.as_ref().map_or(Value::Null, |top| json!({"top": Vec::from_iter(top.iter().map(pair))})),
            polygons,
            summary::unreachable_to_json(&self.unreachable),
            summary::allowance_to_json(self.allowance),
            self.surface.to_json(),
        ])
    }
}

/// What the outputs call a pair's two distances.
pub(super) fn distance_fields(has_costs: bool) -> [&'static str; 2] {
    if has_costs { ["cost", "network_cost"] } else { ["length", "network_length"] }
}
