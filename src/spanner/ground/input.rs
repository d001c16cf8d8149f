//! The kinds of ground.

use super::cell_graph::CellGraph;
use super::terrain::Terrain;
use crate::spanner::barriers::{Barriers, FreeSpace};
use crate::spanner::error::Error;
use crate::spanner::input::Metric;
use crate::spanner::network::Network;
use crate::spanner::progress::Monitor;

/// Where routes may run, and what they cost.
///
/// A point that is not on the ground joins it by a straight [link](Link), which counts in its trips.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Ground<'a> {
    /// Along lines such as streets, in both directions. A link leads to the nearest spot on them.
    Lines(&'a Network),
    /// Across the cells of a raster. A link leads to the centre of the nearest passable cell, at that cell's
    /// cost. The metric must be the plane: for longitude and latitude, see [`Terrain::scale`].
    Terrain(&'a Terrain),
    /// Straight, but round barriers. A link leads to the nearest free spot. The metric must be the plane.
    Barriers(&'a Barriers),
}

pub(in crate::spanner) fn free_space(
    barriers: &Barriers,
    metric: Metric,
    points: &[[f64; 2]],
    monitor: &Monitor<'_>,
) -> Result<FreeSpace, Error> {
    if metric != Metric::Plane {
        return Err(Error::Unsupported { reason: "barriers must lie in a plane" });
    }
    FreeSpace::new(barriers, points, || monitor.poll())
}

pub(in crate::spanner) fn cell_graph<'a>(
    terrain: &'a Terrain,
    metric: Metric,
    points: &[[f64; 2]],
    monitor: &Monitor<'_>,
) -> Result<CellGraph<'a>, Error> {
    if metric != Metric::Plane {
        return Err(Error::Unsupported {
            reason: "a terrain is measured by its own scale, and not on the sphere",
        });
    }
    CellGraph::new(terrain, points, || monitor.poll())
}
