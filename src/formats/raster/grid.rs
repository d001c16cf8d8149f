//! Where a raster's cells lie, and how many of them may be read.

use std::path::Path;

use super::command::{command, unsupported, warp};
use crate::failure::{Cure, Failure, Result};
use crate::layer::{CrsLabel, Raster};
use crate::words::grouped;

/// The share of a cell by which two positions may differ and count as one. Text formats round them.
const TOLERANCE: f64 = 1e-3;

/// From columns and rows to coordinates, in GDAL's order: x of the corner, x for each column, x for each
/// row, and then the same for y.
pub(super) type Transform = [f64; 6];

/// The cells of a raster, without their values.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Grid {
    pub(crate) crs: Option<CrsLabel>,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
    /// The outer corner of the first cell.
    pub(crate) origin: [f64; 2],
    /// From one column to the next, and from one row to the next. The second is negative if north is up.
    pub(crate) cell: [f64; 2],
}

impl Grid {
    pub(super) fn new(
        [columns, rows]: [usize; 2],
        transform: Transform,
        crs: Option<CrsLabel>,
        path: &Path,
    ) -> Result<Self> {
        let [x, width, x_per_row, y, y_per_column, height] = transform;
        let grid = Self { crs, columns, rows, origin: [x, y], cell: [width, height] };
        let is_finite = transform.iter().chain(&grid.far_corner()).all(|number| number.is_finite());
        let is_rotated = (x_per_row * rows as f64).abs() > TOLERANCE * width.abs()
            || (y_per_column * columns as f64).abs() > TOLERANCE * height.abs();
        if is_finite && is_rotated {
            return Err(unsupported("has a rotated grid", warp("", path)));
        }
        if !is_finite || !width.is_normal() || !height.is_normal() {
            let cause = format!("has cells of {width:?} by {height:?} from ({x:?}, {y:?}), which is no grid");
            return Err(Failure::new(cause).cure(assign_position(path)));
        }
        Ok(grid)
    }

    /// The outer corner of the last cell.
    fn far_corner(&self) -> [f64; 2] {
        let size = [self.columns, self.rows];
        [0, 1].map(|axis| self.origin[axis] + self.cell[axis] * size[axis] as f64)
    }

    /// The factor, made at least 1 and at most the whole raster.
    pub(super) fn clamp(&self, factor: [usize; 2]) -> [usize; 2] {
        [factor[0].clamp(1, self.columns), factor[1].clamp(1, self.rows)]
    }

    /// The grid in which so many columns and rows make one cell. It covers the whole of this one.
    pub(super) fn coarsened(&self, factor: [usize; 2]) -> Result<Self> {
        let factor = self.clamp(factor);
        let (columns, rows) = (self.columns.div_ceil(factor[0]), self.rows.div_ceil(factor[1]));
        if !self.fits(factor) {
            let [columns, rows, limit] = [columns, rows, Raster::MAX_CELLS].map(grouped);
            let cause = format!("{columns} by {rows} cells are more than the limit of {limit}");
            return Err(Failure::new(cause).cure(Cure::CoarsenRaster(self.sufficient_cell_size())));
        }
        let cell = [0, 1].map(|axis| self.cell[axis] * factor[axis] as f64);
        Ok(Self { columns, rows, cell, ..self.clone() })
    }

    fn fits(&self, factor: [usize; 2]) -> bool {
        self.columns.div_ceil(factor[0]) as u128 * self.rows.div_ceil(factor[1]) as u128
            <= Raster::MAX_CELLS as u128
    }

    /// The least size of two digits that is within the limit, whichever way its factors are rounded.
    fn sufficient_cell_size(&self) -> f64 {
        let least = self.cell[0].abs().min(self.cell[1].abs()).log10().floor() as i32 - 1;
        // Parsing gives the number that prints as these digits; multiplying by a power of ten may not.
        let sizes = (least..=f64::MAX_10_EXP)
            .flat_map(|exponent| (10..100).map(move |digits| format!("{digits}e{exponent}")));
        let fits = |size: &f64| self.fits(self.clamp(self.cell.map(|side| (size / side.abs()) as usize)));
        sizes.filter_map(|size| size.parse().ok()).find(fits).unwrap_or(f64::MAX)
    }
}

/// The cure for a raster that does not say where it lies.
pub(super) fn assign_position(path: &Path) -> String {
    let command = command("gdal_translate -a_srs CRS -a_ullr WEST NORTH EAST SOUTH", path);
    format!("put its world file beside it, or give it a position with {command}")
}
