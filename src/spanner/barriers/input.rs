//! Barriers as the caller gives them.

use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::input::Position;

/// The triangulation's exact arithmetic holds between these sizes. Smaller coordinates are taken for 0.
const SMALLEST: f64 = 1e-40;
const LARGEST: f64 = 1e55;

/// What a shape does to routes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Within,
    Avoid,
    Wall,
    /// Routes stay in it, whatever else they are within.
    Limit,
}

/// A ring of a polygon, or a wall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Outline {
    pub(super) effect: Effect,
    /// The number of its polygon or wall.
    pub(super) shape: u32,
    pub(super) is_hole: bool,
}

/// Areas and walls in the plane, for [routes to go round](crate::Ground::Barriers).
///
/// A polygon is given as its rings: the outer one, and then its holes. Rings may run in either direction, and
/// need not be closed. Polygons may overlap, touch and cross themselves; a ring holds all that it winds round.
///
/// A route may run along a boundary and touch a corner. It cannot pass between two barriers that touch. A point
/// that lies on a wall, or where two barriers touch, is reached from all sides, and trips may pass through it.
///
/// ```
/// use geospanner::{Barriers, Builder, Ground};
///
/// let lake = [[[1.0, -1.0], [3.0, -1.0], [3.0, 2.0], [1.0, 2.0]]];
/// let barriers = Barriers::new().avoid([lake]);
/// let spanner = Builder::new(2.0).build_on(Ground::Barriers(&barriers), [[0.0, 0.0], [4.0, 0.0]])?;
/// assert_eq!(spanner.routes()[0].vertices(), [[0.0, 0.0], [1.0, -1.0], [3.0, -1.0], [4.0, 0.0]]);
/// # Ok::<(), geospanner::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Barriers {
    lines: Polylines<[f64; 2]>,
    pub(super) outlines: Vec<Outline>,
    pub(super) shape_count: u32,
    /// Whether `within` was called, even with no polygon.
    pub(super) is_confined: bool,
    pub(super) keeps_main_component: bool,
}

impl Barriers {
    /// The open plane.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps routes in these polygons, or in those of another call.
    pub fn within(
        mut self,
        polygons: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>>,
    ) -> Self {
        polygons.into_iter().for_each(|rings| self.add(Effect::Within, rings));
        Self { is_confined: true, ..self }
    }

    /// Keeps routes out of these polygons.
    pub fn avoid(
        mut self,
        polygons: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>>,
    ) -> Self {
        polygons.into_iter().for_each(|rings| self.add(Effect::Avoid, rings));
        self
    }

    /// Keeps routes from crossing these lines, which have no width.
    pub fn walls(mut self, lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>) -> Self {
        lines.into_iter().for_each(|line| self.add(Effect::Wall, [line]));
        self
    }

    /// Keeps routes in one connected part of free space: the largest of those that hold a point or are the
    /// nearest to one. Every other point gets a link to it, so that a harbour joins the sea and not a pond.
    pub fn main_component(self) -> Self {
        Self { keeps_main_component: true, ..self }
    }

    /// Keeps routes in a ring, beyond which the barriers are not known.
    #[cfg(feature = "cli")]
    pub(crate) fn limit(mut self, ring: &[[f64; 2]]) -> Self {
        self.add(Effect::Limit, [ring]);
        self
    }

    fn add(
        &mut self,
        effect: Effect,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>,
    ) {
        for (index, line) in lines.into_iter().enumerate() {
            let mut vertices: Vec<_> = line.into_iter().map(|vertex| vertex.coordinates()).collect();
            let Some(&first) = vertices.first() else { continue };
            vertices.extend((effect != Effect::Wall).then_some(first));
            vertices.dedup();
            self.lines.push(vertices);
            self.outlines.push(Outline { effect, shape: self.shape_count, is_hole: index > 0 });
        }
        self.shape_count += 1;
    }

    /// The outlines' vertices as the triangulation takes them.
    pub(in crate::spanner) fn validate(&self) -> Result<Polylines<[f64; 2]>, Error> {
        let fault = |vertex| Error::InvalidBarrier {
            shape: self.outlines[self.lines.line_of(vertex)].shape as usize,
        };
        let vertices = self
            .lines
            .vertices
            .iter()
            .enumerate()
            .map(|(at, &vertex)| in_range(vertex).ok_or_else(|| fault(at)));
        Ok(Polylines { vertices: vertices.collect::<Result<_, _>>()?, starts: self.lines.starts.clone() })
    }
}

pub(super) fn in_range(point: [f64; 2]) -> Option<[f64; 2]> {
    point
        .iter()
        .all(|at| at.abs() <= LARGEST)
        .then(|| point.map(|at| if at.abs() < SMALLEST { 0.0 } else { at }))
}
