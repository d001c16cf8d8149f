//! A ground and its points, ready for the engine.

use std::ops::ControlFlow;

use super::rasters::{RasterInput, Rasters};
use super::settings::GroundSettings;
use crate::crs::{MetricRequest, Xy};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::jobs::barriers::{BarrierInputs, Clearance, WorkingBarriers};
use crate::jobs::costs;
use crate::jobs::input::{self, Input, InputSettings};
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::{self, View};
use crate::jobs::points::Points;
use crate::jobs::settings::{Distance, Joining};
use crate::layer::{Column, Values};
use crate::spanner::{Builder, Error, Ground, Progress, RoutedSpanner};
use crate::words;

/// A ground as a front end has read it.
pub(crate) enum GroundInput {
    Streets(Input),
    Barriers(BarrierInputs),
    /// On one grid, and at least one of them.
    Rasters {
        costs: Option<RasterInput>,
        heights: Option<RasterInput>,
    },
}

enum Kind {
    /// With an id for each feature.
    Streets(WorkingNetwork, Values),
    Barriers(WorkingBarriers),
    Rasters(Rasters),
}

pub(in crate::jobs) struct PreparedGround {
    pub(in crate::jobs) points: Points,
    kind: Kind,
    pub(super) has_costs: bool,
    joining: Joining,
}

impl PreparedGround {
    pub(in crate::jobs) fn new(
        points: Input,
        ground: GroundInput,
        (input, metric): (&InputSettings, &MetricRequest),
        (joining, settings): (Joining, &GroundSettings),
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (points, kind, has_costs) = match ground {
            GroundInput::Streets(streets) => {
                let mut sources = input::settle([points, streets], input, monitor)?;
                let (points, crs) = (sources.remove(0), sources[0].crs.clone());
                let ids = sources[0].ids(settings.id_field.as_deref(), monitor)?;
                let lines = Lines::new(sources, crs, monitor)?;
                let points =
                    Points::on_network(points, lines.crs.as_ref(), &lines.vertices, metric, monitor)?;
                let costs =
                    settings.cost_field.as_deref().map(|name| costs::of_streets(&lines, name, &points.space));
                let streets = WorkingNetwork::new(lines, &points.space, joining, costs.transpose()?)?;
                (points, Kind::Streets(streets, ids), settings.cost_field.is_some())
            }
            GroundInput::Barriers(barriers) => {
                let (layers, within_count) = barriers.into_layers();
                let mut sources = input::settle([points].into_iter().chain(layers), input, monitor)?;
                let (points, barriers) =
                    WorkingBarriers::new(sources.remove(0), &sources, within_count, metric, monitor)?;
                (points, Kind::Barriers(barriers), false)
            }
            GroundInput::Rasters { costs, heights } => {
                let (points, rasters) =
                    Rasters::new(points, [costs, heights], settings.grade, input, monitor)?;
                (points, Kind::Rasters(rasters), true)
            }
        };
        Ok(Self { points, kind, has_costs, joining })
    }

    /// An allowance in the unit of the engine's costs.
    pub(in crate::jobs) fn allowance(&self, allowance: Option<Distance>) -> Result<f64> {
        let Points { space, working, source, .. } = &self.points;
        match self.kind {
            Kind::Streets(..) if self.has_costs => Distance::as_cost(allowance),
            // A cost is a length times a plain number.
            Kind::Rasters(_) if space.is_on_globe() => Ok(allowance.map_or(0.0, Distance::number)),
            _ => Distance::in_space(allowance, space, working),
        }
        .map_err(|failure| failure.in_file(&source.name))
    }

    pub(in crate::jobs) fn build(
        &self,
        builder: Builder<'_>,
        on_progress: impl Fn(Progress) -> ControlFlow<()> + Send + Sync,
    ) -> Result<RoutedSpanner> {
        let ground = match &self.kind {
            Kind::Streets(streets, _) => Ground::Lines(&streets.network),
            Kind::Barriers(barriers) => Ground::Barriers(&barriers.barriers),
            Kind::Rasters(rasters) => Ground::Terrain(&rasters.terrain),
        };
        let builder = builder.metric(self.points.space.metric()).on_progress(on_progress);
        builder.build_on(ground, &self.points.working).map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &Error) -> Failure {
        let of_ground = match (&self.kind, error) {
            (_, Error::Unsupported { .. }) => Some(Failure::new(error).cure(Cure::UseDefaultAlgorithm)),
            (Kind::Streets(streets, _), _) => streets.lines.explain(error),
            (Kind::Barriers(barriers), _) => barriers.explain(error),
            (Kind::Rasters(rasters), Error::CostsTooUneven) => Some(Failure::new(error).in_file(&rasters.name).cure(
                "mark impassable cells as no data, with `gdal_translate -a_nodata`, and not by a huge value",
            )),
            (Kind::Rasters(rasters), Error::InvalidTerrain { .. }) => {
                Some(Failure::new(error).in_file(&rasters.name).cure("check its no-data value, and the costs of its classes"))
            }
            (Kind::Rasters(_), _) => None,
        };
        of_ground.unwrap_or_else(|| self.points.explain(error))
    }

    /// From the engine's coordinates to those of the points' layer.
    pub(super) fn in_own_crs(&self, working: &[Xy]) -> Vec<Xy> {
        match &self.kind {
            Kind::Streets(streets, _) => {
                self.points.reprojection.backward(&streets.spots(working, &self.points.space))
            }
            Kind::Barriers(_) | Kind::Rasters(_) => self.points.unproject(working),
        }
    }

    /// What keeps lines out of any barriers in other coordinates than the engine's.
    pub(super) fn clearance(&self) -> Option<Clearance> {
        if let Kind::Barriers(barriers) = &self.kind { Some(barriers.clearance(&self.points)) } else { None }
    }

    /// The id of each line's feature, if the ground has lines.
    pub(super) fn line_ids(&self, lines: impl Iterator<Item = Option<usize>>) -> Option<Values> {
        let Kind::Streets(streets, ids) = &self.kind else { return None };
        Some(ids.take(lines.map(|line| Some(streets.lines.origins[line?].feature))))
    }

    /// Warns of points that are far from the ground, and of points that it does not connect. Neither depends on
    /// the stretch.
    pub(in crate::jobs) fn warn(&self, spanner: &RoutedSpanner, monitor: &dyn Monitor) -> Result<()> {
        let (points, links) = (&self.points, spanner.links());
        let feet = self.in_own_crs(&links.iter().map(|link| link.foot()).collect::<Vec<_>>());
        let pairs: Vec<_> =
            links.iter().zip(points.rows.len()..).map(|(link, foot)| [link.point(), foot]).collect();
        let lengths = points.ruler(&feet)?.lengths(&pairs);
        match &self.kind {
            Kind::Streets(streets, _) => streets.warn_of_far_points(points, links, &lengths, monitor),
            Kind::Barriers(_) => WorkingBarriers::warn_of_long_links(points, links, &lengths, monitor),
            Kind::Rasters(rasters) => {
                let is_blocked = |at: &usize| {
                    let [point, foot] = [points.working[links[*at].point()], links[*at].foot()]
                        .map(|it| rasters.in_cells(it));
                    (point[0] - foot[0]).abs().max((point[1] - foot[1]).abs()) > 0.501
                };
                let blocked: Vec<_> = (0..links.len()).filter(is_blocked).collect();
                if let Some(longest) = blocked.iter().map(|&at| lengths[at]).reduce(f64::max) {
                    let features: Vec<_> = blocked.iter().map(|&at| points.rows[links[at].point()]).collect();
                    let cause = format!(
                        "{} on impassable cells, and linked to the nearest passable one, up to {} away: {}",
                        words::count(blocked.len(), "point"),
                        words::MESSAGE.length(longest, points.space.is_on_globe()),
                        points.source.name_some(&features),
                    );
                    monitor.warn(Warning::new(cause).in_file(&points.source.name));
                }
            }
        }
        self.warn_of_components(spanner.components(), monitor);
        Ok(())
    }

    fn warn_of_components(&self, components: &[Vec<usize>], monitor: &dyn Monitor) {
        let Some((_, others @ [_, ..])) = components.split_first() else { return };
        let examples: Vec<_> = others.iter().map(|component| self.points.rows[component[0]]).collect();
        let cause = format!(
            "there is no route between {} groups of points, so each has a network of its own; {} outside the \
             largest, such as {}",
            words::grouped(components.len()),
            match others.iter().map(Vec::len).sum() {
                1 => "1 point is".to_owned(),
                count => format!("{} points are", words::grouped(count)),
            },
            self.points.source.name_some(&examples),
        );
        let cures = if matches!(self.kind, Kind::Streets(..)) { self.joining.cures() } else { Vec::new() };
        monitor.warn(
            cures.into_iter().fold(Warning::new(cause).in_file(&self.points.source.name), Warning::or_cure),
        );
    }

    /// Draws on a map of the points, over the ground. `further` has the engine's other spots that it will show.
    pub(in crate::jobs) fn on_map(
        &self,
        view: &View,
        further: &[Xy],
        distinct: usize,
        names: Option<&Column>,
        paint: impl FnOnce(&draw::Map) -> Picture,
    ) -> Picture {
        let (points, positions) = (&self.points, view.positions(self.points.source.vertices()));
        let over = |ground: draw::Ground<'_>| {
            picture::on_map(points, view, &positions, distinct, names, |map| {
                paint(&draw::Map { ground: Some(ground), ..*map })
            })
        };
        match &self.kind {
            Kind::Streets(streets, _) => {
                over(draw::Ground::Lines(&picture::lines(&streets.lines, points, view)))
            }
            Kind::Barriers(barriers) => over(draw::Ground::Areas(&barriers.drawn(points, further, view))),
            Kind::Rasters(rasters) => {
                let Rasters { terrain, grid, scale, .. } = rasters;
                let in_cells = |positions: &[Xy]| {
                    let on_grid = points.reprojection.forward(view.coordinates(positions));
                    on_grid.into_iter().map(|point| rasters.in_cells(point)).collect()
                };
                let scale = scale.at(grid.origin[1] + grid.cell[1] * grid.rows as f64 / 2.0);
                over(draw::Ground::Relief(&draw::Relief {
                    size: [grid.columns, grid.rows],
                    cell: [0, 1].map(|axis| grid.cell[axis] * scale[axis]),
                    costs: terrain.costs.as_deref(),
                    heights: terrain.heights.as_deref(),
                    in_cells: &in_cells,
                }))
            }
        }
    }
}
