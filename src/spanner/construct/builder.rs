//! The settings of a build, and the choice of algorithm.

use std::ops::ControlFlow;

use super::greedy::{self, GreedyEdges};
use super::spanner::Spanner;
use super::{backbone, naive, near_tree, size, theta};
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point, SpherePoint};
use crate::spanner::ground::{Ground, GroundBuild, RoutedSpanner, Solver};
use crate::spanner::input::{Metric, Position, coordinates};
use crate::spanner::network::{Instance, Network};
use crate::spanner::pair::Pair;
use crate::spanner::progress::{Callback, Monitor, PREPARATION, Progress};
use crate::spanner::prune::PruneMode;

/// How the edges are found. All but [`Theta`](Self::Theta) give the same edges in the same order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Short edges by local searches, long ones by well-separated pairs. Near-linear on real data.
    #[default]
    Auto,
    /// Well-separated pairs alone: the WSPD-Greedy baseline, in linear memory but many times slower.
    Wspd,
    /// The definition itself, pair by pair, in quadratic memory. It refuses more than 10,000 points.
    Naive,
    /// Not the greedy spanner, but the Θ-graph with enough cones for the stretch, to compare with.
    /// It has several times the edges, and is defined only in the plane and without an existing network.
    Theta,
}

/// Builds the greedy t-spanner of a set of points.
///
/// Pairs of points are taken from the shortest to the longest, and a pair becomes an edge if the network
/// so far has no path within `t · (1 + 1e-12)` times its distance. Ties go to the pair with the lower
/// coordinates, so the result depends neither on the order of the input nor on the number of threads.
/// Coincident points are one vertex.
///
/// The work runs on the current [rayon](https://docs.rs/rayon) thread pool.
///
/// ```
/// use geospanner::{Builder, Metric};
///
/// let cities = [[139.69, 35.69], [-157.86, 21.31], [-122.42, 37.77]]; // Tokyo, Honolulu, San Francisco
/// let spanner = Builder::new(1.5).metric(Metric::Sphere).build(cities)?;
/// let kilometres: Vec<_> = spanner.edges().iter().map(|edge| (edge.length() * 6371.0).round()).collect();
/// assert_eq!(kilometres, [3854.0, 6205.0]);
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Builder<'a> {
    bound: Bound,
    metric: Metric,
    algorithm: Algorithm,
    existing: Option<&'a Network>,
    edge_limit: Option<usize>,
    callback: Callback<'a>,
}

impl<'a> Builder<'a> {
    /// A builder for networks in which no trip is more than `stretch` times the straight distance. With
    /// `f64::INFINITY` they are minimum spanning trees.
    pub fn new(stretch: f64) -> Self {
        let (metric, algorithm, existing, edge_limit, callback) = Default::default();
        Self { bound: Bound { stretch, allowance: 0.0 }, metric, algorithm, existing, edge_limit, callback }
    }

    /// Lets every trip be this much longer than the stretch allows, so that near neighbours need no edge of
    /// their own. It is in the metric's unit, or in that of a ground's costs.
    pub fn allowance(self, allowance: f64) -> Self {
        Self { bound: Bound { allowance, ..self.bound }, ..self }
    }

    /// Sets how distances are measured; the default is the plane.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Sets how the edges are found.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Starts from a network that is already there. Each point joins its nearest spot on it by a
    /// [link](Spanner::links), and the result holds only the edges that must be added.
    pub fn existing(self, network: &'a Network) -> Self {
        Self { existing: Some(network), ..self }
    }

    /// Sets the most edges to build; by default 500 for each point, and 100 million in all. A stretch very
    /// near 1 needs an edge for almost every pair. Where a sample shows that the limit will be passed, the
    /// build is refused at once.
    pub fn edge_limit(self, edge_limit: usize) -> Self {
        Self { edge_limit: Some(edge_limit), ..self }
    }

    /// Calls `listener` many times a second, from any of the working threads but never from two at once.
    /// It should return quickly and start no rayon work. `ControlFlow::Break` ends the build with
    /// [`Error::Cancelled`].
    pub fn on_progress(self, listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { callback: Callback::new(listener), ..self }
    }

    /// Builds the spanner of `points`, of which there may be none.
    ///
    /// # Errors
    ///
    /// If the stretch is not above 1, or the allowance is negative; if a coordinate is not finite, or too large or too
    /// close to another to square; if a limit is passed; or if the build is cancelled.
    pub fn build(&self, points: impl IntoIterator<Item = impl Position>) -> Result<Spanner, Error> {
        self.build_coordinates(coordinates(points))
    }

    /// Builds the spanner of `points` on a ground, where trips are measured against the best routes there.
    ///
    /// Pairs are taken in the order of their shortest routes. If the network so far has no path within
    /// `t · (1 + 1e-12)` times that, the route is added. Routes join wherever they share a vertex. The result
    /// depends neither on the order of the input nor on the number of threads.
    ///
    /// ```
    /// use geospanner::{Builder, Ground, Network};
    ///
    /// // A ring road, and stops at three of its corners.
    /// let ring = Network::new([[[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 2.0], [0.0, 0.0]]]);
    /// let stops = [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]];
    /// let spanner = Builder::new(1.5).build_on(Ground::Lines(&ring), stops)?;
    /// assert_eq!((spanner.routes().len(), spanner.total_length()), (2, 7.0));
    /// # Ok::<(), geospanner::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build); if the ground is invalid; or if there is an existing network, or an
    /// algorithm other than `Auto` or `Naive`.
    pub fn build_on(
        &self,
        ground: Ground<'_>,
        points: impl IntoIterator<Item = impl Position>,
    ) -> Result<RoutedSpanner, Error> {
        self.solver(ground, points)?.build(self)
    }

    /// Prepares a ground and its points for [builds](Solver::build) at any stretch.
    pub(crate) fn solver<'g>(
        &self,
        ground: Ground<'g>,
        points: impl IntoIterator<Item = impl Position>,
    ) -> Result<Solver<'g>, Error> {
        self.validate_on_ground()?;
        let monitor = self.callback.monitor();
        monitor.poll()?;
        Solver::new(ground, self.metric, coordinates(points), &monitor)
    }

    fn validate_on_ground(&self) -> Result<(), Error> {
        self.bound.validate()?;
        if self.existing.is_some() {
            return Err(Error::Unsupported { reason: "an existing network cannot be extended on a ground" });
        }
        if !matches!(self.algorithm, Algorithm::Auto | Algorithm::Naive) {
            return Err(Error::Unsupported { reason: "this algorithm works only on open ground" });
        }
        Ok(())
    }

    fn build_coordinates(&self, points: Vec<[f64; 2]>) -> Result<Spanner, Error> {
        self.bound.validate()?;
        if self.existing.is_some_and(|network| network.costs.is_some()) {
            return Err(Error::Unsupported { reason: "the lines of an existing network cannot have costs" });
        }
        if self.algorithm == Algorithm::Theta
            && (self.bound.stretch == f64::INFINITY || self.bound.allowance > 0.0)
        {
            return Err(Error::Unsupported {
                reason: "the Θ-graph needs a finite stretch, and has no allowance",
            });
        }
        let monitor = self.callback.monitor();
        monitor.poll()?;
        let limit = self.edge_limit.unwrap_or_else(|| size::default_limit(points.len()));
        let spanner = match (self.algorithm, self.metric) {
            (Algorithm::Theta, Metric::Plane) if self.existing.is_none() => {
                let instance = Instance::of_points(points)?;
                let edges = theta::edges(&instance, self.bound.stretch, limit, &monitor)?;
                Spanner::new(instance, edges, None)
            }
            (Algorithm::Theta, _) => {
                let reason = "the Θ-graph is defined only in the plane, and without an existing network";
                return Err(Error::Unsupported { reason });
            }
            (_, Metric::Plane) => self.greedy::<PlanePoint>(points, limit, &monitor)?,
            (_, Metric::Sphere) => self.greedy::<SpherePoint>(points, limit, &monitor)?,
        };
        monitor.finish()?;
        Ok(spanner)
    }

    fn greedy<P: Point>(
        &self,
        points: Vec<[f64; 2]>,
        limit: usize,
        monitor: &Monitor<'_>,
    ) -> Result<Spanner, Error> {
        let instance = match self.existing {
            Some(network) => Instance::<P>::of_network(network, Some(&points))?,
            None => Instance::of_points(points)?,
        };
        let (edges, discounted) = greedy_edges(&instance, self.bound, self.algorithm, limit, monitor)?;
        Ok(Spanner::new(instance, edges, discounted))
    }
}

/// The edges of the greedy spanner, in no particular order, and the share of discounted pairs if there is one.
pub(in crate::spanner) fn greedy_edges<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    algorithm: Algorithm,
    limit: usize,
    monitor: &Monitor<'_>,
) -> Result<(Vec<Pair>, Option<f64>), Error> {
    size::refuse_if_too_large(instance, bound, limit)?;
    monitor.advance(PREPARATION)?;
    if algorithm == Algorithm::Naive {
        return Ok((naive::edges(instance, bound, limit, monitor)?, None));
    }
    if bound.stretch == f64::INFINITY {
        return Ok((backbone::edges(instance, limit, monitor, monitor.remaining())?, None));
    }
    let GreedyEdges { edges, discounted } = if algorithm == Algorithm::Auto
        && near_tree::suits(instance, bound)
    {
        near_tree::edges(instance, bound, limit, monitor)?
    } else {
        let mode = if algorithm == Algorithm::Wspd { PruneMode::WspdOnly } else { PruneMode::GrowingGraph };
        greedy::edges(instance, bound, mode, limit, monitor)?
    };
    Ok((edges, Some(discounted)))
}

impl Solver<'_> {
    /// Builds the spanner by a builder's settings. The metric stays the one that the ground was prepared in.
    pub(crate) fn build(&self, builder: &Builder<'_>) -> Result<RoutedSpanner, Error> {
        builder.validate_on_ground()?;
        let monitor = builder.callback.monitor();
        let spanner = self.spanner(&GroundBuild {
            bound: builder.bound,
            tries_all_pairs: builder.algorithm == Algorithm::Naive,
            route_limit: builder.edge_limit.unwrap_or_else(|| size::default_limit(self.point_count())),
            monitor: &monitor,
        })?;
        monitor.finish()?;
        Ok(spanner)
    }
}
