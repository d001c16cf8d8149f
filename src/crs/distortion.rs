//! How unevenly a map projection scales the ground under a layer.

use super::Xy;
use super::ellipsoid::{Ellipsoid, difference, dot};
use super::system::Globe;

/// The side of the grid from whose cells samples are taken.
const CELLS: usize = 12;
/// The step for differences, in metres: far above an inverse projection's error, far below the
/// distance over which its scale changes.
const STEP: f64 = 20.0;

/// The indices of a few points that cover a layer: its outermost in eight directions, and one from
/// each cell of a grid. Scale changes slowly, so its extremes lie at or near these.
pub(super) fn sample(points: &[Xy]) -> Vec<usize> {
    if points.len() <= CELLS * CELLS {
        return (0..points.len()).collect();
    }
    let mut outermost = [(f64::NEG_INFINITY, 0); 8];
    for (index, &[x, y]) in points.iter().enumerate() {
        for (best, reach) in outermost.iter_mut().zip([x, y, -x, -y, x + y, x - y, y - x, -x - y]) {
            if reach > best.0 {
                *best = (reach, index);
            }
        }
    }
    let slot = |point: Xy, axis: usize| {
        let (low, high) = (-outermost[axis + 2].0, outermost[axis].0);
        (((point[axis] - low) / (high - low) * CELLS as f64) as usize).min(CELLS - 1)
    };
    let mut cells = [None::<usize>; CELLS * CELLS];
    for (index, &point) in points.iter().enumerate() {
        let cell = &mut cells[slot(point, 0) * CELLS + slot(point, 1)];
        if cell.is_none_or(|held| point < points[held]) {
            *cell = Some(index);
        }
    }
    let mut chosen: Vec<_> = outermost.iter().map(|best| best.1).chain(cells.into_iter().flatten()).collect();
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// The largest scale over points of a projected CRS, in any direction, divided by the smallest.
pub(super) fn of_projection(globe: &Globe, points: &[Xy]) -> f64 {
    let step = STEP / globe.projection.as_ref().map_or(1.0, |projection| projection.metres_per_unit);
    let corners = |index: usize| {
        let [x, y] = points[index];
        [[x, y], [x + step, y], [x, y + step]]
    };
    let corners = globe.degrees(&sample(points).into_iter().flat_map(corners).collect::<Vec<_>>());
    let (mut least, mut most) = (f64::INFINITY, 0f64);
    for corner in corners.chunks_exact(3) {
        // The axes of Tissot's ellipse are the singular values of the two steps on the ground.
        let [origin, east, north] = [0, 1, 2].map(|index| globe.ellipsoid.geocentric(corner[index]));
        let (u, v) = (difference(east, origin), difference(north, origin));
        let mean = (dot(u, u) + dot(v, v)) / 2.0;
        let spread = ((dot(u, u) - dot(v, v)) / 2.0).hypot(dot(u, v));
        // A step that leaves the map gives NaN, and is passed over.
        if mean - spread > 0.0 {
            (least, most) = (least.min(mean - spread), most.max(mean + spread));
        }
    }
    if most > 0.0 { (most / least).sqrt() } else { 1.0 }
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
