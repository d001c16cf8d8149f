//! The kinds of ground, and the steps of a build on one.

use super::barrier_graph::BarrierGraph;
use super::cell_graph::CellGraph;
use super::greedy::{self, GroundBuild};
use super::line_graph::LineGraph;
use super::line_steps::LineSteps;
use super::places::Places;
use super::routed::RoutedSpanner;
use super::searchable::Searchable;
use super::sections::Built;
use super::terrain::Terrain;
use super::unit::Unit;
use crate::spanner::barriers::{Barriers, FreeSpace};
use crate::spanner::error::Error;
use crate::spanner::input::Metric;
use crate::spanner::network::{LineUse, Link, Network};
use crate::spanner::progress::{Monitor, PREPARATION};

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

pub(in crate::spanner) fn build(
    ground: Ground<'_>,
    metric: Metric,
    points: &[[f64; 2]],
    settings: &GroundBuild<'_>,
) -> Result<RoutedSpanner, Error> {
    match ground {
        Ground::Lines(network) => {
            let mut steps = LineSteps::new(network, metric, points, LineUse::Ground)?;
            let (unit, links) = (Unit::new(&steps.magnitudes())?, std::mem::take(&mut steps.links));
            let graph = LineGraph::new(steps, unit);
            build_on_graph(&graph, unit, &graph.vertices_of_points(), points, links, settings)
        }
        Ground::Terrain(_) if metric != Metric::Plane => Err(Error::Unsupported {
            reason: "a terrain is measured by its own scale, and not on the sphere",
        }),
        Ground::Barriers(barriers) => {
            let space = free_space(barriers, metric, points, settings.monitor)?;
            let unit = Unit::new(&BarrierGraph::magnitudes(&space))?;
            let graph = BarrierGraph::new(space, unit);
            build_on_graph(&graph, unit, graph.vertices_of_points(), points, graph.links(), settings)
        }
        Ground::Terrain(terrain) => {
            let graph = CellGraph::new(terrain, points)?;
            build_on_graph(&graph, graph.unit, &graph.vertex_of, points, graph.links.clone(), settings)
        }
    }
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

fn build_on_graph(
    ground: &impl Searchable,
    unit: Unit,
    vertex_of_point: &[u32],
    points: &[[f64; 2]],
    links: Vec<Link>,
    settings: &GroundBuild<'_>,
) -> Result<RoutedSpanner, Error> {
    let places = &Places::new(ground, vertex_of_point);
    settings.monitor.advance(PREPARATION)?;
    let (routes, network) = greedy::routes(ground, places, unit, settings)?;
    Ok(Built { ground, places, network: &network, points }.result(&routes, links))
}
