//! The one gate through which readers add coordinates to a layer.

use super::limits;
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Shape};

/// Gathers geometry, and refuses the wrong shape, numbers that are not finite, and too much.
pub(super) struct Shapes {
    geometry: Geometry,
    /// Whether the open feature is spelled as a multi geometry.
    in_multi: bool,
    has_multi: bool,
    has_single: bool,
}

impl Shapes {
    pub(super) fn new(shape: Shape) -> Self {
        Self { geometry: Geometry::new(shape), in_multi: false, has_multi: false, has_single: false }
    }

    /// The number of features closed so far.
    pub(super) fn len(&self) -> usize {
        self.geometry.len()
    }

    /// Adds a point to the open feature. A height that is not finite counts as none.
    pub(super) fn point(&mut self, position: [f64; 2], height: Option<f64>) -> Result<()> {
        self.part(Shape::Point, &[position])?;
        if let Some(height) = height.filter(|height| height.is_finite()) {
            self.geometry.set_last_height(height);
        }
        Ok(())
    }

    /// Like `point`, for binary formats, in which two NaNs are an empty point.
    pub(super) fn point_or_empty(&mut self, position: [f64; 2], height: Option<f64>) -> Result<()> {
        if position.iter().all(|value| value.is_nan()) { Ok(()) } else { self.point(position, height) }
    }

    pub(super) fn line(&mut self, vertices: &[[f64; 2]]) -> Result<()> {
        if vertices.is_empty() { Ok(()) } else { self.part(Shape::Line, vertices) }
    }

    fn part(&mut self, shape: Shape, vertices: &[[f64; 2]]) -> Result<()> {
        if shape != self.geometry.shape() {
            return Err(self.unwanted(if shape == Shape::Point { "points" } else { "lines" }));
        }
        if let Some(value) = vertices.as_flattened().iter().find(|value| !value.is_finite()) {
            return Err(Failure::new(format!("the coordinate {value} is not a finite number")));
        }
        limits::check_points((self.geometry.vertices().len() + vertices.len()) as u64)?;
        self.has_single |= !self.in_multi;
        self.geometry.push_part(vertices);
        Ok(())
    }

    /// Says that the open feature is a MultiPoint or MultiLineString, however many parts follow.
    pub(super) fn multi(&mut self) {
        self.in_multi = true;
        self.has_multi = true;
    }

    pub(super) fn note_measures(&mut self) {
        self.geometry.note_measures();
    }

    /// The error for geometry of another kind, named in the plural.
    pub(super) fn unwanted(&self, found: &str) -> Failure {
        wrong_shape(found, self.geometry.shape())
    }

    pub(super) fn end_feature(&mut self) -> Result<()> {
        self.in_multi = false;
        self.geometry.end_feature();
        limits::check_points(self.len() as u64)
    }

    /// Adds the features that another has gathered.
    pub(super) fn append(&mut self, other: Self) -> Result<()> {
        self.has_multi |= other.has_multi;
        self.has_single |= other.has_single;
        self.geometry.append(&other.geometry);
        limits::check_points(self.len().max(self.geometry.vertices().len()) as u64)
    }

    pub(super) fn finish(mut self) -> Geometry {
        if self.has_multi && !self.has_single {
            self.geometry.set_always_multi();
        }
        self.geometry
    }
}

pub(super) fn wrong_shape(found: &str, wanted: Shape) -> Failure {
    let (wanted, cure) = match (wanted, found) {
        (Shape::Point, _) => ("points", "extract their vertices or centroids first".into()),
        (Shape::Line, "points") => ("lines", Cure::BuildFirst),
        (Shape::Line, _) => ("lines", "turn them into plain lines first".into()),
    };
    Failure::new(format!("holds {found} where {wanted} are wanted")).cure(cure)
}

/// The least and the greatest corner of the box around some vertices.
pub(super) fn bounds(vertices: &[[f64; 2]]) -> Option<[[f64; 2]; 2]> {
    let first = *vertices.first()?;
    Some(vertices.iter().fold([first; 2], |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    }))
}

/// Says what becomes of features in a format that is a list of points and no more.
pub(super) fn warn_of_bare_points(geometry: &Geometry, format: &str, warnings: &mut Warnings) {
    let count =
        |test: fn(usize) -> bool| (0..geometry.len()).filter(|&row| test(geometry.parts(row).len())).count();
    let (empty, multi) = (count(|parts| parts == 0), count(|parts| parts > 1));
    if empty > 0 {
        warnings.push(format_args!("{format} cannot hold features without a location: {empty} left out"));
    }
    if multi > 0 {
        warnings.push(format_args!("{format} cannot hold MultiPoints: {multi} split into their points"));
    }
}
