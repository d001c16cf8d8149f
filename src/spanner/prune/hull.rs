//! A tight convex cover of a tree node's points.

use crate::spanner::geometry::{Node, Point, greater, lesser};

/// A rectangle turned to fit the points, and thickened. Unlike a box it is as thin as a slanted row of
/// points, which keeps the bounds on two such rows sharp.
#[derive(Clone, Copy)]
pub(super) struct Hull<P> {
    /// One of the points. The rest is relative to it, so rounding errors are relative to the hull's size.
    pub(super) anchor: P,
    centre: P,
    /// The four corners, axis by axis, as vector instructions want them.
    corners: [[f64; 4]; 3],
    /// No point is further than this from the rectangle.
    pub(super) thickness: f64,
    /// The most by which a unit vector's components differ between a point's frame and the anchor's.
    pub(super) twist: f64,
}

#[inline(always)]
fn least([a, b, c, d]: [f64; 4]) -> f64 {
    lesser(lesser(a, c), lesser(b, d))
}

#[inline(always)]
pub(super) fn greatest([a, b, c, d]: [f64; 4]) -> f64 {
    greater(greater(a, c), greater(b, d))
}

/// The least and the greatest of some numbers.
fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [lesser(low, value), greater(high, value)]
    })
}

impl<P: Point> Hull<P> {
    pub(super) fn new(node: &Node<P>, points: &[P]) -> Self {
        let anchor = points[points.len() / 2];
        if points.len() == 1 {
            return Self::with_corners(anchor, [P::from_fn(|_| 0.0); 4], P::ROUGHNESS, 0.0);
        }
        let frame = anchor.frame();
        let flat = |point: &P| point.minus(anchor).components(&frame);
        let lift = |[x, y]: [f64; 2]| frame[0].times(x).plus(frame[1].times(y));
        let rectangle = |along: [f64; 2]| {
            let across = [-along[1], along[0]];
            let [x, y] = [along, across].map(|side| extent(points.iter().map(|point| flat(point).dot(side))));
            let corner = |(i, j): (usize, usize)| lift(along.times(x[i]).plus(across.times(y[j])));
            ((x[1] - x[0]) * (y[1] - y[0]), [(0, 0), (0, 1), (1, 1), (1, 0)].map(corner))
        };
        let axis = node.bounds.longest_axis();
        let [first, last] = [node.bounds.low, node.bounds.high]
            .map(|side| points.iter().find(|point| point[axis] == side[axis]).map_or([0.0; 2], flat));
        let (upright, length) = (rectangle([1.0, 0.0]), last.minus(first).norm());
        let turned = (length > 1e-150).then(|| rectangle(last.minus(first).times(1.0 / length)));
        let corners = turned.filter(|turned| turned.0 < upright.0).unwrap_or(upright).1;

        let (mut off_squared, mut twist_squared) = (0.0f64, 0.0f64);
        for point in points {
            let own = point.frame();
            off_squared = off_squared.max(point.minus(anchor).chord_squared(lift(flat(point))));
            twist_squared =
                twist_squared.max(own[0].chord_squared(frame[0]) + own[1].chord_squared(frame[1]));
        }
        let rounding = 4e-15 * node.bounds.diagonal_squared().sqrt() + P::ROUGHNESS;
        Self::with_corners(anchor, corners, off_squared.sqrt() + rounding, twist_squared.sqrt())
    }

    fn with_corners(anchor: P, corners: [P; 4], thickness: f64, twist: f64) -> Self {
        let centre = corners[0].plus(corners[2]).times(0.5);
        let corners =
            [0, 1, 2].map(|axis| corners.map(|corner| if axis < P::AXES { corner[axis] } else { 0.0 }));
        Self { anchor, centre, corners, thickness, twist }
    }

    /// A value for each corner.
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

    /// The range of `(b - a) · unit`, for a in this hull and b in the other.
    #[inline(always)]
    pub(super) fn spread(&self, other: &Self, unit: P) -> [f64; 2] {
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
