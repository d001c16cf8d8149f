//! Typed attribute columns.

/// A named attribute of every feature.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Values,
}

/// One value a feature, all of one type; `None` is null.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Values {
    Boolean(Vec<Option<bool>>),
    Integer(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
    Text(Vec<Option<Box<str>>>),
    /// ISO 8601, `2024-02-29`.
    Date(Vec<Option<Box<str>>>),
    /// ISO 8601, `2024-02-29T12:00:00Z`.
    DateTime(Vec<Option<Box<str>>>),
    /// JSON text: arrays, objects, or values of mixed types.
    Json(Vec<Option<Box<str>>>),
    Binary(Vec<Option<Box<[u8]>>>),
}

/// One cell of a column. Dates and JSON are `Text`; the column knows which.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Value<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(&'a str),
    Binary(&'a [u8]),
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Boolean(cells) => cells.len(),
            Self::Integer(cells) => cells.len(),
            Self::Real(cells) => cells.len(),
            Self::Text(cells) | Self::Date(cells) | Self::DateTime(cells) | Self::Json(cells) => cells.len(),
            Self::Binary(cells) => cells.len(),
        }
    }

    /// Cuts the column to a length, or fills it up with nulls.
    pub(crate) fn resize(&mut self, rows: usize) {
        match self {
            Self::Boolean(cells) => cells.resize(rows, None),
            Self::Integer(cells) => cells.resize(rows, None),
            Self::Real(cells) => cells.resize(rows, None),
            Self::Text(cells) | Self::Date(cells) | Self::DateTime(cells) | Self::Json(cells) => {
                cells.resize(rows, None);
            }
            Self::Binary(cells) => cells.resize(rows, None),
        }
    }

    pub(crate) fn get(&self, row: usize) -> Value<'_> {
        match self {
            Self::Boolean(cells) => cells[row].map(Value::Boolean),
            Self::Integer(cells) => cells[row].map(Value::Integer),
            Self::Real(cells) => cells[row].map(Value::Real),
            Self::Text(cells) | Self::Date(cells) | Self::DateTime(cells) | Self::Json(cells) => {
                cells[row].as_deref().map(Value::Text)
            }
            Self::Binary(cells) => cells[row].as_deref().map(Value::Binary),
        }
        .unwrap_or(Value::Null)
    }

    /// A column of the same type with the given rows, in that order; `None` gives a null.
    pub(crate) fn take(&self, rows: impl Iterator<Item = Option<usize>>) -> Self {
        fn pick<T: Clone>(cells: &[Option<T>], rows: impl Iterator<Item = Option<usize>>) -> Vec<Option<T>> {
            rows.map(|row| cells[row?].clone()).collect()
        }
        match self {
            Self::Boolean(cells) => Self::Boolean(pick(cells, rows)),
            Self::Integer(cells) => Self::Integer(pick(cells, rows)),
            Self::Real(cells) => Self::Real(pick(cells, rows)),
            Self::Text(cells) => Self::Text(pick(cells, rows)),
            Self::Date(cells) => Self::Date(pick(cells, rows)),
            Self::DateTime(cells) => Self::DateTime(pick(cells, rows)),
            Self::Json(cells) => Self::Json(pick(cells, rows)),
            Self::Binary(cells) => Self::Binary(pick(cells, rows)),
        }
    }
}
