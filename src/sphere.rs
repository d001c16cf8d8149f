//! Great circles, and their cut at the antimeridian, for both the layers and the pictures that are written.
//!
//! A place is a longitude and a latitude in degrees.

type Place = [f64; 2];
pub(crate) type Vector = [f64; 3];

/// The engine's sine is exact at right angles, and rounds otherwise than the usual one elsewhere. Here the
/// usual one is kept: the last bits of a local plane's centre decide ties, so they must never change.
pub(crate) fn unit_vector(place: Place) -> Vector {
    crate::spanner::unit_vector(place, |degrees| degrees.to_radians().sin_cos())
}

/// The place that a vector of any length points to.
pub(crate) fn direction([x, y, z]: Vector) -> Place {
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
}

pub(crate) fn sum(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

pub(crate) fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The angle between two places, in radians.
pub(crate) fn angle(a: Place, b: Place) -> f64 {
    let chord = difference(unit_vector(a), unit_vector(b));
    2.0 * (dot(chord, chord).sqrt() / 2.0).min(1.0).asin()
}

/// The middle of the great circle between two places. Antipodes have none, as every great circle joins them.
pub(crate) fn halfway(a: Place, b: Place) -> Option<Place> {
    let both = sum(unit_vector(a), unit_vector(b));
    (dot(both, both) > 1e-20).then(|| direction(both))
}

/// Whether the short way between two longitudes, each from -180 to 180, crosses the antimeridian.
pub(crate) fn crosses_antimeridian(a: f64, b: f64) -> bool {
    (a - b).abs() > 180.0
}

/// Where a line whose ends have longitudes of opposite sign changes that sign: its last vertex on the side
/// of `from`. The line is given by `halfway`, so it may be a great circle or straight in some plane.
pub(crate) fn cut<V: Copy>(
    [mut from, mut to]: [V; 2],
    longitude: impl Fn(V) -> f64,
    halfway: impl Fn(V, V) -> V,
) -> V {
    // An f64 has 53 bits, so this many halvings leave none in doubt.
    for _ in 0..56 {
        let middle = halfway(from, to);
        if (longitude(middle) > 0.0) == (longitude(from) > 0.0) { from = middle } else { to = middle }
    }
    from
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_great_circle_is_cut_where_its_plane_meets_the_antimeridian() {
        // Halfway between two places on one parallel, tan(latitude) grows by 1 / cos(half their distance).
        let wanted = (40f64.to_radians().tan() / 30f64.to_radians().cos()).atan().to_degrees();
        let ends = [[150.0, 40.0], [-150.0, 40.0]];
        let [longitude, latitude] = cut(ends, |place| place[0], |a, b| halfway(a, b).unwrap());
        assert!((longitude - 180.0).abs() < 1e-12 && (latitude - wanted).abs() < 1e-12);
    }
}
