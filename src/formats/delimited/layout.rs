//! How a table is laid out: its separator, its header, and the columns of the location.

use super::forms::Form;
use super::names::{CRS_COLUMN, Location};
use super::{numbers, words};
use crate::layer::CrsLabel;

pub(super) struct Layout {
    pub(super) separator: u8,
    /// Where the header starts, or the first row if there is none. In a sheet, that is the index of a row.
    pub(super) start: usize,
    pub(super) has_header: bool,
    pub(super) names: Vec<String>,
    pub(super) location: Location,
    /// The rows of units or HXL tags below the header.
    pub(super) descriptions: Vec<Vec<String>>,
    /// The first rows of data.
    pub(super) first_rows: Vec<Vec<String>>,
    /// Whether the table starts as those of our writer do. It is then read exactly as that one means it.
    pub(super) is_like_ours: bool,
}

impl Location {
    /// Whether a cell in one of the location's columns holds something of the right kind.
    pub(super) fn accepts(self, cell: &str) -> bool {
        match self {
            Self::Cell(_) => Form::of(cell).is_some(),
            Self::Pair { .. } => !numbers::is_missing(cell) && numbers::looks_like_coordinate(cell),
        }
    }

    /// Whether a row has units or HXL tags where the location should be.
    pub(super) fn is_described_by<'a>(self, cell: impl Fn(usize) -> Option<&'a str>) -> bool {
        let cells = self.columns().into_iter().map(|column| cell(column).unwrap_or_default().trim());
        let mut filled = cells.filter(|cell| !cell.is_empty()).peekable();
        filled.peek().is_some() && filled.all(words::is_description)
    }
}

impl Layout {
    pub(super) fn ends_with_crs(&self) -> bool {
        ends_with_crs(&self.names, self.first_rows.first())
    }
}

/// Whether the last column is `crs`, and the first row does not show it to be an ordinary attribute.
pub(super) fn ends_with_crs(names: &[String], first_row: Option<&Vec<String>>) -> bool {
    let is_attribute = |row: &Vec<String>| {
        let cell = row.get(names.len() - 1).map_or("", String::as_str);
        // The sample may hold only the start of a row with long text in quotes.
        let is_cut = row.iter().any(|cell| cell.starts_with('"'));
        !is_cut && cell != "none" && !CrsLabel::is_code(cell)
    };
    names.last().is_some_and(|name| name == CRS_COLUMN) && !first_row.is_some_and(is_attribute)
}
