//! Bringing the barriers of one coordinate system into the plane of the points.
//!
//! They are cut to what that plane can show, and get a vertex wherever they meet. Only then are they projected, with
//! more vertices where a side would bend. So polygons that share a side still share it in the plane.

use std::collections::HashSet;

use super::shape::{self, Effect, Shape};
use super::window::EarthWindow;
use crate::crs::{self, Bend, Crs, GridScale, MappedLines, Reprojection, Xy};
use crate::jobs::points::Points;
use crate::layer::{Window, bounds};
use crate::polylines::Polylines;
use crate::spanner::add_vertices_where_lines_meet;

/// A side may be off its true course by this share of the points' extent, or further away of its distance from them.
const TOLERANCE: f64 = 2.5e-7;
/// A side that is longer than this share of the same could bend like an S, with its middle in place.
const LONGEST_SIDE: f64 = 0.2;
/// In metres: the longest side that goes from a map to longitude and latitude without a vertex in between.
const LONGEST_SIDE_ON_MAP: f64 = 5000.0;

pub(super) struct Plane<'a> {
    pub(super) points: &'a Points,
    /// Missing if the barriers need no projecting.
    pub(super) window: Option<EarthWindow>,
    /// The origins of the polygons whose rings cross or touch each other.
    pub(super) crossing_themselves: HashSet<[usize; 2]>,
    /// Whether the window has cut through a barrier.
    pub(super) has_cut: bool,
}

impl Plane<'_> {
    /// How far a line may be off its course near the points.
    pub(super) fn tolerance(points: &Points) -> f64 {
        TOLERANCE * centre_and_extent(points).1
    }

    /// Shapes whose coordinates are those of the plane already.
    pub(super) fn take(&mut self, mut shapes: Vec<Shape>) -> Vec<Shape> {
        self.add_shared_vertices(&mut shapes, None);
        shapes
    }

    /// Shapes in a CRS. A vertex that has no place in the plane comes back not finite.
    pub(super) fn project(
        &mut self,
        mut shapes: Vec<Shape>,
        crs: &Crs,
        to_points: &Reprojection,
    ) -> Vec<Shape> {
        let space = &self.points.space;
        let to_plane = |spots: &[Xy]| space.project(&to_points.forward(spots.to_vec()));
        let degrees =
            crs.degrees_from_greenwich(&shapes.iter().flat_map(Shape::vertices).copied().collect::<Vec<_>>());
        let turn = GridScale::of(Some(crs)).full_turn();
        // Longitudes are always cut, which also brings together the two sides of 180°.
        let Some(window) =
            self.window.filter(|window| turn.is_some() || !degrees.iter().all(|&it| window.holds(it)))
        else {
            self.add_shared_vertices(&mut shapes, None);
            return self.mapped(shapes, to_plane);
        };
        if let Some(turn) = turn {
            let [centre, corners] = [crs.coordinates_of(&[window.centre])[0], window.centre];
            let own = |corner: Xy| {
                [0, 1].map(|axis| centre[axis] + (corner[axis] - corners[axis]) * (turn / 360.0))
            };
            let shapes = self.cut(shapes, window.corners().map(own), turn);
            return self.mapped(shapes, to_plane);
        }
        self.add_shared_vertices(&mut shapes, None);
        let shapes = self.cut(in_degrees(shapes, crs), window.corners(), 360.0);
        self.mapped(shapes, |degrees| to_plane(&crs.coordinates_of(degrees)))
    }

    /// The parts of shapes in a window, in longitudes that run on across it. `turn` is once round the Earth.
    fn cut(&mut self, shapes: Vec<Shape>, [mut low, mut high]: Window, turn: f64) -> Vec<Shape> {
        // A cap round a pole is cut by latitude alone. A cut along a meridian would leave a wall across the holes
        // of an area to avoid.
        let mut period = Some(turn);
        if self.window.is_some_and(EarthWindow::is_cap) {
            (low[0], high[0], period) = (-10.0 * turn, 10.0 * turn, None);
        }
        let (mut kept, has_cut) = shape::cut(shapes, [low, high], period);
        self.has_cut |= has_cut;
        self.add_shared_vertices(&mut kept, Some([low, high]));
        kept
    }

    /// Also notes the polygons that needed a vertex for their own rings, other than on the border of a window.
    fn add_shared_vertices(&mut self, shapes: &mut [Shape], window: Option<Window>) {
        let owners: Vec<usize> =
            shapes.iter().enumerate().flat_map(|(at, shape)| shape.lines.iter().map(move |_| at)).collect();
        let meetings = add_vertices_where_lines_meet(
            &mut shapes.iter_mut().flat_map(|shape| &mut shape.lines).collect::<Vec<_>>(),
        );
        let is_on_border = |spot: Xy| {
            window.iter().flatten().any(|corner| (0..2).any(|axis| (spot[axis] - corner[axis]).abs() < 1e-7))
        };
        for (_, lines) in meetings.into_iter().filter(|&(spot, _)| !is_on_border(spot)) {
            let [own, other] = lines.map(|line| owners[line as usize]);
            if own == other && shapes[own].effect != Effect::Wall {
                self.crossing_themselves.insert(shapes[own].origin);
            }
        }
    }

    fn mapped(&self, shapes: Vec<Shape>, to_plane: impl Fn(&[Xy]) -> Vec<Xy>) -> Vec<Shape> {
        let (centre, extent) = centre_and_extent(self.points);
        remapped(shapes, to_plane, |&Bend { after: [a, b], offset, .. }| {
            let size = extent.max(crs::distance(centre, a).min(crs::distance(centre, b)));
            offset > TOLERANCE * size || crs::distance(a, b) > LONGEST_SIDE * size.max(1e5)
        })
    }
}

fn centre_and_extent(points: &Points) -> (Xy, f64) {
    let [low, high] = bounds(&points.working).unwrap_or_default();
    ([0, 1].map(|axis| low[axis].midpoint(high[axis])), crs::distance(low, high).max(1.0))
}

pub(super) fn remapped(
    mut shapes: Vec<Shape>,
    map: impl Fn(&[Xy]) -> Vec<Xy>,
    matters: impl Fn(&Bend) -> bool,
) -> Vec<Shape> {
    let before: Polylines =
        shapes.iter().flat_map(|shape| &shape.lines).map(|line| line.iter().copied()).collect();
    let MappedLines { before, after } =
        MappedLines { after: map(&before.vertices), before }.straightened(map, matters);
    let lines = shapes.iter_mut().flat_map(|shape| &mut shape.lines);
    lines.zip(before.split(&after)).for_each(|(line, mapped)| *line = mapped.to_vec());
    shapes
}

/// From a map to degrees. Longitudes run on across 180°, and a ring round a pole is closed by way of that.
fn in_degrees(shapes: Vec<Shape>, crs: &Crs) -> Vec<Shape> {
    let is_long = |bend: &Bend| crs::distance(bend.before[0], bend.before[1]) > LONGEST_SIDE_ON_MAP;
    let mut shapes = remapped(
        remapped(shapes, <[Xy]>::to_vec, is_long),
        |spots| crs.degrees_from_greenwich(spots),
        |_| false,
    );
    for shape in &mut shapes {
        let mut previous = shape.lines[0][0][0];
        for line in &mut shape.lines {
            line.retain(|&vertex| crs::is_finite(vertex));
            for [x, _] in line.iter_mut() {
                *x -= 360.0 * ((*x - previous) / 360.0).round();
                previous = *x;
            }
            if let [[first, y], .., [last, _]] = line[..]
                && shape.effect != Effect::Wall
                && (first - last).abs() > 180.0
            {
                line.extend([[last, 90f64.copysign(y)], [first, 90f64.copysign(y)], [first, y]]);
            }
        }
    }
    shapes
}
