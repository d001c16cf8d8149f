//! The settings of a plan.

use std::ops::ControlFlow;

use super::problem::Problem;
use super::result::Plan;
use super::tiers::{TierRule, Tiers};
use super::{on_barriers, on_open, on_streets, on_terrain};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point, SpherePoint};
use crate::spanner::ground::Ground;
use crate::spanner::input::{Metric, Position, coordinates};
use crate::spanner::network::Network;
use crate::spanner::progress::{Callback, Progress};

/// Plans a network in tiers, such as trunk, main and local roads, on top of the lines that exist.
///
/// Tiers count from 1, at the top, and each has a stretch. For two places of tier k or higher, the trip on the
/// existing lines and on the new lines of tier k or higher costs at most the k-th stretch times their distance,
/// plus the allowance. That distance is the best route on the ground, with the existing lines and the ferries
/// added to it.
///
/// Unlike a [`Builder`](crate::Builder), a planner does not give each pair its shortest route. It reuses lines
/// where the bound allows, and drops those that no trip needs. The result depends neither on the order of the
/// input nor on the number of threads.
///
/// ```
/// use geospanner::Planner;
///
/// // Two cities, a town that is nearly on their way, and a village.
/// let places = [[0.0, 0.0], [10.0, 0.0], [5.0, 1.0], [5.0, 4.0]];
/// let plan = Planner::new([1.25, 2.0]).tiers([1, 1, 2, 2]).plan(places)?;
/// let sections = plan.network().sections();
/// let tiers: Vec<_> = sections.iter().map(|section| plan.tier_of_route(section.route())).collect();
/// assert_eq!(tiers, [1, 1, 2]);
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Planner<'a> {
    stretches: Vec<f64>,
    allowance: f64,
    metric: Metric,
    weights: Option<Vec<f64>>,
    tier_rule: TierRule,
    existing: Option<&'a Network>,
    bridges: Vec<usize>,
    existing_cost: Option<f64>,
    longest_ferry: f64,
    callback: Callback<'a>,
}

impl<'a> Planner<'a> {
    /// A planner with one stretch for each tier, from the top.
    pub fn new(stretches: impl IntoIterator<Item = f64>) -> Self {
        Self {
            stretches: stretches.into_iter().collect(),
            allowance: 0.0,
            metric: Metric::default(),
            weights: None,
            tier_rule: TierRule::ByCount,
            existing: None,
            bridges: Vec::new(),
            existing_cost: None,
            longest_ferry: 0.0,
            callback: Callback::default(),
        }
    }

    /// Lets every trip be this much longer, as [`Builder::allowance`](crate::Builder::allowance) does.
    pub fn allowance(self, allowance: f64) -> Self {
        Self { allowance, ..self }
    }

    /// Sets how distances are measured; the default is the plane.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Gives each point a weight of at least 0, such as its population. Coincident points add up.
    ///
    /// Of n places in k tiers, the first i tiers then hold about the n^(i/k) heaviest, unless there are
    /// [breaks](Self::breaks) or [tiers](Self::tiers). Places of equal weight share a tier. So without weights,
    /// all are in the last.
    pub fn weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { weights: Some(weights.into_iter().collect()), ..self }
    }

    /// Sets the least weight of each tier but the last, in falling order.
    pub fn breaks(self, breaks: impl IntoIterator<Item = f64>) -> Self {
        Self { tier_rule: TierRule::ByBreaks(breaks.into_iter().collect()), ..self }
    }

    /// Gives each point its tier, from 1. Coincident points take the highest of theirs.
    pub fn tiers(self, tiers: impl IntoIterator<Item = usize>) -> Self {
        Self { tier_rule: TierRule::Given(tiers.into_iter().collect()), ..self }
    }

    /// Starts from lines that are already there. They serve every tier, and are not part of the result. A group
    /// of places that would touch none of them is joined to the nearest one that it can reach.
    ///
    /// Among [lines](Ground::Lines), they join the ground where they touch it or come within their own
    /// [snapping distance](Network::snap).
    pub fn existing(self, network: &'a Network) -> Self {
        Self { existing: Some(network), ..self }
    }

    /// Names the existing lines, by their indices, that are bridges or tunnels. Except among
    /// [lines](Ground::Lines), where shared vertices decide, new lines join those only at their ends.
    pub fn bridges(self, lines: impl IntoIterator<Item = usize>) -> Self {
        Self { bridges: lines.into_iter().collect(), ..self }
    }

    /// Sets what a unit of length costs on an existing line or a ferry, on a ground that has costs. By default
    /// that is the least above 0 that a level unit of the ground costs. An existing line that follows one of the
    /// ground's lines costs as much as that does.
    pub fn existing_cost(self, cost: f64) -> Self {
        Self { existing_cost: Some(cost), ..self }
    }

    /// Joins the groups of places that the ground parts, by straight lines between places of at most this
    /// length, shortest first. Each takes the highest tier that needs it.
    pub fn ferries(self, longest: f64) -> Self {
        Self { longest_ferry: longest, ..self }
    }

    /// Reports progress and allows cancelling, as [`Builder::on_progress`](crate::Builder::on_progress) does.
    pub fn on_progress(self, listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { callback: Callback::new(listener), ..self }
    }

    /// Plans on open ground, where the distance between two places is straight.
    ///
    /// # Errors
    ///
    /// As for [`Builder::build`](crate::Builder::build); and if a weight, a break, a tier or an existing line
    /// is invalid, or their number is wrong.
    pub fn plan(&self, points: impl IntoIterator<Item = impl Position>) -> Result<Plan, Error> {
        self.run(None, &coordinates(points))
    }

    /// Plans on a ground.
    ///
    /// # Errors
    ///
    /// As for [`plan`](Self::plan), and if the ground is invalid. A fault in the ground's lines is an
    /// [`Error::InGround`].
    pub fn plan_on(
        &self,
        ground: Ground<'_>,
        points: impl IntoIterator<Item = impl Position>,
    ) -> Result<Plan, Error> {
        self.run(Some(ground), &coordinates(points))
    }

    fn run(&self, ground: Option<Ground<'_>>, points: &[[f64; 2]]) -> Result<Plan, Error> {
        match self.metric {
            Metric::Plane => self.run_in::<PlanePoint>(ground, points),
            Metric::Sphere => self.run_in::<SpherePoint>(ground, points),
        }
    }

    fn run_in<P: Point>(&self, ground: Option<Ground<'_>>, points: &[[f64; 2]]) -> Result<Plan, Error> {
        let bounds: Vec<_> =
            self.stretches.iter().map(|&stretch| Bound { stretch, allowance: self.allowance }).collect();
        bounds.iter().try_for_each(|bound| bound.validate())?;
        self.validate(ground)?;
        let monitor = &self.callback.monitor();
        monitor.poll()?;
        let problem = &Problem {
            points,
            metric: self.metric,
            tiers: Tiers::new::<P>(points, self.weights.as_deref(), &self.tier_rule, bounds.len())?,
            bounds,
            existing: self.existing,
            bridges: self.bridges.iter().copied().collect(),
            existing_cost: self.existing_cost,
            longest_ferry: self.longest_ferry,
            monitor,
        };
        let plan = match ground {
            None => on_open::plan::<P>(problem),
            Some(Ground::Lines(streets)) => on_streets::plan::<P>(problem, streets),
            Some(Ground::Barriers(barriers)) => on_barriers::plan(problem, barriers),
            Some(Ground::Terrain(terrain)) => on_terrain::plan(problem, terrain),
        }?;
        monitor.finish()?;
        Ok(plan)
    }

    fn validate(&self, ground: Option<Ground<'_>>) -> Result<(), Error> {
        let has_costs = match ground {
            Some(Ground::Lines(streets)) => streets.costs.is_some(),
            Some(Ground::Terrain(_)) => true,
            Some(Ground::Barriers(_)) | None => false,
        };
        let reason = if self.stretches.is_empty() {
            "it needs at least one stretch"
        } else if self.longest_ferry.is_nan() || self.longest_ferry < 0.0 {
            "the longest ferry must be a length of at least 0"
        } else if self.existing_cost.is_some_and(|cost| !(cost.is_finite() && cost >= 0.0)) {
            "the cost of existing lines must be a finite number of at least 0"
        } else if self.existing_cost.is_some() && !has_costs {
            "existing lines can have a cost only on a ground that has costs"
        } else if self.existing.is_some_and(|network| network.costs.is_some()) {
            "existing lines have one cost for each unit of length, and none of their own"
        } else {
            return Ok(());
        };
        Err(Error::InvalidPlan { reason })
    }
}
