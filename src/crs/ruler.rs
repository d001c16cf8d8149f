//! Lengths on the ground: geodesics on the ellipsoid, in metres.

use geo::line_measures::metric_spaces::GeodesicMeasure;
use geo::{Distance, Point};
use rayon::prelude::*;

use super::ellipsoid::Ellipsoid;
use super::system::Crs;
use super::xy::{self, Xy};
use crate::sphere::{Vector, difference, dot, sum};

/// Up to this chord, in radii (255 km), the quick formula is within 1e-9 of the geodesic.
const SHORT: f64 = 0.04;

/// Measures between the points of a layer: in metres if its CRS is known, else in its own units.
pub(crate) struct Ruler {
    /// Degrees on the ellipsoid, if there is one.
    points: Vec<Xy>,
    ellipsoid: Option<Ellipsoid>,
}

impl Ruler {
    pub(crate) fn new(crs: Option<&Crs>, points: &[Xy]) -> Self {
        match crs.and_then(Crs::globe) {
            Some(globe) => Self { points: globe.degrees(points), ellipsoid: Some(globe.ellipsoid) },
            None => Self { points: points.to_vec(), ellipsoid: None },
        }
    }

    /// The first point that is nowhere on the ellipsoid.
    pub(crate) fn first_unplaced(&self) -> Option<usize> {
        xy::first_unplaced(&self.points)
    }

    /// The length of each pair in a list of ends: from the first to the second, from the third to the fourth, and so on.
    pub(crate) fn lengths_of_pairs(crs: Option<&Crs>, ends: &[Xy]) -> Vec<f64> {
        Self::new(crs, ends).lengths(&Vec::from_iter((1..ends.len()).step_by(2).map(|end| [end - 1, end])))
    }

    pub(crate) fn lengths(&self, pairs: &[[usize; 2]]) -> Vec<f64> {
        let Some(ellipsoid) = self.ellipsoid else {
            return pairs.par_iter().map(|&[a, b]| xy::distance(self.points[a], self.points[b])).collect();
        };
        let spots: Vec<Vector> = self.points.par_iter().map(|&place| ellipsoid.geocentric(place)).collect();
        pairs
            .par_iter()
            .map_init(
                || geodesic(ellipsoid),
                |geodesic, &[a, b]| {
                    short_arc(ellipsoid, spots[a], spots[b])
                        .unwrap_or_else(|| geodesic(self.points[a], self.points[b]))
                },
            )
            .collect()
    }
}

fn geodesic(ellipsoid: Ellipsoid) -> impl Fn(Xy, Xy) -> f64 {
    // geo calls the second parameter the inverse flattening, but uses it as the flattening.
    let measure = GeodesicMeasure::new(ellipsoid.radius, ellipsoid.flattening);
    move |a, b| measure.distance(Point::from(a), Point::from(b))
}

/// The arc over the chord, bent as the ellipsoid is bent in that direction halfway along.
/// It needs no trigonometry, where a geodesic takes a few microseconds.
fn short_arc(ellipsoid: Ellipsoid, a: Vector, b: Vector) -> Option<f64> {
    let (chord, middle) = (difference(a, b), sum(a, b));
    let chord_squared = dot(chord, chord);
    if chord_squared > (SHORT * ellipsoid.radius).powi(2) {
        return None;
    }
    if chord_squared == 0.0 {
        return Some(0.0);
    }
    // The surface is x² + y² + squash·z² = radius², and its curvature along d is d·Qd / |Qm| for a
    // unit vector d and a point m on it, with Q = diag(1, 1, squash).
    let squash = (1.0 - ellipsoid.flattening).powi(-2);
    let form = |[x, y, z]: Vector, weight: f64| x * x + y * y + weight * z * z;
    let gradient_squared = ellipsoid.radius.powi(2) * form(middle, squash * squash) / form(middle, squash);
    let angle_squared = form(chord, squash).powi(2) / (chord_squared * gradient_squared);
    // The series of 2·asin(x/2)/x.
    Some(chord_squared.sqrt() * (1.0 + angle_squared * (1.0 / 24.0 + angle_squared * 3.0 / 640.0)))
}

#[cfg(test)]
mod tests {
    use geo::{Destination, Geodesic};

    use super::*;

    #[test]
    fn lengths_match_the_geodesic_at_every_latitude_bearing_and_size() {
        let crs = Crs::parse("EPSG:4326").unwrap();
        for metres in [10.0, 1e3, 5e4, 2.5e5, 2.6e5, 1e6, 1.9e7] {
            for latitude in (-90..=90).step_by(5) {
                for bearing in (0..360).step_by(15) {
                    let start = Point::new(179.5, f64::from(latitude));
                    let end = Geodesic.destination(start, f64::from(bearing), metres);
                    let length = Ruler::new(Some(&crs), &[start.into(), end.into()]).lengths(&[[0, 1]])[0];
                    assert!(
                        (length / metres - 1.0).abs() < 1e-9,
                        "{length} at {latitude}°, bearing {bearing}"
                    );
                }
            }
        }
    }
}
