//! How a map projection scales the ground, and how unevenly it does so under a layer.

use super::ellipsoid::Ellipsoid;
use super::globe::Globe;
use super::sample::sample;
use super::xy::Xy;
use crate::sphere::{difference, dot};

/// The side of the grid from which samples are taken. Scale changes slowly, so its extremes lie near them.
pub(super) const SAMPLE_SIDE: usize = 12;
/// The step for differences, in metres: far above an inverse projection's error, far below the
/// distance over which its scale changes.
const STEP: f64 = 20.0;

/// The metres on the ground that one unit of a map covers at some point: Tissot's indicatrix, inverted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// In the direction in which they are fewest.
    pub(crate) least: f64,
    /// In the direction at right angles to that, in which they are most.
    pub(crate) most: f64,
    /// The direction of `most`, in radians from the x axis.
    pub(crate) direction: f64,
}

impl Scale {
    pub(super) fn uniform(metres: f64) -> Self {
        Self { least: metres, most: metres, direction: 0.0 }
    }

    pub(super) fn along_axes([x, y]: Xy) -> Self {
        Self {
            least: x.min(y),
            most: x.max(y),
            direction: if x < y { std::f64::consts::FRAC_PI_2 } else { 0.0 },
        }
    }

    pub(super) fn along_x(self) -> f64 {
        (self.most * self.direction.cos()).hypot(self.least * self.direction.sin())
    }
}

/// The scale at points of a map whose unit is about `unit` metres. It is missing where a step leaves the map.
pub(super) fn scales(
    points: &[Xy],
    unit: f64,
    ellipsoid: Ellipsoid,
    to_degrees: impl Fn(&[Xy]) -> Vec<Xy>,
) -> Vec<Option<Scale>> {
    let step = STEP / unit;
    let corners: Vec<_> = points.iter().flat_map(|&[x, y]| [[x, y], [x + step, y], [x, y + step]]).collect();
    let scale = |corners: &[Xy]| {
        // The least and the most are the singular values of the matrix of the two steps on the ground.
        let [origin, right, up] = [0, 1, 2].map(|index| ellipsoid.geocentric(corners[index]));
        let (u, v) = (difference(right, origin), difference(up, origin));
        let (mean, half_difference) = ((dot(u, u) + dot(v, v)) / 2.0, (dot(u, u) - dot(v, v)) / 2.0);
        let spread = half_difference.hypot(dot(u, v));
        // A step that leaves the map gives NaN, which fails this test.
        (mean - spread > 0.0).then(|| Scale {
            least: (mean - spread).sqrt() / step,
            most: (mean + spread).sqrt() / step,
            direction: dot(u, v).atan2(half_difference) / 2.0,
        })
    };
    to_degrees(&corners).chunks_exact(3).map(scale).collect()
}

/// The same for a projected CRS.
pub(super) fn scales_of_map(map: &Globe, points: &[Xy]) -> Vec<Option<Scale>> {
    scales(points, map.metres_per_unit().unwrap_or(1.0), map.ellipsoid, |corners| map.degrees(corners))
}

/// The largest scale over points of a projected CRS, in any direction, divided by the smallest.
pub(super) fn of_projection(map: &Globe, points: &[Xy]) -> f64 {
    of_scales(scales_of_map(map, &sample(points, SAMPLE_SIDE)).into_iter().flatten())
}

/// The same for a raster. Its costs and grades take the map's metres for true ones, so an error that is the same
/// everywhere counts too.
pub(super) fn of_grid(map: &Globe, points: &[Xy]) -> f64 {
    let scales = scales_of_map(map, &sample(points, SAMPLE_SIDE)).into_iter().flatten();
    of_scales(scales.chain(map.metres_per_unit().map(Scale::uniform)))
}

pub(super) fn of_scales(scales: impl Iterator<Item = Scale>) -> f64 {
    let range = scales.map(|scale| (scale.least, scale.most)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    range.map_or(1.0, |(least, most)| most / least)
}

/// The same for places, in degrees, on the conformal sphere, whose scale grows towards the poles.
pub(super) fn of_sphere(ellipsoid: Ellipsoid, places: &[Xy]) -> f64 {
    let Some(first) = places.first() else { return 1.0 };
    let (south, north) = places.iter().fold((first[1], first[1]), |(s, n), &[_, y]| (s.min(y), n.max(y)));
    ellipsoid.parallel(north.max(-south)).scale / ellipsoid.parallel(0f64.clamp(south, north)).scale
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crs::Crs;

    fn distortion(crs: &str, places: &[Xy]) -> f64 {
        let crs = Crs::parse(crs).unwrap();
        let globe = crs.globe().unwrap();
        of_projection(globe, &globe.coordinates(places.to_vec()))
    }

    #[test]
    fn mercator_doubles_at_sixty_degrees() {
        let found = distortion("+proj=merc +R=6371000 +units=ft", &[[0.0, 0.0], [10.0, 60.0]]);
        assert!((found - 2.0).abs() < 1e-4, "{found}");
    }

    #[test]
    fn one_place_is_distorted_where_angles_are_not_kept() {
        let found = distortion("+proj=cea +R=6371000", &[[0.0, 60.0]]);
        assert!((found - 4.0).abs() < 1e-3, "{found}");
    }
}
