//! From the text of a table to a layer.

use std::collections::HashSet;

use rayon::prelude::*;

use super::coordinate_system::{self, Coordinates, CrsColumn};
use super::layout::Layout;
use super::names::{self, Location};
use super::points::{Findings, PointColumns};
use super::table::Table;
use super::{detect, numbers, sidecars, unsupported};
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::fields::{self, Names};
use crate::formats::request::{Request, quote};
use crate::formats::selection::wrong_shape;
use crate::formats::shapes::Shapes;
use crate::formats::source::Sidecar;
use crate::formats::{limits, wkt};
use crate::layer::{Column, Layer};

pub(in crate::formats) fn read(text: &str, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    let mut shapes = Shapes::new(request.shape);
    let name = request.name.clone();
    // Bare text has no header, so a layer without points is an empty file.
    if text.trim_start().is_empty() {
        return Ok(Layer {
            name,
            crs: None,
            geometry: shapes.into_geometry(request)?,
            ids: None,
            fields: Vec::new(),
        });
    }
    let layout = detect::layout(text, request)?;
    limits::check_table(0, layout.names.len())?;
    check_location(&layout, request)?;
    let location = layout.location.columns();
    let points = match layout.location {
        Location::Pair { x, y, degrees } => Some(PointColumns::new(&layout, [x, y], degrees)),
        Location::Wkt(_) => None,
    };
    let crs_column = CrsColumn::find(&layout);

    let names = unique_names(&layout.names, &mut request.warnings);
    let wanted: Vec<bool> = (names.iter().enumerate())
        .map(|(column, name)| request.wants(name) && (!location.contains(&column) || request.names(name)))
        .collect();
    let mut needed = location.clone();
    needed.extend(points.iter().flat_map(PointColumns::further).chain(crs_column.map(|column| column.index)));
    let kept: Vec<usize> =
        (0..names.len()).filter(|column| wanted[*column] || needed.contains(column)).collect();
    let table = Table::read(text, &layout, &kept, request)?;

    let (srid, Findings { in_degrees, decimal_mark }) = match points {
        Some(points) => (None, points.read(&layout, &table, &mut shapes, request)?),
        None => (read_wkt(&table, location[0], &mut shapes)?, Findings::default()),
    };
    let geometry = shapes.into_geometry(request)?;
    let coordinates = Coordinates { srid, in_degrees, vertices: geometry.vertices() };
    let (crs, crs_source) =
        coordinate_system::find(&coordinates, &table, crs_column, sidecar, &mut request.warnings)?;

    let types = sidecars::types(sidecar, names.len(), &mut request.warnings)?;
    let fields = (table.columns.into_par_iter().zip(names).enumerate())
        .filter(|(column, _)| wanted[*column] && Some(*column) != crs_source)
        .map(|(column, (cells, name))| {
            let declared = types[column].and_then(|declared| cells.as_declared(declared));
            Column { name, values: declared.unwrap_or_else(|| cells.typed(decimal_mark)) }
        })
        .collect();
    Ok(Layer { name, crs, geometry, ids: None, fields })
}

/// Refuses a location that cannot be read, and warns of one that is a guess.
fn check_location(layout: &Layout, request: &mut Request) -> Result<()> {
    match layout.location {
        Location::Pair { .. } if let Some(wanted) = request.shape_other_than_points() => {
            return Err(wrong_shape("points", wanted));
        }
        Location::Pair { x, y, .. } if x == y => {
            return Err(
                Failure::new("x and y are to be read from the same column").cure(Cure::NameCoordinateFields)
            );
        }
        Location::Pair { x, y, .. } => unsupported::check_minutes(&layout.names, &layout.first_rows, [x, y])?,
        Location::Wkt(column) => {
            unsupported::check_geometry_column(&layout.names, &layout.first_rows, column)?
        }
    }
    let is_asked = request.options.names_coordinates();
    let warning = match layout.location {
        _ if is_asked || request.shape_other_than_points().is_some() => None,
        Location::Pair { x, y, .. } if !layout.has_header && layout.names.len() > 2 => {
            let [x, y] = [x + 1, y + 1];
            let cause = format!("has no header, so columns {x} and {y} are read as x and y");
            Some(Warning::new(cause).cure(Cure::NumberCoordinateFields))
        }
        chosen => names::check_rivals(&layout.names, layout.ends_with_crs(), chosen)?,
    };
    warning.into_iter().for_each(|warning| request.warnings.add(warning));
    Ok(())
}

/// The header with a name for each column that has none, or that repeats an earlier one.
fn unique_names(header: &[String], warnings: &mut Warnings) -> Vec<String> {
    let mut taken = Names::of(header);
    let mut seen = HashSet::new();
    let mut changes = Vec::new();
    let unique = |(column, name): (usize, &String)| {
        if name.is_empty() {
            return taken.claim(&format!("field_{}", column + 1), usize::MAX);
        } else if seen.insert(name.clone()) {
            return name.clone();
        }
        let free = taken.claim(name, usize::MAX);
        changes.push(format!("{} to {}", quote(name), quote(&free)));
        free
    };
    let names = header.iter().enumerate().map(unique).collect();
    if !changes.is_empty() {
        warnings.push(format_args!("columns repeat a name: renamed {}", fields::first_few(&changes)));
    }
    names
}

/// Returns the EPSG code that the geometries name, if they do.
fn read_wkt(table: &Table, column: usize, shapes: &mut Shapes) -> Result<Option<u32>> {
    let (mut first_srid, mut scratch) = (None, Vec::new());
    for (row, cell) in table.columns[column].iter().enumerate() {
        let mut add = || {
            table.check_row(row)?;
            if !numbers::is_missing(cell)
                && !numbers::is_nan(cell)
                && let Some(srid) = wkt::read(cell, shapes, &mut scratch)?
                && let first = *first_srid.get_or_insert(srid)
                && first != srid
            {
                return Err(coordinate_system::two_systems(
                    &format!("SRID {first}"),
                    &format!("SRID {srid}"),
                ));
            }
            Ok(())
        };
        let added = add();
        shapes.end_feature_or_skip(added, || table.place(row))?;
    }
    Ok(first_srid)
}
