//! Why two places that are near each other have no short trip: lines that nearly meet, or cross unjoined.

use super::crossings::meetings;
use super::joined::{JoinedLines, LineKind};
use super::segments::{Attachment, Segment, SegmentIndex};
use crate::spanner::components::Components;
use crate::spanner::geometry::{Point, Sites};

/// Lines are near if they come within this many times the distance between the two places.
const REACH: f64 = 2.0;
/// A trip with less stretch stays on the near lines, so there is nothing to find.
pub(in crate::spanner) const MIN_STRETCH_FOR_NEAR_MISS: f64 = 2.0 * REACH - 1.0;

/// A spot where joining two lines would give two places a short trip.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NearMiss {
    /// The lines cross or touch, but share no vertex.
    Crossing([f64; 2]),
    /// One line ends at the first spot, and the other passes at the second.
    Gap([[f64; 2]; 2]),
}

/// Among the lines near two vertices, takes those that each vertex is connected to, and finds where the two
/// sets come closest. There is nothing to find if they are the same set.
pub(super) fn find<P: Point>(joined: &JoinedLines<P>, ends: [P; 2]) -> Option<NearMiss> {
    let (lines, [from, to]) = (&joined.lines, ends);
    let way_through = |spot: P| from.distance(spot) + spot.distance(to);
    let reach = REACH * from.distance(to);
    let is_near = |segment: &Segment<P>| from.distance(segment.foot(from)) <= reach;
    let near: Vec<_> = Segment::of_lines(lines, joined.sources.len()).filter(is_near).collect();

    let vertices: Vec<P> = ends.into_iter().chain(near.iter().flat_map(|segment| segment.ends)).collect();
    let Sites { points, vertex_of, .. } = Sites::new(&vertices).ok()?;
    let mut components = Components::new(points.len());
    let steps = || vertex_of[2..].chunks(2);
    steps().for_each(|step| _ = components.join(step[0], step[1]));
    let roots = [0, 1].map(|end| components.root(vertex_of[end]));
    if roots[0] == roots[1] {
        return None;
    }
    let sides = roots.map(|root| {
        let own = near.iter().zip(steps()).filter(|(_, step)| components.root(step[0]) == root);
        let given = own.filter(|(segment, _)| joined.sources[segment.line as usize].kind == LineKind::Given);
        given.map(|(&segment, _)| segment).collect::<Vec<_>>()
    });
    let indexes = sides.clone().map(SegmentIndex::new);

    let crossings = sides[0].iter().flat_map(|segment| {
        indexes[1].near(segment).flat_map(|other| meetings(segment, other, indexes[1].rounding))
    });
    if let Some(spot) = crossings.min_by(|&a, &b| way_through(a).total_cmp(&way_through(b))) {
        return Some(NearMiss::Crossing(spot.coordinates()));
    }
    let gaps = [0, 1].into_iter().flat_map(|side| {
        let line_ends = sides[side].iter().flat_map(|segment| {
            let line = segment.line as usize;
            let ends = [lines.starts[line], lines.starts[line + 1] - 1].map(|at| lines.vertices[at]);
            ends.into_iter().filter(|end| segment.ends.contains(end))
        });
        let others = &indexes[1 - side];
        line_ends.filter_map(move |end| others.nearest(end).first().copied())
    });
    gaps.min_by(Attachment::compare).map(|gap| NearMiss::Gap([gap.from, gap.foot].map(P::coordinates)))
}
