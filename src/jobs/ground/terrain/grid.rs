//! Where the cells of a terrain lie, and which points are on them.

use crate::crs::{self, Crs, GridScale, Reprojection, Xy};
use crate::failure::{Cure, Failure, Result};
use crate::jobs::barriers::Region;
use crate::jobs::monitor::Monitor;
use crate::jobs::points::CHECK_SYSTEMS;
use crate::jobs::settings::Distance;
use crate::jobs::source::Source;
use crate::layer::{Raster, bounds};
use crate::spanner::Terrain;
use crate::words;

/// The share of a cell by which a file may have rounded the width of the globe.
const ROUNDING: f64 = 0.25;

/// The share of a cell by which two positions may differ and count as one. Text formats round them.
const SAME_POSITION: f64 = 1e-3;
/// The share of a cell by which the side of a polygon may be off its course once it is on the grid.
const TOLERANCE: f64 = 1e-4;
/// In cells: how far beyond the grid the barriers must be known, and how far a new grid reaches beyond its layers.
const MARGIN: f64 = 4.0;
/// A new grid reaches at most this many times the extent of the points beyond them.
const REACH: f64 = 2.0;

pub(super) struct Grid {
    pub(super) crs: Option<Crs>,
    pub(super) size: [usize; 2],
    /// The outer corner of the first cell.
    pub(super) origin: Xy,
    /// What x and y gain with each column and row.
    pub(super) cell: Xy,
    pub(super) scale: GridScale,
    /// Whether the columns go once round the Earth.
    pub(super) wraps: bool,
}

impl Grid {
    pub(super) fn of(raster: &Raster, crs: Option<&Crs>) -> Self {
        Self::new(crs, [raster.columns, raster.rows], raster.origin, raster.cell)
    }

    /// Any columns that go on after the grid has gone round the Earth are left out.
    fn new(crs: Option<&Crs>, [columns, rows]: [usize; 2], origin: Xy, cell: Xy) -> Self {
        let scale = GridScale::of(crs);
        let in_turn =
            scale.period().map(|period| (period / cell[0].abs() - ROUNDING).ceil().max(1.0) as usize);
        let size = [in_turn.map_or(columns, |in_turn| in_turn.min(columns)), rows];
        Self { crs: crs.cloned(), size, origin, cell, scale, wraps: in_turn == Some(size[0]) }
    }

    /// A grid of cells of some size, for layers that have none. It is in the CRS of the points, and covers those and
    /// the layers near them.
    pub(super) fn around(points: &Source, layers: &[Source], cell_size: Option<Distance>) -> Result<Self> {
        let (crs, scale) = (points.crs.as_ref(), GridScale::of(points.crs.as_ref()));
        let side = match cell_size {
            None => Err(Failure::new(
                "polygons and lines need cells to give their costs to, and there is no raster",
            )
            .cure(Cure::GiveCellSize)),
            Some(Distance::Metres(_)) if !scale.is_in_metres() => {
                Err(Failure::new("the cell size has a unit, but that of the coordinates is unknown")
                    .cure("give a bare number in the layers' own units"))
            }
            Some(size) if size.number() == 0.0 => {
                Err(Failure::new("the cell size is 0").cure("give a larger one"))
            }
            Some(size) => Ok(size.number()),
        }
        .map_err(|failure| failure.in_file(&layers[0].name))?;

        // Points on both sides of 180° are neighbours.
        let near = |spot: Xy, x: f64| scale.nearest_turn(spot, x);
        let first = points.vertices().first().map_or(0.0, |point| point[0]);
        let places: Vec<_> = points.vertices().iter().map(|&point| near(point, first)).collect();
        let [mut low, mut high] = bounds(&places).unwrap_or_default();
        let (middle, per_unit) = (low[0].midpoint(high[0]), scale.at(low[1].midpoint(high[1])));
        let cell = per_unit.map(|metres| side / metres);
        let extent = crs::distance([0.0; 2], [0, 1].map(|axis| (high[axis] - low[axis]) / cell[axis]));
        let farthest = [(low, -1.0), (high, 1.0)]
            .map(|(end, sign)| [0, 1].map(|axis| end[axis] + sign * REACH * extent * cell[axis]));
        for layer in layers {
            let reprojection = Reprojection::new(layer.crs.as_ref(), crs, &[], &mut Default::default());
            let vertices = reprojection
                .map_err(|failure| failure.in_file(&layer.name))?
                .forward(layer.vertices().to_vec());
            for vertex in vertices.into_iter().filter(|&it| crs::is_finite(it)).map(|it| near(it, middle)) {
                let vertex = [0, 1].map(|axis| vertex[axis].clamp(farthest[0][axis], farthest[1][axis]));
                (low, high) = (
                    [0, 1].map(|axis| low[axis].min(vertex[axis])),
                    [0, 1].map(|axis| high[axis].max(vertex[axis])),
                );
            }
        }
        // The borders of cells lie at multiples of their size, so that they stay in place if points are added.
        let [west, mut south] = [0, 1].map(|axis| (low[axis] / cell[axis]).floor() - MARGIN);
        let [east, mut north] = [0, 1].map(|axis| (high[axis] / cell[axis]).ceil() + MARGIN);
        if let Some(pole) = scale.full_turn().map(|turn| (turn / 4.0 / cell[1]).ceil()) {
            (south, north) = (south.max(-pole), north.min(pole));
        }
        let (columns, rows) = (east - west, north - south);
        if columns * rows > Raster::MAX_CELLS as f64 {
            let [across, down, limit] =
                [columns as usize, rows as usize, Raster::MAX_CELLS].map(words::grouped);
            let sufficient = 1.01 * side * (columns * rows / Raster::MAX_CELLS as f64).sqrt();
            let failure =
                Failure::new(format!("{across} by {down} cells are more than the limit of {limit}"));
            return Err(failure.in_file(&layers[0].name).cure(Cure::CoarsenRaster(sufficient)));
        }
        let (origin, cell) = ([west * cell[0], north * cell[1]], [cell[0], -cell[1]]);
        Ok(Self::new(crs, [columns as usize, rows as usize], origin, cell))
    }

    pub(super) fn cell_count(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Whether a raster in some CRS has these very cells.
    pub(super) fn is_that_of(&self, raster: &Raster, crs: Option<&Crs>) -> bool {
        let is_in_place = |axis: usize| {
            let drift = (raster.cell[axis] - self.cell[axis]) * self.size[axis] as f64;
            (raster.origin[axis] - self.origin[axis]).abs() + drift.abs()
                <= 2.0 * SAME_POSITION * self.cell[axis].abs()
        };
        [raster.columns, raster.rows] == self.size
            && (0..2).all(is_in_place)
            && self.crs.as_ref().zip(crs).is_none_or(|(a, b)| a.is_same(b))
    }

    /// The part of the map in which polygons and lines matter.
    pub(super) fn region(&self) -> Region<'_> {
        let corners = [[-MARGIN; 2], self.size.map(|size| size as f64 + MARGIN)].map(|at| self.spot(at));
        let tolerance = TOLERANCE * self.cell[0].abs().min(self.cell[1].abs());
        Region { crs: self.crs.as_ref(), window: bounds(&corners).unwrap_or_default(), tolerance }
    }

    /// A cell and its neighbours.
    pub(super) fn neighbourhood(&self, cell: usize) -> impl Iterator<Item = usize> {
        let ([columns, rows], near) =
            (self.size, |at: usize, size: usize| at.saturating_sub(1)..size.min(at + 2));
        near(cell / columns, rows)
            .flat_map(move |row| near(cell % columns, columns).map(move |column| row * columns + column))
    }

    /// The spot so many columns and rows from the origin.
    fn spot(&self, at: Xy) -> Xy {
        [0, 1].map(|axis| self.origin[axis] + self.cell[axis] * at[axis])
    }

    pub(super) fn middle(&self) -> Xy {
        self.spot(self.size.map(|size| size as f64 / 2.0))
    }

    /// Level ground on this grid, at a cost of 1.
    pub(super) fn terrain(&self) -> Terrain {
        let terrain = Terrain::new(self.size, self.origin, self.cell).scale(|y| self.scale.at(y));
        match self.scale.period() {
            _ if self.wraps => terrain.wrap_around(),
            Some(period) if self.cell[0].abs() * self.size[0] as f64 > period / 4.0 => {
                terrain.in_short_segments()
            }
            _ => terrain,
        }
    }

    /// The width and the height of a cell in the middle row, in metres if their unit is known.
    pub(super) fn sides(&self) -> Xy {
        let scale = self.scale.at(self.middle()[1]);
        [0, 1].map(|axis| self.cell[axis] * scale[axis])
    }

    pub(super) fn centre(&self, cell: usize) -> Xy {
        self.spot([cell % self.size[0], cell / self.size[0]].map(|at| at as f64 + 0.5))
    }

    /// The columns and rows from the origin to a spot on the grid's map.
    pub(super) fn in_cells(&self, spot: Xy) -> Xy {
        self.offset_of(self.wrapped(spot))
    }

    /// The same, with the spot's longitude taken as it is.
    pub(super) fn offset_of(&self, spot: Xy) -> Xy {
        [0, 1].map(|axis| (spot[axis] - self.origin[axis]) / self.cell[axis])
    }

    /// The same spot with the longitude that is nearest to the grid, which may count from 0 to 360.
    pub(super) fn wrapped(&self, spot: Xy) -> Xy {
        self.scale.nearest_turn(spot, self.middle()[0])
    }

    pub(super) fn refuse_or_skip_outside(
        &self,
        name: &str,
        source: &mut Source,
        skip: bool,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        // Any warning comes again when the points are brought over for good.
        let reprojection =
            Reprojection::new(source.crs.as_ref(), self.crs.as_ref(), &[], &mut Default::default())
                .map_err(|failure| failure.in_file(&source.name))?;

        let is_inside = |point: Xy| {
            let mut cells = self.in_cells(point).into_iter().zip(self.size);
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
            name,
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
