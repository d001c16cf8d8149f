//! How many edges to expect.

use super::naive;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::network::Instance;
use crate::spanner::progress::Callback;

const SAMPLE_SIZE: usize = 150;
/// Beyond these, a build would fill the memory or take days. A thousand points never reach them.
const MAX_EDGES_PER_POINT: usize = 500;
const MAX_EDGES: usize = 100_000_000;
/// A build is refused only if the estimate is this many times the limit, since the estimate is rough.
const ESTIMATE_TOLERANCE: f64 = 1.5;
/// A sample confirms the estimate if it has at least this share of the edges that are expected of it.
const CONFIRMING_SHARE: f64 = 0.25;

pub(super) fn default_limit(point_count: usize) -> usize {
    point_count.saturating_mul(MAX_EDGES_PER_POINT).min(MAX_EDGES)
}

/// The mean degree of the greedy spanner of many uniform points, fitted to builds from t = 1.001 to 2.
pub(super) fn usual_degree(stretch: f64) -> f64 {
    (2.8 / (stretch - 1.0).sqrt()).max(2.0)
}

/// Refuses a build that would pass the limit, before it fills the memory.
pub(super) fn refuse_if_too_large<P: Point>(
    instance: &Instance<P>,
    bound: Bound,
    edge_limit: usize,
) -> Result<(), Error> {
    let expected = |count: usize| count as f64 * usual_degree(bound.stretch).min(count as f64 - 1.0) / 2.0;
    let count = instance.places().count();
    // Small builds, and those that a network or an allowance already serves, are stopped when they reach
    // the limit.
    if expected(count) <= ESTIMATE_TOLERANCE * edge_limit as f64
        || count <= SAMPLE_SIZE
        || !instance.given.is_empty()
        || bound.allowance > 0.0
    {
        return Ok(());
    }
    // Points along a line need few edges at any stretch, so a sample must confirm the estimate.
    let sample = instance.points.iter().step_by(count / SAMPLE_SIZE).map(|point| point.coordinates());
    let sample = Instance::<P>::of_points(sample.collect())?;
    let edges = naive::edges(&sample, bound, usize::MAX, &Callback::default().monitor())?;
    let is_confirmed = edges.len() as f64
        > (expected(sample.points.len()) * CONFIRMING_SHARE).max(sample.points.len() as f64);
    if is_confirmed { Err(Error::TooManyEdges { limit: edge_limit }) } else { Ok(()) }
}
