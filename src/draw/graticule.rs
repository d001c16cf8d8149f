//! The outline of a map and, on the globe, meridians and parallels.

use super::input::Position;
use super::projection::{self, Projection};
use super::scene::{Anchor, Rect, Scene, Segment, Xy, ring};
use super::style::{DEGREES, GRID};
use super::view::View;
use super::{font, words};

/// The straight pieces in a meridian or a parallel.
const PIECES: u32 = 120;

/// The edge of the map: the frame, or the outline of the world.
pub(super) fn outline(view: &View) -> Vec<Xy> {
    let Some(world @ Projection::EqualEarth { .. }) = view.extent.projection else {
        return view.frame.corners();
    };
    let side = |sign: f64| between(-90.0 * sign, 90.0 * sign).map(move |latitude| [180.0 * sign, latitude]);
    let place = |at: Position| view.page(world.project_centred(at)).map(|part| part as f32);
    side(1.0).chain(side(-1.0)).map(place).collect()
}

/// Paints the graticule. Returns the room that the degrees take, if `with_degrees`.
pub(super) fn draw(scene: &mut Scene, view: &View, with_degrees: bool) -> Vec<Rect> {
    let Some(projection) = view.extent.projection else { return Vec::new() };
    let ([[west, south], [east, north]], holds_pole) = coverage(view, projection);
    let line = |positions: &mut dyn Iterator<Item = Position>| -> Vec<Segment> {
        let page: Vec<_> = positions.map(|at| view.page(projection.project(at))).collect();
        page.windows(2)
            .filter(|pair| !pair.iter().any(|&end| view.is_behind(end)))
            .filter_map(|pair| view.clip(pair[0], pair[1]))
            .collect()
    };
    let mut degrees = Degrees { view, taken: Vec::new(), texts: Vec::new() };
    let mut grid = Vec::new();

    let (across, up) = match (view.is_world(), holds_pole) {
        (true, _) => (30.0, 30.0),
        (false, true) => (30.0, step(north - south, view.frame.height())),
        (false, false) => (step(east - west, view.frame.width()), step(north - south, view.frame.height())),
    };
    // Meridians stop at the last parallel, or they would blot the pole.
    let last = if holds_pole { 90.0 - up } else { 90.0 };
    for longitude in multiples(west, east - across * 1e-6, across) {
        let meridian = line(&mut between(south.max(-last), north.min(last)).map(|it| [longitude, it]));
        let name = words::degrees(projection::wrapped(longitude), across, ["E", "W"]);
        degrees.at_edge(&meridian, name, |[_, y]| holds_pole || y > view.frame.bottom - 0.01);
        grid.extend(meridian);
    }
    for latitude in multiples(south, north, up).filter(|latitude| latitude.abs() < 90.0 - up / 2.0) {
        let parallel = line(&mut between(west, east).map(|it| [it, latitude]));
        let name = words::degrees(latitude, up, ["N", "S"]);
        if view.is_world() {
            let [x, y] = view.place([west, latitude]);
            degrees.add(name, [x - 6.0 - latitude.abs() as f32 / 12.0, y + 3.5], Anchor::End);
        } else if holds_pole {
            let [x, y] = view.place([195.0, latitude]);
            degrees.add(name, [x, y + 3.5], Anchor::Middle);
        } else {
            degrees.at_edge(&parallel, name, |[x, _]| x < view.frame.left + 0.01);
        }
        grid.extend(parallel);
    }
    scene.lines("graticule", grid, GRID);
    if !with_degrees {
        return Vec::new();
    }
    for (name, at, anchor) in degrees.texts {
        scene.text(name, at, anchor, DEGREES);
    }
    degrees.taken
}

/// The outline of one view as another shows it; never too small to find.
pub(super) fn locator(detail: &View, on: &View) -> Vec<Segment> {
    let corners: Option<Vec<_>> =
        detail.frame.corners().into_iter().map(|it| detail.position_at(it)).collect();
    let side = f64::from(detail.frame.width().max(detail.frame.height())) * on.scale / detail.scale;
    let mut segments = Vec::new();
    if let Some(corners) = corners.filter(|_| side >= 14.0) {
        (0..4).for_each(|corner| on.trace(corners[corner], corners[(corner + 1) % 4], &mut segments));
    } else if let Some(centre) = detail.position_at(detail.frame.centre()) {
        segments = ring(&Rect::around(on.place(centre), 7.0).corners());
    }
    segments
}

/// The south-west and north-east limits of what the frame shows, and whether a pole is in it.
pub(super) fn coverage(view: &View, projection: Projection) -> ([Position; 2], bool) {
    let meridian = projection.meridian();
    if view.is_world() {
        return ([[meridian - 180.0, -90.0], [meridian + 180.0, 90.0]], false);
    }
    let Rect { left, top, right, bottom } = view.frame.grown(4.0);
    let row = |y: f64| between(left.into(), right.into()).step_by(4).map(move |x| [x as f32, y as f32]);
    let grid = between(top.into(), bottom.into()).step_by(4).flat_map(row);
    let seen: Vec<Position> = grid.filter_map(|at| view.position_at(at)).collect();
    let [mut low, mut high] = projection::bounds(&[&seen], |position| position);
    let [south, north] = [-90.0, 90.0].map(|pole| view.frame.contains(view.place([0.0, pole])));
    if south || north {
        low = [meridian - 180.0, if south { -90.0 } else { low[1] }];
        high = [meridian + 180.0, if north { 90.0 } else { high[1] }];
    }
    ([low, high], south || north)
}

fn between(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=PIECES).map(move |piece| from + (to - from) * f64::from(piece) / f64::from(PIECES))
}

/// A round number of degrees that sets lines well apart, where `span` takes `side` on the page.
fn step(span: f64, side: f32) -> f64 {
    let most = span * f64::from(260.0 / side).min(0.6);
    if most >= 30.0 { 30.0 } else { words::round_down(most.clamp(1e-7, 10.0)) }
}

fn multiples(from: f64, to: f64, step: f64) -> impl Iterator<Item = f64> {
    ((from / step).ceil() as i64..=(to / step).floor() as i64).map(move |count| count as f64 * step)
}

/// The names of meridians and parallels.
struct Degrees<'a> {
    view: &'a View,
    taken: Vec<Rect>,
    texts: Vec<(String, Xy, Anchor)>,
}

impl Degrees<'_> {
    fn add(&mut self, name: String, at: Xy, anchor: Anchor) {
        let room = font::bounds(&name, at, anchor, DEGREES).grown(2.0);
        if self.view.frame.encloses(room) && !self.taken.iter().any(|other| other.meets(room)) {
            self.taken.push(room);
            self.texts.push((name, at, anchor));
        }
    }

    /// Names a line just inside the frame, where it meets the frame at a place that is `wanted`.
    fn at_edge(&mut self, line: &[Segment], name: String, wanted: impl Fn(Xy) -> bool) {
        let inner = self.view.frame.grown(-0.01);
        let Some(&[x, y]) = line.iter().flatten().find(|&&end| !inner.contains(end) && wanted(end)) else {
            return;
        };
        let (at, anchor) = if x < inner.left {
            ([x + 4.0, y - 4.0], Anchor::Start)
        } else if x > inner.right {
            ([x - 4.0, y - 4.0], Anchor::End)
        } else {
            ([x + 4.0, if y < inner.top { y + 13.0 } else { y - 5.0 }], Anchor::Start)
        };
        self.add(name, at, anchor);
    }
}
