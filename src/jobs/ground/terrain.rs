//! Terrain: rasters of costs and heights, across whose cells routes run.

use super::interface::{Ground, Paint};
use super::terrain_settings::Grade;
use crate::crs::{self, Crs, GridScale, Reprojection, Space, Xy};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result, Role, Warning};
use crate::jobs::input::Input;
use crate::jobs::monitor::Monitor;
use crate::jobs::picture::View;
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::settings::Distance;
use crate::jobs::source::Source;
use crate::layer::{Geometry, Layer, Raster, Shape};
use crate::spanner::{self, Error, Link, Terrain};
use crate::words;

/// A raster as a front end has read it.
pub(crate) struct RasterInput {
    /// What messages call it, such as its file's name.
    pub(crate) name: String,
    pub(crate) raster: Raster,
}

/// The two rasters are on one grid, and at least one of them is there.
pub(crate) struct TerrainInputs {
    pub(crate) costs: Option<RasterInput>,
    pub(crate) heights: Option<RasterInput>,
    pub(crate) grade: Option<Grade>,
}

impl TerrainInputs {
    fn rasters(&self) -> impl Iterator<Item = &RasterInput> {
        self.costs.iter().chain(&self.heights)
    }

    /// The raster whose grid and CRS stand for both.
    fn leading(&self) -> Option<&RasterInput> {
        self.rasters().min_by_key(|input| input.raster.crs.is_none())
    }

    /// A layer without features, by which the rasters get their CRS as any other input does.
    pub(super) fn as_layer(&self) -> Option<Input> {
        let RasterInput { name, raster } = self.leading()?;
        let geometry = Geometry::new(Shape::Line);
        Some(Input {
            name: name.clone(),
            layer: Layer {
                name: name.clone(),
                crs: raster.crs.clone(),
                geometry,
                ids: None,
                fields: Vec::new(),
            },
            polygons: None,
            passed_over: Vec::new(),
            role: Role::Ground,
            is_meant_as_plane: false,
            can_swap: false,
            conditions: Vec::new(),
        })
    }
}

pub(super) struct Rasters {
    name: String,
    terrain: Terrain,
    /// The grid, without its values.
    grid: Raster,
    scale: GridScale,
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
        let first = inputs.leading().ok_or_else(|| Failure::new("no raster"))?;
        let grid = Raster { values: Vec::new(), crs: first.raster.crs.clone(), ..first.raster };
        let name = inputs.rasters().map(|input| input.name.as_str()).collect::<Vec<_>>().join(", ");

        let (TerrainInputs { costs, heights, grade }, scale) = (inputs, GridScale::of(crs));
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

        rasters.refuse_or_skip_outside(&mut source, crs, skip_invalid, monitor)?;
        let mut points =
            Points::new(source, crs, monitor, |places, warnings| Ok(Space::of_grid(crs, places, warnings)))?;
        rasters.wrap(&mut points.working);
        Ok((points, rasters))
    }

    /// The columns and rows from the grid's origin to a point in its CRS.
    fn in_cells(&self, point: Xy) -> Xy {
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
        working.iter_mut().for_each(|spot| *spot = self.wrapped(*spot));
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        let cure = match error {
            Error::CostsTooUneven => {
                "mark impassable cells as no data, with `gdal_translate -a_nodata`, and not by a huge value"
            }
            Error::InvalidTerrain { .. } => "check its no-data value, and the costs of its classes",
            _ => return None,
        };
        Some(Failure::new(error).in_file(&self.name).cure(cure))
    }

    fn warn_of_links(&self, points: &Points, links: &[Link], lengths: &[f64], monitor: &dyn Monitor) {
        // A link ends at the centre of a cell. If it leaves the point's own cell, that cell is impassable.
        let is_blocked = |at: &usize| {
            let [point, foot] =
                [points.working[links[*at].point()], links[*at].foot()].map(|it| self.in_cells(it));
            (point[0] - foot[0]).abs().max((point[1] - foot[1]).abs()) > 0.501
        };
        let blocked: Vec<_> = (0..links.len()).filter(is_blocked).collect();
        let Some(longest) = blocked.iter().map(|&at| lengths[at]).reduce(f64::max) else { return };
        let features: Vec<_> = blocked.iter().map(|&at| points.rows[links[at].point()]).collect();
        let cause = format!(
            "{} on impassable cells, and linked to the nearest passable one, up to {} away: {}",
            words::count(blocked.len(), "point"),
            words::MESSAGE.length(longest, points.space.is_on_globe()),
            points.source.name_some(&features),
        );
        monitor.warn(Warning::new(cause).in_file(&points.source.name));
    }

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        let Self { terrain, grid, scale, .. } = self;
        let in_cells = |positions: &[Xy]| {
            let on_grid = points.reprojection.forward(view.coordinates(positions));
            on_grid.into_iter().map(|point| self.in_cells(point)).collect()
        };
        let scale = scale.at(grid.origin[1] + grid.cell[1] * grid.rows as f64 / 2.0);
        paint(Some(draw::Ground::Relief(&draw::Relief {
            size: [grid.columns, grid.rows],
            cell: [0, 1].map(|axis| grid.cell[axis] * scale[axis]),
            costs: terrain.costs.as_deref(),
            heights: terrain.heights.as_deref(),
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
                .cure("if they are in feet, say so with `gdal_edit.py -units ft`"),
        ),
        None => {}
    }
    heights
}
