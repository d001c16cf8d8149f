//! Columns for formats in which a feature may leave a field out.
//!
//! A layer has a cell for every feature and field, while such a file pays only for the values in it. So the
//! values are kept without gaps until the file is read and the table is known to be within its limits.

use std::ops::Range;

use super::columns::ColumnBuilder;
use super::limits;
use crate::failure::Result;
use crate::layer::{Value, Values};

/// Like `ColumnBuilder`, but a row without a value takes no memory.
#[derive(Default)]
pub(super) struct SparseColumn {
    packed: ColumnBuilder,
    /// The rows that the packed values belong to, in order.
    rows: Vec<Range<usize>>,
    count: usize,
}

impl SparseColumn {
    pub(super) fn typed(empty: Values) -> Self {
        Self { packed: ColumnBuilder::typed(empty), ..Self::default() }
    }

    /// The index of a row's value among the packed ones. Rows come in order, and the last may come again.
    #[inline]
    fn index_for(&mut self, row: usize) -> usize {
        match self.rows.last_mut() {
            Some(last) if last.end == row => last.end += 1,
            Some(last) if last.end > row => return self.count - 1,
            _ => self.rows.push(row..row + 1),
        }
        self.count += 1;
        self.count - 1
    }

    #[inline]
    pub(super) fn set(&mut self, row: usize, value: Value) {
        if !matches!(value, Value::Null) {
            let index = self.index_for(row);
            self.packed.set(index, value);
        }
    }

    pub(super) fn set_json(&mut self, row: usize, json: &str) {
        let index = self.index_for(row);
        self.packed.set_json(index, json);
    }

    pub(super) fn set_claimed_json(&mut self, row: usize, text: &str) {
        let index = self.index_for(row);
        self.packed.set_claimed_json(index, text);
    }

    /// Sets the rows from `first_row` on to those of another column.
    pub(super) fn append(&mut self, first_row: usize, other: Self) {
        self.packed.append(self.count, other.packed);
        self.count += other.count;
        self.rows.extend(other.rows.into_iter().map(|rows| first_row + rows.start..first_row + rows.end));
    }

    /// Whether any row has a value.
    pub(super) fn has_values(&self) -> bool {
        self.count > 0
    }

    /// The column with a cell for every row. It is text if it has neither a declared type nor a value.
    pub(super) fn finish(self, row_count: usize) -> Result<Values> {
        let mut values = self.packed.finish(self.count).unwrap_or(Values::Text(Vec::new()));
        let rows = &self.rows;
        match &mut values {
            Values::Boolean(cells) => spread(cells, rows, row_count),
            Values::Integer(cells) => spread(cells, rows, row_count),
            Values::Real(cells) => spread(cells, rows, row_count),
            Values::Text(cells) | Values::Date(cells) | Values::DateTime(cells) | Values::Json(cells) => {
                spread(cells, rows, row_count)
            }
            Values::Binary(cells) => spread(cells, rows, row_count),
        }?;
        Ok(values)
    }
}

/// Moves each packed cell to its row. The last moves first, so that its row is always free.
fn spread<T>(cells: &mut Vec<Option<T>>, rows: &[Range<usize>], row_count: usize) -> Result<()> {
    let count = cells.len();
    if count < row_count {
        cells.try_reserve_exact(row_count - count).map_err(|_| limits::out_of_memory())?;
        cells.resize_with(row_count, || None);
        for (index, row) in (0..count).rev().zip(rows.iter().cloned().flatten().rev()) {
            cells.swap(index, row);
        }
    }
    Ok(())
}
