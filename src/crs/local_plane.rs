//! A conformal plane centred on the data: the stereographic projection.

use std::cell::RefCell;

use proj::Proj;
use rayon::prelude::*;

use super::ellipsoid::{Ellipsoid, direction, dot, sum, unit_vector};
use super::{Xy, binding};

/// Places are told apart on a grid of this many steps a degree, about a centimetre.
const STEPS: f64 = (1 << 23) as f64;
/// Sums run over chunks of a fixed size, so that the number of threads cannot change a bit.
const CHUNK: usize = 4096;

pub(super) struct LocalPlane {
    pub(super) centre: Xy,
    /// The largest scale over the places and their centre, divided by the smallest.
    pub(super) distortion: f64,
    definition: String,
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
        Self { centre, distortion: most / least, definition }
    }

    /// From degrees to metres, in place.
    pub(super) fn project(&self, points: &mut [Xy]) {
        self.convert(points, |proj, [x, y]| proj.project((x.to_radians(), y.to_radians()), false).ok());
    }

    /// From metres to degrees, in place.
    pub(super) fn unproject(&self, points: &mut [Xy]) {
        self.convert(points, |proj, [x, y]| {
            proj.project((x, y), true).ok().map(|(x, y): (f64, f64)| (x.to_degrees(), y.to_degrees()))
        });
    }

    fn convert(&self, points: &mut [Xy], step: impl Fn(&Proj, Xy) -> Option<(f64, f64)> + Sync) {
        let convert = |chunk: &mut [Xy]| {
            let proj = of_this_thread(&self.definition);
            for point in chunk {
                *point = proj.and_then(|proj| step(proj, *point)).map_or([f64::NAN; 2], Xy::from);
            }
        };
        if points.len() <= CHUNK { convert(points) } else { points.par_chunks_mut(CHUNK).for_each(convert) }
    }
}

/// A `Proj` cannot move between threads, and dropping one clears PROJ's global state under the
/// others. So each thread makes its own, and keeps it until the process ends.
fn of_this_thread(definition: &str) -> Option<&'static Proj> {
    thread_local!(static MADE: RefCell<Vec<(String, &'static Proj)>> = const { RefCell::new(Vec::new()) });
    MADE.with_borrow_mut(|made| {
        if let Some((_, proj)) = made.iter().find(|(known, _)| known == definition) {
            return Some(*proj);
        }
        binding::isolate();
        let proj = &*Box::leak(Box::new(Proj::new(definition).ok()?));
        made.push((definition.to_owned(), proj));
        Some(proj)
    })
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
        let mut flat = step;
        plane.project(&mut flat);
        let ground =
            super::super::ellipsoid::difference(earth.geocentric(step[0]), earth.geocentric(step[1]));
        let scale = (flat[0][0] - flat[1][0]).hypot(flat[0][1] - flat[1][1]) / dot(ground, ground).sqrt();
        assert!((plane.distortion - scale).abs() < 1e-6, "{} against {scale}", plane.distortion);
    }
}
