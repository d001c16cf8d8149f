//! Finding spots on segments, and cutting the segments there, so that other lines can end on them.

use rayon::prelude::*;

use crate::spanner::barriers::Barriers;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point};
use crate::spanner::ground::{LooseSegment, Way};
use crate::spanner::network::{Segment, SegmentIndex, meetings};

/// A spot on a segment, at some distance from the point that it was sought for.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub(super) segment: usize,
    pub(super) spot: [f64; 2],
    pub(super) distance: f64,
}

/// The point of a metric for coordinates that have been validated.
pub(super) fn embedded<P: Point>(coordinates: [f64; 2]) -> P {
    P::embed(coordinates).unwrap_or(P::from_fn(|_| 0.0))
}

/// A new straight segment, at a cost for each unit of length.
pub(super) fn straight<P: Point>(ends: [[f64; 2]; 2], rate: f64, way: Way) -> LooseSegment {
    let length = embedded::<P>(ends[0]).distance(embedded(ends[1]));
    LooseSegment { ends, length, cost: rate * length, way }
}

/// The spot at about a share of the way along a segment. On the sphere it is exact at the middle.
pub(super) fn along<P: Point>(ends: [[f64; 2]; 2], share: f64) -> [f64; 2] {
    let [a, b] = ends.map(embedded::<P>);
    let on_chord = a.plus(b.minus(a).times(share));
    if P::IS_FLAT { on_chord } else { on_chord.times(on_chord.norm().recip()) }.coordinates()
}

/// The distinct ends of some segments in ascending order, each with the number of segments that it has.
pub(super) fn vertices_with_degrees(segments: &[LooseSegment]) -> Vec<([f64; 2], usize)> {
    let mut ends: Vec<_> = segments.iter().flat_map(|segment| segment.ends).collect();
    ends.par_sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    ends.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
}

/// Segments in an R-tree.
pub(super) struct IndexedSegments<P: Point> {
    pub(super) all: Vec<LooseSegment>,
    /// It has only the segments that other lines may join.
    index: SegmentIndex<P>,
}

impl<P: Point> IndexedSegments<P> {
    pub(super) fn new(all: Vec<LooseSegment>, may_be_joined: impl Fn(Way) -> bool) -> Self {
        let joined = all.iter().enumerate().filter(|(_, segment)| may_be_joined(segment.way));
        Self { index: SegmentIndex::new(joined.map(|(number, it)| indexed(number, it.ends)).collect()), all }
    }

    /// How far off a segment a point may be, and still lie on it.
    pub(super) fn rounding(&self) -> f64 {
        self.index.rounding
    }

    /// The nearest spot on each segment within a radius, or within rounding if that is more.
    pub(super) fn within(&self, point: [f64; 2], radius: f64) -> Vec<Foot> {
        let found = self.index.within(embedded(point), radius.max(self.rounding()), |_| true);
        found.iter().map(|it| self.foot(point, it.line, it.foot)).collect()
    }

    /// The nearest spot of all.
    pub(super) fn nearest(&self, point: [f64; 2]) -> Option<Foot> {
        self.index.nearest(embedded(point)).first().map(|it| self.foot(point, it.line, it.foot))
    }

    /// The spots at which some points lie on the segments.
    pub(super) fn under(&self, points: &[[f64; 2]]) -> Vec<Foot> {
        points.par_iter().flat_map_iter(|&point| self.within(point, 0.0)).collect()
    }

    /// The spots at which another segment crosses or touches these.
    pub(super) fn crossings(&self, ends: [[f64; 2]; 2]) -> Vec<Foot> {
        let other = indexed::<P>(0, ends);
        let mut found = Vec::new();
        for segment in self.index.near(&other) {
            let number = segment.line as usize;
            for spot in meetings(segment, &other, self.rounding()) {
                // On the sphere, the way back from a vector rounds. An end keeps the coordinates that it has.
                let end =
                    ends.into_iter().chain(self.all[number].ends).find(|&end| embedded::<P>(end) == spot);
                found.push(Foot {
                    segment: number,
                    spot: end.unwrap_or_else(|| spot.coordinates()),
                    distance: 0.0,
                });
            }
        }
        found
    }

    /// A point that lies on the segment is its own foot. Any other foot that is nearly an end becomes that end.
    fn foot(&self, point: [f64; 2], segment: usize, foot: P) -> Foot {
        let is_at_foot = |&at: &[f64; 2]| embedded::<P>(at).distance(foot) <= self.rounding();
        let spot = [point].into_iter().chain(self.all[segment].ends).find(is_at_foot);
        Foot {
            segment,
            spot: spot.unwrap_or_else(|| foot.coordinates()),
            distance: foot.distance(embedded(point)),
        }
    }
}

/// The sides of all barriers and walls.
pub(super) fn outlines(barriers: &Barriers) -> Result<IndexedSegments<PlanePoint>, Error> {
    let outlines = barriers.validate()?;
    let sides = outlines.ranges().flat_map(|line| outlines.vertices[line].windows(2));
    let sides = sides.map(|ends| straight::<PlanePoint>([ends[0], ends[1]], 1.0, Way::Open));
    Ok(IndexedSegments::new(sides.collect(), |_| true))
}

fn indexed<P: Point>(number: usize, ends: [[f64; 2]; 2]) -> Segment<P> {
    let [a, b] = ends.map(embedded::<P>);
    Segment { ends: if b < a { [b, a] } else { [a, b] }, start: number as u32, line: number as u32 }
}

/// The segments, cut at some feet. Each piece has its share of the cost.
pub(super) fn cut<P: Point>(segments: &[LooseSegment], mut feet: Vec<Foot>) -> Vec<LooseSegment> {
    feet.retain(|foot| !segments[foot.segment].ends.contains(&foot.spot));
    let order = |foot: &Foot| {
        (foot.segment, embedded::<P>(segments[foot.segment].ends[0]).key(embedded(foot.spot)), foot.spot)
    };
    feet.par_sort_unstable_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    feet.dedup_by_key(|foot| (foot.segment, foot.spot));
    let (mut pieces, mut feet) =
        (Vec::with_capacity(segments.len() + feet.len()), feet.into_iter().peekable());
    for (number, &segment) in segments.iter().enumerate() {
        let [mut start, end] = segment.ends;
        let piece = |ends| straight::<P>(ends, segment.cost / segment.length, segment.way);
        while let Some(Foot { spot, .. }) = feet.next_if(|foot| foot.segment == number) {
            pieces.push(piece([std::mem::replace(&mut start, spot), spot]));
        }
        pieces.push(if start == segment.ends[0] { segment } else { piece([start, end]) });
    }
    pieces
}

/// Candidates and existing lines together, with a vertex wherever a candidate crosses an existing line on the
/// ground. A route can then turn onto that line, and need not cross it.
pub(super) fn joined_at_crossings<P: Point>(
    existing: Vec<LooseSegment>,
    candidates: Vec<LooseSegment>,
) -> Vec<LooseSegment> {
    let existing = IndexedSegments::<P>::new(existing, |way| way == Way::Existing);
    let of_candidate = |(number, candidate): (usize, &LooseSegment)| {
        let feet = if candidate.way == Way::Open { existing.crossings(candidate.ends) } else { Vec::new() };
        feet.into_iter().map(move |foot| (foot, Foot { segment: number, ..foot }))
    };
    let (on_existing, on_candidates) = candidates.par_iter().enumerate().flat_map_iter(of_candidate).unzip();
    [cut::<P>(&existing.all, on_existing), cut::<P>(&candidates, on_candidates)].concat()
}
