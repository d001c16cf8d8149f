//! Typed attribute columns.

use super::nullable::Nullable;

/// A named attribute of every feature.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Values,
}

impl Column {
    pub(crate) fn new(name: &str, values: Values) -> Self {
        Self { name: name.to_owned(), values }
    }
}

/// One value a feature, all of one type, or null.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Values {
    Boolean(Nullable<bool>),
    Integer(Nullable<i64>),
    Real(Nullable<f64>),
    Text(Nullable<Box<str>>),
    /// ISO 8601, `2024-02-29`.
    Date(Nullable<Box<str>>),
    /// ISO 8601, `2024-02-29T12:00:00Z`.
    DateTime(Nullable<Box<str>>),
    /// JSON text: arrays, objects, or values of mixed types.
    Json(Nullable<Box<str>>),
    Binary(Nullable<Box<[u8]>>),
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
            Self::Boolean(cells) => cells.resize(rows),
            Self::Integer(cells) => cells.resize(rows),
            Self::Real(cells) => cells.resize(rows),
            Self::Text(cells) | Self::Date(cells) | Self::DateTime(cells) | Self::Json(cells) => {
                cells.resize(rows);
            }
            Self::Binary(cells) => cells.resize(rows),
        }
    }

    pub(crate) fn get(&self, row: usize) -> Value<'_> {
        match self {
            Self::Boolean(cells) => cells.get(row).copied().map(Value::Boolean),
            Self::Integer(cells) => cells.get(row).copied().map(Value::Integer),
            Self::Real(cells) => cells.get(row).copied().map(Value::Real),
            Self::Text(cells) | Self::Date(cells) | Self::DateTime(cells) | Self::Json(cells) => {
                cells.get(row).map(|text| Value::Text(text))
            }
            Self::Binary(cells) => cells.get(row).map(|bytes| Value::Binary(bytes)),
        }
        .unwrap_or(Value::Null)
    }

    /// A column of the same type with the given rows, in that order; `None` gives a null.
    pub(crate) fn take(&self, rows: impl Iterator<Item = Option<usize>>) -> Self {
        match self {
            Self::Boolean(cells) => Self::Boolean(cells.take(rows)),
            Self::Integer(cells) => Self::Integer(cells.take(rows)),
            Self::Real(cells) => Self::Real(cells.take(rows)),
            Self::Text(cells) => Self::Text(cells.take(rows)),
            Self::Date(cells) => Self::Date(cells.take(rows)),
            Self::DateTime(cells) => Self::DateTime(cells.take(rows)),
            Self::Json(cells) => Self::Json(cells.take(rows)),
            Self::Binary(cells) => Self::Binary(cells.take(rows)),
        }
    }
}
