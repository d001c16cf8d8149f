//! Coordinate pairs.

/// A coordinate pair, easting or longitude first.
pub(crate) type Xy = [f64; 2];

/// How far past 180° or a pole rounding may have pushed an angle, in degrees: a tenth of a millimetre.
pub(super) const ROUNDING: f64 = 1e-9;

/// The index of the first point that a conversion could not place.
pub(crate) fn first_unplaced(points: &[Xy]) -> Option<usize> {
    points.iter().position(|&point| !is_finite(point))
}

pub(crate) fn is_finite([x, y]: Xy) -> bool {
    x.is_finite() && y.is_finite()
}

/// The straight distance in the plane.
pub(crate) fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(super) fn midpoint(a: Xy, b: Xy) -> Xy {
    [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
}
