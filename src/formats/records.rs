//! JSON that is a table: a list of objects, alone, one a line, or inside the answer of a web service.

use super::grid::{Grid, number_text};
use super::json::properties::read_value;
use super::json::scanner::Scanner;
use super::keyed::KeyedColumns;
use super::{encoding, limits};
use crate::failure::{Failure, Result};
use crate::layer::{Column, Value};

/// Objects inside a record become columns such as `location.lat`, down to this depth. Lists are sought as deep.
const FLATTENED_DEPTH: usize = 4;
/// Opens each record of a sequence in RFC 7464.
const RECORD_SEPARATOR: u8 = 0x1e;

/// A list in a file.
pub(super) struct List {
    /// The key that it has, if it is inside an object.
    pub(super) key: Option<String>,
    offset: usize,
}

pub(super) enum Records {
    Objects(Vec<Column>),
    /// Each record is an array, and the first may be a header.
    Arrays(Grid),
}

/// The lists of records in a file. Without any, the file itself is taken for one.
pub(super) fn lists(text: &str) -> Vec<List> {
    let (mut json, mut lists) = (Scanner::new(text, 0), Vec::new());
    let is_one_object =
        json.peek() == b'{' && find_lists(&mut json, 1, &mut lists).is_ok() && json.peek() == 0;
    if is_one_object && !lists.is_empty() { lists } else { vec![List { key: None, offset: 0 }] }
}

fn find_lists(json: &mut Scanner, depth: usize, lists: &mut Vec<List>) -> Result<()> {
    json.expect(b'{', "an object")?;
    while let Some(key) = json.key()? {
        let mut ahead = Scanner::new(json.text, json.offset);
        if json.peek() == b'{' && depth < FLATTENED_DEPTH {
            find_lists(json, depth + 1, lists)?;
        } else {
            if ahead.eat(b'[') && matches!(ahead.peek(), b'{' | b'[') {
                lists.push(List { key: Some(key.into_owned()), offset: json.offset });
            }
            json.skip(depth, None)?;
        }
        json.end_item(b'}')?;
    }
    Ok(())
}

impl List {
    pub(super) fn read(&self, text: &str, most_rows: usize) -> Result<Records> {
        let mut reader = Reader {
            json: Scanner::new(text, self.offset),
            columns: Default::default(),
            grid: Grid::default(),
            rows: 0,
        };
        reader.records(self.key.is_some(), most_rows).map_err(|failure| {
            failure.at(format!(
                "record {} ({})",
                reader.rows + 1,
                encoding::line_at(text, reader.json.offset)
            ))
        })?;
        let columns = reader.columns.finish(reader.rows, text.len())?;
        match (reader.grid.len(), columns.len()) {
            (0, _) => Ok(Records::Objects(columns)),
            (_, 0) => Ok(Records::Arrays(reader.grid)),
            _ => {
                Err(Failure::new("some of its records are objects and some are arrays")
                    .cure("save it as CSV"))
            }
        }
    }
}

struct Reader<'a> {
    json: Scanner<'a>,
    columns: KeyedColumns,
    grid: Grid,
    rows: usize,
}

impl Reader<'_> {
    fn records(&mut self, is_inner: bool, most_rows: usize) -> Result<()> {
        while self.json.peek() != 0 && self.rows < most_rows {
            if self.json.eat(b'[') {
                while self.rows < most_rows && !self.json.eat(b']') {
                    self.record()?;
                    self.json.end_item(b']')?;
                }
                if is_inner {
                    break;
                }
            } else if !self.json.eat(RECORD_SEPARATOR) {
                self.record()?;
            }
        }
        Ok(())
    }

    fn record(&mut self) -> Result<()> {
        if self.json.eat(b'[') {
            self.cells()?;
        } else if !self.json.eat_null() {
            self.members("", 1)?;
        }
        self.rows += 1;
        limits::check_points(self.rows as u64)
    }

    fn members(&mut self, prefix: &str, depth: usize) -> Result<()> {
        /// A longer key is not repeated in the name of each member.
        const LONGEST_PREFIX: usize = 200;
        self.json.expect(b'{', "a record")?;
        while let Some(key) = self.json.key()? {
            let name = if prefix.is_empty() { key } else { format!("{prefix}.{key}").into() };
            let may_flatten = depth < FLATTENED_DEPTH && name.len() <= LONGEST_PREFIX;
            if self.json.peek() == b'{' && may_flatten && !self.is_at_geometry() {
                self.members(&name, depth + 1)?;
            } else {
                read_value(&mut self.json, self.columns.column(&name)?, self.rows)?;
            }
            self.json.end_item(b'}')?;
        }
        Ok(())
    }

    /// Whether the next object is a GeoJSON geometry, which stays whole.
    fn is_at_geometry(&self) -> bool {
        let mut json = Scanner::new(self.json.text, self.json.offset + 1);
        let (mut has_type, mut has_coordinates) = (false, false);
        while let Ok(Some(key)) = json.key() {
            has_type |= key == "type";
            has_coordinates |= (key == "coordinates" || key == "geometries") && json.peek() == b'[';
            if json.skip(1, None).and_then(|()| json.end_item(b'}')).is_err() {
                break;
            }
        }
        has_type && has_coordinates
    }

    /// The rest of a record that is an array.
    fn cells(&mut self) -> Result<()> {
        let mut column = 0;
        while !self.json.eat(b']') {
            let (text, is_text) = match self.json.peek() {
                b'"' => (self.json.string()?.into_owned(), true),
                b'[' | b'{' => (self.json.tree(2)?.to_string(), true),
                _ => match self.json.scalar()? {
                    Value::Real(number) => (number_text(number), false),
                    Value::Integer(number) => (number.to_string(), false),
                    Value::Boolean(flag) => (flag.to_string(), false),
                    Value::Text(digits) => (digits.to_owned(), true),
                    Value::Null | Value::Binary(_) => (String::new(), false),
                },
            };
            self.grid.push(self.rows, column, &text, is_text)?;
            column += 1;
            self.json.end_item(b']')?;
        }
        Ok(())
    }
}
