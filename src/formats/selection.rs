//! Which of the shapes in a file make the layer, and what is said of the features that do not.

use super::request::Request;
use crate::failure::{Cure, Failure, Result, Warning};
use crate::layer::{Geometry, SHAPES, Shape};
use crate::words;

/// All the geometry of a file. The arrays are indexed by shape.
pub(super) struct Gathered {
    /// Each has a row for every feature.
    pub(super) geometries: [Geometry; 3],
    /// Where the file first has each shape.
    pub(super) first_places: [Option<String>; 3],
    pub(super) unusable: Option<Unusable>,
}

/// The features whose geometry was dropped.
pub(super) struct Unusable {
    pub(super) count: usize,
    pub(super) first: Failure,
    pub(super) first_row: usize,
    pub(super) first_place: String,
}

impl Gathered {
    /// The geometry of the layer. Where places are wanted, the polygons are left in the request.
    pub(super) fn select(mut self, request: &mut Request) -> Result<Geometry> {
        let found: Vec<Shape> =
            SHAPES.into_iter().filter(|&shape| self.rows(shape).next().is_some()).collect();
        let shape = request.shape.or(found.first().copied()).unwrap_or(Shape::Point);
        let also = match shape {
            Shape::Point => Some(Shape::Polygon),
            _ => request.options.takes_lines_too.then_some(Shape::Line),
        };
        let is_taken = |other: Shape| other == shape || Some(other) == also;
        let (taken, others): (Vec<Shape>, Vec<Shape>) = found.into_iter().partition(|&other| is_taken(other));
        let is_expected = request.mixes_shapes || request.shape.is_some_and(|shape| shape != Shape::Point);
        if !others.is_empty() && is_expected && !taken.is_empty() {
            self.pass_over(&others, shape, request);
        } else if !others.is_empty() {
            self.drop_features_with(&others, shape, request);
        }
        let is_any_left = taken.iter().any(|&shape| self.rows(shape).next().is_some());
        if let Some(unusable) = self.unusable {
            unusable.report(self.geometries[0].len(), is_any_left, request)?;
        }
        let [points, lines, polygons] = self.geometries;
        Ok(match shape {
            Shape::Point => {
                request.polygons = (!polygons.vertices().is_empty()).then_some(polygons);
                points
            }
            Shape::Line => lines,
            Shape::Polygon => {
                request.lines = Some(lines).filter(|lines| also.is_some() && !lines.vertices().is_empty());
                polygons
            }
        })
    }

    /// The features that have a shape.
    fn rows(&self, shape: Shape) -> impl Iterator<Item = usize> {
        let geometry = &self.geometries[shape as usize];
        let rows = if geometry.vertices().is_empty() { 0 } else { geometry.len() };
        (0..rows).filter(|&row| geometry.parts(row).len() > 0)
    }

    fn rows_with_any(&self, shapes: &[Shape]) -> Vec<usize> {
        let mut rows: Vec<usize> = shapes.iter().flat_map(|&shape| self.rows(shape)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Leaves out the other shapes with a warning. A feature that also has the wanted shape keeps that.
    fn pass_over(&self, others: &[Shape], wanted: Shape, request: &mut Request) {
        let counts: Vec<String> =
            others.iter().map(|&other| words::count(self.rows(other).count(), other.noun())).collect();
        let cause = format!("skipped {}, as only {}s are read", counts.join(" and "), wanted.noun());
        let choice = request.shape.is_none().then(|| Cure::ChooseGeometry.when("for another shape"));
        request.warnings.add(choice.into_iter().fold(Warning::new(cause), Warning::or_cure));
        request.passed_over = self.rows_with_any(others);
        let has = |shape: Shape, row: usize| self.geometries[shape as usize].parts(row).len() > 0;
        request
            .passed_over
            .retain(|&row| !has(wanted, row) && (wanted != Shape::Point || !has(Shape::Polygon, row)));
    }

    /// Counts the features that have one of the other shapes as unusable.
    fn drop_features_with(&mut self, others: &[Shape], wanted: Shape, request: &Request) {
        let rows = self.rows_with_any(others);
        let first_row = rows[0];
        let is_first = |other: &&Shape| self.rows(**other).next() == Some(first_row);
        let found = *others.iter().find(is_first).expect("some shape gave the first row");
        let mut first = wrong_shape(&format!("{}s", found.noun()), wanted);
        if request.shape.is_none() {
            first = Failure::new(first.statement()).cure(Cure::ChooseGeometry);
        }
        let count = rows.len() + self.unusable.as_ref().map_or(0, |unusable| unusable.count);
        let first_place = self.first_places[found as usize].take().unwrap_or_default();
        let own = Unusable { count, first: first.or_cure(Cure::SkipInvalid), first_row, first_place };
        let earlier = self.unusable.take().filter(|unusable| unusable.first_row < first_row);
        self.unusable = Some(Unusable { count, ..earlier.unwrap_or(own) });
        for geometry in &mut self.geometries {
            *geometry =
                geometry.take((0..geometry.len()).map(|row| rows.binary_search(&row).err().map(|_| row)));
        }
    }
}

impl Unusable {
    /// A warning if the user has asked to skip such features and something is left, and otherwise a failure.
    fn report(self, total: usize, is_any_left: bool, request: &mut Request) -> Result<()> {
        let Self { count, first, first_place, .. } = self;
        let cause = first.statement();
        if request.options.skip_invalid && is_any_left {
            let (have, which) = if count == 1 { ("has", "") } else { ("have", "the first is ") };
            request.warnings.push(format_args!(
                "{count} of {total} features {have} no usable geometry ({which}{first_place}: {cause})"
            ));
            return Ok(());
        }
        let failure = match is_any_left {
            true => Failure::new(format!("{cause} ({count} of {total} features cannot be used)")),
            false => Failure::new(cause),
        };
        let cures = first.cures().iter().filter(|&cure| is_any_left || *cure != Cure::SkipInvalid);
        Err(cures.cloned().fold(failure.at(first_place), Failure::or_cure))
    }
}

/// The failure of a file with geometry of another kind, which is named in the plural.
pub(super) fn wrong_shape(found: &str, wanted: Shape) -> Failure {
    let cure = match (wanted, found) {
        (Shape::Point, _) => "extract their vertices or centroids first".into(),
        (Shape::Line, "points") => Cure::BuildFirst,
        (Shape::Line, _) => "turn them into plain lines first".into(),
        (Shape::Polygon, "points") => "give a layer of areas, or make a buffer round each point first".into(),
        (Shape::Polygon, _) => "turn them into plain polygons first".into(),
    };
    Failure::new(format!("holds {found} where {}s are wanted", wanted.noun())).cure(cure)
}
