//! One polygon or one wall, with the feature that it came from.

use crate::crs::Xy;
use crate::jobs::source::Source;
use crate::layer::{self, Window, clip_line, clip_ring};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Within,
    Avoid,
    Wall,
}

#[derive(Clone)]
pub(super) struct Shape {
    pub(super) effect: Effect,
    /// The index of its layer, and of its feature there.
    pub(super) origin: [usize; 2],
    /// A polygon's outer ring and its holes, or the parts of a wall.
    pub(super) lines: Vec<Vec<Xy>>,
}

impl Shape {
    pub(super) fn all_of(source: &Source, index: usize, is_within: bool) -> impl Iterator<Item = Self> {
        let geometry = &source.layer.geometry;
        let effect = match geometry.shape() {
            layer::Shape::Polygon if is_within => Effect::Within,
            layer::Shape::Polygon => Effect::Avoid,
            _ => Effect::Wall,
        };
        (0..geometry.len()).flat_map(move |feature| {
            geometry.members(feature).map(move |parts| {
                let lines =
                    parts.map(|part| geometry.vertices()[geometry.part_vertices(part)].to_vec()).collect();
                Self { effect, origin: [index, feature], lines }
            })
        })
    }

    /// The part of it that is in a window, if there is any.
    pub(super) fn clipped(&self, window: Window) -> Option<Self> {
        let lines: Vec<_> = if self.effect == Effect::Wall {
            self.lines.iter().flat_map(|line| clip_line(line, window)).collect()
        } else {
            let outer = Some(clip_ring(self.lines.first()?, window)).filter(|outer| !outer.is_empty())?;
            let holes = self.lines[1..].iter().map(|hole| clip_ring(hole, window));
            [outer].into_iter().chain(holes.filter(|hole| !hole.is_empty())).collect()
        };
        (!lines.is_empty()).then_some(Self { lines, ..*self })
    }

    pub(super) fn vertices(&self) -> impl Iterator<Item = &Xy> {
        self.lines.iter().flatten()
    }
}
