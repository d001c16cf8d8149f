//! From positions to the page: what a map covers, and where its points and lines fall in its frame.

use rayon::prelude::*;

use super::input::{Position, Space};
use super::projection::{self, Centred, EARTH_RADIUS, Projection};
use super::scene::{Rect, Segment, Xy};

/// The part of a plane, or of a projection of the globe, that a map must show.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub(super) projection: Option<Projection>,
    centre: [f64; 2],
    half_size: [f64; 2],
}

impl Extent {
    pub(super) fn around(space: Space, sets: &[&[Position]]) -> Self {
        let projection = (space == Space::Globe).then(|| Projection::suiting(sets));
        if let Some(world @ Projection::EqualEarth { .. }) = projection {
            let half_size = [world.project_centred([180.0, 0.0])[0], world.project_centred([0.0, 90.0])[1]];
            return Self { projection, centre: [0.0; 2], half_size };
        }
        let bulges = projection.map(|it| it.bulges(sets)).unwrap_or_default();
        let sets = [sets, &[&bulges]].concat();
        let [low, high] = projection::bounds(&sets, |at| projection.map_or(at, |it| it.project(at)));
        let centre = [0, 1].map(|axis| low[axis].midpoint(high[axis]));
        let mut half_size = [0, 1].map(|axis| high[axis] / 2.0 - low[axis] / 2.0);
        // On the globe, rounding leaves one place with a size of nanometres.
        let (nothing, default) = if projection.is_some() { (1e-13, 1e-4) } else { (1e-300, 1.0) };
        if half_size[0].max(half_size[1]) < nothing {
            half_size = [default; 2];
        }
        Self { projection, centre, half_size }
    }

    /// A window about a position, `reach` each way, in the plane's units or in radians.
    pub(super) fn window(space: Space, position: Position, reach: f64) -> Self {
        let projection = (space == Space::Globe).then(|| Projection::centred_on(position));
        Self {
            projection,
            centre: if projection.is_some() { [0.0; 2] } else { position },
            half_size: [reach; 2],
        }
    }

    pub(super) fn is_world(self) -> bool {
        matches!(self.projection, Some(Projection::EqualEarth { .. }))
    }

    pub(super) fn grown(self, factor: f64) -> Self {
        Self { half_size: self.half_size.map(|half| half * factor), ..self }
    }

    /// Width over height, kept within what a page can hold.
    pub(super) fn aspect(self) -> f32 {
        (self.half_size[0] / self.half_size[1]).clamp(0.1, 10.0) as f32
    }

    /// Half the longer side.
    pub(super) fn reach(self) -> f64 {
        self.half_size[0].max(self.half_size[1])
    }
}

/// An extent in a frame, with one scale on both axes.
#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    pub(super) extent: Extent,
    pub(super) frame: Rect,
    /// Page units to a unit of the extent.
    pub(super) scale: f64,
}

impl View {
    pub(super) fn new(extent: Extent, frame: Rect, padding: f32) -> Self {
        let inner = frame.grown(-padding);
        let across = f64::from(inner.width()) / 2.0 / extent.half_size[0];
        let down = f64::from(inner.height()) / 2.0 / extent.half_size[1];
        Self { extent, frame, scale: across.min(down) }
    }

    pub(super) fn is_world(&self) -> bool {
        self.extent.is_world()
    }

    /// The length that a page unit stands for at the centre; none on a world map, where no one scale holds.
    pub(super) fn ground_per_unit(&self, space: Space) -> Option<f64> {
        let unit = match space {
            Space::Plane { metres_per_unit } => metres_per_unit.unwrap_or(1.0),
            Space::Globe => EARTH_RADIUS,
        };
        (!self.is_world()).then_some(unit / self.scale)
    }

    /// Where a position falls, which may be outside the frame.
    pub(super) fn place(&self, position: Position) -> Xy {
        self.page(self.extent.projection.map_or(position, |it| it.project(position))).map(|part| part as f32)
    }

    /// The position shown at a place on the page. World maps give none.
    pub(super) fn position_at(&self, [x, y]: Xy) -> Option<Position> {
        let ([middle_x, middle_y], [east, north]) = (self.frame.centre(), self.extent.centre);
        let flat =
            [east + f64::from(x - middle_x) / self.scale, north - f64::from(y - middle_y) / self.scale];
        self.extent.projection.map_or(Some(flat), |it| it.unproject(flat))
    }

    /// Where a point of the extent's plane falls.
    pub(super) fn page(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([middle_x, middle_y], [east, north]) = (self.frame.centre().map(f64::from), self.extent.centre);
        [middle_x + (x - east) * self.scale, middle_y - (y - north) * self.scale]
    }

    /// Adds what the frame shows of the straight line, or the great circle, between two positions.
    pub(super) fn trace(&self, from: Position, to: Position, out: &mut Vec<Segment>) {
        let Some(projection) = self.extent.projection else {
            return out.extend(self.clip(self.page(from), self.page(to)));
        };
        for ends in projection::pieces(projection.centred(from), projection.centred(to)) {
            self.trace_arc(
                projection,
                ends,
                ends.map(|end| self.page(projection.project_centred(end))),
                0,
                out,
            );
        }
    }

    /// What the frame shows of so many lines.
    pub(super) fn trace_all<L: AsRef<[Position]>>(
        &self,
        count: usize,
        line: impl Fn(usize) -> L + Sync,
    ) -> Vec<Segment> {
        let parts = (0..count).into_par_iter().fold(Vec::new, |mut segments, index| {
            line(index).as_ref().windows(2).for_each(|pair| self.trace(pair[0], pair[1], &mut segments));
            segments
        });
        parts.collect::<Vec<_>>().concat()
    }

    /// Halves an arc until its pieces look straight.
    fn trace_arc(
        &self,
        on: Projection,
        [a, b]: [Centred; 2],
        [p, q]: [[f64; 2]; 2],
        depth: u32,
        out: &mut Vec<Segment>,
    ) {
        let chord = distance(p, q);
        // A long arc may curve like an S, with its middle on its chord, so only short ones are judged.
        let short = (a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 0.2f64.to_degrees();
        if short && self.is_far(p, chord) {
            return;
        }
        if depth == 16 || short && chord < 8.0 {
            return out.extend(self.clip(p, q));
        }
        let middle = projection::halfway(a, b);
        let m = self.page(on.project_centred(middle));
        if short && distance(m, [p[0].midpoint(q[0]), p[1].midpoint(q[1])]) < 0.15 {
            return out.extend(self.clip(p, q));
        }
        self.trace_arc(on, [a, middle], [p, m], depth + 1, out);
        self.trace_arc(on, [middle, b], [m, q], depth + 1, out);
    }

    /// Whether a short arc from `at` is sure to be out of sight.
    fn is_far(&self, at: [f64; 2], chord: f64) -> bool {
        self.is_behind(at) || !self.frame.grown(2.0 * chord as f32).contains(at.map(|part| part as f32))
    }

    /// Whether a place on the page is near the antipode of an azimuthal map's centre, where the globe is torn open.
    pub(super) fn is_behind(&self, at: [f64; 2]) -> bool {
        !self.is_world() && distance(at, self.page([0.0; 2])) > 1.9 * self.scale
    }

    /// The part of a segment inside the frame, by Liang and Barsky's method.
    pub(super) fn clip(&self, a: [f64; 2], b: [f64; 2]) -> Option<Segment> {
        let Rect { left, top, right, bottom } = self.frame;
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (axis, limits) in [[left, right], [top, bottom]].into_iter().enumerate() {
            let [low, high] = limits.map(f64::from);
            if a[axis].max(b[axis]) < low || a[axis].min(b[axis]) > high {
                return None;
            }
            if a[axis] != b[axis] {
                let [first, second] = [low, high].map(|limit| (limit - a[axis]) / (b[axis] - a[axis]));
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            }
        }
        let along = |share: f64| [0, 1].map(|axis| ((1.0 - share) * a[axis] + share * b[axis]) as f32);
        // Rounding can throw the cut of an immensely long line anywhere.
        let inside = |segment: &Segment| segment.iter().all(|&end| self.frame.grown(0.5).contains(end));
        (enter <= leave).then(|| [along(enter), along(leave)]).filter(inside)
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::scene::{length, runs};

    fn world() -> View {
        let around: Vec<Position> = (-17..=17).map(|step| [f64::from(step) * 10.0, 0.0]).collect();
        View::new(Extent::around(Space::Globe, &[&around]), Rect::new([0.0; 2], [1000.0, 500.0]), 10.0)
    }

    fn traced(view: &View, from: Position, to: Position) -> Vec<Segment> {
        let mut segments = Vec::new();
        view.trace(from, to, &mut segments);
        segments
    }

    #[test]
    fn an_arc_across_the_pacific_leaves_one_edge_and_enters_the_other() {
        let view = world();
        let segments = traced(&view, [139.7, 35.7], [-122.4, 37.8]);
        let [west, east] = runs(&segments).collect::<Vec<_>>()[..] else { panic!("not two pieces") };
        let (leaves, enters) = (west[west.len() - 1][1], east[0][0]);
        assert_eq!(leaves[1], enters[1]);
        assert!((leaves[0] + enters[0] - 1000.0).abs() < 0.01 && leaves[0] > 900.0);
        assert!(leaves[1] < view.place([180.0, 47.0])[1], "the great circle bows north");
    }

    #[test]
    fn poles_antipodes_and_the_edge_itself_give_modest_lines() {
        let cases = [
            ([0.0, 90.0], [170.0, 80.0], 100.0),
            ([180.0, 10.0], [-180.0, 20.0], 100.0),
            ([-90.0, 0.0], [90.0, 0.0], 600.0),
            ([0.0, 90.0], [0.0, -90.0], 600.0),
        ];
        for (from, to, most) in cases {
            let drawn: f32 = traced(&world(), from, to).into_iter().map(length).sum();
            assert!(drawn > 0.0 && drawn < most, "{from:?} to {to:?} is {drawn} long");
        }
    }

    #[test]
    fn lines_are_clipped_to_the_frame() {
        let extent = Extent::window(Space::Plane { metres_per_unit: None }, [0.0; 2], 1.0);
        let view = View::new(extent, Rect::new([0.0; 2], [100.0; 2]), 0.0);
        assert_eq!(traced(&view, [0.0, 0.0], [0.0, 4.0]), [[[50.0, 50.0], [50.0, 0.0]]]);
        assert!(traced(&view, [0.5, 2.0], [2.0, 0.5]).is_empty());
    }
}
