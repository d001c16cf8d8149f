//! A conformal plane centred on the data: the stereographic projection.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::binding::Direction;
use super::ellipsoid::Ellipsoid;
use super::transformation::Transformation;
use super::xy::Xy;
use crate::sphere::{direction, dot, sum, unit_vector};

/// Places are told apart on a grid of this many steps a degree, about a centimetre.
const STEPS: f64 = (1 << 23) as f64;
/// Sums run over chunks of a fixed size, so that the number of threads cannot change a bit.
const CHUNK: usize = 4096;

pub(super) struct LocalPlane {
    pub(super) centre: Xy,
    /// The largest scale over the places and their centre, divided by the smallest.
    pub(super) distortion: f64,
    definition: String,
    /// Made when it is first used, as the sphere is often chosen instead.
    projection: OnceLock<Option<Transformation>>,
}

impl LocalPlane {
    /// The plane for some places, given in canonical degrees.
    ///
    /// It depends only on the set of places, so `check` finds in a network's line ends the plane
    /// that `build` found in the points. The grid keeps that so where the projection merges two
    /// points that differ in their last bits.
    pub(super) fn around(places: &[Xy], ellipsoid: Ellipsoid) -> Self {
        let mut cells: Vec<u64> = places.par_iter().map(|&place| cell(place)).collect();
        cells.par_sort_unstable();
        cells.dedup();
        let total = |chunk: &[u64]| chunk.iter().map(|&cell| unit_vector(place(cell))).fold([0.0; 3], sum);
        let totals: Vec<_> = cells.par_chunks(CHUNK).map(total).collect();
        let centre = direction(totals.into_iter().fold([0.0; 3], sum));

        let on_sphere = |[longitude, latitude]: Xy| {
            let parallel = ellipsoid.parallel(latitude);
            let (sin, cos) = (longitude - centre[0]).to_radians().sin_cos();
            ([parallel.cos * cos, parallel.cos * sin, parallel.sin], parallel.scale)
        };
        // The centre counts although no place may lie there: the edges of a ring cross its middle.
        let (axis, central_scale) = on_sphere(centre);
        let (least, most) = cells
            .par_iter()
            .map(|&cell| {
                let (vector, scale) = on_sphere(place(cell));
                let scale = scale / central_scale * 2.0 / (1.0 + dot(vector, axis)).max(f64::EPSILON);
                (scale, scale)
            })
            .reduce(|| (1.0, 1.0), |a, b| (a.0.min(b.0), a.1.max(b.1)));

        let ([longitude, latitude], Ellipsoid { radius, flattening, .. }) = (centre, ellipsoid);
        let definition =
            format!("+proj=stere +lon_0={longitude} +lat_0={latitude} +a={radius} +f={flattening}");
        Self { centre, distortion: most / least, definition, projection: OnceLock::new() }
    }

    /// From degrees to metres.
    pub(super) fn project(&self, mut points: Vec<Xy>) -> Vec<Xy> {
        points.as_flattened_mut().iter_mut().for_each(|angle| *angle = angle.to_radians());
        self.apply(Direction::Forward, &mut points);
        points
    }

    /// From metres to degrees.
    pub(super) fn unproject(&self, mut points: Vec<Xy>) -> Vec<Xy> {
        self.apply(Direction::Inverse, &mut points);
        points.as_flattened_mut().iter_mut().for_each(|angle| *angle = angle.to_degrees());
        points
    }

    fn apply(&self, direction: Direction, points: &mut [Xy]) {
        match self.projection.get_or_init(|| Transformation::operation(&self.definition)) {
            Some(projection) => projection.apply(direction, points),
            None => points.fill([f64::NAN; 2]),
        }
    }
}

fn cell(place: Xy) -> u64 {
    let [x, y] = place.map(|angle| (angle * STEPS).round() as i32 as u32);
    u64::from(x) << 32 | u64::from(y)
}

fn place(cell: u64) -> Xy {
    [(cell >> 32) as i32, cell as i32].map(|steps| f64::from(steps) / STEPS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_centre_lies_among_places_on_both_sides_of_180() {
        let plane = LocalPlane::around(&[[179.0, -17.0], [-179.0, -17.0]], Ellipsoid::wgs84());
        assert!((plane.centre[0].abs() - 180.0).abs() < 1e-9);
        assert!(plane.distortion < 1.0001);
    }

    #[test]
    fn order_and_repeats_change_nothing() {
        let around = |places: &[Xy]| LocalPlane::around(places, Ellipsoid::wgs84()).definition;
        let (a, b, c) = ([2.3, 48.8], [13.4, 52.5], [9.2, 45.5]);
        assert_eq!(around(&[a, b, c]), around(&[c, a, a, b, [2.3f64.next_up(), 48.8]]));
    }

    #[test]
    fn distortion_is_that_of_the_projection() {
        let (earth, edge) = (Ellipsoid::wgs84(), [20.0, 50.0]);
        let plane = LocalPlane::around(&[[0.0, 50.0], edge], earth);
        let step = [edge, [edge[0], edge[1] + 1e-5]];
        let flat = plane.project(step.to_vec());
        let ground = crate::sphere::difference(earth.geocentric(step[0]), earth.geocentric(step[1]));
        let scale = (flat[0][0] - flat[1][0]).hypot(flat[0][1] - flat[1][1]) / dot(ground, ground).sqrt();
        assert!((plane.distortion - scale).abs() < 1e-6, "{} against {scale}", plane.distortion);
    }
}
