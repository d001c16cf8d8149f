//! From the cells of the source to those of the result: scale and offset, the caller's conversion, and means.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::grid::Grid;
use super::markers::Survey;
use super::metadata::Metadata;
use super::no_data::NoData;
use super::reading::{Meaning, Reading};
use crate::failure::{Failure, Result};
use crate::formats::limits;

/// The most cells of a row that are asked for at once.
const RUN_CELLS: usize = 8192;

/// The size that a window aims at.
pub(super) const WINDOW_CELLS: usize = 1 << 20;

/// A rectangle of source cells.
#[derive(Debug, Clone)]
pub(super) struct Window {
    pub(super) columns: Range<usize>,
    pub(super) rows: Range<usize>,
}

/// What becomes of a stored value.
pub(super) struct Conversion<'a> {
    scale: f64,
    offset: f64,
    reading: Reading<'a>,
    survey: Mutex<Survey>,
}

impl<'a> Conversion<'a> {
    pub(super) fn new(metadata: &Metadata, reading: Reading<'a>) -> Self {
        let (scale, offset) = (metadata.scale.unwrap_or(1.0), metadata.offset.unwrap_or(0.0));
        Self { scale, offset, reading, survey: Mutex::new(Survey::new(reading.meaning)) }
    }

    fn survey(&self) -> MutexGuard<'_, Survey> {
        self.survey.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Leaves every cell finite or NaN.
    fn apply(&self, cells: &mut [f64], row: usize, first_column: usize) -> Result<()> {
        for marker in self.reading.no_data.iter().map(|&value| NoData::new(value)) {
            cells.iter_mut().filter(|cell| marker.matches(**cell)).for_each(|cell| *cell = f64::NAN);
        }
        let mut survey = self.survey().clone();
        survey.add_all(cells);
        self.survey().merge(&survey);
        for (column, cell) in (first_column..).zip(cells) {
            let mut value = *cell * self.scale + self.offset;
            if value.is_finite() {
                value = (self.reading.convert)(value).map_err(|failure| at_cell(failure, row, column))?;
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
    /// The finished cells that have data although some of their source cells have none.
    partly_empty: Vec<u32>,
}

/// All that a reading has found.
pub(super) struct Gathered {
    pub(super) values: Vec<f64>,
    pub(super) partly_empty: Vec<u32>,
    /// Stored values that seem to stand for no data.
    pub(super) markers: Vec<f64>,
}

impl<'a> Coarsener<'a> {
    pub(super) fn new(source: &'a Grid, result: &Grid, conversion: Conversion<'a>) -> Result<Self> {
        let mut values = Vec::new();
        values.try_reserve_exact(result.columns * result.rows).map_err(|_| limits::out_of_memory())?;
        let (factor, columns) = (source.clamp(conversion.reading.factor), result.columns);
        Ok(Self {
            source,
            factor,
            conversion,
            columns,
            values,
            finished_rows: 0,
            counts: Vec::new(),
            partly_empty: Vec::new(),
        })
    }

    /// Fails if the reading is to end.
    pub(super) fn go_on(&self) -> &'a (dyn Fn() -> Result<()> + Sync) {
        self.conversion.reading.go_on
    }

    /// Makes room for the rows of the result that a window reaches, and returns the first of them.
    fn make_room(&mut self, window: &Window) -> Result<usize> {
        self.go_on()()?;
        let first_row = window.rows.start / self.factor[1];
        let end = window.rows.end.div_ceil(self.factor[1]) * self.columns;
        if end > self.values.len() {
            self.values.par_extend(rayon::iter::repeat_n(0.0, end - self.values.len()));
        }
        if self.factor != [1, 1] {
            self.counts.resize(end - first_row * self.columns, 0);
        }
        Ok(first_row)
    }

    /// Takes in a window whose cells all have one stored value, without visiting each of them.
    pub(super) fn add_uniform(&mut self, window: &Window, stored: f64) -> Result<()> {
        if self.factor == [1, 1] {
            return self.add(window, |_, _, cells| cells.fill(stored));
        }
        let (first_row, mut value) = (self.make_room(window)?, [stored]);
        self.conversion.apply(&mut value, window.rows.start, window.columns.start)?;
        if !value[0].is_nan() {
            for (row, height) in shares(&window.rows, self.factor[1]) {
                for (column, width) in shares(&window.columns, self.factor[0]) {
                    let sum = &mut self.values[row * self.columns + column];
                    let count = &mut self.counts[(row - first_row) * self.columns + column];
                    gather(self.conversion.reading.meaning, (sum, count), value[0], height * width);
                }
            }
        }
        self.finish_rows(window);
        Ok(())
    }

    /// Takes in a window. `fill(row, column, cells)` gives the stored values from that place on, with NaN
    /// for no data. Each sum grows in an order that does not depend on the threads.
    pub(super) fn add(
        &mut self,
        window: &Window,
        fill: impl Fn(usize, usize, &mut [f64]) + Sync,
    ) -> Result<()> {
        let [across, down] = self.factor;
        let first_row = self.make_room(window)?;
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

        let meaning = conversion.reading.meaning;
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
                        for &value in group.iter().filter(|value| !value.is_nan()) {
                            gather(meaning, (&mut sums[target], &mut counts[target]), value, 1);
                        }
                    }
                }
            }
            Ok(())
        };
        let rows = values.zip(self.counts.par_chunks_mut(self.columns));
        rows.map(sum_row).find_map_first(Result::err).map_or(Ok(()), Err)?;
        self.finish_rows(window);
        Ok(())
    }

    /// Turns sums into means in the rows that a window completes.
    fn finish_rows(&mut self, window: &Window) {
        if window.columns.end < self.source.columns {
            return;
        }
        let ([across, down], source_rows) = (self.factor, window.rows.end);
        let end =
            if source_rows == self.source.rows { source_rows.div_ceil(down) } else { source_rows / down };
        let mut counts = self.counts.drain(..(end - self.finished_rows) * self.columns);
        for row in self.finished_rows..end {
            // The last row and column may have fewer source cells than the others.
            let height = down.min(self.source.rows - row * down) as u64;
            let sums = self.values[row * self.columns..][..self.columns].iter_mut();
            for ((column, sum), count) in sums.enumerate().zip(&mut counts) {
                let cells = height * across.min(self.source.columns - column * across) as u64;
                if self.conversion.reading.meaning == Meaning::Labels {
                    continue;
                }
                *sum = if 2 * count > cells && sum.is_finite() { *sum / count as f64 } else { f64::NAN };
                if count < cells && !sum.is_nan() {
                    self.partly_empty.push((row * self.columns + column) as u32);
                }
            }
        }
        self.finished_rows = end;
    }

    pub(super) fn finish(self) -> Gathered {
        let markers = self.conversion.survey().markers();
        Gathered { values: self.values, partly_empty: self.partly_empty, markers }
    }
}

/// Adds so many source cells of one value to a cell of the result.
#[inline(always)]
fn gather(meaning: Meaning, (sum, count): (&mut f64, &mut u64), value: f64, cells: u64) {
    // Labels follow Boyer and Moore's majority vote: `sum` is the label in the lead, and `count` its lead.
    if meaning != Meaning::Labels {
        (*sum, *count) = (*sum + value * cells as f64, *count + cells);
    } else if *sum == value {
        *count += cells;
    } else if cells > *count {
        (*sum, *count) = (value, cells - *count);
    } else {
        *count -= cells;
    }
}

/// The rows or columns of the result that a range of the source's reaches, each with how many it gets.
fn shares(range: &Range<usize>, factor: usize) -> impl Iterator<Item = (usize, u64)> {
    let share = move |at: usize| range.end.min((at + 1) * factor) - range.start.max(at * factor);
    (range.start / factor..range.end.div_ceil(factor)).map(move |at| (at, share(at) as u64))
}
