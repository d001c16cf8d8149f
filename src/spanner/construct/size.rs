//! How many edges to expect.

use super::naive;
use crate::spanner::bound::Bound;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::network::Instance;
use crate::spanner::progress::Callback;

const SAMPLE_SIZE: usize = 100;
const SAMPLE_COUNT: usize = 5;
/// Beyond these, a build would fill the memory or take days. A thousand points never reach them.
const MAX_EDGES_PER_POINT: usize = 500;
const MAX_EDGES: usize = 100_000_000;
/// A build is refused only if the estimate is this many times the limit, since the estimate is rough.
const ESTIMATE_TOLERANCE: f64 = 1.2;

pub(in crate::spanner) fn default_limit(point_count: usize) -> usize {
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
    let count = instance.places().count();
    let if_uniform = count as f64 * usual_degree(bound.stretch).min(count as f64 - 1.0) / 2.0;
    let most = ESTIMATE_TOLERANCE * edge_limit as f64;
    // Small builds, and those that a network already serves, are stopped when they reach the limit.
    if if_uniform <= most || count <= SAMPLE_SIZE || !instance.given.is_empty() {
        return Ok(());
    }
    let estimate = if_uniform * share_of_uniform(&instance.points, bound)?.min(1.0);
    if estimate > most { Err(Error::TooManyEdges { limit: edge_limit }) } else { Ok(()) }
}

/// How many edges these points need besides a tree, as a share of what uniform points need without an allowance.
/// Points along a line or a curve need few at any stretch.
///
/// Nearly all edges are short, so the samples are groups of neighbours. Those are consecutive in tree order.
fn share_of_uniform<P: Point>(points: &[P], bound: Bound) -> Result<f64, Error> {
    let extra_edges = |coordinates: Vec<[f64; 2]>, bound: Bound| {
        let sample = Instance::<P>::of_points(coordinates)?;
        let edges = naive::edges(&sample, bound, usize::MAX, &Callback::default().monitor())?;
        Ok::<_, Error>((edges.len() + 1 - sample.points.len()) as f64)
    };
    let mut total = 0.0;
    for sample in 0..SAMPLE_COUNT {
        let start = (points.len() - SAMPLE_SIZE) * (2 * sample + 1) / (2 * SAMPLE_COUNT);
        total +=
            extra_edges(points[start..][..SAMPLE_SIZE].iter().map(|it| it.coordinates()).collect(), bound)?;
    }
    // The minimal standard generator of Park and Miller gives the same uniform points in every run.
    let mut state = 1_u64;
    let mut random = || {
        state = state * 16_807 % 2_147_483_647;
        state as f64 / 2_147_483_647.0
    };
    let uniform = (0..SAMPLE_SIZE).map(|_| [random(), random()]).collect();
    Ok(total / SAMPLE_COUNT as f64 / extra_edges(uniform, Bound { allowance: 0.0, ..bound })?)
}
