//! From the cells of a sheet to a layer. They are understood as those of a CSV file are.

use csv::StringRecord;
use rayon::prelude::*;

use super::cells::Cells;
use super::layout::Layout;
use super::names::Location;
use super::numbers::Mark;
use super::plan::{Located, Plan};
use super::sample::{SAMPLE_ROWS, Sample};
use super::table::{self, Table};
use super::{detect, plain};
use crate::failure::Result;
use crate::formats::columns::{is_date, is_date_time, recognise_dates};
use crate::formats::grid::Grid;
use crate::formats::limits;
use crate::formats::request::{Fit, Request};
use crate::layer::{Column, Layer, Nullable, Values};

/// How well a sheet serves, by its first rows.
pub(in crate::formats) fn fit_of_grid(mut grid: Grid, request: &Request) -> Fit {
    let fit = layout(&mut grid, "row", request).map_or(Fit::Not, |layout| detect::fit(&layout, request));
    if request.options.is_table { plain::fit(fit, grid.len()) } else { fit }
}

/// `noun` is what messages call a row.
pub(in crate::formats) fn read_grid(
    mut grid: Grid,
    noun: &'static str,
    request: &mut Request,
) -> Result<Layer> {
    if request.options.is_table {
        return plain::read_plain_grid(grid, noun, request);
    }
    let layout = layout(&mut grid, noun, request)?;
    let plan = Plan::new(&layout, request)?;
    let kept = plan.kept();
    limits::check_sparse_table(grid.len(), layout.names.len(), grid.text_bytes())?;
    let (table, is_all_text) = table(&grid, &layout, &kept, noun, request);
    let Located { layer, fields, decimal_mark } = plan.locate(&table, &mut |_| Ok(None), request)?;
    // Where even the coordinates are text, the table was pasted as text, and its types say nothing.
    let has_types =
        !matches!(layout.location, Location::Pair { x, y, .. } if is_all_text[x] && is_all_text[y]);
    let fields = (table.columns.into_par_iter().zip(fields).enumerate())
        // A title or a remark beside the table leaves a column with no name and no value.
        .filter(|(column, (cells, _))| {
            !layout.names[*column].is_empty() || cells.iter().any(|cell| !cell.is_empty())
        })
        .filter_map(|(column, (cells, name))| {
            let values = match is_all_text[column] {
                true if has_types => as_text(&cells),
                true => cells.typed(decimal_mark),
                false => typed(&cells),
            };
            Some(Column { name: name?, values })
        })
        .collect();
    Ok(Layer { fields, ..layer })
}

fn cells_of(grid: &Grid, index: usize, width: usize) -> Vec<&str> {
    let mut cells = vec![""; width];
    grid.row(index).for_each(|cell| cells[cell.column] = cell.text);
    cells
}

fn layout(grid: &mut Grid, noun: &str, request: &Request) -> Result<Layout> {
    let width = grid.close_gaps();
    limits::check_table(0, width)?;
    let owned = |index| cells_of(grid, index, width).into_iter().map(str::to_owned).collect::<Vec<_>>();
    let sample = Sample::of_rows((0..grid.len().min(SAMPLE_ROWS)).map(owned));
    let mut layout =
        detect::layout_of_rows(&sample, request, |index| format!("{noun} {}", grid.row_number(index)))?;
    layout.names.resize(width, String::new());
    // In a header of two rows, a name that spans both is stored in the upper one.
    if let Some(above) =
        layout.start.checked_sub(1).filter(|&above| layout.has_header && grid.row(above).count() > 1)
        && grid.row_number(above) + 1 == grid.row_number(layout.start)
    {
        for cell in grid.row(above) {
            if layout.names[cell.column].is_empty() {
                layout.names[cell.column] = cell.text.to_owned();
            }
        }
    }
    Ok(layout)
}

/// The rows of data, and for each column whether the file stores all its cells as text.
fn table(
    grid: &Grid,
    layout: &Layout,
    kept: &[usize],
    noun: &'static str,
    request: &mut Request,
) -> (Table<'static>, Vec<bool>) {
    let width = layout.names.len();
    let header = layout.has_header.then(|| cells_of(grid, layout.start, width));
    let mut columns: Vec<Cells> = (0..width).map(|_| Cells::default()).collect();
    let (mut numbers, mut is_all_text, mut follows_header) =
        (Vec::new(), vec![true; width], layout.has_header);
    for index in layout.start + usize::from(layout.has_header)..grid.len() {
        let (cells, number) = (cells_of(grid, index, width), grid.row_number(index));
        if follows_header && layout.location.is_described_by(|column| cells.get(column).copied()) {
            request
                .warnings
                .push(format_args!("{noun} {number}: skipped, as it holds units or tags and no data"));
            continue;
        }
        follows_header = Some(&cells) == header.as_ref();
        if follows_header
            || (cells[0].starts_with('#') && table::is_comment(&StringRecord::from(&cells[..]), layout))
        {
            continue;
        }
        kept.iter().for_each(|&column| columns[column].push(cells[column]));
        grid.row(index).for_each(|cell| is_all_text[cell.column] &= cell.is_text);
        numbers.push(number);
    }
    (Table::numbered(noun, numbers, columns), is_all_text)
}

fn as_text(cells: &Cells) -> Values {
    recognise_dates(Values::Text(cells.iter().map(|cell| (!cell.is_empty()).then(|| cell.into())).collect()))
}

/// A column that has numbers, dates or Booleans, perhaps among text.
fn typed(cells: &Cells) -> Values {
    let values = cells.typed(Some(Mark::Point));
    // A sheet does not tell a date from its midnight.
    let is_time = |cell: &str| is_date(cell) || is_date_time(cell);
    if !matches!(values, Values::Text(_)) {
        return values;
    }
    let filled = || cells.iter().map(|cell| Some(cell).filter(|cell| !super::numbers::is_missing(cell)));
    if filled().flatten().all(is_time) {
        let has_times = !filled().flatten().all(is_date);
        let whole = |cell: &str| {
            if has_times && is_date(cell) { format!("{cell}T00:00:00").into() } else { cell.into() }
        };
        return recognise_dates(Values::Text(filled().map(|cell| cell.map(whole)).collect::<Nullable<_>>()));
    }
    values
}
