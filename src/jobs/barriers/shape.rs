//! One polygon or one wall, with the feature that it came from.

use super::longitudes;
use crate::crs::{GridScale, Xy};
use crate::failure::{Role, Warning};
use crate::jobs::monitor::Monitor;
use crate::jobs::source::Source;
use crate::layer::{self, Window, bounds, clip_line, clip_ring};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::jobs) enum Effect {
    Within,
    Avoid,
    Wall,
}

#[derive(Clone)]
pub(in crate::jobs) struct Shape {
    pub(in crate::jobs) effect: Effect,
    /// The index of its layer, and of its feature there.
    pub(in crate::jobs) origin: [usize; 2],
    /// A polygon's outer ring and its holes, or the parts of a wall.
    pub(in crate::jobs) lines: Vec<Vec<Xy>>,
}

impl Shape {
    /// The shapes of the layer with some index, with longitudes that run on across the edge of the map.
    pub(in crate::jobs) fn all_of(layer: &Source, index: usize, monitor: &dyn Monitor) -> Vec<Self> {
        let mut shapes: Vec<_> = Self::as_given(layer, index).collect();
        let Some(turn) = GridScale::of(layer.crs.as_ref()).full_turn() else { return shapes };
        let doubtful: Vec<_> = shapes
            .iter_mut()
            .filter_map(|shape| {
                longitudes::unwrap(&mut shape.lines, shape.effect != Effect::Wall, turn)
                    .then_some(shape.origin[1])
            })
            .collect();
        if !doubtful.is_empty() {
            let cause = format!(
                "a side spans more than 180° of longitude in {}; it is taken to cross the edge of the map if it spans 270° or more",
                layer.name_some(&doubtful)
            );
            monitor.warn(
                Warning::new(cause)
                    .in_file(&layer.name)
                    .cure("add a vertex in the middle of such a side, to show which way it runs"),
            );
        }
        shapes
    }

    /// Lets the longitudes of a shape in degrees run on across the edge of the map.
    pub(in crate::jobs) fn unwrap_degrees(&mut self) {
        longitudes::unwrap(&mut self.lines, self.effect != Effect::Wall, 360.0);
    }

    fn as_given(source: &Source, index: usize) -> impl Iterator<Item = Self> {
        let geometry = &source.layer.geometry;
        let effect = match geometry.shape() {
            layer::Shape::Polygon if source.role == Role::Within => Effect::Within,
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

    fn shifted(&self, east: f64) -> Self {
        Self {
            lines: self.lines.iter().map(|line| line.iter().map(|&[x, y]| [x + east, y]).collect()).collect(),
            ..*self
        }
    }

    pub(super) fn vertices(&self) -> impl Iterator<Item = &Xy> {
        self.lines.iter().flatten()
    }
}

/// The parts of shapes in a window. If x has a period, that includes those which are whole turns away. Also
/// tells whether the window has cut through any.
pub(super) fn cut(
    shapes: Vec<Shape>,
    window @ [low, high]: Window,
    period: Option<f64>,
) -> (Vec<Shape>, bool) {
    let (mut kept, mut has_cut) = (Vec::with_capacity(shapes.len()), false);
    for shape in shapes {
        let Some([least, most]) = bounds(shape.vertices()).filter(|[a, b]| a[1] <= high[1] && b[1] >= low[1])
        else {
            continue;
        };
        let mut in_window = |shape: Shape, shift: f64| {
            let is_whole = least[0] + shift >= low[0]
                && most[0] + shift <= high[0]
                && least[1] >= low[1]
                && most[1] <= high[1];
            if is_whole { Some(shape) } else { shape.clipped(window).inspect(|_| has_cut = true) }
        };
        let shifts = period.into_iter().flat_map(|period| [-2.0, -1.0, 1.0, 2.0].map(|turns| turns * period));
        for shift in shifts.filter(|shift| least[0] + shift < high[0] && most[0] + shift > low[0]) {
            kept.extend(in_window(shape.shifted(shift), shift));
        }
        if least[0] < high[0] && most[0] > low[0] {
            kept.extend(in_window(shape, 0.0));
        }
    }
    (kept, has_cut)
}
