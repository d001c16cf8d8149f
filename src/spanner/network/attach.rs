//! Attaching points and loose line ends to the middle of lines.
//!
//! An attachment is a new vertex in a line and a short new line to it. After that, lines need join only
//! at shared vertices.

use rayon::prelude::*;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::input::Network;
use super::lines::Lines;
use super::link::Link;
use super::snap::SnapRange;
use crate::spanner::geometry::{Bounds, Point, Sites};

/// A point lies on a line if it is off by no more than this share of the largest coordinate, which covers
/// the rounding of files and map projections.
const ROUNDING: f64 = 1e-11;
/// The foot of a link may be off its line by this share of the link's length besides.
const LINK_ROUNDING: f64 = 1e-6;
/// The R-tree is asked by squared chords, and its answers are then held to the radius by distances. No chord
/// is longer than its distance, so any margin above the 1e-15 by which the two may round apart loses no
/// segment.
const QUERY_MARGIN: f64 = 1e-9;

/// Two consecutive vertices of a line.
struct Segment<P> {
    ends: [P; 2],
    /// The index of the first among all vertices.
    start: usize,
    line: usize,
}

fn in_space<P: Point>(point: P) -> [f64; 3] {
    std::array::from_fn(|axis| if axis < P::AXES { point[axis] } else { 0.0 })
}

impl<P: Point> RTreeObject for Segment<P> {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        // An arc of length d over a chord c lies in the ellipse that has its ends as foci, whose half-width is
        // √(d² - c²) / 2.
        let [start, end] = self.ends;
        let (d, c) = (start.distance(end), start.minus(end).norm());
        let bulge = ((d - c).max(0.0) * (d + c)).sqrt() / 2.0 + P::POSITION_ERROR;
        let low = P::from_fn(|axis| start[axis].min(end[axis]) - bulge);
        let high = P::from_fn(|axis| start[axis].max(end[axis]) + bulge);
        AABB::from_corners(in_space(low), in_space(high))
    }
}

impl<P: Point> PointDistance for Segment<P> {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let point = P::from_fn(|axis| point[axis]);
        point.chord_squared(point.foot(self.ends[0], self.ends[1]))
    }
}

/// A straight connection from a point to a spot on a segment.
#[derive(Clone, Copy)]
struct Attachment<P> {
    from: P,
    foot: P,
    /// The segment's first vertex.
    start: usize,
    line: usize,
}

impl<P: Point> Attachment<P> {
    fn new(from: P, segment: &Segment<P>) -> Self {
        Self {
            from,
            foot: from.foot(segment.ends[0], segment.ends[1]),
            start: segment.start,
            line: segment.line,
        }
    }

    fn length(&self) -> f64 {
        self.from.distance(self.foot)
    }

    /// Nearest first, and the same whatever order the tree gives equal ones in.
    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        self.length().total_cmp(&other.length()).then(self.start.cmp(&other.start))
    }
}

struct Index<'a, P: Point> {
    lines: &'a Lines<P>,
    segments: RTree<Segment<P>>,
    rounding: f64,
}

impl<'a, P: Point> Index<'a, P> {
    fn new(lines: &'a Lines<P>) -> Self {
        let vertices = &lines.vertices;
        let segments = lines.ranges().enumerate().flat_map(|(line, range)| {
            // A line of one vertex is one segment without length.
            let last = range.end - 1;
            (range.start..last.max(range.start + 1)).map(move |start| Segment {
                ends: [vertices[start], vertices[(start + 1).min(last)]],
                start,
                line,
            })
        });
        let largest =
            vertices.iter().flat_map(|vertex| in_space(*vertex)).fold(0.0, |a: f64, b| a.max(b.abs()));
        Self { lines, segments: RTree::bulk_load(segments.collect()), rounding: ROUNDING * largest }
    }

    /// The nearest spot on each line within `radius`, among the segments that are `wanted`.
    fn within(&self, from: P, radius: f64, wanted: impl Fn(&Attachment<P>) -> bool) -> Vec<Attachment<P>> {
        let mut found: Vec<_> = self
            .segments
            .locate_within_distance(in_space(from), radius * radius * (1.0 + QUERY_MARGIN))
            .map(|segment| Attachment::new(from, segment))
            .filter(|attachment| attachment.length() <= radius && wanted(attachment))
            .collect();
        found.sort_by(|a, b| a.line.cmp(&b.line).then_with(|| a.compare(b)));
        found.dedup_by_key(|attachment| attachment.line);
        found
    }

    /// A point joins every line that it lies on, or else the nearest one.
    fn attach_point(&self, point: P) -> Vec<Attachment<P>> {
        let on_lines = self.within(point, self.rounding, |_| true);
        if !on_lines.is_empty() {
            return on_lines;
        }
        let mut nearest = self.segments.nearest_neighbor_iter_with_distance_2(in_space(point)).peekable();
        let least = nearest.peek().map_or(0.0, |&(_, distance_squared)| distance_squared);
        let ties = nearest.take_while(|&(_, distance_squared)| distance_squared <= least);
        ties.map(|(segment, _)| Attachment::new(point, segment))
            .min_by(Attachment::compare)
            .into_iter()
            .collect()
    }

    /// Joins the line end at a vertex to the lines within its range, and straight to their ends as well,
    /// so that two ends which nearly meet are no detour.
    fn snap_end(&self, end: usize, range: SnapRange) -> Vec<Attachment<P>> {
        let Lines { vertices, starts } = self.lines;
        let (from, own_line) = (vertices[end], self.lines.line_of(end));
        // A line can close a loop on itself, once it has been out of that range.
        let mut own = starts[own_line]..starts[own_line + 1];
        let is_away = |&at: &usize| !range.reaches(from, [vertices[at]; 2]);
        let returning = if end == own.start {
            own.clone().find(is_away).map(|away| away..own.end)
        } else {
            own.rfind(is_away).map(|away| own.start..away)
        };
        let mut found = self.within(from, range.longest, |&Attachment { start, line, .. }| {
            let segment = [start, (start + 1).min(starts[line + 1] - 1)].map(|at| vertices[at]);
            let may_join = line != own_line || returning.as_ref().is_some_and(|part| part.contains(&start));
            may_join && range.reaches(from, segment)
        });
        for line in found.iter().map(|attachment| attachment.line).collect::<Vec<_>>() {
            let ends = [starts[line], starts[line + 1] - 1].into_iter();
            let to_ends = ends.map(|start| Attachment { from, foot: vertices[start], start, line });
            found.extend(to_ends.filter(|attachment| range.reaches(from, [attachment.foot; 2])));
        }
        found
    }

    /// A line from a place to a spot on another line is that place's link, as `build` writes it, and joins
    /// there although the other line has no such vertex.
    fn rejoin_link(&self, line: usize, places: &Sites<P>) -> Vec<Attachment<P>> {
        let Lines { vertices, starts } = self.lines;
        let (first, last) = (vertices[starts[line]], vertices[starts[line + 1] - 1]);
        let is_place = |end: P| {
            let gap = |node: usize| places.tree.nodes[node].bounds.min_chord_squared(&Bounds::at(end));
            let limit = (self.rounding * self.rounding).next_up();
            places.tree.minimise(limit, gap, |place| end.chord_squared(places.points[place])).is_some()
        };
        let foot = match (is_place(first), is_place(last)) {
            (true, false) => last,
            (false, true) => first,
            // A link has a place at exactly one end.
            _ => return Vec::new(),
        };
        let radius = self.rounding + LINK_ROUNDING * first.distance(last);
        self.within(foot, radius, |attachment| attachment.line != line)
    }
}

/// The lines, in their order and with their ends, followed by the connections that attach `places` and
/// snap ends; and the links of those places that are off the network.
pub(super) fn attach<P: Point>(
    lines: &Lines<P>,
    network: &Network,
    places: Option<&Sites<P>>,
) -> (Lines<P>, Vec<Link>) {
    let index = Index::new(lines);
    let (mut attachments, mut links) = (Vec::new(), Vec::new());
    if network.snaps() {
        let ends: Vec<usize> = lines.ends().collect();
        let snap = |(end, &vertex): (usize, &usize)| index.snap_end(vertex, network.snap_range(end));
        attachments.par_extend(ends.par_iter().enumerate().flat_map_iter(snap));
    }
    if let Some(places) = places {
        let attached: Vec<_> = places.points.par_iter().map(|&point| index.attach_point(point)).collect();
        for (found, &point) in attached.into_iter().zip(&places.first_input) {
            links.extend(found.iter().filter(|link| link.length() > index.rounding).map(|link| Link {
                point: point as usize,
                foot: link.foot.coordinates(),
                length: link.length(),
            }));
            attachments.extend(found);
        }
        links.sort_by_key(Link::point);
        let all_lines = (0..lines.count()).into_par_iter();
        attachments.par_extend(all_lines.flat_map_iter(|line| index.rejoin_link(line, places)));
    }
    (with_attachments(lines, attachments), links)
}

/// The lines with each attachment's foot as a new vertex, followed by a line for each attachment that has a
/// length.
fn with_attachments<P: Point>(lines: &Lines<P>, mut attachments: Vec<Attachment<P>>) -> Lines<P> {
    let along = |attachment: &Attachment<P>| lines.vertices[attachment.start].key(attachment.foot);
    attachments.par_sort_by(|a, b| a.start.cmp(&b.start).then_with(|| along(a).total_cmp(&along(b))));
    let mut result = Lines::default();
    let mut feet = attachments.iter().peekable();
    for line in lines.ranges() {
        for at in line {
            result.vertices.push(lines.vertices[at]);
            while let Some(attachment) = feet.next_if(|attachment| attachment.start == at) {
                result.vertices.push(attachment.foot);
            }
        }
        result.starts.push(result.vertices.len());
    }
    for attachment in attachments.iter().filter(|attachment| attachment.from != attachment.foot) {
        result.push([attachment.from, attachment.foot]);
    }
    result
}
