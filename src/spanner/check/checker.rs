//! The settings of a check, and its steps.

use std::ops::ControlFlow;

use super::context::CheckContext;
use super::report::Report;
use super::spanning_tree::SpanningTree;
use super::{gaps, stretch, violations};
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point, SpherePoint};
use crate::spanner::graph::Graph;
use crate::spanner::input::{Metric, Position, coordinates};
use crate::spanner::network::{Instance, Network};
use crate::spanner::progress::{Callback, Monitor, PREPARATION, Progress};
use crate::spanner::search::ThreadSearches;

/// The arcs at a junction of a road network, as a rule.
const USUAL_DEGREE: usize = 4;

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
    points: Option<Vec<[f64; 2]>>,
    violations_above: Option<f64>,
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
    /// A line from one of the points that ends on another line, within rounding, is taken for its link and
    /// joins there. So a network passes together with what was [built on it](crate::Builder::existing).
    pub fn points(self, points: impl IntoIterator<Item = impl Position>) -> Self {
        Self { points: Some(coordinates(points)), ..self }
    }

    /// Also lists the [places whose worst trip](Report::violations) has more than this stretch, 1 or more.
    pub fn violations_above(self, stretch: f64) -> Self {
        Self { violations_above: Some(stretch), ..self }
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
        if let Some(stretch) =
            self.violations_above.filter(|&stretch| !(stretch.is_finite() && stretch >= 1.0))
        {
            return Err(Error::InvalidStretch { stretch });
        }
        let monitor = self.callback.monitor();
        monitor.poll()?;
        let report = match self.metric {
            Metric::Plane => self.check_in::<PlanePoint>(network, &monitor),
            Metric::Sphere => self.check_in::<SpherePoint>(network, &monitor),
        }?;
        monitor.finish()?;
        Ok(report)
    }

    fn check_in<P: Point>(&self, network: &Network, monitor: &Monitor<'_>) -> Result<Report, Error> {
        let instance = Instance::<P>::of_network(network, self.points.as_deref())?;
        monitor.advance(PREPARATION)?;
        let graph = Graph::new(instance.points.len(), USUAL_DEGREE, &instance.given);
        let (searches, places) =
            (&ThreadSearches::new(instance.points.len()), instance.places().collect::<Vec<_>>());
        let (labels, positions) = rayon::join(
            || gaps::ComponentLabels::new(&instance, &graph),
            || self.points.clone().unwrap_or_else(|| network.ends()),
        );
        let root = places.first().filter(|_| labels.count() == 1);
        let spanning_tree = root.and_then(|&root| SpanningTree::new(&graph, instance.given.len(), root));
        let context =
            CheckContext { instance: &instance, places, graph: &graph, spanning_tree, searches, monitor };

        let (worst, route, violations) = if labels.count() > 1 {
            let gaps = labels.gaps(&instance);
            let listed = self.violations_above.map(|_| violations::Violations::of_gaps(&gaps));
            (gaps.first().copied(), Vec::new(), listed)
        } else {
            let worst = stretch::worst_trip(&context)?;
            let listed =
                self.violations_above.map(|above| violations::list(&context, worst, above)).transpose()?;
            (worst, worst.map_or_else(Vec::new, |trip| context.route(trip.pair)), listed)
        };
        let violations = violations.unwrap_or_default();
        Ok(Report {
            positions,
            components: labels.inputs(&instance),
            worst: worst.map(|trip| context.detour(trip)),
            route,
            violations: violations.trips.iter().map(|&trip| context.detour(trip)).collect(),
            violations_complete: !violations.is_partial,
            links: instance.links.clone(),
        })
    }
}
