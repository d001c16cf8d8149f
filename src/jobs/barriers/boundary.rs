//! The test for lines that enter a barrier or cross a wall. A line may run along a boundary and touch a corner.

use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree};

use crate::crs::{self, Xy};

pub(in crate::jobs) struct Boundary {
    /// The sides that surround free space. A wall is there twice.
    sides: RTree<Line<Xy>>,
    /// How far a line may be in a barrier and still count as on its boundary.
    tolerance: f64,
    /// A segment that spans more x than this crosses the seam of the map, and is not tested.
    widest: f64,
}

/// How far a spot is to the left of the straight line through two others.
fn offset([a, b]: [Xy; 2], spot: Xy) -> f64 {
    ((b[0] - a[0]) * (spot[1] - a[1]) - (b[1] - a[1]) * (spot[0] - a[0])) / crs::distance(a, b)
}

/// How far from the first of two spots a third is, in the direction of the second.
fn advance([a, b]: [Xy; 2], spot: Xy) -> f64 {
    ((b[0] - a[0]) * (spot[0] - a[0]) + (b[1] - a[1]) * (spot[1] - a[1])) / crs::distance(a, b)
}

impl Boundary {
    pub(super) fn new(sides: Vec<[Xy; 2]>, tolerance: f64, widest: f64) -> Self {
        Self {
            sides: RTree::bulk_load(sides.into_iter().map(|[a, b]| Line::new(a, b)).collect()),
            tolerance,
            widest,
        }
    }

    /// The indices of the segments of a line that enter a barrier or cross a wall.
    pub(in crate::jobs) fn segments_inside(&self, line: &[Xy]) -> Vec<usize> {
        // Whether the line is in a barrier, as long as it has met no side since that was found.
        let (mut inside, mut is_in_barrier) = (Vec::new(), None);
        for (index, ends) in line.windows(2).enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
            let segment @ [a, b] = [ends[0], ends[1]];
            if (a[0] - b[0]).abs() > self.widest {
                is_in_barrier = None;
                continue;
            }
            let near = self.sides_near(segment);
            let enters = if near.is_empty() {
                *is_in_barrier.get_or_insert_with(|| !self.is_free(a))
            } else {
                is_in_barrier = None;
                let turns_through =
                    |&side: &[Xy; 2]| index > 0 && self.passes_at_vertex([line[index - 1], a, b], side);
                self.crosses(segment, &near)
                    || near.iter().any(turns_through)
                    || self.runs_in_barrier(segment, &near)
            };
            inside.extend(enters.then_some(index));
        }
        inside
    }

    pub(in crate::jobs) fn is_on_wall(&self, spot: Xy) -> bool {
        let near = Vec::from_iter(self.sides.locate_within_distance(spot, self.tolerance * self.tolerance));
        near.iter().any(|side| near.iter().any(|other| (other.from, other.to) == (side.to, side.from)))
    }

    /// The sides that may come within the tolerance of a segment.
    fn sides_near(&self, segment @ [a, b]: [Xy; 2]) -> Vec<[Xy; 2]> {
        let corner = |pick: fn(f64, f64) -> f64, room: f64| [0, 1].map(|axis| pick(a[axis], b[axis]) + room);
        let area = AABB::from_corners(corner(f64::min, -self.tolerance), corner(f64::max, self.tolerance));
        let sides = self.sides.locate_in_envelope_intersecting(area).map(|side| [side.from, side.to]);
        sides
            .filter(|side| (self.side_of(segment, side[0]) + self.side_of(segment, side[1])).abs() < 2)
            .collect()
    }

    /// 1 for a spot to the left of a straight line, -1 for one to its right, and 0 for one on it.
    fn side_of(&self, line: [Xy; 2], spot: Xy) -> i32 {
        let offset = offset(line, spot);
        i32::from(offset > self.tolerance) - i32::from(offset < -self.tolerance)
    }

    fn is_inside_of(&self, segment @ [a, b]: [Xy; 2], spot: Xy) -> bool {
        self.side_of(segment, spot) == 0
            && (self.tolerance..crs::distance(a, b) - self.tolerance).contains(&advance(segment, spot))
    }

    /// Whether a segment passes through a side, or through a vertex whose sides lie to its left and to its right.
    fn crosses(&self, segment: [Xy; 2], near: &[[Xy; 2]]) -> bool {
        let straddles = |line: [Xy; 2], [a, b]: [Xy; 2]| self.side_of(line, a) * self.side_of(line, b) < 0;
        let arms =
            near.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).filter(|arm| self.is_inside_of(segment, arm[0]));
        let arms: Vec<_> = arms.collect();
        near.iter().any(|&side| straddles(segment, side) && straddles(side, segment))
            || arms.iter().any(|a| arms.iter().any(|b| a[0] == b[0] && straddles(segment, [a[1], b[1]])))
    }

    /// Whether a line has a vertex inside a side, and goes on beyond that.
    fn passes_at_vertex(&self, [before, at, after]: [Xy; 3], side: [Xy; 2]) -> bool {
        self.is_inside_of(side, at) && self.side_of(side, before) * self.side_of(side, after) < 0
    }

    /// Whether any of the parts into which the sides cut a segment lies well within a barrier.
    fn runs_in_barrier(&self, segment @ [a, b]: [Xy; 2], near: &[[Xy; 2]]) -> bool {
        let (length, mut cuts) = (crs::distance(a, b), vec![0.0, 1.0]);
        for &side in near {
            let [from, to] = segment.map(|end| offset(side, end));
            cuts.extend((from * to < 0.0).then(|| from / (from - to)));
            cuts.extend(
                side.into_iter()
                    .filter(|&end| self.is_inside_of(segment, end))
                    .map(|end| advance(segment, end) / length),
            );
        }
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2).any(|ends| {
            let middle = [0, 1].map(|axis| a[axis] + ends[0].midpoint(ends[1]) * (b[axis] - a[axis]));
            let is_clear = |side: &Line<Xy>| side.distance_2(&middle) > self.tolerance * self.tolerance;
            self.sides.nearest_neighbor(middle).is_none_or(is_clear) && !self.is_free(middle)
        })
    }

    /// A spot is free if an odd number of sides lie due west of it.
    fn is_free(&self, spot @ [x, y]: Xy) -> bool {
        let west = self.sides.locate_in_envelope_intersecting(AABB::from_corners([f64::MIN, y], spot));
        let passes = |side: &&Line<Xy>| {
            let [a, b] = if side.from[1] < side.to[1] { [side.from, side.to] } else { [side.to, side.from] };
            (a[1]..b[1]).contains(&y) && a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])) < x
        };
        west.filter(passes).count() % 2 == 1
    }
}
