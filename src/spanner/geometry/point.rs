//! All that the engine needs to know of a metric.

use std::fmt::Debug;
use std::ops::Index;

/// A point of the metric space, held as a vector of the Euclidean space around it.
///
/// The straight line between two such vectors is their *chord*. It is never longer than their distance,
/// and grows with it, so boxes and trees work on chords whatever the metric.
pub(in crate::spanner) trait Point:
    Copy + Debug + PartialOrd + Index<usize, Output = f64> + Send + Sync + 'static
{
    const AXES: usize;
    /// Whether all points have the same frame.
    const IS_FLAT: bool;
    /// How far from the space rounding may have put the result of `embed`.
    const POSITION_ERROR: f64;

    fn from_fn(coordinate: impl FnMut(usize) -> f64) -> Self;

    /// The point for a caller's finite coordinates, unless they are out of range.
    fn embed(coordinates: [f64; 2]) -> Option<Self>;

    /// The inverse of `embed`.
    fn coordinates(self) -> [f64; 2];

    fn distance(self, other: Self) -> f64;

    /// A quick lower bound on the distance, which equals it for near points.
    fn distance_lower_bound(self, other: Self) -> f64;

    /// What pairs are sorted by: at least the squared chord, and at most the squared distance.
    fn key(self, other: Self) -> f64;

    /// Distance divided by chord, for a chord of this length. It never falls as the chord grows.
    fn distance_per_chord(chord: f64) -> f64;

    /// Two perpendicular unit vectors that are tangent to the space at this point.
    fn frame(self) -> [Self; 2];

    /// The two components of a vector in a frame.
    fn components(self, frame: &[Self; 2]) -> [f64; 2];

    /// A vector, of any length, in the direction of `other` in this point's frame.
    fn bearing(self, other: Self) -> [f64; 2];

    /// Where `other` lies on a flat map about this point that keeps distances and directions from it, to
    /// single precision. No two points are further apart in the space than on that map.
    fn local_map(self, frame: &[Self; 2], other: Self) -> [f64; 2];

    /// The point nearest to this one on the shortest line from `start` to `end`.
    fn foot(self, start: Self, end: Self) -> Self;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self::from_fn(|axis| self[axis] + other[axis])
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self::from_fn(|axis| self[axis] - other[axis])
    }

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Self::from_fn(|axis| self[axis] * factor)
    }

    #[inline(always)]
    fn dot(self, other: Self) -> f64 {
        (1..Self::AXES).fold(self[0] * other[0], |sum, axis| sum + self[axis] * other[axis])
    }

    #[inline(always)]
    fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    fn chord_squared(self, other: Self) -> f64 {
        let chord = self.minus(other);
        chord.dot(chord)
    }
}
