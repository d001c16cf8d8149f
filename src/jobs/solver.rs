//! Running the engine on a study, whichever ground it has.

use std::ops::ControlFlow;

use super::graph::NetworkGraph;
use super::monitor::Monitor;
use super::study::Study;
use crate::crs::Ruler;
use crate::failure::Result;
use crate::layer::Column;
use crate::spanner::{self, Builder, Progress, RoutedSpanner, Spanner};

/// Builds spanners for one study, at one stretch or at several.
pub(super) struct Solver<'a> {
    study: &'a Study,
    /// The engine's graph of the ground, which the first build makes and the later ones use again.
    routed: Option<spanner::Solver<'a>>,
}

/// A spanner as the engine gives it.
pub(super) enum Solution {
    Straight(Spanner),
    Routed(RoutedSpanner),
}

impl<'a> Solver<'a> {
    pub(super) fn new(study: &'a Study) -> Self {
        Self { study, routed: None }
    }

    /// The study adds its metric, allowance and network to the builder's settings.
    pub(super) fn solve(
        &mut self,
        builder: Builder<'_>,
        on_progress: impl Fn(Progress) -> ControlFlow<()> + Send + Sync,
    ) -> Result<Solution> {
        let Study { points, ground, network, allowance, .. } = self.study;
        let mut builder =
            builder.metric(points.space.metric()).allowance(*allowance).on_progress(on_progress);
        if let Some(existing) = network {
            builder = builder.existing(&existing.network);
        }
        let explain = |error| self.study.explain(&error);
        let Some(ground) = ground.for_engine() else {
            return builder.build(&points.working).map(Solution::Straight).map_err(explain);
        };
        let routed = match &mut self.routed {
            Some(prepared) => prepared,
            unprepared => unprepared.insert(builder.solver(ground, &points.working).map_err(explain)?),
        };
        routed.build(&builder).map(Solution::Routed).map_err(explain)
    }
}

impl Solution {
    /// Gives the warnings about the points. They do not depend on the stretch.
    pub(super) fn warn(&self, study: &Study, monitor: &dyn Monitor) {
        let links = match self {
            Self::Straight(spanner) => spanner.links(),
            Self::Routed(spanner) => spanner.links(),
        };
        study.warn_of_links(links, monitor);
        study.warn_of_components(self.components(), None, monitor);
        if let Self::Routed(spanner) = self {
            study.ground.warn_of_routes(&study.points, spanner, monitor);
        }
    }

    /// The groups of points that the ground connects, largest first. Open ground lists none.
    pub(super) fn components(&self) -> &[Vec<usize>] {
        if let Self::Routed(spanner) = self { spanner.components() } else { &[] }
    }

    /// The whole routes, where they are more than the edges.
    pub(super) fn routes(&self, study: &Study) -> Option<NetworkGraph> {
        if let Self::Routed(spanner) = self { Some(NetworkGraph::of_routes(spanner, study)) } else { None }
    }

    /// `ruler` is that of the study's points, and `line_fields` are those of its ground that the sections should get.
    pub(super) fn into_graph(self, study: &Study, ruler: &Ruler, line_fields: &[Column]) -> NetworkGraph {
        match self {
            Self::Straight(spanner) => NetworkGraph::of_edges(&spanner, study, ruler),
            Self::Routed(spanner) => NetworkGraph::of_sections(&spanner, study, line_fields),
        }
    }
}
