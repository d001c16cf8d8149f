//! A raster that is in memory, and not in a file.

use super::coarsen::{Coarsener, WINDOW_CELLS, Window};
use crate::failure::Result;

/// One band, with its position.
pub struct CellArray {
    /// Row by row. NaN where there is no data.
    pub values: Vec<f64>,
    /// The number of values in a row.
    pub columns: usize,
    /// From columns and rows to coordinates, in GDAL's order.
    pub transform: [f64; 6],
    /// In any spelling that PROJ reads.
    pub crs: Option<String>,
}

impl CellArray {
    /// The columns and the rows.
    pub(super) fn size(&self) -> [usize; 2] {
        [self.columns, self.values.len().checked_div(self.columns).unwrap_or(0)]
    }

    pub(super) fn read(&self, result: &mut Coarsener<'_>) -> Result<()> {
        let [columns, rows] = self.size();
        // The reading can be cancelled between two windows.
        let height = (WINDOW_CELLS / columns).max(1);
        (0..rows).step_by(height).try_for_each(|top| {
            result.add(
                &Window { columns: 0..columns, rows: top..rows.min(top + height) },
                |row, column, cells| {
                    cells.copy_from_slice(&self.values[row * columns + column..][..cells.len()]);
                },
            )
        })
    }
}
