//! Where lines cross or touch without a shared vertex.

use rayon::prelude::*;
use rstar::RTree;

use super::runs::Runs;
use super::segments::{Segment, in_space};
use crate::polylines::Polylines;
use crate::spanner::geometry::Point;

/// A spot where a segment meets another, and has no vertex.
pub(in crate::spanner) struct Contact<P> {
    pub(in crate::spanner) spot: P,
    /// The segment's first vertex.
    pub(in crate::spanner) start: usize,
    /// Its line, and that of the other.
    pub(in crate::spanner) lines: [u32; 2],
}

/// Where lines meet each other, and where any of some points lie on them.
pub(in crate::spanner) fn contacts<P: Point>(lines: &Polylines<P>, points: &[P]) -> Vec<Contact<P>> {
    let segments: Vec<_> = Segment::of_lines(lines, lines.count()).collect();
    let index = &Runs::new(&segments);
    let mut contacts = index.for_near_pairs(|segment, other, contacts| {
        let spots = meetings(segment, other, index.rounding).filter(|spot| !segment.ends.contains(spot));
        let (start, lines) = (segment.start as usize, [segment.line, other.line]);
        contacts.extend(spots.map(|spot| Contact { spot, start, lines }));
    });

    // Where three lines cross at one spot, each two of them round it differently. The lowest stands for all,
    // unless the spot is a vertex, which cannot move.
    let spots = RTree::bulk_load(contacts.iter().map(|contact| in_space(contact.spot)).collect());
    let is_vertex = |spot: P| index.near_point(spot).any(|segment| segment.ends.contains(&spot));
    contacts.par_iter_mut().filter(|contact| !is_vertex(contact.spot)).for_each(|contact| {
        let same = spots.locate_within_distance(in_space(contact.spot), index.rounding * index.rounding);
        let same = same.map(|spot| P::from_fn(|axis| spot[axis]));
        contact.spot = same.fold(contact.spot, |lowest, spot| if spot < lowest { spot } else { lowest });
    });
    let of_point = |&spot: &P| {
        let near = index.near_point(spot);
        let under =
            near.filter(move |it| !it.ends.contains(&spot) && spot.distance(it.foot(spot)) <= index.rounding);
        under.map(move |segment| Contact { spot, start: segment.start as usize, lines: [segment.line; 2] })
    };
    contacts.par_extend(points.par_iter().flat_map_iter(of_point));
    contacts
}

/// The spots that two segments share: the ends of either that lie on the other, or else their crossing. They
/// are the same, bit for bit, if the segments are exchanged.
pub(in crate::spanner) fn meetings<P: Point>(
    a: &Segment<P>,
    b: &Segment<P>,
    rounding: f64,
) -> impl Iterator<Item = P> + use<P> {
    let ends_on = |segment: &Segment<P>, other: &Segment<P>| {
        segment.ends.map(|end| (end.distance(other.foot(end)) <= rounding).then_some(end))
    };
    let touching = [ends_on(a, b), ends_on(b, a)];
    let (first, second) = if a.ends < b.ends { (a, b) } else { (b, a) };
    let crossing = if touching == [[None; 2]; 2] { crossing(first.ends, second.ends) } else { None };
    touching.into_iter().flatten().flatten().chain(crossing)
}

/// No end lies within rounding of the other segment, so an end that is in line with it is beyond it, and the
/// signs below are safe wherever the segments do cross.
fn crossing<P: Point>([a, b]: [P; 2], [c, d]: [P; 2]) -> Option<P> {
    let (of_a, of_b) = (side([c, d], a), side([c, d], b));
    let (of_c, of_d) = (side([a, b], c), side([a, b], d));
    // Two great circles meet twice. With the sides in this pattern, both arcs hold the same of the two spots.
    let crosses = (of_a > 0.0 && of_b < 0.0 && of_c < 0.0 && of_d > 0.0)
        || (of_a < 0.0 && of_b > 0.0 && of_c > 0.0 && of_d < 0.0);
    if !crosses {
        return None;
    }
    let on_chord = a.plus(b.minus(a).times(of_a / (of_a - of_b)));
    let spot = if P::IS_FLAT { on_chord } else { on_chord.times(1.0 / on_chord.norm()) };
    // For segments that are in line with each other but apart, the signs are only rounding.
    let is_between = spot.minus(c).dot(spot.minus(d)) < 0.0;
    is_between.then_some(spot)
}

/// Positive if a point is to the left of a line, and in proportion to its distance from it.
fn side<P: Point>([start, end]: [P; 2], point: P) -> f64 {
    let ([x, y, z], [u, v, w]) = (in_space(end.minus(start)), in_space(point.minus(start)));
    let up = if P::IS_FLAT { [0.0, 0.0, 1.0] } else { in_space(start) };
    up[0] * (y * w - z * v) + up[1] * (z * u - x * w) + up[2] * (x * v - y * u)
}
