//! What the user adds to a map: its title, and a background that has no effect on the network.

use super::barriers::{Effect, Region, Shape};
use super::input::{self, Input, InputCrs, InputSettings};
use super::monitor::Monitor;
use super::picture::{self, View};
use super::source::Source;
use crate::crs::{self, Crs, Xy};
use crate::draw::{self, Background};
use crate::failure::Result;
use crate::layer::bounds;

/// A frame shows no more than this many times the size of the data to each side of it.
const MARGIN: f64 = 2.0;
/// How far a side may be off its true course, as a share of the size of the data.
const TOLERANCE: f64 = 1e-4;

#[derive(Default)]
pub(crate) struct DecorInputs {
    pub(crate) title: Option<String>,
    /// Layers of polygons or of lines.
    pub(crate) background: Vec<Input>,
}

pub(super) struct Decor {
    title: Option<String>,
    pub(super) background: Option<Background>,
}

impl Decor {
    /// For a map of `places` in some CRS. `others` gives all else that the map may show, in the same CRS.
    pub(super) fn new(
        DecorInputs { title, background: layers }: DecorInputs,
        (crs, places): (Option<&Crs>, &[Xy]),
        others: impl FnOnce() -> Vec<Xy>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if layers.is_empty() {
            return Ok(Self { title, background: None });
        }
        let (view, others) = (View::new(crs, places), others());
        let [low, high] =
            bounds(places.iter().chain(others.iter().filter(|&&at| crs::is_finite(at)))).unwrap_or_default();
        let size = crs::distance(low, high).max(1.0);
        let window = [low.map(|at| at - MARGIN * size), high.map(|at| at + MARGIN * size)];
        let region = Region { crs, window, tolerance: TOLERANCE * size };

        // A background must not pass its CRS on to the places, so it is settled apart from them.
        let settings =
            InputSettings { crs: crs.map_or(InputCrs::Plain, |_| InputCrs::Declared), skip_invalid: true };
        let mut background = Background::default();
        for layer in layers {
            let mut layer = input::settle_one(layer, &settings, monitor)?;
            layer.crs = layer.crs.or_else(|| crs.cloned());
            let shapes = match view.space {
                draw::Space::Globe => in_degrees(&layer, monitor),
                draw::Space::Plane { .. } => region.shapes_of(&layer, monitor)?,
            };
            for Shape { effect, lines, .. } in shapes {
                match effect {
                    Effect::Wall => lines.into_iter().for_each(|line| background.lines.push(line)),
                    Effect::Within | Effect::Avoid => background.land.push(lines.into_iter().collect()),
                }
            }
        }
        Ok(Self { title, background: Some(background) })
    }

    pub(super) fn title<'a>(&'a self, default: &'a str) -> &'a str {
        self.title.as_deref().unwrap_or(default)
    }
}

/// All shapes of a layer, with longitudes that run on across 180°.
fn in_degrees(layer: &Source, monitor: &dyn Monitor) -> Vec<Shape> {
    let mut shapes = Shape::all_of(layer, 0, monitor);
    let Some(crs) = &layer.crs else { return shapes };
    let given = Vec::from_iter(shapes.iter().flat_map(|shape| shape.lines.iter().flatten().copied()));
    let mut degrees = &crs.degrees_from_greenwich(&given)[..];
    for shape in &mut shapes {
        for line in &mut shape.lines {
            *line = picture::finite(degrees.split_off(..line.len()).unwrap_or_default()).collect();
        }
        shape.unwrap_degrees();
    }
    shapes
}
