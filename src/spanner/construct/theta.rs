//! The Θ-graph: each point is joined, in each of k equal cones around it, to the point that is nearest
//! along the cone's axis.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use crate::spanner::error::Error;
use crate::spanner::geometry::{Bounds, PlanePoint, Point};
use crate::spanner::network::Instance;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;

/// The cones are rotated by an arbitrary angle, so that the rows of a grid do not lie on their borders.
const ROTATION: f64 = 0.123_456_789;
const POINTS_PER_REPORT: usize = 256;
/// The share of a build's progress that the cones make.
const PROGRESS: f64 = 0.9;
/// Keeps an m that is whole, as it is for t = 2, from being rounded up to the next.
const CONE_ROUNDING: f64 = 1e-9;

/// With k = 4m + 2 cones the stretch is at most 1 + 2 sin(π / k), so six give 2.
fn cone_count(stretch: f64) -> usize {
    let least = PI / ((stretch - 1.0) / 2.0).min(0.5).asin();
    (((least - 2.0) / 4.0 - CONE_ROUNDING).ceil() as usize).saturating_mul(4).saturating_add(2)
}

pub(super) fn edges(
    instance: &Instance<PlanePoint>,
    stretch: f64,
    edge_limit: usize,
    monitor: &Monitor<'_>,
) -> Result<Vec<Pair>, Error> {
    let (points, cones) = (&instance.points, cone_count(stretch));
    // Nearly every cone gives an edge, which the other end may give too.
    if points.len().saturating_mul(cones) / 2 > edge_limit {
        return Err(Error::TooManyEdges { limit: edge_limit });
    }
    let direction = |cone: f64| {
        let (sin, cos) = (ROTATION + TAU * cone / cones as f64).sin_cos();
        [cos, sin]
    };
    let vertices: Vec<u32> = (0..points.len() as u32).collect();
    let batches = vertices.par_chunks(POINTS_PER_REPORT).map(|batch| {
        let mut pairs = Vec::new();
        for cone in 0..cones {
            let [start, axis, end] =
                [cone as f64, cone as f64 + 0.5, ((cone + 1) % cones) as f64].map(direction);
            let cone = Cone { axis, inward: [[-start[1], start[0]], [end[1], -end[0]]] };
            for &from in batch {
                let to = cone.nearest(instance, points[from as usize]);
                pairs.extend(to.map(|to| Pair::new(points, from.min(to), from.max(to))));
            }
            monitor.advance(PROGRESS * batch.len() as f64 / (points.len() * cones) as f64)?;
        }
        Ok(pairs)
    });
    let mut pairs = batches.collect::<Result<Vec<_>, Error>>()?.concat();
    pairs.par_sort_unstable_by_key(|pair| (pair.from, pair.to));
    pairs.dedup_by_key(|pair| (pair.from, pair.to));
    if pairs.len() > edge_limit { Err(Error::TooManyEdges { limit: edge_limit }) } else { Ok(pairs) }
}

struct Cone {
    axis: PlanePoint,
    /// The normals of the two borders. The first border belongs to the cone, the second to the next one.
    inward: [PlanePoint; 2],
}

impl Cone {
    fn nearest(&self, instance: &Instance<PlanePoint>, apex: PlanePoint) -> Option<u32> {
        // A lower bound on the distance along the axis, of the points of a box that are in the cone.
        let least_in = |bounds: &Bounds<PlanePoint>| {
            let furthest = |toward: PlanePoint| {
                let corner =
                    |axis: usize| if toward[axis] > 0.0 { bounds.high[axis] } else { bounds.low[axis] };
                PlanePoint::from_fn(corner).minus(apex).dot(toward)
            };
            let overlaps = furthest(self.inward[0]) >= 0.0 && furthest(self.inward[1]) > 0.0;
            if overlaps { -furthest(self.axis.times(-1.0)) } else { f64::INFINITY }
        };
        let bound = |node: usize| least_in(&instance.tree.nodes[node].bounds);
        let cost = |vertex: usize| least_in(&Bounds::at(instance.points[vertex]));
        instance.tree.minimise(f64::INFINITY, bound, cost).map(|vertex| vertex as u32)
    }
}
