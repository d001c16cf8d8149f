//! Reading a band window by window, with only the blocks under one window in memory.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::image::{Extent, Image};
use super::sample::Samples;
use crate::failure::Result;
use crate::formats::raster::coarsen::{WINDOW_CELLS, Window, at_cell};
use crate::formats::raster::no_data::NoData;

/// The size that a window aims at, in decoded bytes.
const WINDOW_BYTES: usize = 8 << 20;

/// Windows that cover the image from the top down, and need no block to be decoded twice.
pub(super) fn windows(image: &Image) -> impl Iterator<Item = Window> {
    let ([columns, rows], encoding) = (image.size, &image.encoding);
    let cells = WINDOW_CELLS.min(WINDOW_BYTES / (encoding.interleaved * encoding.sample.bits).div_ceil(8));
    let blocks = (cells / (encoding.columns * image.block_rows)).max(1);
    let (width, height) = match blocks / image.blocks_across() {
        // A strip stays in memory from one window to the next, so a window may end within it.
        _ if image.blocks_across() == 1 => (columns, (cells / encoding.columns).max(1)),
        0 => (blocks * encoding.columns, image.block_rows),
        rows_of_blocks => (columns, rows_of_blocks * image.block_rows),
    };
    (0..rows).step_by(height).flat_map(move |row| {
        (0..columns).step_by(width).map(move |column| Window {
            columns: column..columns.min(column + width),
            rows: row..rows.min(row + height),
        })
    })
}

pub(super) struct BandReader<'a> {
    image: &'a Image,
    no_data: Option<NoData>,
    file: Mutex<File>,
    /// The decoded blocks under the current window, by their index. Sparse ones are left out.
    blocks: BTreeMap<usize, Vec<u8>>,
}

impl<'a> BandReader<'a> {
    pub(super) fn new(image: &'a Image, no_data: Option<NoData>) -> Result<Self> {
        Ok(Self { image, no_data, file: Mutex::new(File::open(&image.path)?), blocks: BTreeMap::new() })
    }

    /// Decodes the blocks under a window, on all threads, and drops the others.
    pub(super) fn load(&mut self, window: &Window, go_on: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
        let (image, across) = (self.image, self.image.blocks_across());
        let rows = window.rows.start / image.block_rows..window.rows.end.div_ceil(image.block_rows);
        let width = image.encoding.columns;
        let columns = window.columns.start / width..window.columns.end.div_ceil(width);
        self.blocks
            .retain(|index, _| rows.contains(&(index / across)) && columns.contains(&(index % across)));
        let missing: Vec<usize> = rows
            .flat_map(|row| columns.clone().map(move |column| row * across + column))
            .filter(|index| image.blocks[*index].length > 0 && !self.blocks.contains_key(index))
            .collect();
        let decoded: Vec<_> = missing.par_iter().map(|&index| self.decode(index, go_on)).collect();
        go_on()?;
        for (index, block) in missing.into_iter().zip(decoded) {
            let (row, column) = (index / across * image.block_rows, index % across * width);
            let block =
                block.map_err(|failure| at_cell(failure, row, column).in_file(image.path.display()))?;
            self.blocks.insert(index, block);
        }
        Ok(())
    }

    /// The value of all cells in the loaded window, if the file has left out every block under it.
    pub(super) fn sparse_value(&self) -> Option<f64> {
        self.blocks.is_empty().then(|| self.value_left_out())
    }

    /// A sparse block stands for no data, or for zeros if no value marks that.
    fn value_left_out(&self) -> f64 {
        if self.no_data.is_some() { f64::NAN } else { 0.0 }
    }

    fn decode(&self, index: usize, go_on: &dyn Fn() -> Result<()>) -> Result<Vec<u8>> {
        let Extent { offset, length } = self.image.blocks[index];
        self.image.encoding.decode(self.image.rows_of(index), length as usize, go_on, |stored| {
            let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(offset))?;
            Ok(file.read_exact(stored)?)
        })
    }

    /// Gives the values from a cell of the loaded window on, with NaN for no data.
    pub(super) fn fill(&self, row: usize, mut column: usize, mut cells: &mut [f64]) {
        let (image, encoding) = (self.image, &self.image.encoding);
        let row_bytes = encoding.row_bytes() as usize;
        while !cells.is_empty() {
            let within = column % encoding.columns;
            let (run, rest) = cells.split_at_mut(cells.len().min(encoding.columns - within));
            match self
                .blocks
                .get(&(row / image.block_rows * image.blocks_across() + column / encoding.columns))
            {
                Some(block) => {
                    let row = &block[row % image.block_rows * row_bytes..][..row_bytes];
                    let (first, step) = (within * encoding.interleaved + image.band, encoding.interleaved);
                    encoding.sample.decode(&Samples { row, first, step }, self.no_data, run);
                }
                None => run.fill(self.value_left_out()),
            }
            column += run.len();
            cells = rest;
        }
    }

    /// Takes this band as a mask, and empties the cells where it is 0.
    pub(super) fn mask(&self, row: usize, column: usize, cells: &mut [f64]) {
        const RUN_CELLS: usize = 512;
        let mut opacities = [0.0; RUN_CELLS];
        for (column, run) in (column..).step_by(RUN_CELLS).zip(cells.chunks_mut(RUN_CELLS)) {
            self.fill(row, column, &mut opacities[..run.len()]);
            for (cell, _) in run.iter_mut().zip(&opacities).filter(|(_, opacity)| **opacity == 0.0) {
                *cell = f64::NAN;
            }
        }
    }
}
