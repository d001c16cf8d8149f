//! From the cells of the source to those of the result: scale and offset, the caller's conversion, and means.

use std::ops::Range;

use rayon::prelude::*;

use super::grid::Grid;
use crate::failure::{Failure, Result};
use crate::formats::limits;

/// The most cells of a row that are asked for at once.
const RUN_CELLS: usize = 8192;

/// A rectangle of source cells.
#[derive(Debug, Clone)]
pub(super) struct Window {
    pub(super) columns: Range<usize>,
    pub(super) rows: Range<usize>,
}

/// What becomes of a stored value that is not no-data.
pub(super) struct Conversion<'a> {
    pub(super) scale: f64,
    pub(super) offset: f64,
    pub(super) convert: &'a (dyn Fn(f64) -> Result<f64> + Sync),
}

impl Conversion<'_> {
    /// Leaves every cell finite or NaN.
    fn apply(&self, cells: &mut [f64], row: usize, first_column: usize) -> Result<()> {
        for (column, cell) in (first_column..).zip(cells) {
            let mut value = *cell * self.scale + self.offset;
            if value.is_finite() {
                value = (self.convert)(value).map_err(|failure| at_cell(failure, row, column))?;
            }
            *cell = if value.is_finite() { value } else { f64::NAN };
        }
        Ok(())
    }
}

/// Names a cell, counting from 1.
pub(super) fn at_cell(failure: Failure, row: usize, column: usize) -> Failure {
    failure.at(format_args!("row {}, column {}", row + 1, column + 1))
}

/// Gathers the result from windows, which must cover the source once, from the first row to the last.
pub(super) struct Coarsener<'a> {
    source: &'a Grid,
    factor: [usize; 2],
    conversion: Conversion<'a>,
    /// The columns of the result.
    columns: usize,
    /// The result so far: values in the finished rows, and sums after them.
    values: Vec<f64>,
    finished_rows: usize,
    /// How many source cells are in each of those sums.
    counts: Vec<u64>,
}

impl<'a> Coarsener<'a> {
    pub(super) fn new(
        source: &'a Grid,
        result: &Grid,
        factor: [usize; 2],
        conversion: Conversion<'a>,
    ) -> Result<Self> {
        let mut values = Vec::new();
        values.try_reserve_exact(result.columns * result.rows).map_err(|_| limits::out_of_memory())?;
        let (factor, columns) = (source.clamp(factor), result.columns);
        Ok(Self { source, factor, conversion, columns, values, finished_rows: 0, counts: Vec::new() })
    }

    /// Takes in a window. `fill(row, column, cells)` gives the stored values from that place on, with NaN
    /// for no data. Each sum grows in an order that does not depend on the threads.
    pub(super) fn add(
        &mut self,
        window: &Window,
        fill: impl Fn(usize, usize, &mut [f64]) + Sync,
    ) -> Result<()> {
        let [across, down] = self.factor;
        let first_row = window.rows.start / down;
        let end = window.rows.end.div_ceil(down) * self.columns;
        self.values.par_extend(rayon::iter::repeat_n(0.0, end - self.values.len()));
        let values = self.values[first_row * self.columns..].par_chunks_mut(self.columns).enumerate();
        let conversion = &self.conversion;

        if self.factor == [1, 1] {
            let copy_row = |(index, values): (usize, &mut [f64])| {
                let (row, cells) = (first_row + index, &mut values[window.columns.clone()]);
                fill(row, window.columns.start, cells);
                conversion.apply(cells, row, window.columns.start).err()
            };
            return values.find_map_first(copy_row).map_or(Ok(()), Err);
        }

        self.counts.resize(end - first_row * self.columns, 0);
        let sum_row = |((index, sums), counts): ((usize, &mut [f64]), &mut [u64])| {
            let top = (first_row + index) * down;
            let mut buffer = vec![0.0; window.columns.len().min(RUN_CELLS)];
            for row in top.max(window.rows.start)..(top + down).min(window.rows.end) {
                for column in window.columns.clone().step_by(RUN_CELLS) {
                    let cells = &mut buffer[..RUN_CELLS.min(window.columns.end - column)];
                    fill(row, column, cells);
                    conversion.apply(cells, row, column)?;
                    let (head, tail) = cells.split_at((across - column % across).min(cells.len()));
                    for (target, group) in
                        (column / across..).zip([head].into_iter().chain(tail.chunks(across)))
                    {
                        for value in group.iter().filter(|value| !value.is_nan()) {
                            sums[target] += value;
                            counts[target] += 1;
                        }
                    }
                }
            }
            Ok(())
        };
        let rows = values.zip(self.counts.par_chunks_mut(self.columns));
        rows.map(sum_row).find_map_first(Result::err).map_or(Ok(()), Err)?;
        if window.columns.end == self.source.columns {
            self.finish_rows(window.rows.end);
        }
        Ok(())
    }

    /// Turns sums into means in the rows that so many source rows complete.
    fn finish_rows(&mut self, source_rows: usize) {
        let [across, down] = self.factor;
        let end =
            if source_rows == self.source.rows { source_rows.div_ceil(down) } else { source_rows / down };
        let mut counts = self.counts.drain(..(end - self.finished_rows) * self.columns);
        for row in self.finished_rows..end {
            // The last row and column may have fewer source cells than the others.
            let height = down.min(self.source.rows - row * down) as u64;
            let sums = self.values[row * self.columns..][..self.columns].iter_mut();
            for ((column, sum), count) in sums.enumerate().zip(&mut counts) {
                let cells = height * across.min(self.source.columns - column * across) as u64;
                *sum = if 2 * count > cells && sum.is_finite() { *sum / count as f64 } else { f64::NAN };
            }
        }
        self.finished_rows = end;
    }

    pub(super) fn into_values(self) -> Vec<f64> {
        self.values
    }
}
