//! A grid of numbers on a map.

use super::CrsLabel;

/// One band of a raster whose rows run along the x axis.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Raster {
    pub(crate) crs: Option<CrsLabel>,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
    /// The outer corner of the first cell.
    pub(crate) origin: [f64; 2],
    /// From one column to the next, and from one row to the next. The second is negative if north is up.
    pub(crate) cell: [f64; 2],
    /// Row by row, after scale and offset. NaN where there is no data.
    pub(crate) values: Vec<f64>,
    /// The merged cells that have data although some of their source cells have none, in rising order.
    pub(crate) partly_empty: Vec<u32>,
    /// The metres in one unit of the values, if the file gives them a unit of length.
    pub(crate) metres_per_value: Option<f64>,
}

impl Raster {
    /// The most cells that a terrain may have.
    pub(crate) const MAX_CELLS: usize = 100_000_000;

    /// Leaves out all columns after so many.
    pub(crate) fn keep_columns(&mut self, kept: usize) {
        let columns = self.columns;
        if kept >= columns {
            return;
        }
        for row in 1..self.rows {
            self.values.copy_within(row * columns..row * columns + kept, row * kept);
        }
        self.values.truncate(self.rows * kept);
        let moved = |&cell: &u32| {
            let (row, column) = (cell as usize / columns, cell as usize % columns);
            (column < kept).then_some((row * kept + column) as u32)
        };
        (self.partly_empty, self.columns) = (self.partly_empty.iter().filter_map(moved).collect(), kept);
    }
}
