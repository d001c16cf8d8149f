//! The Euclidean plane.

use super::point::Point;

pub(in crate::spanner) type PlanePoint = [f64; 2];

/// Squared distances between coordinates up to this are at most 8e300, and so finite.
const MAX_COORDINATE: f64 = 1e150;

impl Point for PlanePoint {
    const AXES: usize = 2;
    const IS_FLAT: bool = true;
    const POSITION_ERROR: f64 = 0.0;

    #[inline(always)]
    fn from_fn(mut coordinate: impl FnMut(usize) -> f64) -> Self {
        [coordinate(0), coordinate(1)]
    }

    fn embed([x, y]: [f64; 2]) -> Option<Self> {
        // Adding zero turns -0.0 into 0.0.
        (x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE).then_some([x + 0.0, y + 0.0])
    }

    fn coordinates(self) -> [f64; 2] {
        self
    }

    #[inline(always)]
    fn distance(self, other: Self) -> f64 {
        self.chord_squared(other).sqrt()
    }

    #[inline(always)]
    fn distance_lower_bound(self, other: Self) -> f64 {
        self.distance(other)
    }

    #[inline(always)]
    fn key(self, other: Self) -> f64 {
        self.chord_squared(other)
    }

    #[inline(always)]
    fn distance_per_chord(_chord: f64) -> f64 {
        1.0
    }

    #[inline(always)]
    fn frame(self) -> [Self; 2] {
        [[1.0, 0.0], [0.0, 1.0]]
    }

    #[inline(always)]
    fn components(self, _frame: &[Self; 2]) -> [f64; 2] {
        self
    }

    #[inline(always)]
    fn bearing(self, other: Self) -> [f64; 2] {
        other.minus(self)
    }

    #[inline(always)]
    fn local_map(self, _frame: &[Self; 2], other: Self) -> [f64; 2] {
        other.minus(self)
    }

    fn foot(self, start: Self, end: Self) -> Self {
        let segment = end.minus(start);
        let (along, length_squared) = (self.minus(start).dot(segment), segment.dot(segment));
        if along <= 0.0 {
            start
        } else if along >= length_squared {
            end
        } else {
            start.plus(segment.times(along / length_squared))
        }
    }
}
