//! How many edges to expect.

use super::naive;
use crate::spanner::Error;
use crate::spanner::geometry::Point;
use crate::spanner::network::Scene;
use crate::spanner::progress::Callback;

const SAMPLE_SIZE: usize = 150;

/// Beyond these, a build would fill the memory or take days. A thousand points never reach them.
pub(super) fn default_limit(point_count: usize) -> usize {
    point_count.saturating_mul(500).min(100_000_000)
}

/// The mean degree of the greedy spanner of many uniform points, fitted to builds from t = 1.001 to 2.
pub(super) fn usual_degree(stretch: f64) -> f64 {
    (2.8 / (stretch - 1.0).sqrt()).max(2.0)
}

/// Refuses a build that would pass the limit, before it fills the memory.
pub(super) fn forecast<P: Point>(scene: &Scene<P>, stretch: f64, edge_limit: usize) -> Result<(), Error> {
    let expected = |count: usize| count as f64 * usual_degree(stretch).min(count as f64 - 1.0) / 2.0;
    let count = scene.places().count();
    // Small builds, and those that a network already serves, are stopped when they reach the limit.
    if expected(count) <= 1.5 * edge_limit as f64 || count <= SAMPLE_SIZE || !scene.given.is_empty() {
        return Ok(());
    }
    // Points along a line need few edges at any stretch, so a sample must bear the estimate out.
    let sample = scene.points.iter().step_by(count / SAMPLE_SIZE).map(|point| point.coordinates());
    let sample = Scene::<P>::of_points(sample.collect())?;
    let edges = naive::edges(&sample, stretch, usize::MAX, &Callback::default().monitor())?;
    let spread_out =
        edges.len() as f64 > (expected(sample.points.len()) / 4.0).max(sample.points.len() as f64);
    if spread_out { Err(Error::TooManyEdges { limit: edge_limit }) } else { Ok(()) }
}
