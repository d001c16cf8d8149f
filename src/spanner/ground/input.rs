//! The kinds of ground, and the steps of a build on one.

use super::cell_graph::CellGraph;
use super::graph::GroundGraph;
use super::greedy::{self, GroundBuild};
use super::line_graph::LineGraph;
use super::line_steps::LineSteps;
use super::places::Places;
use super::routed::RoutedSpanner;
use super::sections::Built;
use super::terrain::Terrain;
use super::unit::Unit;
use crate::spanner::error::Error;
use crate::spanner::input::Metric;
use crate::spanner::network::{LineUse, Link, Network};
use crate::spanner::progress::PREPARATION;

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
        Ground::Terrain(terrain) => {
            let graph = CellGraph::new(terrain, points)?;
            build_on_graph(&graph, graph.unit, &graph.vertex_of, points, graph.links.clone(), settings)
        }
    }
}

fn build_on_graph(
    ground: &impl GroundGraph,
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
