//! Points from a pair of coordinate columns.

use super::cells::Cells;
use super::hemispheres::{self, Letters, Signs};
use super::layout::Layout;
use super::numbers::{self, Mark, Notation};
use super::table::{self, Table};
use super::{minutes, names};
use crate::failure::Result;
use crate::formats::request::Request;
use crate::formats::shapes::Shapes;
use crate::layer::{Value, Values};

/// The columns that points are made from.
pub(super) struct PointColumns {
    pair: [usize; 2],
    /// How many columns after each of the pair hold its minutes and seconds.
    fractions: [usize; 2],
    degrees: bool,
    hemispheres: [Option<Letters>; 2],
    height: Option<usize>,
}

/// What the coordinates show about the rest of the table.
#[derive(Default)]
pub(super) struct Findings {
    /// Whether they are longitude and latitude, by their names or by their spelling.
    pub(super) in_degrees: bool,
    pub(super) decimal_mark: Option<Mark>,
}

impl PointColumns {
    pub(super) fn new(layout: &Layout, [x, y]: [usize; 2], degrees: bool) -> Self {
        let fractions = minutes::find(layout, [x, y], degrees);
        let degrees = degrees || fractions != [0, 0];
        let hemispheres =
            hemispheres::find_columns(layout, [x, y], [x + fractions[0], y + fractions[1]], degrees);
        Self {
            pair: [x, y],
            fractions,
            degrees: degrees || hemispheres.iter().all(Option::is_some),
            hemispheres,
            height: names::height_column(&layout.names, x, y),
        }
    }

    /// The pair, with any columns of minutes and seconds.
    pub(super) fn coordinates(&self) -> Vec<usize> {
        (0..2).flat_map(|axis| self.pair[axis]..=self.pair[axis] + self.fractions[axis]).collect()
    }

    /// The columns that are needed besides those.
    pub(super) fn further(&self) -> impl Iterator<Item = usize> {
        self.hemispheres.into_iter().flatten().map(|letters| letters.column).chain(self.height)
    }

    pub(super) fn read(
        &self,
        layout: &Layout,
        table: &Table,
        shapes: &mut Shapes,
        request: &mut Request,
    ) -> Result<Findings> {
        let axes = self.pair.map(|column| &table.columns[column]);
        let mark = decimal_mark(axes, layout.separator, self.degrees);
        let notation = Notation { mark, degrees: self.degrees, is_swapped: request.options.swap_xy };
        let whole = |degrees, axis: usize, row| match self.fractions[axis] {
            0 => Ok(degrees),
            count => minutes::add(degrees, table, row, self.pair[axis], count),
        };
        let signs = [0, 1].map(|axis| {
            if !self.degrees {
                return Signs::AsWritten;
            }
            let number = |row| whole(notation.coordinate(axes[axis].get(row), axis).ok()?, axis, row).ok();
            let columns = [self.pair[axis], self.pair[1 - axis]];
            Signs::new(layout, table, columns, self.hemispheres[axis], number, &mut request.warnings)
        });
        let heights = self.height.map(|column| table.columns[column].typed(mark));
        let mut in_degrees = self.degrees;
        let mut half_located = Vec::new();
        for row in 0..table.len() {
            let mut add = || {
                table.check_row(row)?;
                let cells = [axes[0].get(row), axes[1].get(row)];

                let read = |axis: usize| match numbers::is_missing(cells[axis]) {
                    true => Ok(None),
                    false => notation.coordinate(cells[axis], axis).map(Some),
                };
                let position = match (notation.ordinary(cells[0]), notation.ordinary(cells[1])) {
                    both @ (Some(_), Some(_)) => both,
                    _ if cells.iter().all(|cell| numbers::is_missing(cell) || numbers::is_nan(cell)) => {
                        return Ok(());
                    }
                    _ => (read(0)?, read(1)?),
                };
                match position {
                    (Some(x), Some(y)) => {
                        let (x, y) = (whole(x, 0, row)?, whole(y, 1, row)?);
                        let position = [signs[0].apply(x, table, row)?, signs[1].apply(y, table, row)?];
                        in_degrees |= x.is_angle || y.is_angle;
                        shapes.point(position, heights.as_ref().and_then(|heights| number(heights, row)))
                    }
                    _ if table.may_be_cut_off(row) => Err(table::cut_off()),
                    _ => {
                        half_located.push(row);
                        Ok(())
                    }
                }
            };
            let added = add();
            shapes.end_feature_or_skip(added, || table.place(row))?;
        }
        if !half_located.is_empty() {
            let rows = table.places(&half_located);
            request.warnings.push(format_args!("{rows}: only one coordinate, so no location"));
        }
        Ok(Findings { in_degrees, decimal_mark: mark })
    }
}

pub(super) fn number(values: &Values, row: usize) -> Option<f64> {
    match values.get(row) {
        Value::Real(number) => Some(number),
        Value::Integer(number) => Some(number as f64),
        _ => None,
    }
}

fn decimal_mark(axes: [&Cells; 2], separator: u8, degrees: bool) -> Option<Mark> {
    // Text such as `n.a.` proves nothing.
    let is_numeric = |cell: &&str| cell.bytes().any(|byte| byte.is_ascii_digit());
    let cells = || axes.into_iter().flat_map(Cells::iter).filter(is_numeric);
    if !axes.iter().any(|axis| axis.contains(',')) {
        return cells().find_map(numbers::proven_mark);
    }
    match numbers::proven_marks(cells()) {
        (true, false) => Some(Mark::Point),
        (false, true) => Some(Mark::Comma),
        // Semicolons separate cells in just those countries where commas mark decimals.
        (false, false) if (degrees || separator == b';') && !cells().any(|cell| cell.contains('.')) => {
            Some(Mark::Comma)
        }
        _ => None,
    }
}
