//! The settings of a check.

use std::ops::ControlFlow;

use super::report::Report;
use super::settings::CheckSettings;
use super::{on_ground, straight};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, SpherePoint};
use crate::spanner::ground::Ground;
use crate::spanner::input::{Metric, Position, coordinates};
use crate::spanner::network::Network;
use crate::spanner::progress::{Callback, Progress};
use crate::spanner::traffic::Demand;

/// Finds the largest stretch of a [`Network`]: the most by which the shortest trip between two places
/// exceeds the straight distance, as a factor.
///
/// The result is that of comparing all pairs, to a relative 1e-12, and is the same for any number of
/// threads. The work runs on the current [rayon](https://docs.rs/rayon) thread pool.
///
/// ```
/// use geospanner::{Checker, Network};
///
/// // Three sides of a square.
/// let network = Network::new([[[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]]);
/// let report = Checker::new().check(&network)?;
/// assert_eq!(report.max_stretch(), Some(3.0));
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Checker<'a> {
    metric: Metric,
    ground: Option<Ground<'a>>,
    settings: CheckSettings,
    callback: Callback<'a>,
}

impl<'a> Checker<'a> {
    /// A checker for trips between line ends, in the plane.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how distances are measured.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Makes these points the places, instead of the line ends. Each joins the nearest spot on the network
    /// by a straight [link](Report::links) that counts in the trip.
    ///
    /// A line joins the one that it ends on, within rounding, if it is the link that a point would get without it:
    /// straight from the point to the nearest spot. Straight lines between points do not count as nearer.
    /// So a network passes together with what was [built on it](crate::Builder::existing).
    pub fn points(mut self, points: impl IntoIterator<Item = impl Position>) -> Self {
        self.settings.points = Some(coordinates(points));
        self
    }

    /// Measures trips against the best routes on a ground, instead of straight lines. A pair with no route there
    /// does not count. The checker must have points. If the ground is lines with [costs](Network::costs), the
    /// network's must have them too. On a terrain, a line without a cost pays for the cells that it crosses.
    pub fn ground(self, ground: Ground<'a>) -> Self {
        Self { ground: Some(ground), ..self }
    }

    /// On a terrain, lets some lines cost so much for each unit of length, whatever they cross.
    #[cfg(feature = "cli")]
    pub(crate) fn level_costs(mut self, costs: Vec<Option<f64>>) -> Self {
        self.settings.level_costs = costs;
        self
    }

    /// Along streets with costs, sets what a unit of length costs on an existing line that follows none.
    #[cfg(feature = "cli")]
    pub(crate) fn existing_cost(mut self, cost: Option<f64>) -> Self {
        self.settings.existing_cost = cost;
        self
    }

    /// Takes this much off every trip before its stretch is found, as
    /// [`Builder::allowance`](crate::Builder::allowance) allows.
    pub fn allowance(mut self, allowance: f64) -> Self {
        self.settings.allowance = allowance;
        self
    }

    /// Also finds the [mean stretch of these trips](Report::mean_stretch_by_trips) between the
    /// [points](Self::points), which the checker must then have.
    pub fn demand(mut self, demand: Demand) -> Self {
        self.settings.demand = Some(demand);
        self
    }

    /// Also finds the [mean stretch](Report::mean_stretch), its median and its 95th percentile.
    pub fn with_mean_stretch(mut self) -> Self {
        self.settings.finds_mean = true;
        self
    }

    /// Also lists the [places whose worst trip](Report::violations) has more than this stretch, 1 or more.
    pub fn violations_above(mut self, stretch: f64) -> Self {
        self.settings.violations_above = Some(stretch);
        self
    }

    /// Reports progress and allows cancelling, as [`Builder::on_progress`](crate::Builder::on_progress) does.
    pub fn on_progress(self, listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { callback: Callback::new(listener), ..self }
    }

    /// Checks a network.
    ///
    /// # Errors
    ///
    /// If the network is empty, a line, a point or an option is invalid, or the check is cancelled.
    /// A network in several parts is no error: see [`Report::components`].
    pub fn check(&self, network: &Network) -> Result<Report, Error> {
        let settings = &self.settings;
        if let Some(stretch) = settings.violations_above.filter(|&stretch| stretch.is_nan() || stretch < 1.0)
        {
            return Err(Error::InvalidStretch { stretch });
        }
        Bound::validate_allowance(settings.allowance)?;
        if let Some(demand) = &settings.demand {
            let points =
                settings.points.as_ref().ok_or(Error::Unsupported { reason: "a demand needs points" })?;
            demand.validate(points.len())?;
        }
        let monitor = self.callback.monitor();
        monitor.poll()?;
        let report = match (self.ground, self.metric) {
            (Some(ground), metric) => on_ground::check(network, ground, metric, settings, &monitor),
            (None, _) if network.costs.is_some() => {
                Err(Error::Unsupported { reason: "costs cannot be checked against straight distances" })
            }
            (None, Metric::Plane) => straight::check::<PlanePoint>(network, settings, &monitor),
            (None, Metric::Sphere) => straight::check::<SpherePoint>(network, settings, &monitor),
        }?;
        monitor.finish()?;
        Ok(report)
    }
}
