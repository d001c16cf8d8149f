//! A ground that is prepared once, for any number of builds.

use super::barrier_graph::BarrierGraph;
use super::cell_graph::CellGraph;
use super::greedy::{GroundBuild, add_routes};
use super::input::{Ground, cell_graph, free_space};
use super::line_graph::LineGraph;
use super::line_steps::LineSteps;
use super::network::GrowingNetwork;
use super::places::Places;
use super::routed::RoutedSpanner;
use super::searchable::Searchable;
use super::sections::Built;
use super::unit::Unit;
use crate::spanner::error::Error;
use crate::spanner::input::Metric;
use crate::spanner::network::{LineUse, Link};
use crate::spanner::progress::{Monitor, PREPARATION};

enum PreparedGraph<'g> {
    Lines(LineGraph),
    Cells(CellGraph<'g>),
    Barriers(BarrierGraph),
}

/// A ground as a graph, with points joined to it. [`Builder::solver`](crate::Builder::solver) makes one.
pub(crate) struct Solver<'g> {
    graph: PreparedGraph<'g>,
    unit: Unit,
    points: Vec<[f64; 2]>,
    places: Places,
    links: Vec<Link>,
}

impl<'g> Solver<'g> {
    pub(in crate::spanner) fn new(
        ground: Ground<'g>,
        metric: Metric,
        points: Vec<[f64; 2]>,
        monitor: &Monitor<'_>,
    ) -> Result<Self, Error> {
        let (places, links, unit, graph) = match ground {
            Ground::Lines(network) => {
                let mut steps = LineSteps::new(network, metric, &points, LineUse::Ground)?;
                let (unit, links) = (Unit::new(&steps.magnitudes())?, std::mem::take(&mut steps.links));
                let graph = LineGraph::new(steps, unit);
                (Places::new(&graph, &graph.vertices_of_points()), links, unit, PreparedGraph::Lines(graph))
            }
            Ground::Barriers(barriers) => {
                let space = free_space(barriers, metric, &points, monitor)?;
                let unit = Unit::new(&BarrierGraph::magnitudes(&space))?;
                let graph = BarrierGraph::new(space, unit);
                let places = Places::new(&graph, graph.vertices_of_points());
                (places, graph.links(), unit, PreparedGraph::Barriers(graph))
            }
            Ground::Terrain(terrain) => {
                let graph = cell_graph(terrain, metric, &points, monitor)?;
                let places = Places::new(&graph, &graph.vertex_of);
                (places, graph.links.clone(), graph.unit, PreparedGraph::Cells(graph))
            }
        };
        Ok(Self { graph, unit, points, places, links })
    }

    pub(in crate::spanner) fn point_count(&self) -> usize {
        self.points.len()
    }

    /// The greedy spanner of all the points.
    pub(in crate::spanner) fn spanner(&self, settings: &GroundBuild<'_>) -> Result<RoutedSpanner, Error> {
        settings.monitor.advance(PREPARATION)?;
        match &self.graph {
            PreparedGraph::Lines(graph) => self.spanner_on(graph, settings),
            PreparedGraph::Cells(graph) => self.spanner_on(graph, settings),
            PreparedGraph::Barriers(graph) => self.spanner_on(graph, settings),
        }
    }

    fn spanner_on(
        &self,
        ground: &impl Searchable,
        settings: &GroundBuild<'_>,
    ) -> Result<RoutedSpanner, Error> {
        let Self { unit, points, places, links, .. } = self;
        let network = &mut GrowingNetwork::new(ground, places);
        let routes = add_routes(ground, places, *unit, settings, network)?;
        Ok(Built { ground, places, network, points }.result(&routes, links.clone()))
    }
}
