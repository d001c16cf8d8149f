//! Terrain: a grid of heights and costs, across whose cells routes run.

mod burn;
mod cover;
mod grid;
mod inputs;
mod measures;
mod settings;
mod warnings;

pub(crate) use cover::CellClasses;
use cover::Cover;
use grid::Grid;
pub(crate) use inputs::{LayerCosts, RasterInput, TerrainInputs};
pub(crate) use settings::{Grade, Neighbours};

use super::interface::{Ground, Paint};
use crate::crs::{Crs, GridScale, Space, Xy};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result, Role, Warning};
use crate::jobs::barriers::{Clearance, WorkingBarriers};
use crate::jobs::classes::ClassTotals;
use crate::jobs::doubts;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::View;
use crate::jobs::points::Points;
use crate::jobs::settings::Distance;
use crate::jobs::source::Source;
use crate::layer::Column;
use crate::spanner::{self, Error, Link, RoutedSpanner, Section, Terrain};

pub(super) struct Rasters {
    /// The files of heights and costs, as messages name them.
    name: String,
    terrain: Terrain,
    grid: Grid,
    classes: Option<CellClasses>,
    barriers: Option<WorkingBarriers>,
    /// The cells that are passable although something impassable lies in them, in rising order.
    opened: Vec<u32>,
    has_most_neighbours: bool,
}

impl Rasters {
    /// The points move to the CRS of the grid. `layers` are those that the inputs gave up, and then any barriers.
    pub(super) fn prepare(
        mut source: Source,
        mut inputs: TerrainInputs,
        layers: &[Source],
        skip_invalid: bool,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let of_role = |roles: &[Role]| {
            let count = layers.iter().filter(|layer| roles.contains(&layer.role)).count();
            &layers[layers.iter().position(|layer| roles.contains(&layer.role)).unwrap_or(0)..][..count]
        };
        let (with_costs, barriers) = (of_role(&[Role::Cost]), of_role(&[Role::Within, Role::Avoid]));
        let mut names: Vec<_> = inputs
            .rasters()
            .map(|it| it.name.as_str())
            .chain(with_costs.iter().map(|it| it.name.as_str()))
            .collect();
        names.dedup();
        let name = names.join(", ");

        // 1. Settle the grid.
        let grid = match inputs.rasters().next() {
            Some(first) => {
                let grid = Grid::of(&first.raster, layers[0].crs.as_ref());
                doubts::warn_of_swapped_axes_in(&source, &layers[0], grid.region().window, monitor);
                grid
            }
            None => Grid::around(&source, with_costs, inputs.cell_size)?,
        };
        grid.refuse_or_skip_outside(
            inputs.rasters().next().map_or(&name, |first| &first.name),
            &mut source,
            skip_invalid,
            monitor,
        )?;

        // 2. Give its cells their costs and heights.
        let mut cover = Cover::new(&grid);
        for input in std::mem::take(&mut inputs.costs) {
            // The first layer stands for the rasters that declare its CRS or none.
            let other = input
                .raster
                .crs
                .as_ref()
                .filter(|&label| grid.crs.is_some() && Some(label) != layers[0].layer.crs.as_ref());
            let other =
                other.map(Crs::from_label).transpose().map_err(|failure| failure.in_file(&input.name))?;
            cover.add_raster(input, other.as_ref().or(grid.crs.as_ref()), monitor)?;
        }
        for (layer, settings) in with_costs.iter().zip(&inputs.layer_costs) {
            cover.add_layer(layer, settings, monitor)?;
        }
        let ((costs, classes, mut opened), mut terrain) =
            (cover.finish(), with_steps(grid.terrain(), &inputs));
        if let Some(costs) = costs {
            terrain = terrain.costs(costs);
        }
        if let Some(mut heights) = inputs.heights {
            heights.raster.keep_columns(grid.size[0]);
            opened.append(&mut heights.raster.partly_empty);
            terrain = terrain.heights(in_metres(heights, grid.scale, monitor));
        }
        opened.sort_unstable();

        // 3. Bring the barriers and the points onto it.
        let barriers = (!barriers.is_empty())
            .then(|| WorkingBarriers::in_region(barriers, &grid.region(), monitor))
            .transpose()?;
        if let Some(barriers) = &barriers {
            terrain = terrain.barriers(barriers.barriers.clone());
        }
        let crs = grid.crs.as_ref();
        let mut points =
            Points::new(source, crs, monitor, |places, warnings| Ok(Space::of_grid(crs, places, warnings)))?;
        let has_most_neighbours = inputs.neighbours == Some(Neighbours::MOST);
        let rasters = Self { name, terrain, grid, classes, barriers, opened, has_most_neighbours };
        rasters.wrap(&mut points.working);
        Ok((points, rasters))
    }
}

/// Applies the settings that say which steps there are, and what a grade costs.
fn with_steps(mut terrain: Terrain, inputs: &TerrainInputs) -> Terrain {
    if let Some(Grade(grade)) = inputs.grade {
        terrain = terrain.grade(grade);
    }
    if let Some(Grade(grade)) = inputs.max_grade {
        terrain = terrain.max_grade(grade);
    }
    if let Some(Neighbours(count)) = inputs.neighbours {
        terrain = terrain.neighbours(count);
    }
    if inputs.crosses_corners { terrain.cross_corners() } else { terrain }
}

impl Ground for Rasters {
    fn for_engine(&self) -> Option<spanner::Ground<'_>> {
        Some(spanner::Ground::Terrain(&self.terrain))
    }

    fn has_costs(&self) -> bool {
        true
    }

    fn allowance(&self, allowance: Option<Distance>, points: &Points) -> Result<f64> {
        // A cost is a length in metres times a plain number, so metres need no conversion.
        if points.space.is_on_globe() {
            return Ok(allowance.map_or(0.0, Distance::number));
        }
        Distance::in_space(allowance, &points.space, &points.working)
    }

    fn wrap(&self, working: &mut [Xy]) {
        working.iter_mut().for_each(|spot| *spot = self.grid.wrapped(*spot));
    }

    fn section_fields(&self, sections: &[Section]) -> Vec<Column> {
        self.grades_and_climbs(sections)
    }

    fn class_totals(&self, sections: &[Section], lengths: &[f64]) -> ClassTotals {
        self.totals_by_class(sections, lengths)
    }

    fn level_costs(&self, network: &WorkingNetwork, existing_cost: Option<f64>) -> Vec<Option<f64>> {
        self.level_costs_of(network, existing_cost)
    }

    fn clearance(&self) -> Option<Clearance> {
        self.barriers.as_ref().map(WorkingBarriers::clearance)
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        let cure = match error {
            Error::CostsTooUneven => {
                Cure::DeclareNoData("VALUE".to_owned()).when("if a huge value marks impassable cells")
            }
            Error::InvalidTerrain { .. } if self.barriers.is_some() => {
                "check its no-data value, the costs of its classes, and which layers are to stay within and which to avoid".into()
            }
            Error::InvalidTerrain { .. } => "check its no-data value, and the costs of its classes".into(),
            _ => return self.barriers.as_ref()?.explain(error),
        };
        Some(Failure::new(error).in_file(&self.name).cure(cure))
    }

    fn warn_of_links(&self, points: &Points, links: &[Link], lengths: &[f64], monitor: &dyn Monitor) {
        self.warn_of_blocked_points(points, links, lengths, monitor);
    }

    fn warn_of_routes(&self, points: &Points, spanner: &RoutedSpanner, monitor: &dyn Monitor) {
        self.warn_of_parted_groups(points, spanner.components(), monitor);
        self.warn_of_large_cells(points, spanner, monitor);
        self.warn_of_cells_crossed(points, spanner, monitor);
        points.warn_of_distortion_along(spanner.sections().iter().map(Section::vertices), monitor);
    }

    fn warn_of_network(&self, points: &Points, network: &WorkingNetwork, monitor: &dyn Monitor) {
        self.warn_of_impassable_lines(network, monitor);
        self.barriers
            .iter()
            .for_each(|barriers| barriers.warn_of_lines_inside(&network.lines, &network.working, monitor));
        points.warn_of_distortion_along(network.lines.polylines.split(&network.working), monitor);
    }

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        let in_cells = |positions: &[Xy]| {
            let on_grid = points.reprojection.forward(view.coordinates(positions));
            on_grid.into_iter().map(|point| self.grid.in_cells(point)).collect()
        };
        let with_barriers = self.terrain.costs_with_barriers();
        paint(Some(draw::Ground::Relief(&draw::Relief {
            size: self.grid.size,
            cell: self.grid.sides(),
            costs: with_barriers.as_deref().or(self.terrain.costs.as_deref()),
            heights: self.terrain.heights.as_deref(),
            in_cells: &in_cells,
        })))
    }
}

fn in_metres(
    RasterInput { name, raster, .. }: RasterInput,
    scale: GridScale,
    monitor: &dyn Monitor,
) -> Vec<f64> {
    let mut heights = raster.values;
    match raster.metres_per_value {
        Some(metres) => heights.iter_mut().for_each(|height| *height *= metres),
        None if scale.has_other_unit() => monitor.warn(
            Warning::new("the heights have no unit and are taken as metres, although the coordinates are not in metres")
                .in_file(name)
                .cure(Cure::NameHeightUnit),
        ),
        None => {}
    }
    heights
}
