//! The `properties` of features, gathered into one column a key.

use std::borrow::Cow;
use std::collections::HashMap;

use super::scanner::Scanner;
use crate::failure::Result;
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::limits;
use crate::formats::request::{ReadOptions, Request};
use crate::layer::{Column, Value};

/// How many arrays and objects lie around a property's value.
const DEPTH: usize = 3;

pub(in crate::formats) struct Properties<'a> {
    options: &'a ReadOptions,
    /// Every key seen, with a column if it is wanted.
    columns: Vec<(Cow<'a, str>, Option<ColumnBuilder>)>,
    index_of: HashMap<Cow<'a, str>, usize>,
}

impl<'a> Properties<'a> {
    pub(in crate::formats) fn new(options: &'a ReadOptions) -> Self {
        Self { options, columns: Vec::new(), index_of: HashMap::new() }
    }

    /// Reads the object of one feature.
    pub(in crate::formats) fn read(&mut self, json: &mut Scanner<'a>, row: usize) -> Result<()> {
        // PHP writes an empty object as an empty array.
        if json.eat(b'[') {
            return json.expect(b']', "an object of properties");
        }
        if json.eat_null() {
            return Ok(());
        }
        json.expect(b'{', "an object of properties")?;
        let mut index = 0;
        while let Some(key) = json.key()? {
            // Features nearly always list their keys in one order, which spares the look-up.
            if self.columns.get(index).is_none_or(|(expected, _)| *expected != key) {
                index = self.find_or_add(key)?;
            }
            match &mut self.columns[index].1 {
                Some(column) => read_value(json, column, row)?,
                None => json.skip(DEPTH, None)?,
            }
            index += 1;
            json.end_item(b'}')?;
        }
        Ok(())
    }

    fn find_or_add(&mut self, key: Cow<'a, str>) -> Result<usize> {
        if let Some(&index) = self.index_of.get(&key) {
            return Ok(index);
        }
        self.index_of.insert(key.clone(), self.columns.len());
        let column = self.options.wants(&key).then(ColumnBuilder::default);
        self.columns.push((key, column));
        limits::check_table(0, self.columns.len())?;
        Ok(self.columns.len() - 1)
    }

    /// Adds the properties of the features from `first_row` on.
    pub(in crate::formats) fn append(&mut self, first_row: usize, next: Self) -> Result<()> {
        for (key, column) in next.columns {
            let index = self.find_or_add(key)?;
            if let (Some(whole), Some(column)) = (&mut self.columns[index].1, column) {
                whole.append(first_row, column);
            }
        }
        Ok(())
    }

    pub(in crate::formats) fn finish(
        mut self,
        rows: usize,
        file_bytes: usize,
        request: &mut Request,
    ) -> Result<Vec<Column>> {
        self.columns.retain(|(name, _)| request.wants(name));
        limits::check_sparse_table(rows, self.columns.len(), file_bytes)?;
        let wanted = self.columns.into_iter().filter_map(|(name, column)| Some((name.into_owned(), column?)));
        Ok(wanted
            .map(|(name, column)| Column { name, values: recognise_dates(column.finish_or_text(rows)) })
            .collect())
    }
}

pub(in crate::formats) fn read_value(
    json: &mut Scanner,
    column: &mut ColumnBuilder,
    row: usize,
) -> Result<()> {
    match json.peek() {
        b'"' => column.set(row, Value::Text(&json.string()?)),
        b'[' | b'{' => {
            let mut copy = Vec::new();
            json.skip(DEPTH, Some(&mut copy))?;
            column.set_json(row, &String::from_utf8_lossy(&copy));
        }
        _ => match json.scalar()? {
            Value::Text(wide_integer) => column.set_json(row, wide_integer),
            value => column.set(row, value),
        },
    }
    Ok(())
}
