//! Bringing polygons and lines onto a part of a given map, such as the grid of a raster.
//!
//! They are cut in their own CRS first, so a layer of the whole world will do for a map that cannot show it.

use super::plane::remapped;
use super::shape::{Effect, Shape, cut};
use crate::crs::{self, Bend, Crs, GridScale, Reprojection, Xy};
use crate::failure::{Failure, Result, Warning};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::CHECK_SYSTEMS;
use crate::jobs::source::Source;
use crate::layer::{Window, bounds};
use crate::spanner::add_vertices_where_lines_meet;

/// The side of the grid of spots by which a region is found in another CRS.
const SAMPLE_SIDE: usize = 16;
/// The share of its size that is added there on each side, for its bulges between those spots.
const ROOM: f64 = 0.02;

pub(in crate::jobs) struct Region<'a> {
    pub(in crate::jobs) crs: Option<&'a Crs>,
    pub(in crate::jobs) window: Window,
    /// How far a side may be off its true course.
    pub(in crate::jobs) tolerance: f64,
}

impl Region<'_> {
    /// The polygons or lines of a layer that holds no barriers, such as one of costs.
    pub(in crate::jobs) fn shapes_of(&self, layer: &Source, monitor: &dyn Monitor) -> Result<Vec<Shape>> {
        self.take(Shape::all_of(layer, 0, monitor), layer, monitor)
    }

    /// The parts of a layer's shapes that are in or near the region, in its coordinates.
    pub(super) fn take(
        &self,
        shapes: Vec<Shape>,
        layer: &Source,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Shape>> {
        let (own, scale) = (GridScale::of(layer.crs.as_ref()), GridScale::of(self.crs));
        let middle = [0, 1].map(|axis| self.window[0][axis].midpoint(self.window[1][axis]));
        let to_layer =
            monitor.warned(|warnings| Reprojection::new(self.crs, layer.crs.as_ref(), &[middle], warnings));
        let to_layer = to_layer.map_err(|failure| failure.in_file(&layer.name))?;
        let had_any = !shapes.is_empty();
        let shapes = if to_layer.is_identity() {
            cut(shapes, self.window, scale.period()).0
        } else {
            let to_region = Reprojection::new(layer.crs.as_ref(), self.crs, &[], &mut Default::default())?;
            let centre = to_layer.forward(vec![middle])[0];
            // Where both maps have straight meridians, x goes round the Earth on one as it does on the other.
            let ratio = own.period().zip(scale.period()).map(|(own, period)| period / own);
            let window = self.window_in(&to_layer, own, |spot| {
                centre[0] + ratio.map_or(0.0, |ratio| (spot[0] - middle[0]) / ratio)
            });
            let map = |spots: &[Xy]| {
                let moved = spots.iter().zip(to_region.forward(spots.to_vec()));
                let expected =
                    |spot: &Xy| middle[0] + ratio.map_or(0.0, |ratio| (spot[0] - centre[0]) * ratio);
                moved.map(|(spot, moved)| scale.nearest_turn(moved, expected(spot))).collect()
            };
            window.map_or_else(Vec::new, |(window, period)| {
                self.mapped(cut(shapes, window, period).0, window, map)
            })
        };

        if let Some(shape) =
            shapes.iter().find(|shape| !shape.vertices().all(|&vertex| crs::is_finite(vertex)))
        {
            let failure = Failure::new("a vertex has no place in the coordinate system of the ground");
            return Err(failure
                .in_file(&layer.name)
                .at(format!("feature {}", shape.origin[1] + 1))
                .cure(CHECK_SYSTEMS));
        }
        if had_any && !shapes.iter().any(|shape| shape.clipped(self.window).is_some()) {
            monitor.warn(Warning::new("lies wholly off the ground").in_file(&layer.name).cure(CHECK_SYSTEMS));
        }
        Ok(shapes)
    }

    /// A box round the region in the CRS of a layer, and what x gains there once round the Earth. `expected` tells
    /// about which x a spot of the region should get.
    fn window_in(
        &self,
        to_layer: &Reprojection,
        scale: GridScale,
        expected: impl Fn(Xy) -> f64,
    ) -> Option<(Window, Option<f64>)> {
        let [low, high] = self.window;
        let spot = |at: [usize; 2]| {
            [0, 1].map(|axis| low[axis] + (high[axis] - low[axis]) * at[axis] as f64 / SAMPLE_SIDE as f64)
        };
        let mut spots: Vec<_> =
            (0..=SAMPLE_SIDE).flat_map(|x| (0..=SAMPLE_SIDE).map(move |y| spot([x, y]))).collect();
        if let Some(pole) = GridScale::of(self.crs).full_turn().map(|turn| turn / 4.0) {
            spots.iter_mut().for_each(|[_, y]| *y = y.clamp(-pole, pole));
        }
        let moved =
            spots.iter().zip(to_layer.forward(spots.clone())).filter(|(_, moved)| crs::is_finite(*moved));
        let [low, high] =
            bounds(&Vec::from_iter(moved.map(|(&spot, moved)| scale.nearest_turn(moved, expected(spot)))))?;
        let room = [0, 1].map(|axis| ROOM * (high[axis] - low[axis]));
        let [mut low, mut high] = [[0, 1].map(|at| low[at] - room[at]), [0, 1].map(|at| high[at] + room[at])];
        let Some(turn) = scale.full_turn() else { return Some(([low, high], scale.period())) };
        (low[1], high[1]) = (low[1].max(-turn / 4.0), high[1].min(turn / 4.0));
        if high[0] - low[0] < 0.75 * turn || GridScale::of(self.crs).period().is_some() {
            return Some(([low, high], Some(turn)));
        }
        // The region holds a pole, so the layer is cut by latitude alone.
        let [south, north] =
            if low[1] + high[1] > 0.0 { [low[1], turn / 4.0] } else { [-turn / 4.0, high[1]] };
        Some(([[-2.0 * turn, south], [2.0 * turn, north]], None))
    }

    /// Moves shapes that lie in a window, with more vertices where a side would bend.
    fn mapped(
        &self,
        mut shapes: Vec<Shape>,
        [low, high]: Window,
        map: impl Fn(&[Xy]) -> Vec<Xy>,
    ) -> Vec<Shape> {
        // Areas to stay within that share a part of a side must still share it afterwards.
        let within = shapes.iter_mut().filter(|shape| shape.effect == Effect::Within);
        add_vertices_where_lines_meet(&mut within.flat_map(|shape| &mut shape.lines).collect::<Vec<_>>());
        // A long side could bend like an S, with its middle in place.
        let longest = crs::distance(low, high) / SAMPLE_SIDE as f64;
        let shapes =
            remapped(shapes, <[Xy]>::to_vec, |bend| crs::distance(bend.before[0], bend.before[1]) > longest);
        remapped(shapes, map, |&Bend { offset, .. }| offset > self.tolerance)
    }
}
