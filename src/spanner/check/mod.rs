//! Finding the largest detour in a network.

mod gaps;
mod report;
mod skeleton;
mod stretch;
mod ties;
mod violations;
mod worst;

use std::ops::ControlFlow;

pub use report::{Detour, Report};

use self::skeleton::Skeleton;
use super::geometry::{PlanePoint, Point, SpherePoint};
use super::graph::Graph;
use super::input::coordinates;
use super::network::Scene;
use super::pair::Pair;
use super::progress::{Callback, Monitor};
use super::search::{Search, Searches};
use super::{Error, Metric, Network, Position, Progress};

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
        let scene = Scene::<P>::of_network(network, self.points.as_deref())?;
        monitor.advance(0.05)?;
        let graph = Graph::new(scene.points.len(), 4, &scene.given);
        let (searches, places) = (&Searches::new(scene.points.len()), scene.places().collect::<Vec<_>>());
        let (labels, positions) = rayon::join(
            || gaps::Labels::new(&scene, &graph),
            || self.points.clone().unwrap_or_else(|| network.ends()),
        );
        let root = places.first().filter(|_| labels.count() == 1);
        let skeleton = root.and_then(|&root| Skeleton::new(&graph, scene.given.len(), root));
        let job = Job { scene: &scene, places, graph: &graph, skeleton, searches, monitor };

        let (worst, route, violations) = if labels.count() > 1 {
            let gaps = labels.gaps(&scene);
            let listed = self.violations_above.map(|_| violations::Violations::of_gaps(&gaps));
            (gaps.first().copied(), Vec::new(), listed)
        } else {
            let worst = stretch::worst_trip(&job)?;
            let listed =
                self.violations_above.map(|above| violations::list(&job, worst, above)).transpose()?;
            (worst, worst.map_or_else(Vec::new, |trip| job.route(trip.pair)), listed)
        };
        let violations = violations.unwrap_or_default();
        Ok(Report {
            positions,
            components: labels.inputs(&scene),
            worst: worst.map(|trip| job.detour(trip)),
            route,
            violations: violations.trips.iter().map(|&trip| job.detour(trip)).collect(),
            violations_complete: !violations.cut_short,
            links: scene.links.clone(),
        })
    }
}

/// A pair of places with its exact network distance.
#[derive(Debug, Clone, Copy)]
struct Trip {
    pair: Pair,
    length: f64,
    stretch: f64,
}

impl Trip {
    fn new<P: Point>(points: &[P], pair: Pair, length: f64) -> Self {
        // Rounding can make a straight trip seem shorter than the distance.
        Self { pair, length, stretch: (length / pair.length(points)).max(1.0) }
    }

    /// Worst first; among equals, the greedy order.
    fn compare<P: Point>(&self, other: &Self, points: &[P]) -> std::cmp::Ordering {
        other.stretch.total_cmp(&self.stretch).then_with(|| self.pair.compare(&other.pair, points))
    }
}

/// What all steps of one check share.
struct Job<'a, P> {
    scene: &'a Scene<P>,
    places: Vec<u32>,
    graph: &'a Graph,
    skeleton: Option<Skeleton>,
    searches: &'a Searches,
    monitor: &'a Monitor<'a>,
}

impl<P: Point> Job<'_, P> {
    /// The worst trip from one place, by a full run of Dijkstra's algorithm.
    fn worst_from(&self, from: u32, search: &mut Search) -> Option<Trip> {
        let points = &self.scene.points;
        search.shortest(points, self.graph.view(), from, None);
        let others = self.places.iter().filter(|&&to| to != from);
        let trips = others.map(|&to| Trip::new(points, Pair::new(points, from, to), search.length_to(to)));
        trips.min_by(|a, b| a.compare(b, points))
    }

    fn detour(&self, trip: Trip) -> Detour {
        let [from, to] =
            [trip.pair.from, trip.pair.to].map(|vertex| self.scene.first_input[vertex as usize] as usize);
        let distance = trip.pair.length(&self.scene.points);
        Detour { from, to, stretch: trip.stretch, distance, network_distance: trip.length }
    }

    fn route(&self, pair: Pair) -> Vec<[f64; 2]> {
        let mut search = self.searches.mine();
        // Paths are read backwards, so search from the far end.
        let arrival = search.shortest(&self.scene.points, self.graph.view(), pair.to, Some(pair.from));
        let path: Vec<u32> =
            arrival.into_iter().flat_map(|at| search.path(at)).map(|step| step.vertex).collect();
        self.scene.course(&path)
    }
}
