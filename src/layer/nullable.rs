//! The cells of one column, in memory that grows with the values and not with the nulls between them.

/// A column has a cell for every row while that makes no more cells than this for each value.
const CELLS_PER_VALUE: usize = 8;

/// A value or a null for each row.
#[derive(Debug, Clone)]
pub(crate) struct Nullable<T> {
    cells: Vec<Option<T>>,
    /// In a column of mostly nulls, the row of each cell, rising. Otherwise a cell's index is its row.
    rows: Option<Vec<u32>>,
    len: usize,
    /// At least the number of values.
    filled: usize,
}

impl<T> Nullable<T> {
    pub(crate) fn new() -> Self {
        Vec::new().into()
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Option<&T> {
        match &self.rows {
            None => self.cells[row].as_ref(),
            Some(rows) => self.cells[rows.binary_search(&(row as u32)).ok()?].as_ref(),
        }
    }

    /// Every row's cell.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Option<&T>> {
        (0..self.len).map(|row| self.get(row))
    }

    /// The values that are not null.
    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.cells.iter().flatten()
    }

    /// The values that are not null, each with its row.
    pub(crate) fn into_entries(self) -> impl Iterator<Item = (usize, T)> {
        let row = move |index: usize| self.rows.as_ref().map_or(index, |rows| rows[index] as usize);
        self.cells.into_iter().enumerate().filter_map(move |(index, cell)| Some((row(index), cell?)))
    }

    pub(crate) fn map<U>(self, change: impl Fn(T) -> U) -> Nullable<U> {
        let Self { cells, rows, len, filled } = self;
        Nullable { cells: cells.into_iter().map(|cell| cell.map(&change)).collect(), rows, len, filled }
    }

    /// Makes this the last row. Rows that were left out before it are null.
    #[inline]
    pub(crate) fn put(&mut self, row: usize, value: T) {
        if row != self.len {
            self.resize(row);
        }
        if let Some(rows) = &mut self.rows {
            rows.push(row as u32);
        }
        self.cells.push(Some(value));
        self.len += 1;
        self.filled += 1;
    }

    /// Cuts the column to a length, or fills it up with nulls.
    pub(crate) fn resize(&mut self, len: usize) {
        if self.rows.is_none() && len > CELLS_PER_VALUE * (self.filled + 1) {
            self.rows = Some((0..self.len as u32).collect());
        }
        match &mut self.rows {
            None => self.cells.resize_with(len, || None),
            Some(rows) => {
                while rows.pop_if(|row| *row as usize >= len).is_some() {
                    self.cells.pop();
                }
            }
        }
        self.len = len;
    }

    /// The given rows, in that order; `None` gives a null.
    pub(crate) fn take(&self, rows: impl Iterator<Item = Option<usize>>) -> Self
    where
        T: Clone,
    {
        let cells = rows.map(|row| self.get(row?).cloned());
        if self.rows.is_none() {
            return cells.collect();
        }
        let (mut taken, mut len) = (Self::new(), 0);
        for cell in cells {
            cell.into_iter().for_each(|value| taken.put(len, value));
            len += 1;
        }
        taken.resize(len);
        taken
    }
}

impl<T> From<Vec<Option<T>>> for Nullable<T> {
    fn from(cells: Vec<Option<T>>) -> Self {
        Self { len: cells.len(), filled: cells.len(), cells, rows: None }
    }
}

impl<T> FromIterator<Option<T>> for Nullable<T> {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(cells: I) -> Self {
        Vec::from_iter(cells).into()
    }
}

impl<T: PartialEq> PartialEq for Nullable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_vector_would_in_room_that_follows_the_values() {
        for gaps in [[1, 1, 1, 1], [1, 2, 0, 3], [1, 0, 500, 1], [900, 1, 1, 0]] {
            let (mut column, mut plain, mut row) = (Nullable::new(), Vec::new(), 0);
            for (value, gap) in gaps.into_iter().cycle().take(40).enumerate() {
                // A gap of 0 sets the last row again.
                row += gap;
                column.put(row, value);
                plain.resize(row, None);
                plain.push(Some(value));
            }
            for len in [row + 70, row / 2] {
                column.resize(len);
                plain.resize(len, None);
                assert!(column.iter().eq(plain.iter().map(Option::as_ref)), "{gaps:?}");
                assert!(column.cells.len() <= CELLS_PER_VALUE * 41, "{gaps:?}");
                let backwards = column.take((0..len).rev().map(Some).chain([None]));
                assert_eq!(backwards, plain.iter().rev().copied().chain([None]).collect(), "{gaps:?}");
            }
            let entries = plain.iter().enumerate().filter_map(|(row, cell)| Some((row, (*cell)?)));
            assert!(column.into_entries().eq(entries), "{gaps:?}");
        }
    }
}
