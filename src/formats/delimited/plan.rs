//! Which columns of a table are read, and the geometry and coordinate system that they give.

use std::collections::HashSet;

use super::coordinate_system::{self, Coordinates, CrsColumn};
use super::layout::Layout;
use super::names::{self, Location};
use super::numbers::Mark;
use super::one_column::{self, Stated};
use super::points::{Findings, PointColumns};
use super::table::Table;
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::fields::{self, Names};
use crate::formats::limits;
use crate::formats::request::{Request, quote};
use crate::formats::selection::wrong_shape;
use crate::formats::shapes::Shapes;
use crate::formats::source::Sidecar;
use crate::layer::Layer;

pub(super) struct Plan<'a> {
    layout: &'a Layout,
    points: Option<PointColumns>,
    crs_column: Option<CrsColumn>,
    /// For each column that becomes a field, the field's name.
    fields: Vec<Option<String>>,
    /// The columns from which the geometry and the coordinate system are read.
    pub(super) needed: Vec<usize>,
}

/// A table whose location has been read.
pub(super) struct Located {
    /// Still without fields.
    pub(super) layer: Layer,
    /// For each column that becomes a field, the field's name.
    pub(super) fields: Vec<Option<String>>,
    /// That of the coordinates, where they show one.
    pub(super) decimal_mark: Option<Mark>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(layout: &'a Layout, request: &mut Request) -> Result<Self> {
        limits::check_table(0, layout.names.len())?;
        let points = match layout.location {
            Location::Pair { x, y, degrees } => Some(PointColumns::new(layout, [x, y], degrees)),
            Location::Cell(_) => None,
        };
        let location = points.as_ref().map_or_else(|| layout.location.columns(), PointColumns::coordinates);
        check_location(layout, location.len() > 2, request)?;
        let crs_column = CrsColumn::find(layout);
        let names = unique_names(&layout.names, &location, &mut request.warnings);
        let field = |(column, name): (usize, String)| {
            (request.wants(&name) && (!location.contains(&column) || request.names(&name))).then_some(name)
        };
        let fields = names.into_iter().enumerate().map(field).collect();
        let mut needed = location;
        needed.extend(
            points.iter().flat_map(PointColumns::further).chain(crs_column.map(|column| column.index)),
        );
        Ok(Self { layout, points, crs_column, fields, needed })
    }

    /// The columns that are fields or are needed, rising.
    pub(super) fn kept(&self) -> Vec<usize> {
        (0..self.fields.len())
            .filter(|column| self.fields[*column].is_some() || self.needed.contains(column))
            .collect()
    }

    pub(super) fn locate(
        mut self,
        table: &Table,
        sidecar: Sidecar,
        request: &mut Request,
    ) -> Result<Located> {
        let (layout, mut shapes) = (self.layout, Shapes::new(request.shape));
        let (Stated { code, in_degrees }, decimal_mark) = match self.points {
            Some(points) => {
                let Findings { in_degrees, decimal_mark } =
                    points.read(layout, table, &mut shapes, request)?;
                (Stated { code: None, in_degrees }, decimal_mark)
            }
            None => (one_column::read(layout, table, self.needed[0], &mut shapes, request)?, None),
        };
        let geometry = shapes.into_geometry(request)?;
        let vertices = request.polygons.as_ref().unwrap_or(&geometry).vertices();
        let coordinates = Coordinates { code, in_degrees, vertices };
        let (crs, crs_source) =
            coordinate_system::find(&coordinates, table, self.crs_column, sidecar, &mut request.warnings)?;
        if let Some(column) = crs_source {
            self.fields[column] = None;
        }
        let layer = Layer { name: request.name.clone(), crs, geometry, ids: None, fields: Vec::new() };
        Ok(Located { layer, fields: self.fields, decimal_mark })
    }
}

/// Refuses a location that cannot be read, and warns of one that is a guess.
fn check_location(layout: &Layout, has_minutes: bool, request: &mut Request) -> Result<()> {
    let warning = match layout.location {
        Location::Pair { .. } if let Some(wanted) = request.shape_other_than_points() => {
            return Err(wrong_shape("points", wanted));
        }
        Location::Pair { x, y, .. } if x == y => {
            return Err(
                Failure::new("x and y are to be read from the same column").cure(Cure::NameCoordinateFields)
            );
        }
        // The columns of minutes and of seconds would pass for rival pairs.
        _ if has_minutes
            || request.options.names_coordinates()
            || request.shape_other_than_points().is_some() =>
        {
            None
        }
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
fn unique_names(header: &[String], location: &[usize], warnings: &mut Warnings) -> Vec<String> {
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
        changes.extend((!location.contains(&column)).then(|| format!("{} to {}", quote(name), quote(&free))));
        free
    };
    let names = header.iter().enumerate().map(unique).collect();
    if !changes.is_empty() {
        warnings.push(format_args!("columns repeat a name: renamed {}", fields::first_few(&changes)));
    }
    names
}
