//! A tight convex cover of a tree node's points.

use crate::spanner::geometry::{Node, Point};

/// A rectangle turned to fit the points, and thickened. Unlike a box it is as thin as a slanted row of
/// points, which keeps the bounds on two such rows sharp.
#[derive(Clone, Copy)]
pub(super) struct Hull<P> {
    /// One of the points. The rest is relative to it, so rounding errors are relative to the hull's size.
    pub(super) anchor: P,
    pub(super) corners: [P; 4],
    /// No point is further than this from the rectangle.
    pub(super) thickness: f64,
    /// The most by which a unit vector's components differ between a point's frame and the anchor's.
    pub(super) twist: f64,
}

/// The least and the greatest of some numbers.
#[inline(always)]
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen =
        |[low, high]: [f64; 2], x: f64| [if x < low { x } else { low }, if x > high { x } else { high }];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

impl<P: Point> Hull<P> {
    pub(super) fn new(node: &Node<P>, points: &[P]) -> Self {
        let anchor = points[points.len() / 2];
        if points.len() == 1 {
            return Self { anchor, corners: [P::from_fn(|_| 0.0); 4], thickness: P::ROUGHNESS, twist: 0.0 };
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
        Self { anchor, corners, thickness: off_squared.sqrt() + rounding, twist: twist_squared.sqrt() }
    }

    /// The vector from this hull's centre to another's.
    #[inline(always)]
    pub(super) fn toward(&self, other: &Self) -> P {
        let twice_centre = |hull: &Self| hull.corners[0].plus(hull.corners[2]);
        other.anchor.minus(self.anchor).plus(twice_centre(other).minus(twice_centre(self)).times(0.5))
    }

    /// The range of `(b - a) · unit`, for a in this hull and b in the other.
    #[inline(always)]
    pub(super) fn spread(&self, other: &Self, unit: P) -> [f64; 2] {
        let [own, others] = [self, other].map(|hull| extent(hull.corners.map(|corner| corner.dot(unit))));
        let (between, thickness) =
            (other.anchor.minus(self.anchor).dot(unit), self.thickness + other.thickness);
        [between + others[0] - own[1] - thickness, between + others[1] - own[0] + thickness]
    }
}
