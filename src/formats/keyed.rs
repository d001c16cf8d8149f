//! Columns for formats in which each feature names its own attributes.

use std::collections::HashMap;

use super::columns::{ColumnBuilder, recognise_dates};
use super::limits;
use crate::failure::Result;
use crate::layer::Column;

/// One column a name, in the order in which the names are met.
#[derive(Default)]
pub(super) struct KeyedColumns {
    columns: Vec<(String, ColumnBuilder)>,
    index_of: HashMap<String, usize>,
}

impl KeyedColumns {
    pub(super) fn column(&mut self, name: &str) -> Result<&mut ColumnBuilder> {
        let index = match self.index_of.get(name) {
            Some(&index) => index,
            None => {
                limits::check_table(0, self.columns.len() + 1)?;
                self.index_of.insert(name.to_owned(), self.columns.len());
                self.columns.push((name.to_owned(), ColumnBuilder::default()));
                self.columns.len() - 1
            }
        };
        Ok(&mut self.columns[index].1)
    }

    pub(super) fn finish(self, rows: usize, file_bytes: usize) -> Result<Vec<Column>> {
        limits::check_sparse_table(rows, self.columns.len(), file_bytes)?;
        let finish = |(name, column): (String, ColumnBuilder)| Column {
            name,
            values: recognise_dates(column.finish_or_text(rows)),
        };
        Ok(self.columns.into_iter().map(finish).collect())
    }
}
