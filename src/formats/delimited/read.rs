//! Rows to a layer, once the layout is known.

use rayon::prelude::*;

use super::cells::Cells;
use super::layout::{self, Layout};
use super::names::{self, CRS_COLUMN, Location};
use super::numbers::{self, Mark, Notation};
use super::table::Table;
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::fields::Names;
use crate::formats::request::{Request, quote};
use crate::formats::shapes::{Shapes, wrong_shape};
use crate::formats::source::Sidecar;
use crate::formats::{limits, wkt};
use crate::layer::{Column, CrsLabel, Layer, Shape};

pub(in crate::formats) fn read(text: &str, _sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    let mut shapes = Shapes::new(request.shape);
    let name = request.name.clone();
    // Bare text has no header, so no points are no text.
    if text.trim_start().is_empty() {
        return Ok(Layer { name, crs: None, geometry: shapes.finish(), ids: None, fields: Vec::new() });
    }
    let mut layout = layout::find(text, request)?;
    limits::check_table(0, layout.names.len())?;
    check_location(&layout, request)?;
    let crs_column = layout.names.iter().rposition(|name| name == CRS_COLUMN);
    name_every_column(&mut layout.names, request);
    let location = layout.location.columns();
    let wanted: Vec<bool> = (layout.names.iter().enumerate())
        .map(|(column, name)| request.wants(name) && (!location.contains(&column) || request.names(name)))
        .collect();
    let keep = |column: &usize| wanted[*column] || location.contains(column) || Some(*column) == crs_column;
    let kept: Vec<usize> = (0..wanted.len()).filter(keep).collect();

    let table = Table::read(text, &layout, &kept, &mut request.warnings)?;
    let (crs, mark) = match layout.location {
        Location::Wkt(column) => (read_wkt(&table, column, &mut shapes)?, None),
        Location::Pair { x, y, degrees } => {
            let axes = [&table.columns[x], &table.columns[y]];
            let notation = Notation { mark: decimal_mark(axes, layout.separator, degrees), degrees };
            let in_degrees = read_pairs(&table, axes, &notation, &mut shapes, &mut request.warnings)?;
            (in_degrees.then(CrsLabel::wgs84), notation.mark)
        }
    };
    // A CRS that disagrees with columns named for degrees describes other columns, and stays an attribute.
    let stated = crs_column.and_then(|column| stated_crs(&table.columns[column]));
    let stated = stated.filter(|stated| crs.is_none() || *stated == crs);
    let is_field = |column: usize| wanted[column] && (stated.is_none() || Some(column) != crs_column);
    let fields = (table.columns.into_par_iter().zip(layout.names).enumerate())
        .filter(|(column, _)| is_field(*column))
        .map(|(_, (cells, name))| Column { name, values: cells.typed(mark) })
        .collect();
    Ok(Layer { name, crs: stated.unwrap_or(crs), geometry: shapes.finish(), ids: None, fields })
}

fn check_location(layout: &Layout, request: &mut Request) -> Result<()> {
    let is_asked = request.options.x_field.is_some() || request.options.y_field.is_some();
    match layout.location {
        Location::Pair { .. } if request.shape == Shape::Line => {
            return Err(wrong_shape("points", Shape::Line));
        }
        Location::Pair { x, y, .. } if x == y => {
            return Err(
                Failure::new("x and y are to be read from the same column").cure(Cure::NameCoordinateFields)
            );
        }
        _ if is_asked || request.shape == Shape::Line => {}
        Location::Pair { x, y, .. } if !layout.has_header && layout.names.len() > 2 => {
            let [x, y] = [x + 1, y + 1];
            let cause = format!("has no header, so columns {x} and {y} are read as x and y");
            request.warnings.add(Warning::new(cause).cure(Cure::NumberCoordinateFields));
        }
        chosen => {
            names::check_rivals(&layout.names, chosen)?.into_iter().for_each(|w| request.warnings.add(w))
        }
    }
    Ok(())
}

fn name_every_column(names: &mut [String], request: &mut Request) {
    let mut taken = Names::default();
    let mut seen = std::collections::HashSet::new();
    for (column, name) in names.iter_mut().enumerate() {
        let free = taken
            .claim(&if name.is_empty() { format!("field_{}", column + 1) } else { name.clone() }, usize::MAX);
        if name.is_empty() {
            *name = free;
        } else if !seen.insert(name.clone()) {
            request.warnings.push(format_args!(
                "a second column {} is read as {}",
                quote(name),
                quote(&free)
            ));
            *name = free;
        }
    }
}

/// What a column says if all its cells are one CRS code, or all are `none`.
fn stated_crs(cells: &Cells) -> Option<Option<CrsLabel>> {
    let first = cells.iter().next().filter(|first| cells.iter().all(|cell| cell == *first))?;
    if first == "none" {
        return Some(None);
    }
    CrsLabel::is_code(first).then(|| Some(coded(first.to_ascii_uppercase())))
}

fn coded(code: String) -> CrsLabel {
    let label = CrsLabel { code: Some(code), ..CrsLabel::default() };
    if label.is_wgs84() { CrsLabel::wgs84() } else { label }
}

fn decimal_mark(axes: [&Cells; 2], separator: u8, degrees: bool) -> Option<Mark> {
    let mut cells = axes.into_iter().flat_map(Cells::iter);
    let has = |mark: char| axes.iter().any(|axis| axis.contains(mark));
    if !has(',') {
        return cells.find_map(numbers::proven_mark);
    }
    match numbers::proven_marks(cells) {
        (true, false) => Some(Mark::Point),
        (false, true) => Some(Mark::Comma),
        // Semicolons separate cells in just those countries where commas mark decimals.
        (false, false) if !has('.') && (degrees || separator == b';') => Some(Mark::Comma),
        _ => None,
    }
}

/// Returns whether the coordinates are degrees, by their names or by their spelling.
fn read_pairs(
    table: &Table,
    axes: [&Cells; 2],
    notation: &Notation,
    shapes: &mut Shapes,
    warnings: &mut Warnings,
) -> Result<bool> {
    let mut in_degrees = notation.degrees;
    let mut halves = Vec::new();
    for row in 0..table.len() {
        let read = |axis: usize, hemispheres| {
            let cell = Some(axes[axis].get(row)).filter(|cell| !numbers::is_missing(cell));
            cell.map(|cell| {
                notation.coordinate(cell, hemispheres).map_err(|failure| failure.at(table.place(row)))
            })
            .transpose()
        };
        match (read(0, ['E', 'W'])?, read(1, ['N', 'S'])?) {
            (Some((x, x_is_angle)), Some((y, y_is_angle))) => {
                in_degrees |= x_is_angle || y_is_angle;
                shapes.point([x, y], None)?;
            }
            (None, None) => {}
            _ if table.may_be_cut_off(row) => return Err(table.cut_off()),
            _ => halves.push(row),
        }
        shapes.end_feature()?;
    }
    if !halves.is_empty() {
        warnings.push(format_args!("{}: only one coordinate, so no location", table.places(&halves)));
    }
    Ok(in_degrees)
}

/// Returns the CRS that the geometries name, if they do.
fn read_wkt(table: &Table, column: usize, shapes: &mut Shapes) -> Result<Option<CrsLabel>> {
    let (mut code, mut scratch) = (None, Vec::new());
    for (row, cell) in table.columns[column].iter().enumerate() {
        let at_row = |failure: Failure| failure.at(table.place(row));
        if !numbers::is_missing(cell)
            && let Some(found) = wkt::read(cell, shapes, &mut scratch).map_err(at_row)?
            && *code.get_or_insert(found) != found
        {
            return Err(at_row(Failure::new(format!("SRID {found} differs from that of the rows above"))));
        }
        shapes.end_feature()?;
    }
    Ok(code.map(|code| coded(format!("EPSG:{code}"))))
}
