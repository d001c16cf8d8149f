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
    /// The metres in one unit of the values, if the file gives them a unit of length.
    pub(crate) metres_per_value: Option<f64>,
}
