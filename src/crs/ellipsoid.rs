//! The figure of the Earth, and the conformal sphere that stands in for it.

use super::xy::{ROUNDING, Xy};
use crate::sphere::{Vector, unit_vector};

#[derive(Debug, Clone, Copy)]
pub(super) struct Ellipsoid {
    /// At the equator, in metres.
    pub(super) radius: f64,
    pub(super) flattening: f64,
    eccentricity: f64,
}

/// A latitude as it lies on the conformal sphere.
pub(super) struct Parallel {
    pub(super) sin: f64,
    pub(super) cos: f64,
    /// A length on the sphere of the equator's radius, over the same length on the ground.
    pub(super) scale: f64,
}

impl Ellipsoid {
    pub(super) const WGS84_RADIUS: f64 = 6_378_137.0;

    pub(super) fn new(radius: f64, flattening: f64) -> Self {
        Self { radius, flattening, eccentricity: (flattening * (2.0 - flattening)).sqrt() }
    }

    pub(super) fn wgs84() -> Self {
        Self::new(Self::WGS84_RADIUS, 1.0 / 298.257_223_563)
    }

    /// The isometric latitude on a sphere, less that on this ellipsoid.
    fn isometric_correction(&self, sin_latitude: f64) -> f64 {
        self.eccentricity * (self.eccentricity * sin_latitude).atanh()
    }

    /// The latitude on the conformal sphere, in degrees.
    pub(super) fn conformal_latitude(&self, latitude: f64) -> f64 {
        if latitude.abs() == 90.0 {
            return latitude;
        }
        let angle = latitude.to_radians();
        (angle.tan().asinh() - self.isometric_correction(angle.sin())).sinh().atan().to_degrees()
    }

    /// The inverse of [`Self::conformal_latitude`].
    pub(super) fn geodetic_latitude(&self, conformal: f64) -> f64 {
        if conformal.abs() == 90.0 {
            return conformal;
        }
        let on_sphere = conformal.to_radians().tan().asinh();
        let mut isometric = on_sphere;
        // Each step shrinks the error by the eccentricity squared, so the Earth takes about eight.
        for _ in 0..64 {
            let next = on_sphere + self.isometric_correction(isometric.tanh());
            if next == isometric {
                break;
            }
            isometric = next;
        }
        isometric.sinh().atan().to_degrees()
    }

    pub(super) fn parallel(&self, latitude: f64) -> Parallel {
        let (sin, cos) = latitude.to_radians().sin_cos();
        let grown = self.isometric_correction(sin).exp();
        let (sinh, cosh) = ((grown - grown.recip()) / 2.0, (grown + grown.recip()) / 2.0);
        let divisor = cosh - sin * sinh;
        let scale = (1.0 - (self.eccentricity * sin).powi(2)).sqrt() / divisor;
        Parallel { sin: (sin * cosh - sinh) / divisor, cos: cos / divisor, scale }
    }

    /// A place as metres from the Earth's centre.
    pub(super) fn geocentric(&self, place: Xy) -> Vector {
        let [x, y, z] = unit_vector(place);
        let normal = self.radius / (1.0 - (self.eccentricity * z).powi(2)).sqrt();
        [normal * x, normal * y, normal * z * (1.0 - self.flattening).powi(2)]
    }
}

/// One pair of numbers for each place: 180° east rather than west, and longitude 0 at a pole.
pub(super) fn canonical([longitude, latitude]: Xy) -> Xy {
    // Grads and inverse projections reach these lines only to the last few bits.
    const NOISE: f64 = 1e-12;
    if latitude.abs() >= 90.0 - NOISE && latitude.is_finite() {
        return [0.0, 90f64.copysign(latitude)];
    }
    let longitude =
        if longitude.abs() > 180.0 + ROUNDING { longitude - 360f64.copysign(longitude) } else { longitude };
    [if longitude.abs() >= 180.0 - NOISE && longitude.is_finite() { 180.0 } else { longitude }, latitude]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conformal_latitude_goes_there_and_back() {
        let earth = Ellipsoid::wgs84();
        for latitude in (-900..=900).map(|tenth| f64::from(tenth) / 10.0) {
            let conformal = earth.conformal_latitude(latitude);
            assert!((earth.geodetic_latitude(conformal) - latitude).abs() < 1e-13, "{latitude}");
            assert!((earth.parallel(latitude).sin - conformal.to_radians().sin()).abs() < 1e-15);
        }
    }

    #[test]
    fn the_conformal_sphere_varies_by_a_third_of_a_percent() {
        let earth = Ellipsoid::wgs84();
        assert_eq!(earth.parallel(0.0).scale, 1.0);
        assert!((earth.parallel(90.0).scale - 1.003_356).abs() < 1e-5);
    }
}
