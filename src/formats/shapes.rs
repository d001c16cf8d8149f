//! Collects the geometry of a file. Every reader adds its coordinates here, so all are checked alike.
//!
//! A reader adds the parts of a feature, and passes the outcome to [`Shapes::end_feature_or_skip`]. It ends
//! with [`Shapes::into_geometry`], which reports the features that could not be used.

use super::limits;
use super::request::Request;
use super::selection::{Gathered, Unusable, wrong_shape};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Position, SHAPES, Shape};
use crate::words;

/// Gathers geometry of every shape, and refuses numbers that are not finite, and too many points.
pub(super) struct Shapes {
    wanted: Option<Shape>,
    gathered: Gathered,
    open: Seen,
    /// What the closed features of each shape had between them.
    closed: [Seen; 3],
    /// The row of each line that was left out, as it has only one vertex.
    lone_vertices: Vec<usize>,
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

impl Shapes {
    pub(super) fn new(wanted: Option<Shape>) -> Self {
        let (open, closed, first_places) = Default::default();
        let gathered = Gathered { geometries: SHAPES.map(Geometry::new), first_places, unusable: None };
        Self { wanted, gathered, open, closed, lone_vertices: Vec::new() }
    }

    /// The number of features closed so far.
    pub(super) fn len(&self) -> usize {
        self.gathered.geometries[0].len()
    }

    /// The number of vertices so far, with those of the open feature.
    pub(super) fn vertex_count(&self) -> usize {
        self.gathered.geometries.iter().map(|geometry| geometry.vertices().len()).sum()
    }

    /// The shapes that have been added.
    pub(super) fn found(&self) -> impl Iterator<Item = Shape> {
        self.gathered
            .geometries
            .iter()
            .filter(|geometry| !geometry.vertices().is_empty())
            .map(Geometry::shape)
    }

    /// Adds a point to the open feature. A height that is not finite counts as none.
    #[inline]
    pub(super) fn point(&mut self, [x, y]: [f64; 2], height: Option<f64>) -> Result<()> {
        self.part(Shape::Point, &[[x, y, height.unwrap_or(f64::NAN)]], 0)
    }

    /// Like `point`, for binary formats, in which two NaNs are an empty point.
    pub(super) fn point_or_empty(&mut self, position: [f64; 2], height: Option<f64>) -> Result<()> {
        if position.iter().all(|value| value.is_nan()) { Ok(()) } else { self.point(position, height) }
    }

    /// Adds a line. One of a single vertex is left out and reported, as other programs refuse a file that has it.
    pub(super) fn line(&mut self, positions: &[Position]) -> Result<()> {
        match positions {
            [] => Ok(()),
            [_] => check_finite(positions).map(|()| self.lone_vertices.push(self.len())),
            _ => self.part(Shape::Line, positions, 0),
        }
    }

    /// Adds the outer ring of a polygon, or a hole in the polygon before it. A ring that is open is closed.
    pub(super) fn ring(&mut self, positions: &[Position], is_hole: bool) -> Result<()> {
        let (Some(first), Some(last)) = (positions.first(), positions.last()) else { return Ok(()) };
        let has_outer_ring = self.gathered.geometries[Shape::Polygon as usize].has_open_parts();
        // Other programs refuse a file that has a ring of fewer than four vertices.
        let closing = usize::from(first[..2] != last[..2]).max(4usize.saturating_sub(positions.len()));
        self.part(Shape::Polygon, positions, closing)?;
        if is_hole && has_outer_ring {
            self.gathered.geometries[Shape::Polygon as usize].mark_hole();
        }
        Ok(())
    }

    /// `closing` is the number of times that the first position is repeated at the end.
    #[inline]
    fn part(&mut self, shape: Shape, positions: &[Position], closing: usize) -> Result<()> {
        check_finite(positions)?;
        let geometry = &mut self.gathered.geometries[shape as usize];
        limits::check_points((geometry.vertices().len() + positions.len()) as u64)?;
        self.open.single |= !self.open.multi;
        geometry.push_positions(positions.iter().copied().chain(std::iter::repeat_n(positions[0], closing)));
        Ok(())
    }

    /// Says that the open feature is of a multi type, however many parts follow.
    pub(super) fn multi(&mut self) {
        self.open.multi = true;
    }

    pub(super) fn note_measures(&mut self) {
        self.open.measures = true;
    }

    /// The failure of one feature with geometry that no layer can hold, which is named in the plural.
    pub(super) fn unwanted(&self, found: &str) -> Failure {
        match self.wanted {
            Some(wanted) => wrong_shape(found, wanted),
            None => Failure::new(format!("holds {found}, which cannot be read"))
                .cure("turn them into plain lines or polygons first"),
        }
        .or_cure(Cure::SkipInvalid)
    }

    #[inline]
    pub(super) fn end_feature(&mut self) -> Result<()> {
        let open = std::mem::take(&mut self.open);
        for (geometry, closed) in self.gathered.geometries.iter_mut().zip(&mut self.closed) {
            if geometry.has_open_parts() {
                closed.add(open);
            }
            geometry.end_feature();
        }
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
        let first_row = self.len();
        let Gathered { geometries, first_places, unusable } = &mut self.gathered;
        let is_first = |shape: &usize| first_places[*shape].is_none() && geometries[*shape].has_open_parts();
        if let Err(failure) = added {
            if !is_skippable(&failure) {
                return Err(failure.at(place()));
            }
            geometries.iter_mut().for_each(Geometry::discard_open_feature);
            let first = || Unusable { count: 0, first: failure, first_row, first_place: place() };
            unusable.get_or_insert_with(first).count += 1;
        } else if (0..SHAPES.len()).any(|shape| is_first(&shape)) {
            let (firsts, place): (Vec<usize>, _) = ((0..SHAPES.len()).filter(is_first).collect(), place());
            firsts.into_iter().for_each(|shape| first_places[shape] = Some(place.clone()));
        }
        self.end_feature()
    }

    /// Adds the features that another has gathered. All must be usable, and of shapes that were found here.
    pub(super) fn append(&mut self, other: Self) -> Result<()> {
        let first_row = self.len();
        self.lone_vertices.extend(other.lone_vertices.iter().map(|row| first_row + row));
        for (shape, geometry) in self.gathered.geometries.iter_mut().enumerate() {
            self.closed[shape].add(other.closed[shape]);
            geometry.append(&other.gathered.geometries[shape]);
        }
        limits::check_points(self.len().max(self.vertex_count()) as u64)
    }

    /// The geometry of the layer. Features that are unusable or of another shape are reported.
    pub(super) fn into_geometry(mut self, request: &mut Request) -> Result<Geometry> {
        for (geometry, seen) in self.gathered.geometries.iter_mut().zip(self.closed) {
            if seen.multi && !seen.single {
                geometry.set_always_multi();
            }
            if seen.measures {
                geometry.note_measures();
            }
        }
        if let Some(first_row) = self.lone_vertices.first() {
            let lines = words::count(self.lone_vertices.len(), "line");
            let which = if self.lone_vertices.len() == 1 { "" } else { "the first is " };
            request.warnings.push(format_args!(
                "skipped {lines} of only one vertex ({which}in feature {})",
                first_row + 1
            ));
        }
        self.gathered.select(request)
    }
}

#[inline]
fn check_finite(positions: &[Position]) -> Result<()> {
    match positions.iter().flat_map(|position| &position[..2]).find(|value| !value.is_finite()) {
        Some(value) => Err(unusable(format_args!("the coordinate {value} is not a finite number"))),
        None => Ok(()),
    }
}

/// A fault in the geometry of one feature, after which the next feature can still be read.
pub(super) fn unusable(cause: impl std::fmt::Display) -> Failure {
    Failure::new(cause).cure(Cure::SkipInvalid)
}

pub(super) fn is_skippable(failure: &Failure) -> bool {
    failure.cures().contains(&Cure::SkipInvalid)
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
