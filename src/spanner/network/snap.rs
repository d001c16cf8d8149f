//! How far a line's end reaches for other lines.

use crate::spanner::geometry::Point;

/// An ellipse about a line's end, which is what a circle on the ground becomes on a map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SnapRange {
    /// The longer of the two radii, in the metric's unit.
    pub(crate) longest: f64,
    /// The other radius. On the sphere the two are equal.
    pub(crate) shortest: f64,
    /// The direction of `shortest`, in radians from the x axis.
    pub(crate) direction: f64,
}

impl SnapRange {
    pub(super) fn circle(radius: f64) -> Self {
        Self { longest: radius, shortest: radius, direction: 0.0 }
    }

    /// Whether the ellipse about `centre` touches a segment.
    pub(super) fn reaches<P: Point>(self, centre: P, segment: [P; 2]) -> bool {
        if self.shortest == self.longest {
            return centre.distance(centre.foot(segment[0], segment[1])) <= self.longest;
        }
        // Stretching the plane along the shorter radius turns the ellipse into a circle.
        let (sin, cos) = self.direction.sin_cos();
        let [start, end] = segment.map(|vertex| {
            let offset = vertex.minus(centre);
            let (along, across) = (offset[0] * cos + offset[1] * sin, offset[1] * cos - offset[0] * sin);
            P::from_fn(|axis| if axis == 0 { along * self.longest / self.shortest } else { across })
        });
        P::from_fn(|_| 0.0).foot(start, end).norm() <= self.longest
    }
}
