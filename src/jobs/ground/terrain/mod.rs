//! Terrain: rasters of costs and heights, across whose cells routes run.

mod grid;
mod inputs;
mod settings;
mod warnings;

use grid::Grid;
pub(crate) use inputs::{RasterInput, TerrainInputs};
use rayon::prelude::*;
pub(crate) use settings::{ClassCosts, Grade, Neighbours};

use super::interface::{Ground, Paint};
use crate::crs::{Crs, GridScale, Space, Xy};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::jobs::monitor::Monitor;
use crate::jobs::picture::View;
use crate::jobs::points::Points;
use crate::jobs::settings::Distance;
use crate::jobs::source::Source;
use crate::layer::{Column, Values};
use crate::spanner::{self, Error, Link, Profiler, RoutedSpanner, Section, Terrain};

pub(super) struct Rasters {
    name: String,
    terrain: Terrain,
    grid: Grid,
    /// The cells that are passable only because they were merged with passable ones, in rising order.
    opened: Vec<u32>,
    has_most_neighbours: bool,
}

impl Rasters {
    /// The points move to `crs`, which is that of the rasters.
    pub(super) fn prepare(
        mut source: Source,
        crs: Option<&Crs>,
        inputs: TerrainInputs,
        skip_invalid: bool,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let grid = Grid::of(&inputs.leading().ok_or_else(|| Failure::new("no raster"))?.raster, crs);
        let name = inputs.rasters().map(|input| input.name.as_str()).collect::<Vec<_>>().join(", ");
        grid.refuse_or_skip_outside(&name, &mut source, crs, skip_invalid, monitor)?;

        let TerrainInputs { mut costs, mut heights, grade, max_grade, neighbours, crosses_corners } = inputs;
        let (mut terrain, mut opened) = (grid.terrain(), Vec::new());
        for RasterInput { raster, .. } in costs.iter_mut().chain(&mut heights) {
            raster.keep_columns(grid.size[0]);
            opened.append(&mut raster.partly_empty);
        }
        opened.sort_unstable();
        if let Some(costs) = costs {
            terrain = terrain.costs(costs.raster.values);
        }
        if let Some(heights) = heights {
            terrain = terrain.heights(in_metres(heights, grid.scale, monitor));
        }
        if let Some(Grade(grade)) = grade {
            terrain = terrain.grade(grade);
        }
        if let Some(Grade(grade)) = max_grade {
            terrain = terrain.max_grade(grade);
        }
        if let Some(Neighbours(count)) = neighbours {
            terrain = terrain.neighbours(count);
        }
        if crosses_corners {
            terrain = terrain.cross_corners();
        }
        let rasters =
            Self { name, terrain, grid, opened, has_most_neighbours: neighbours == Some(Neighbours::MOST) };

        let mut points =
            Points::new(source, crs, monitor, |places, warnings| Ok(Space::of_grid(crs, places, warnings)))?;
        rasters.wrap(&mut points.working);
        Ok((points, rasters))
    }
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
        let Some(Ok(profiler)) = self.terrain.heights.as_ref().map(|_| Profiler::new(&self.terrain)) else {
            return Vec::new();
        };
        let measure = |section: &Section| {
            // A link counts as level, wherever it runs.
            if section.is_link() {
                return (None, None);
            }
            let (mut steepest, mut climb) = (0.0f64, 0.0);
            profiler.follow(section.vertices(), |crossing| {
                (steepest, climb) = (steepest.max(crossing.grade), climb + crossing.grade * crossing.length);
            });
            // Without the last digits, a section of exactly the greatest grade does not seem to exceed it.
            (Some((steepest * 1e8).round() / 1e6), Some(climb))
        };
        let (grades, climbs): (Vec<_>, Vec<_>) = sections.par_iter().map(measure).unzip();
        let column =
            |name, values: Vec<Option<f64>>| Column::new(name, Values::Real(values.into_iter().collect()));
        vec![column("max_grade", grades), column("climb", climbs)]
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        let cure = match error {
            Error::CostsTooUneven => {
                Cure::DeclareNoData("VALUE".to_owned()).when("if a huge value marks impassable cells")
            }
            Error::InvalidTerrain { .. } => "check its no-data value, and the costs of its classes".into(),
            _ => return None,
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

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        let in_cells = |positions: &[Xy]| {
            let on_grid = points.reprojection.forward(view.coordinates(positions));
            on_grid.into_iter().map(|point| self.grid.in_cells(point)).collect()
        };
        paint(Some(draw::Ground::Relief(&draw::Relief {
            size: self.grid.size,
            cell: self.grid.sides(),
            costs: self.terrain.costs.as_deref(),
            heights: self.terrain.heights.as_deref(),
            in_cells: &in_cells,
        })))
    }
}

fn in_metres(RasterInput { name, raster }: RasterInput, scale: GridScale, monitor: &dyn Monitor) -> Vec<f64> {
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
