//! Turns layers and results into what `draw` takes.

use super::lines::Lines;
use super::points::Points;
use super::settings::{Distance, Label};
use super::source::{self, Source};
use crate::crs::{self, Crs, Xy};
use crate::draw;
use crate::failure::{FieldSetting, Result};
use crate::layer::{Column, Values};
use crate::polylines::Polylines;

/// How a CRS's coordinates are shown: as they are where that has north up and shapes true, else from
/// longitude and latitude.
pub(super) struct View<'a> {
    reprojected: Option<&'a Crs>,
    pub(super) space: draw::Space,
}

impl<'a> View<'a> {
    pub(super) fn new(crs: Option<&'a Crs>, points: &[Xy]) -> Self {
        match crs.filter(|crs| crs.is_on_globe()) {
            None => Self { reprojected: None, space: draw::Space::Plane { metres_per_unit: None } },
            Some(crs) => match crs.upright_unit(points) {
                None => Self { reprojected: Some(crs), space: draw::Space::Globe },
                metres_per_unit => Self { reprojected: None, space: draw::Space::Plane { metres_per_unit } },
            },
        }
    }

    pub(super) fn positions(&self, points: &[Xy]) -> Vec<Xy> {
        self.reprojected.map_or_else(|| points.to_vec(), |crs| crs.degrees_from_greenwich(points))
    }

    /// The inverse of `positions`.
    pub(super) fn coordinates(&self, positions: &[Xy]) -> Vec<Xy> {
        self.reprojected.map_or_else(|| positions.to_vec(), |crs| crs.coordinates_of(positions))
    }
}

/// The field whose values name the points in a picture.
pub(super) fn label_field<'a>(
    source: &'a Source,
    label: &Label,
    id_field: Option<&str>,
) -> Result<Option<&'a Column>> {
    match label {
        Label::None => Ok(None),
        Label::Field(name) => source.field(name, FieldSetting::Label).map(Some),
        Label::Auto => {
            let name = || source.find("name").filter(|field| matches!(field.values, Values::Text(_)));
            Ok(id_field.and_then(|name| source.find(name)).or_else(name))
        }
    }
}

pub(super) fn allowance(allowance: Option<Distance>, is_cost: bool) -> Option<draw::Allowance> {
    let amount = allowance.map(Distance::number).filter(|&amount| amount > 0.0)?;
    Some(draw::Allowance { amount, is_cost })
}

pub(super) fn labeller(points: &Points, names: &Column) -> impl Fn(usize) -> String {
    |point| source::text(names.values.get(points.rows[point]))
}

/// Shows lines that are in the CRS to which the points have moved, in the view of the points' own layer.
pub(super) fn lines(lines: &Lines, points: &Points, view: &View) -> Polylines {
    lines
        .polylines
        .split(&view.positions(&points.reprojection.backward(lines.vertices())))
        .map(finite)
        .collect()
}

/// The vertices of a line that have a place in the picture.
pub(super) fn finite(line: &[Xy]) -> impl Iterator<Item = Xy> {
    line.iter().copied().filter(|&vertex| crs::is_finite(vertex))
}
