//! Where the cells of a terrain lie, and which points are on them.

use crate::crs::{self, Crs, GridScale, Reprojection, Xy};
use crate::failure::{Cure, Failure, Result};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::CHECK_SYSTEMS;
use crate::jobs::source::Source;
use crate::layer::Raster;
use crate::spanner::Terrain;
use crate::words;

/// The share of a cell by which a file may have rounded the width of the globe.
const ROUNDING: f64 = 0.25;

pub(super) struct Grid {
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
    /// The grid of a raster, less any columns that go on after it has gone round the Earth.
    pub(super) fn of(raster: &Raster, crs: Option<&Crs>) -> Self {
        let (&Raster { columns, rows, origin, cell, .. }, scale) = (raster, GridScale::of(crs));
        let in_turn =
            scale.period().map(|period| (period / cell[0].abs() - ROUNDING).ceil().max(1.0) as usize);
        let size = [in_turn.map_or(columns, |in_turn| in_turn.min(columns)), rows];
        Self { size, origin, cell, scale, wraps: in_turn == Some(size[0]) }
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
        let scale = self.scale.at(self.origin[1] + self.cell[1] * self.size[1] as f64 / 2.0);
        [0, 1].map(|axis| self.cell[axis] * scale[axis])
    }

    pub(super) fn centre(&self, cell: usize) -> Xy {
        let at = [cell % self.size[0], cell / self.size[0]];
        [0, 1].map(|axis| self.origin[axis] + self.cell[axis] * (at[axis] as f64 + 0.5))
    }

    /// The columns and rows from the grid's origin to a point in its CRS.
    pub(super) fn in_cells(&self, point: Xy) -> Xy {
        let point = self.wrapped(point);
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.cell[axis])
    }

    /// The same spot with the longitude that is nearest to the grid, which may count from 0 to 360.
    pub(super) fn wrapped(&self, [x, y]: Xy) -> Xy {
        let middle = self.origin[0] + self.cell[0] * self.size[0] as f64 / 2.0;
        let turn = self.scale.period().filter(|turn| (x - middle).abs() > turn / 2.0);
        [turn.map_or(x, |turn| x - turn * ((x - middle) / turn).round()), y]
    }

    pub(super) fn refuse_or_skip_outside(
        &self,
        name: &str,
        source: &mut Source,
        crs: Option<&Crs>,
        skip: bool,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        // Any warning comes again when the points are brought over for good.
        let reprojection = Reprojection::new(source.crs.as_ref(), crs, &[], &mut Default::default())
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
