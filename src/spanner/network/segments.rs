//! The segments of lines in an R-tree, and the nearest spots on them.

use std::cmp::Ordering;

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::polylines::Polylines;
use crate::spanner::geometry::Point;

/// A point lies on a line if it is off by no more than this share of the largest coordinate, which covers
/// the rounding of files and map projections.
pub(in crate::spanner) const ROUNDING: f64 = 1e-11;
/// The R-tree is asked by squared chords, and its answers are then held to the radius by distances. No chord
/// is longer than its distance, so any margin above the 1e-15 by which the two may round apart loses no
/// segment.
const QUERY_MARGIN: f64 = 1e-9;

/// Two consecutive vertices of a line.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Segment<P> {
    /// The lower first, so that no rounding depends on the direction of the line.
    pub(in crate::spanner) ends: [P; 2],
    /// The index of the earlier among all vertices.
    pub(in crate::spanner) start: u32,
    pub(in crate::spanner) line: u32,
}

impl<P: Point> Segment<P> {
    /// Those of some lines. A line of one vertex is one segment without length.
    pub(in crate::spanner) fn of_lines(lines: &Polylines<P>, count: usize) -> impl Iterator<Item = Self> {
        lines.ranges().take(count).enumerate().flat_map(move |(line, range)| {
            let last = range.end - 1;
            (range.start..last.max(range.start + 1)).map(move |start| {
                let (a, b) = (lines.vertices[start], lines.vertices[(start + 1).min(last)]);
                Self { ends: if b < a { [b, a] } else { [a, b] }, start: start as u32, line: line as u32 }
            })
        })
    }

    pub(in crate::spanner) fn foot(&self, point: P) -> P {
        point.foot(self.ends[0], self.ends[1])
    }
}

/// A point as a vector of three dimensions.
pub(in crate::spanner) fn in_space<P: Point>(point: P) -> [f64; 3] {
    std::array::from_fn(|axis| if axis < P::AXES { point[axis] } else { 0.0 })
}

/// A point of the R-tree. With an array in its place, the tree's inner loops are not inlined.
pub(super) type TreePoint = (f64, f64, f64);

#[inline(always)]
pub(super) fn in_tree<P: Point>(point: P) -> TreePoint {
    (point[0], point[1], if P::AXES > 2 { point[2] } else { 0.0 })
}

pub(super) fn widened(bounds: AABB<TreePoint>, by: f64) -> AABB<TreePoint> {
    let moved = |(x, y, z): TreePoint, by: f64| (x + by, y + by, z + by);
    AABB::from_corners(moved(bounds.lower(), -by), moved(bounds.upper(), by))
}

/// How far off one of these segments a point may be, and still lie on it.
pub(super) fn rounding_of<P: Point>(segments: &[Segment<P>]) -> f64 {
    let coordinates = segments.iter().flat_map(|segment| segment.ends).map(in_tree);
    ROUNDING * coordinates.fold(0.0, |largest: f64, (x, y, z)| largest.max(x.abs()).max(y.abs()).max(z.abs()))
}

impl<P: Point> RTreeObject for Segment<P> {
    type Envelope = AABB<TreePoint>;

    #[inline(always)]
    fn envelope(&self) -> Self::Envelope {
        let [start, end] = self.ends;
        // An arc of length d over a chord c lies in the ellipse that has its ends as foci, whose half-width is
        // √(d² - c²) / 2.
        let bulge = if P::IS_FLAT {
            0.0
        } else {
            let (d, c) = (start.distance(end), start.minus(end).norm());
            ((d - c).max(0.0) * (d + c)).sqrt() / 2.0 + P::POSITION_ERROR
        };
        let low = P::from_fn(|axis| start[axis].min(end[axis]) - bulge);
        let high = P::from_fn(|axis| start[axis].max(end[axis]) + bulge);
        AABB::from_corners(in_tree(low), in_tree(high))
    }
}

impl<P: Point> PointDistance for Segment<P> {
    fn distance_2(&self, &(x, y, z): &TreePoint) -> f64 {
        let point = P::from_fn(|axis| [x, y, z][axis]);
        point.chord_squared(self.foot(point))
    }
}

/// A straight connection from a point to a spot on a segment.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Attachment<P> {
    pub(in crate::spanner) from: P,
    pub(in crate::spanner) foot: P,
    /// The segment's first vertex.
    pub(in crate::spanner) start: usize,
    pub(in crate::spanner) line: usize,
}

impl<P: Point> Attachment<P> {
    pub(in crate::spanner) fn new(from: P, segment: &Segment<P>) -> Self {
        Self { from, foot: segment.foot(from), start: segment.start as usize, line: segment.line as usize }
    }

    pub(in crate::spanner) fn length(&self) -> f64 {
        self.from.distance(self.foot)
    }

    /// Nearest first, and then by the coordinates of the foot, so that the order of the lines does not matter.
    pub(in crate::spanner) fn compare(&self, other: &Self) -> Ordering {
        let by_foot = || self.foot.partial_cmp(&other.foot).unwrap_or(Ordering::Equal);
        self.length().total_cmp(&other.length()).then_with(by_foot).then(self.start.cmp(&other.start))
    }
}

pub(in crate::spanner) struct SegmentIndex<P: Point> {
    segments: RTree<Segment<P>>,
    /// How far off a line a point may be, and still lie on it.
    pub(in crate::spanner) rounding: f64,
}

impl<P: Point> SegmentIndex<P> {
    pub(in crate::spanner) fn new(segments: Vec<Segment<P>>) -> Self {
        Self { rounding: rounding_of(&segments), segments: RTree::bulk_load(segments) }
    }

    /// The segments whose boxes come within rounding of this one's.
    pub(in crate::spanner) fn near(
        &self,
        segment: &Segment<P>,
    ) -> impl Iterator<Item = &Segment<P>> + use<'_, P> {
        self.segments.locate_in_envelope_intersecting(widened(segment.envelope(), self.rounding))
    }

    /// The nearest spot on each line within `radius`, among the segments that are `wanted`.
    pub(in crate::spanner) fn within(
        &self,
        from: P,
        radius: f64,
        wanted: impl Fn(&Attachment<P>) -> bool,
    ) -> Vec<Attachment<P>> {
        let mut found: Vec<_> = self
            .segments
            .locate_within_distance(in_tree(from), radius * radius * (1.0 + QUERY_MARGIN))
            .map(|segment| Attachment::new(from, segment))
            .filter(|attachment| attachment.length() <= radius && wanted(attachment))
            .collect();
        found.sort_by(|a, b| a.line.cmp(&b.line).then_with(|| a.compare(b)));
        found.dedup_by_key(|attachment| attachment.line);
        found
    }

    /// The nearest spot of all, once for each segment that has it.
    pub(in crate::spanner) fn nearest(&self, point: P) -> Vec<Attachment<P>> {
        let mut ties = self.all_nearest(point);
        let foot = ties.first().map(|first| first.foot);
        ties.retain(|tie| Some(tie.foot) == foot);
        ties
    }

    /// The same, with every spot that is as near as that one.
    pub(in crate::spanner) fn all_nearest(&self, point: P) -> Vec<Attachment<P>> {
        let mut nearest = self.segments.nearest_neighbor_iter_with_distance_2(in_tree(point)).peekable();
        let least = nearest.peek().map_or(0.0, |&(_, distance_squared)| distance_squared);
        let ties = nearest.take_while(|&(_, distance_squared)| distance_squared <= least);
        let mut ties: Vec<_> = ties.map(|(segment, _)| Attachment::new(point, segment)).collect();
        ties.sort_by(Attachment::compare);
        ties
    }
}
