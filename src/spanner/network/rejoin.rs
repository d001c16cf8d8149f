//! Joining new lines to the old ones that they end on.
//!
//! A new line may end between two vertices of an old line, and the old layer is never rewritten. Other lines that
//! merely touch do not join, as one may be a bridge. A line is known to be new if its layer says so. Where nothing
//! says so, a link can still be told by its shape.

use super::segments::{Attachment, SegmentIndex};
use crate::polylines::Polylines;
use crate::spanner::geometry::{Bounds, Point, Sites};

/// The foot of a link may be off its line by this share of the link's length, besides the usual rounding.
const LINK_ROUNDING: f64 = 1e-6;
/// The end of a line that is known to be new may be off by this share of the network's width. That covers a shift
/// of datum, and the bend that a straight segment gets in another plane.
const ADDITION_ROUNDING: f64 = 1e-6;
/// Two lengths count as equal within this share, because a line may have been built in a slightly different plane.
const LENGTH_TOLERANCE: f64 = 1e-3;

pub(super) struct Rejoiner<'a, P: Point> {
    lines: &'a Polylines<P>,
    index: &'a SegmentIndex<P>,
    /// How far from an old line the end of an addition may be.
    reach: f64,
}

impl<'a, P: Point> Rejoiner<'a, P> {
    pub(super) fn new(lines: &'a Polylines<P>, index: &'a SegmentIndex<P>) -> Self {
        let (low, high) =
            lines.vertices.iter().fold((lines.vertices[0], lines.vertices[0]), |(low, high), at| {
                (P::from_fn(|axis| low[axis].min(at[axis])), P::from_fn(|axis| high[axis].max(at[axis])))
            });
        Self { lines, index, reach: index.rounding + ADDITION_ROUNDING * high.minus(low).norm() }
    }

    fn ends(&self, line: usize) -> [P; 2] {
        let vertices = self.lines.get(line);
        [vertices[0], vertices[vertices.len() - 1]]
    }

    /// Joins each end of a new line to the nearest spot on lines that were not added together with it.
    pub(super) fn join_addition(&self, line: usize, additions: &[Option<u32>]) -> Vec<Attachment<P>> {
        let of_end = |end: P| {
            let mut found = self.index.within(end, self.reach, |it| additions[it.line] != additions[line]);
            let nearest = found.iter().map(Attachment::length).fold(f64::INFINITY, f64::min);
            found.retain(|attachment| attachment.length() <= nearest + self.index.rounding);
            found
        };
        self.ends(line).into_iter().flat_map(of_end).collect()
    }

    /// Joins a line to the one that it ends on, if it is the link that a place would get were it not there.
    ///
    /// Such a line runs straight from the place to the nearest spot on the other line. No old line is nearer to the
    /// place, so none passes through it. If only the main component is used, `components` has that of each line,
    /// because links then pass by the other components.
    pub(super) fn join_link(
        &self,
        line: usize,
        places: &Sites<P>,
        components: Option<&[u32]>,
    ) -> Vec<Attachment<P>> {
        let [place, foot] = self.ends(line);
        if self.is_place(foot, places) || !self.could_be_new(line, places) {
            return Vec::new();
        }
        let (length, rounding) = (place.distance(foot), self.index.rounding);
        let mut targets = self.index.within(foot, rounding + LINK_ROUNDING * length, |it| it.line != line);
        if targets.iter().all(|target| self.ends(target.line).contains(&foot)) {
            // The lines share this vertex, and so are joined already.
            return Vec::new();
        }
        let nearer =
            self.index.within(place, (length * (1.0 - LENGTH_TOLERANCE) - rounding).max(0.0), |_| true);
        let is_old = |other: usize| {
            let [start, end] = self.ends(other);
            // A place has only one link.
            let is_second_link = start == place && end != foot && !self.is_place(end, places);
            is_second_link || !self.could_be_new(other, places)
        };
        targets.retain(|target| {
            let competes = |other: usize| components.is_none_or(|of| of[other] == of[target.line]);
            !nearer.iter().any(|it| it.line == target.line || (is_old(it.line) && competes(it.line)))
        });
        targets
    }

    /// Whether a line is straight and starts at a place, as every new edge and every link does.
    fn could_be_new(&self, line: usize, places: &Sites<P>) -> bool {
        let [start, end] = self.ends(line);
        let length = || self.lines.get(line).windows(2).map(|step| step[0].distance(step[1])).sum::<f64>();
        self.is_place(start, places) && length() <= start.distance(end) * (1.0 + LENGTH_TOLERANCE)
    }

    fn is_place(&self, spot: P, places: &Sites<P>) -> bool {
        let gap = |node: usize| places.tree.nodes[node].bounds.min_chord_squared(&Bounds::at(spot));
        let limit = (self.index.rounding * self.index.rounding).next_up();
        places.tree.minimise(limit, gap, |place| spot.chord_squared(places.points[place])).is_some()
    }
}
