//! A tight convex cover of a tree node's points.

use crate::spanner::geometry::{Node, Point, fast_max, fast_min};
use crate::spanner::rounding::MIN_NORM;

/// What a hull is thickened by for rounding, relative to the diagonal of its node's box: 36ε.
///
/// A corner comes from a difference (ε), components in a frame (3ε), a product with a side's unit vector (6ε,
/// its length being off by 4ε) and two combinations of vectors (4ε). A test then takes its product with a unit
/// vector, or its distance to a point (6ε). That is 20ε of its offset from the anchor, which is at most √2
/// diagonals.
const RELATIVE_THICKNESS: f64 = 4e-15;

/// A rectangle turned to fit the points, and thickened. Unlike a box it is as thin as a slanted row of
/// points, which keeps the bounds on two such rows sharp.
#[derive(Clone, Copy)]
pub(super) struct Hull<P> {
    /// One of the points. The rest is relative to it, so rounding errors are relative to the hull's size.
    pub(super) anchor: P,
    centre: P,
    /// The four corners, axis by axis, as vector instructions want them.
    corners: [[f64; 4]; 3],
    /// No point is further than this from the rectangle. On the sphere, points curve away from it.
    pub(super) thickness: f64,
    /// The most by which a unit vector's components differ between a point's frame and the anchor's; 0 in the
    /// plane.
    pub(super) frame_difference: f64,
}

#[inline(always)]
fn least([a, b, c, d]: [f64; 4]) -> f64 {
    fast_min(fast_min(a, c), fast_min(b, d))
}

#[inline(always)]
pub(super) fn greatest([a, b, c, d]: [f64; 4]) -> f64 {
    fast_max(fast_max(a, c), fast_max(b, d))
}

/// The least and the greatest of some numbers.
fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [fast_min(low, value), fast_max(high, value)]
    })
}

struct Rectangle<P> {
    area: f64,
    /// In order around it.
    corners: [P; 4],
}

impl<P: Point> Hull<P> {
    pub(super) fn new(node: &Node<P>, points: &[P]) -> Self {
        let anchor = points[points.len() / 2];
        if points.len() == 1 {
            return Self::with_corners(anchor, [P::from_fn(|_| 0.0); 4], P::POSITION_ERROR, 0.0);
        }
        // The rectangle lies in the tangent plane at the anchor.
        let frame = anchor.frame();
        let to_plane = |point: &P| point.minus(anchor).components(&frame);
        let to_space = |[x, y]: [f64; 2]| frame[0].times(x).plus(frame[1].times(y));
        let rectangle = |along: [f64; 2]| {
            let across = [-along[1], along[0]];
            let [x, y] =
                [along, across].map(|side| extent(points.iter().map(|point| to_plane(point).dot(side))));
            let corner = |(i, j): (usize, usize)| to_space(along.times(x[i]).plus(across.times(y[j])));
            Rectangle {
                area: (x[1] - x[0]) * (y[1] - y[0]),
                corners: [(0, 0), (0, 1), (1, 1), (1, 0)].map(corner),
            }
        };
        // Take the smaller of two: upright, or along the line between the extreme points on the longest axis.
        let axis = node.bounds.longest_axis();
        let [first, last] = [node.bounds.low, node.bounds.high]
            .map(|side| points.iter().find(|point| point[axis] == side[axis]).map_or([0.0; 2], to_plane));
        let (upright, length) = (rectangle([1.0, 0.0]), last.minus(first).norm());
        let turned = (length > MIN_NORM).then(|| rectangle(last.minus(first).times(1.0 / length)));
        let corners = turned.filter(|turned| turned.area < upright.area).unwrap_or(upright).corners;

        let (mut height_squared, mut difference_squared) = (0.0f64, 0.0f64);
        for point in points {
            let own = point.frame();
            height_squared = height_squared.max(point.minus(anchor).chord_squared(to_space(to_plane(point))));
            difference_squared =
                difference_squared.max(own[0].chord_squared(frame[0]) + own[1].chord_squared(frame[1]));
        }
        let rounding = RELATIVE_THICKNESS * node.bounds.diagonal_squared().sqrt() + P::POSITION_ERROR;
        Self::with_corners(anchor, corners, height_squared.sqrt() + rounding, difference_squared.sqrt())
    }

    fn with_corners(anchor: P, corners: [P; 4], thickness: f64, frame_difference: f64) -> Self {
        let centre = corners[0].plus(corners[2]).times(0.5);
        let corners =
            [0, 1, 2].map(|axis| corners.map(|corner| if axis < P::AXES { corner[axis] } else { 0.0 }));
        Self { anchor, centre, corners, thickness, frame_difference }
    }

    /// A value for each corner, which is given relative to the anchor.
    #[inline(always)]
    pub(super) fn at_corners(&self, value: impl Fn(P) -> f64) -> [f64; 4] {
        let mut values = [0.0; 4];
        for (corner, result) in values.iter_mut().enumerate() {
            *result = value(P::from_fn(|axis| self.corners[axis][corner]));
        }
        values
    }

    /// The vector from this hull's centre to another's.
    #[inline(always)]
    pub(super) fn toward(&self, other: &Self) -> P {
        other.anchor.minus(self.anchor).plus(other.centre.minus(self.centre))
    }

    /// The least and the greatest `(b - a) · unit`, for a in this hull and b in the other.
    #[inline(always)]
    pub(super) fn range_along(&self, other: &Self, unit: P) -> [f64; 2] {
        let (own, others) =
            (self.at_corners(|corner| corner.dot(unit)), other.at_corners(|corner| corner.dot(unit)));
        let (between, thickness) =
            (other.anchor.minus(self.anchor).dot(unit), self.thickness + other.thickness);
        [
            between + least(others) - greatest(own) - thickness,
            between + greatest(others) - least(own) + thickness,
        ]
    }
}
