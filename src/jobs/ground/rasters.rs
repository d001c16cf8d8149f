//! Rasters of costs and heights made ready for the engine.

use super::settings::Grade;
use crate::crs::{self, Crs, GridScale, Reprojection, Space, Xy};
use crate::failure::{Cure, Failure, Result, Role, Warning};
use crate::jobs::input::{self, Input, InputSettings};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::source::Source;
use crate::layer::{Geometry, Layer, Raster, Shape};
use crate::spanner::Terrain;
use crate::words;

/// A raster as a front end has read it.
pub(crate) struct RasterInput {
    /// What messages call it, such as its file's name.
    pub(crate) name: String,
    pub(crate) raster: Raster,
}

pub(super) struct Rasters {
    pub(super) name: String,
    pub(super) terrain: Terrain,
    /// The grid, without its values.
    pub(super) grid: Raster,
    pub(super) scale: GridScale,
}

impl Rasters {
    /// Also brings the points into the rasters' coordinates. The two are on one grid, and at least one is there.
    pub(super) fn new(
        points: Input,
        [costs, heights]: [Option<RasterInput>; 2],
        grade: Option<Grade>,
        settings: &InputSettings,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let inputs = || costs.iter().chain(&heights);
        let first = inputs()
            .min_by_key(|input| input.raster.crs.is_none())
            .ok_or_else(|| Failure::new("no raster"))?;
        let grid = Raster { values: Vec::new(), crs: first.raster.crs.clone(), ..first.raster };
        let name = inputs().map(|input| input.name.as_str()).collect::<Vec<_>>().join(", ");

        let mut sources = input::settle([points, crs_as_input(&first.name, &grid)], settings, monitor)?;
        let (crs, mut source) = (sources.remove(1).crs, sources.remove(0));
        let scale = GridScale::of(crs.as_ref());
        let mut terrain =
            Terrain::new([grid.columns, grid.rows], grid.origin, grid.cell).scale(|y| scale.at(y));
        if let Some(Grade(grade)) = grade {
            terrain = terrain.grade(grade);
        }
        if let Some(costs) = costs {
            terrain = terrain.costs(costs.raster.values);
        }
        if let Some(heights) = heights {
            terrain = terrain.heights(in_metres(heights, scale, monitor));
        }
        let rasters = Self { name, terrain, grid, scale };

        rasters.refuse_or_skip_outside(&mut source, crs.as_ref(), settings.skip_invalid, monitor)?;
        let mut points = Points::new(source, crs.as_ref(), monitor, |places, warnings| {
            Ok(Space::of_grid(crs.as_ref(), places, warnings))
        })?;
        points.working.iter_mut().for_each(|point| *point = rasters.wrapped(*point));
        Ok((points, rasters))
    }

    /// The columns and rows from the grid's origin to a point in its CRS.
    pub(super) fn in_cells(&self, point: Xy) -> Xy {
        let point = self.wrapped(point);
        [0, 1].map(|axis| (point[axis] - self.grid.origin[axis]) / self.grid.cell[axis])
    }

    /// The same spot with the longitude that is nearest to the grid, which may count from 0 to 360.
    fn wrapped(&self, [x, y]: Xy) -> Xy {
        let middle = self.grid.origin[0] + self.grid.cell[0] * self.grid.columns as f64 / 2.0;
        let turn = self.scale.full_turn().filter(|turn| (x - middle).abs() > turn / 2.0);
        [turn.map_or(x, |turn| x - turn * ((x - middle) / turn).round()), y]
    }

    fn refuse_or_skip_outside(
        &self,
        source: &mut Source,
        crs: Option<&Crs>,
        skip: bool,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        // Any warning comes again when the points are brought over for good.
        let reprojection = Reprojection::new(source.crs.as_ref(), crs, &[], &mut Default::default())
            .map_err(|failure| failure.in_file(&source.name))?;
        let size = [self.grid.columns, self.grid.rows];
        let is_inside = |point: Xy| {
            let mut cells = self.in_cells(point).into_iter().zip(size);
            crs::is_finite(point) && cells.all(|(at, size)| (-1e-7..size as f64 + 1e-7).contains(&at))
        };
        let (geometry, moved) = (&source.layer.geometry, reprojection.forward(source.vertices().to_vec()));
        let mut features: Vec<_> =
            (0..moved.len()).filter(|&at| !is_inside(moved[at])).map(|at| geometry.feature_of(at)).collect();
        features.dedup();
        if features.is_empty() {
            return Ok(());
        }
        let located = geometry.len() - source.skipped();
        let cause = format!(
            "{} of {} {} off {}: {}",
            words::grouped(features.len()),
            words::count(located, "feature"),
            if features.len() == 1 { "is" } else { "are" },
            self.name,
            source.name_some(&features),
        );
        let failure = Failure::new(cause).in_file(&source.name);
        if features.len() == located {
            return Err(failure.cure(CHECK_SYSTEMS));
        }
        if !skip {
            return Err(failure.cure("use a raster that covers them").or_cure(Cure::SkipInvalid));
        }
        monitor.warn(failure.cure("they are left out"));
        let kept =
            (0..geometry.len()).map(|feature| features.binary_search(&feature).is_err().then_some(feature));
        source.layer.geometry = geometry.take(kept);
        Ok(())
    }
}

/// A layer without features, by which a raster gets its CRS as any other input does.
fn crs_as_input(name: &str, grid: &Raster) -> Input {
    let geometry = Geometry::new(Shape::Line);
    let layer =
        Layer { name: name.to_owned(), crs: grid.crs.clone(), geometry, ids: None, fields: Vec::new() };
    Input {
        name: name.to_owned(),
        layer,
        polygons: None,
        passed_over: Vec::new(),
        role: Role::Ground,
        is_meant_as_plane: false,
        can_swap: false,
    }
}

fn in_metres(RasterInput { name, raster }: RasterInput, scale: GridScale, monitor: &dyn Monitor) -> Vec<f64> {
    let mut heights = raster.values;
    match raster.metres_per_value {
        Some(metres) => heights.iter_mut().for_each(|height| *height *= metres),
        None if scale.has_other_unit() => monitor.warn(
            Warning::new("the heights have no unit and are taken as metres, although the coordinates are not in metres")
                .in_file(name)
                .cure("if they are in feet, say so with `gdal_edit.py -units ft`"),
        ),
        None => {}
    }
    heights
}
