//! A point inside a polygon, to stand for it as a place.
//!
//! It is the middle of the widest stretch of the polygon along a horizontal line near its centre. `geo` finds
//! nearly the same point, but in time that can grow with the square of the vertices.

use std::ops::Range;

use super::extent::{bounds, signed_area};
use super::geometry::{Geometry, Position, Shape};

type Ring = Vec<[f64; 2]>;

/// The points, with one more for each feature that has only polygons.
///
/// The point lies in the feature's largest polygon. `in_degrees` is whether x and y are longitude and latitude.
pub(crate) fn places(points: &Geometry, polygons: &Geometry, in_degrees: bool) -> Geometry {
    let mut places = Geometry::new(Shape::Point);
    for feature in 0..points.len() {
        let own = points.vertex_range(feature);
        // A feature that has both, as in KML, has its point for just this purpose.
        if own.is_empty()
            && let Some(position) = inside_feature(polygons, feature, in_degrees)
        {
            places.push_positions([position]);
        }
        own.for_each(|vertex| places.push_positions([points.position(vertex)]));
        places.end_feature();
    }
    if points.had_measures() {
        places.note_measures();
    }
    places
}

fn inside_feature(polygons: &Geometry, feature: usize, in_degrees: bool) -> Option<Position> {
    let with_area = |parts: Range<usize>| {
        let ring = |part| polygons.vertices()[polygons.part_vertices(part)].to_vec();
        let mut rings: Vec<Ring> = parts.clone().map(ring).collect();
        let west = if in_degrees { unwrap_longitudes(&mut rings) } else { None };
        let mut areas = rings.iter().map(|ring| signed_area(ring.iter().copied()).abs());
        let area = areas.next().unwrap_or_default() - areas.sum::<f64>();
        (area, rings, west, polygons.part_vertices(parts.start))
    };
    let (_, rings, west, outer) =
        polygons.members(feature).map(with_area).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // A polygon without area has no inside, so one of its vertices stands for it.
    let [x, y] = inside(&rings).unwrap_or(rings[0][0]);
    let x = west.map_or(x, |west| (x - west).rem_euclid(360.0) + west);
    let heights = outer.filter_map(|vertex| polygons.height(vertex));
    let [low, high] = heights.fold([f64::NAN; 2], |[low, high], z| [low.min(z), high.max(z)]);
    Some([x, y, low.midpoint(high)])
}

/// Where rings cross themselves or each other, the inside is what an odd number of them surround.
fn inside(rings: &[Ring]) -> Option<[f64; 2]> {
    let [low, high] = bounds(&rings[0])?;
    // The line runs between the two vertices that are nearest to the centre in y, so it meets no vertex.
    let centre = low[1].midpoint(high[1]);
    let ys = || rings.iter().flatten().map(|vertex| vertex[1]);
    let below = ys().filter(|&y| y <= centre).fold(low[1], f64::max);
    let above = ys().filter(|&y| y > centre).fold(high[1], f64::min);
    let middle = below.midpoint(above);
    // A ring in the shape of an hourglass has no width in its middle.
    let least_width = 1e-9 * (high[0] - low[0]);
    [middle, below.midpoint(middle)].into_iter().find_map(|y| {
        let edges =
            rings.iter().flat_map(|ring| ring.windows(2)).filter(|ends| (ends[0][1] > y) != (ends[1][1] > y));
        let crossing = |ends: &[[f64; 2]]| {
            let ([ax, ay], [bx, by]) = (ends[0], ends[1]);
            ax + (bx - ax) * ((y - ay) / (by - ay))
        };
        let mut crossings: Vec<f64> = edges.map(crossing).collect();
        crossings.sort_by(f64::total_cmp);
        let width = |[left, right]: &[f64; 2]| right - left;
        let widest = crossings.as_chunks::<2>().0.iter().max_by(|a, b| width(a).total_cmp(&width(b)))?;
        let x = widest[0].midpoint(widest[1]);
        (width(widest) > least_width && x.is_finite()).then_some([x, y])
    })
}

/// Lets longitudes run on across the edge of the map, if a ring jumps over it. Returns where the map starts then.
fn unwrap_longitudes(rings: &mut [Ring]) -> Option<f64> {
    // An edge from one side of the map to the very other is meant so, as along the foot of Antarctica.
    let turns = |from: f64, to: f64| match (to - from).abs() {
        step if step > 180.0 && step < 360.0 - 1e-6 => (from - to).signum(),
        _ => 0.0,
    };
    rings[0].windows(2).find(|ends| turns(ends[0][0], ends[1][0]) != 0.0)?;
    let [low, high] = bounds(&rings[0]).filter(|[low, high]| low[0] >= -360.0 && high[0] <= 360.0)?;
    let mut outer_west = None;
    for ring in rings {
        let (mut previous, mut shift) = (ring[0][0], 0.0);
        for [x, _] in ring.iter_mut() {
            shift += 360.0 * turns(std::mem::replace(&mut previous, *x), *x);
            *x += shift;
        }
        // A ring that has gone once round the Earth holds the nearer pole.
        if shift != 0.0 {
            let (first, pole) = (ring[0], 90f64.copysign(low[1] + high[1]));
            ring.extend([[first[0] + shift, pole], [first[0], pole], first]);
        }
        let west = bounds(&*ring)?[0][0];
        let whole_turns = ((west - *outer_west.get_or_insert(west)) / 360.0).floor();
        ring.iter_mut().for_each(|[x, _]| *x -= 360.0 * whole_turns);
    }
    Some(if high[0] > 180.0 { 0.0 } else { -180.0 })
}

#[cfg(test)]
mod tests {
    use geo::Contains;

    use super::*;

    #[test]
    fn the_point_is_inside_stars_with_holes() {
        let mut state = 1u64;
        let mut unit = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 11) as f64 / (1u64 << 53) as f64
        };
        for corners in 8..300 {
            let mut star = |least: f64, most: f64| {
                let corner = |index: i32| {
                    let angle = f64::from(index) / f64::from(corners) * std::f64::consts::TAU;
                    let radius = least + (most - least) * unit();
                    [5e5 + radius * angle.cos(), 5e6 + radius * angle.sin()]
                };
                let mut ring: Ring = (0..corners).map(corner).collect();
                ring.push(ring[0]);
                ring
            };
            let rings = [star(10.0, 100.0), star(1.0, 8.0)];
            let polygon = geo::Polygon::new(rings[0].clone().into(), vec![rings[1].clone().into()]);
            assert!(polygon.contains(&geo::Point::from(inside(&rings).unwrap())), "{corners}");
        }
    }
}
