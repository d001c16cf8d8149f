//! From columns that have their names and types already to a layer, by finding the location among them.

use super::cells::Cells;
use super::layout::Layout;
use super::plan::{Located, Plan};
use super::sample::Sample;
use super::table::Table;
use super::{detect, plain};
use crate::failure::Result;
use crate::formats::grid::number_text;
use crate::formats::request::{Fit, Request};
use crate::formats::rows::Text;
use crate::layer::{Column, Layer, Value, Values};

/// How well a table serves, by its first rows.
pub(in crate::formats) fn fit_of_columns(columns: &[Column], request: &Request) -> Fit {
    let fit = layout(columns, request).map_or(Fit::Not, |layout| detect::fit(&layout, request));
    if request.options.is_table { plain::fit(fit, columns.len()) } else { fit }
}

/// `noun` is what messages call a row.
pub(in crate::formats) fn read_columns(
    columns: Vec<Column>,
    noun: &'static str,
    request: &mut Request,
) -> Result<Layer> {
    if request.options.is_table {
        return Ok(plain::plain_layer(columns, request));
    }
    let layout = layout(&columns, request)?;
    let plan = Plan::new(&layout, request)?;
    let rows = columns[0].values.len();
    let as_cells = |(index, column): (usize, &Column)| {
        let mut cells = Cells::default();
        if plan.needed.contains(&index) {
            (0..rows).for_each(|row| cells.push(&text(&column.values, row)));
        }
        cells
    };
    let table =
        Table::numbered(noun, (1..=rows).collect(), columns.iter().enumerate().map(as_cells).collect());
    let Located { layer, fields, .. } = plan.locate(&table, &mut |_| Ok(None), request)?;
    let named = |(column, name): (Column, Option<String>)| Some(Column { name: name?, ..column });
    Ok(Layer { fields: columns.into_iter().zip(fields).filter_map(named).collect(), ..layer })
}

fn layout(columns: &[Column], request: &Request) -> Result<Layout> {
    const ROWS: usize = 20;
    let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let rows = (0..columns.first().map_or(0, |column| column.values.len().min(ROWS)))
        .map(|row| columns.iter().map(|column| text(&column.values, row)).collect());
    let sample = Sample::of_rows([names.clone()].into_iter().chain(rows));
    Ok(Layout { names, ..detect::layout_below_header(&sample, request)? })
}

fn text(values: &Values, row: usize) -> String {
    if let Value::Real(number) = values.get(row) {
        return number_text(number);
    }
    let mut text = Vec::new();
    text.plain_cell(values, row);
    String::from_utf8_lossy(&text).trim().to_owned()
}
