//! The cells of a sheet, before anything is known of its header.

use std::collections::BTreeSet;

use super::limits;
use crate::failure::Result;

/// Only the cells that hold something take memory.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    cells: Vec<Stored>,
    /// For each row with a cell, its number from 1, and where it starts in `cells`.
    rows: Vec<(usize, usize)>,
}

#[derive(Clone)]
struct Stored {
    column: u32,
    is_text: bool,
    /// Where it ends in `text`.
    end: usize,
}

pub(super) struct GridCell<'a> {
    pub(super) column: usize,
    /// Numbers have a decimal point, and dates are in ISO 8601.
    pub(super) text: &'a str,
    /// Whether the file stores it as text, and not as a number, a date or a Boolean.
    pub(super) is_text: bool,
}

impl Grid {
    /// Adds a cell. They come row by row, and rows and columns count from 0.
    pub(super) fn push(&mut self, row: usize, column: u32, text: &str, is_text: bool) -> Result<()> {
        if text.trim_start().is_empty() {
            return Ok(());
        }
        if self.rows.last().is_none_or(|last| last.0 != row.saturating_add(1)) {
            self.rows.push((row.saturating_add(1), self.cells.len()));
        }
        limits::check_unpacked((self.text.len() + text.len()) as u64)?;
        self.text.push_str(text.trim());
        self.cells.push(Stored { column, is_text, end: self.text.len() });
        Ok(())
    }

    /// The number of rows that have a cell.
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// A copy of the first rows that have a cell.
    pub(super) fn first_rows(&self, count: usize) -> Self {
        let cells = &self.cells[..self.rows.get(count).map_or(self.cells.len(), |next| next.1)];
        let text = self.text[..cells.last().map_or(0, |last| last.end)].to_owned();
        Self { text, cells: cells.to_vec(), rows: self.rows[..count.min(self.len())].to_vec() }
    }

    /// The number by which the user knows a row.
    pub(super) fn row_number(&self, index: usize) -> usize {
        self.rows[index].0
    }

    pub(super) fn row(&self, index: usize) -> impl Iterator<Item = GridCell<'_>> {
        let end = self.rows.get(index + 1).map_or(self.cells.len(), |next| next.1);
        (self.rows[index].1..end).map(|at| {
            let Stored { column, is_text, end } = self.cells[at];
            let start = at.checked_sub(1).map_or(0, |before| self.cells[before].end);
            GridCell { column: column as usize, text: &self.text[start..end], is_text }
        })
    }

    /// Renumbers the columns so that none is empty, and returns how many there are.
    pub(super) fn close_gaps(&mut self) -> usize {
        let used: BTreeSet<u32> = self.cells.iter().map(|cell| cell.column).collect();
        let used = Vec::from_iter(used);
        for cell in &mut self.cells {
            cell.column = used.partition_point(|&column| column < cell.column) as u32;
        }
        used.len()
    }

    pub(super) fn text_bytes(&self) -> usize {
        self.text.len()
    }
}

/// A number as a cell. Three decimals get a fourth, so that the point is never taken to separate thousands.
pub(super) fn number_text(number: f64) -> String {
    let text = if number.abs() < 1e15 { number.to_string() } else { format!("{number:?}") };
    match text.split_once('.') {
        Some((_, decimals)) if decimals.len() == 3 && !decimals.contains('e') => text + "0",
        _ => text,
    }
}
