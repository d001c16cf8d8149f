//! The fields of a file, without any geometry.

use super::input::Contents;
use crate::layer::{Column, Value, Values};

pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
    /// For text and sheets, what messages call a row, and the numbers of the header and then of each row.
    row_numbers: Option<(&'static str, Vec<usize>)>,
}

impl From<Contents> for Table {
    fn from(contents: Contents) -> Self {
        // A column that mixes numbers and text was read as JSON, in which the text has quotes.
        let as_text = |column: Column| match column.values {
            Values::Json(cells) => {
                let unquoted = |json: Box<str>| serde_json::from_str(&json).unwrap_or(json);
                Column { values: Values::Text(cells.map(unquoted)), ..column }
            }
            _ => column,
        };
        Self {
            columns: contents.layer.fields.into_iter().map(as_text).collect(),
            row_numbers: contents.row_numbers,
        }
    }
}

impl Table {
    /// Where a row is in its file, for a message.
    pub(crate) fn place(&self, row: usize) -> String {
        match &self.row_numbers {
            Some((noun, numbers)) => format!("{noun} {}", numbers[row + 1]),
            None => format!("row {}", row + 1),
        }
    }

    /// Whether the names are only those in the first row, which may prove to be data.
    pub(crate) fn may_lack_header(&self) -> bool {
        self.row_numbers.is_some()
    }

    /// Makes the names the first row, and names the columns by their numbers.
    pub(crate) fn take_header_as_row(&mut self) {
        for (index, column) in self.columns.iter_mut().enumerate() {
            let text = |row: usize| match column.values.get(row) {
                Value::Text(text) => Some(text.into()),
                Value::Integer(number) => Some(number.to_string().into()),
                _ => None,
            };
            let cells =
                [Some(column.name.as_str().into())].into_iter().chain((0..column.values.len()).map(text));
            *column = Column::new(&format!("column {}", index + 1), Values::Text(cells.collect()));
        }
        self.row_numbers.iter_mut().for_each(|(_, numbers)| numbers.insert(0, 0));
    }
}
