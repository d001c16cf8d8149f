//! Whether the edge of a map runs between the points of a layer.
//!
//! Two neighbours on either side of the edge lie far apart on the map, although its scale may be true at
//! both. The edge is usually a meridian, but interrupted and oblique projections have others. So it is found
//! by what all have in common: the great circle between two points jumps there.

use super::globe::Globe;
use super::sample::spread;
use super::xy::{Xy, distance, is_finite, midpoint};
use crate::sphere;

/// The side of the grid from which points are taken. Every pair of them is tried.
const SAMPLE_SIDE: usize = 8;
/// A jump of less than this, in metres, may be no more than the rounding of a tabulated projection.
const LEAST_JUMP: f64 = 1000.0;
/// So many halvings take any great circle below a millimetre.
const HALVINGS: u32 = 35;

#[derive(Clone, Copy)]
struct Spot {
    degrees: Xy,
    on_map: Xy,
}

/// Whether the shortest way between two of these points leaves the map. They are in the map's coordinates.
pub(super) fn runs_between(map: &Globe, points: &[Xy]) -> bool {
    let Some(unit) = map.metres_per_unit() else { return false };
    let places = map.degrees(&spread(points, SAMPLE_SIDE));
    // Projecting the places again keeps the error of the inverse projection from looking like a jump.
    let spots = places.iter().zip(map.coordinates(places.clone()));
    let spots = spots.map(|(&degrees, on_map)| Spot { degrees, on_map });
    let spots: Vec<_> = spots.filter(|spot| is_finite(spot.on_map)).collect();
    let mut pairs = (0..spots.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.any(|(a, b)| jumps(map, [spots[a], spots[b]], LEAST_JUMP / unit, HALVINGS))
}

/// Halves a great circle until each piece is nearly straight on the map. One that holds a jump never is.
fn jumps(map: &Globe, [a, b]: [Spot; 2], least_jump: f64, halvings: u32) -> bool {
    let length = distance(a.on_map, b.on_map);
    if length < least_jump {
        return false;
    }
    let Some(degrees) = sphere::halfway(a.degrees, b.degrees) else { return false };
    let middle = Spot { degrees, on_map: map.coordinates(vec![degrees])[0] };
    if halvings == 0 || !is_finite(middle.on_map) {
        return true;
    }
    let is_straight = distance(middle.on_map, midpoint(a.on_map, b.on_map)) < length / 10.0;
    !is_straight
        && [[a, middle], [middle, b]].into_iter().any(|half| jumps(map, half, least_jump, halvings - 1))
}
