//! The unit sphere under great-circle distance.

use std::f64::consts::PI;

use super::point::Point;
use crate::spanner::rounding::MIN_NORM;

/// A unit vector; the third axis points at the North Pole.
pub(in crate::spanner) type SpherePoint = [f64; 3];

/// Beyond this squared chord, about 162°, the chord hardly grows and no longer tells distances apart.
const NEARLY_OPPOSITE: f64 = 3.9;
/// Beyond it, a key is the angle plus this. The angle is at least 2.82 there, so such keys are above 4: after
/// all others, and above every squared chord. They are also below the squared angle, which is at least 7.9.
const OPPOSITE_KEY_OFFSET: f64 = 1.2;
/// Up to this squared chord c², four terms of the arcsine's series are exact in `f64`: the fifth is
/// 35 c⁸ / 294,912, or 3e-18.
const MAX_FOR_DISTANCE_SERIES: f64 = 4e-4;
/// Up to this squared chord, three terms of the series of angle / sin(angle) are exact in `f32`: the fourth is
/// c⁶ / 140, or 7e-9.
const MAX_FOR_MAP_SERIES: f64 = 0.01;
/// A parallel whose squared radius is above this can scale a difference of two points with no underflow.
const MIN_PARALLEL_SQUARED: f64 = 1e-30;

impl Point for SpherePoint {
    const AXES: usize = 3;
    const IS_FLAT: bool = false;
    /// This is 9ε, in the ε of `rounding.rs`. A coordinate is the product of two sines or cosines, each off
    /// by up to 2ε, so a vector's length is off by at most 5ε.
    const POSITION_ERROR: f64 = 1e-15;

    #[inline(always)]
    fn from_fn(mut coordinate: impl FnMut(usize) -> f64) -> Self {
        [coordinate(0), coordinate(1), coordinate(2)]
    }

    fn embed([longitude, latitude]: [f64; 2]) -> Option<Self> {
        (latitude.abs() <= 90.0).then(|| unit_vector([longitude, latitude], sin_cos))
    }

    fn coordinates(self) -> [f64; 2] {
        let [x, y, z] = self;
        [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
    }

    #[inline(always)]
    fn distance(self, other: Self) -> f64 {
        let chord_squared = self.chord_squared(other);
        if chord_squared <= MAX_FOR_DISTANCE_SERIES {
            chord_squared.sqrt() * series_distance_per_chord(chord_squared)
        } else {
            angle(self, other)
        }
    }

    #[inline(always)]
    fn distance_lower_bound(self, other: Self) -> f64 {
        // The terms that the series leaves out are all positive.
        let chord_squared = self.chord_squared(other);
        chord_squared.sqrt() * series_distance_per_chord(chord_squared)
    }

    #[inline(always)]
    fn key(self, other: Self) -> f64 {
        let chord_squared = self.chord_squared(other);
        if chord_squared <= NEARLY_OPPOSITE {
            chord_squared
        } else {
            OPPOSITE_KEY_OFFSET + angle(self, other)
        }
    }

    #[inline(always)]
    fn distance_per_chord(chord: f64) -> f64 {
        if chord * chord <= MAX_FOR_DISTANCE_SERIES {
            series_distance_per_chord(chord * chord)
        } else {
            let half = (chord / 2.0).min(1.0);
            half.asin() / half
        }
    }

    #[inline(always)]
    fn frame(self) -> [Self; 2] {
        let [x, y, z] = self;
        let radius = (x * x + y * y).sqrt();
        let [cos, sin] = if radius > 0.0 { [x / radius, y / radius] } else { [1.0, 0.0] };
        [[-sin, cos, 0.0], [-z * cos, -z * sin, radius]]
    }

    #[inline(always)]
    fn components(self, frame: &[Self; 2]) -> [f64; 2] {
        [self.dot(frame[0]), self.dot(frame[1])]
    }

    #[inline(always)]
    fn bearing(self, other: Self) -> [f64; 2] {
        let ([x, y, z], [dx, dy, dz]) = (self, other.minus(self));
        // These are the components in `frame`, both times the parallel's radius. That spares a root, and
        // keeps the direction.
        let radius_squared = x * x + y * y;
        if radius_squared > MIN_PARALLEL_SQUARED {
            [x * dy - y * dx, radius_squared * dz - z * (x * dx + y * dy)]
        } else {
            other.minus(self).components(&self.frame())
        }
    }

    /// The azimuthal equidistant map. It never shortens a distance, because the sphere's curvature is
    /// positive (Toponogov's hinge theorem), so the plane's path-hyperbolas are safe on it.
    #[inline(always)]
    fn local_map(self, frame: &[Self; 2], other: Self) -> [f64; 2] {
        let direction = other.minus(self).components(frame);
        let chord_squared = self.chord_squared(other);
        if chord_squared <= MAX_FOR_MAP_SERIES {
            // `direction` has the length sin(angle), and this is the series of angle / sin(angle).
            return direction.times(1.0 + chord_squared * (1.0 / 6.0 + chord_squared * (1.0 / 30.0)));
        }
        let (norm, distance) = (direction.norm(), self.distance(other));
        // The antipode lies in every direction.
        if norm > MIN_NORM { direction.times(distance / norm) } else { [distance, 0.0] }
    }

    fn foot(self, start: Self, end: Self) -> Self {
        let nearer_end = if self.key(start) <= self.key(end) { start } else { end };
        // Differences keep their precision at street scale, where products of the vectors would cancel.
        let chord = end.minus(start);
        let tangent = chord.minus(start.times(chord.dot(start)));
        let norm = tangent.norm();
        if norm == 0.0 || self == nearer_end {
            return nearer_end;
        }
        let tangent = tangent.times(1.0 / norm);
        let along = self.minus(start).dot(tangent).atan2(self.dot(start));
        if along > 0.0 && along < start.distance(end) {
            start.times(along.cos()).plus(tangent.times(along.sin()))
        } else {
            nearer_end
        }
    }
}

/// The point of the unit sphere at a longitude and latitude in degrees. The first axis points at (0, 0), the
/// second at (90, 0) and the third at the North Pole.
///
/// `sin_cos` takes degrees. With the one in this file, longitudes ±180 give the same bits, as do all longitudes
/// at a pole.
#[inline]
pub(crate) fn unit_vector([longitude, latitude]: [f64; 2], sin_cos: impl Fn(f64) -> (f64, f64)) -> [f64; 3] {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (sin_cos(longitude), sin_cos(latitude));
    // Adding zero turns -0.0 into 0.0.
    [cos_lat * cos_lon + 0.0, cos_lat * sin_lon + 0.0, sin_lat + 0.0]
}

/// The first four terms of the series of 2 asin(c / 2) / c.
#[inline(always)]
fn series_distance_per_chord(chord_squared: f64) -> f64 {
    1.0 + chord_squared * (1.0 / 24.0 + chord_squared * (3.0 / 640.0 + chord_squared * (5.0 / 7168.0)))
}

/// The angle between unit vectors, accurate up to antipodes.
fn angle(a: SpherePoint, b: SpherePoint) -> f64 {
    let (apart, together) = (a.minus(b), a.plus(b));
    // Beyond a right angle, the chord to the antipode is the shorter one, and gives the more accurate arcsine.
    if apart.dot(apart) <= 2.0 {
        2.0 * (apart.norm() / 2.0).asin()
    } else {
        PI - 2.0 * (together.norm() / 2.0).asin()
    }
}

/// Sine and cosine of degrees, exact at multiples of 90° so that ±180° and each pole are one place.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let mut degrees = degrees % 360.0;
    if degrees > 180.0 {
        degrees -= 360.0;
    } else if degrees <= -180.0 {
        degrees += 360.0;
    }
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = (degrees - 90.0 * quarters).to_radians().sin_cos();
    match quarters as i32 & 3 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}
