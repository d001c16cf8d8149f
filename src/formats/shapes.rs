//! Collects the geometry of a file. Every reader adds its coordinates here, so all are checked alike.
//!
//! A reader adds the parts of a feature, and passes the outcome to [`Shapes::end_feature_or_skip`]. It ends
//! with [`Shapes::into_geometry`], which reports the features that could not be used.

use super::limits;
use super::request::Request;
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Shape};

/// Gathers geometry, and refuses the wrong shape, numbers that are not finite, and too many points.
pub(super) struct Shapes {
    geometry: Geometry,
    open: Seen,
    /// What the closed features had between them.
    closed: Seen,
    unusable: Option<Unusable>,
}

/// What was met besides coordinates.
#[derive(Default, Clone, Copy)]
struct Seen {
    multi: bool,
    single: bool,
    measures: bool,
}

impl Seen {
    fn add(&mut self, other: Self) {
        self.multi |= other.multi;
        self.single |= other.single;
        self.measures |= other.measures;
    }
}

/// The features whose geometry was dropped.
struct Unusable {
    count: usize,
    first: Failure,
    first_place: String,
}

impl Shapes {
    pub(super) fn new(shape: Shape) -> Self {
        let (open, closed) = Default::default();
        Self { geometry: Geometry::new(shape), open, closed, unusable: None }
    }

    /// The number of features closed so far.
    pub(super) fn len(&self) -> usize {
        self.geometry.len()
    }

    /// The number of vertices so far, with those of the open feature.
    pub(super) fn vertex_count(&self) -> usize {
        self.geometry.vertices().len()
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
            return Err(unusable(format_args!("the coordinate {value} is not a finite number")));
        }
        limits::check_points((self.geometry.vertices().len() + vertices.len()) as u64)?;
        self.open.single |= !self.open.multi;
        self.geometry.push_part(vertices);
        Ok(())
    }

    /// Says that the open feature is a MultiPoint or MultiLineString, however many parts follow.
    pub(super) fn multi(&mut self) {
        self.open.multi = true;
    }

    pub(super) fn note_measures(&mut self) {
        self.open.measures = true;
    }

    /// The failure of one feature with geometry of another kind, which is named in the plural.
    pub(super) fn unwanted(&self, found: &str) -> Failure {
        wrong_shape(found, self.geometry.shape()).or_cure(Cure::SkipInvalid)
    }

    pub(super) fn end_feature(&mut self) -> Result<()> {
        self.closed.add(std::mem::take(&mut self.open));
        self.geometry.end_feature();
        limits::check_points(self.len() as u64)
    }

    /// Closes the open feature, given the outcome of adding its geometry.
    ///
    /// A failure that has [`Cure::SkipInvalid`] (see [`unusable`]) and no place yet is kept for
    /// `into_geometry`, and the feature is left without a location. Any other failure, such as a breach of a
    /// limit, is returned with the place.
    #[inline]
    pub(super) fn end_feature_or_skip(
        &mut self,
        added: Result<()>,
        place: impl FnOnce() -> String,
    ) -> Result<()> {
        if let Err(failure) = added {
            if !is_skippable(&failure) {
                return Err(failure.at(place()));
            }
            self.geometry.discard_open_feature();
            self.open = Seen::default();
            let first = || Unusable { count: 0, first: failure, first_place: place() };
            self.unusable.get_or_insert_with(first).count += 1;
        }
        self.end_feature()
    }

    /// Adds the features that another has gathered.
    pub(super) fn append(&mut self, other: Self) -> Result<()> {
        self.closed.add(other.closed);
        match (&mut self.unusable, other.unusable) {
            (Some(ours), Some(theirs)) => ours.count += theirs.count,
            (ours @ None, theirs) => *ours = theirs,
            (Some(_), None) => {}
        }
        self.geometry.append(&other.geometry);
        limits::check_points(self.len().max(self.geometry.vertices().len()) as u64)
    }

    /// The geometry of the file. Unusable features are a warning if the user has asked to skip them and
    /// something is left, and otherwise a failure.
    pub(super) fn into_geometry(mut self, request: &mut Request) -> Result<Geometry> {
        let Some(Unusable { count, first, first_place }) = self.unusable.take() else {
            return Ok(self.finish());
        };
        let (cause, total) = (first.statement(), self.len());
        let is_any_left = !self.geometry.vertices().is_empty();
        if request.options.skip_invalid && is_any_left {
            let (have, which) = if count == 1 { ("has", "") } else { ("have", "the first is ") };
            request.warnings.push(format_args!(
                "{count} of {total} features {have} no usable geometry ({which}{first_place}: {cause})"
            ));
            return Ok(self.finish());
        }
        let failure = match is_any_left {
            true => Failure::new(format!("{cause} ({count} of {total} features cannot be used)")),
            false => Failure::new(cause),
        };
        let cures = first.cures().iter().filter(|&cure| is_any_left || *cure != Cure::SkipInvalid);
        Err(cures.cloned().fold(failure.at(first_place), Failure::or_cure))
    }

    /// The geometry, for a caller that has closed every feature with `end_feature`.
    pub(super) fn finish(mut self) -> Geometry {
        assert!(self.unusable.is_none(), "skipped features must be reported by `into_geometry`");
        if self.closed.multi && !self.closed.single {
            self.geometry.set_always_multi();
        }
        if self.closed.measures {
            self.geometry.note_measures();
        }
        self.geometry
    }
}

/// A fault in the geometry of one feature, after which the next feature can still be read.
pub(super) fn unusable(cause: impl std::fmt::Display) -> Failure {
    Failure::new(cause).cure(Cure::SkipInvalid)
}

pub(super) fn is_skippable(failure: &Failure) -> bool {
    failure.cures().contains(&Cure::SkipInvalid)
}

/// The failure of a whole file with geometry of another kind, which is named in the plural.
pub(super) fn wrong_shape(found: &str, wanted: Shape) -> Failure {
    let (wanted, cure) = match (wanted, found) {
        (Shape::Point, _) => ("points", "extract their vertices or centroids first".into()),
        (Shape::Line, "points") => ("lines", Cure::BuildFirst),
        (Shape::Line, _) => ("lines", "turn them into plain lines first".into()),
    };
    Failure::new(format!("holds {found} where {wanted} are wanted")).cure(cure)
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
