//! The map projections of pictures, on the unit sphere, and the choice between them.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::input::Position;
use crate::sphere::{self, direction, unit_vector};

/// The Earth's mean radius in metres.
pub(super) const EARTH_RADIUS: f64 = 6_371_008.8;

/// Data that reaches farther than this from its centre, in degrees, gets a map of the whole world.
const REGION_RADIUS: f64 = 85.0;
/// The same for a centre in high latitudes: the northern hemisphere's cities are looked for on a world map.
const POLAR_RADIUS: f64 = 65.0;

/// In degrees: longitude east of the central meridian, from -180 to 180, and latitude.
pub(super) type Centred = [f64; 2];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Projection {
    /// Lambert's azimuthal equal-area projection. `meridian` is in degrees; the sine and cosine are of the centre's
    /// latitude.
    Azimuthal { meridian: f64, sin: f64, cos: f64 },
    /// Šavrič, Patterson and Jenny's Equal Earth projection.
    EqualEarth { meridian: f64 },
}

impl Projection {
    pub(super) fn centred_on([longitude, latitude]: Position) -> Self {
        let (sin, cos) = latitude.to_radians().sin_cos();
        Self::Azimuthal { meridian: longitude, sin, cos }
    }

    /// An azimuthal projection for a region, a polar one for data around a pole, else the whole world.
    pub(super) fn suiting(sets: &[&[Position]]) -> Self {
        let [low, high] = bounds(sets, unit_vector);
        let mut centre = direction(sphere::sum(low, high));
        // The middle of the data as drawn is a better centre, and drawing again about that gives a better one yet.
        for _ in 0..2 {
            let projection = Self::centred_on(centre);
            let [low, high] = bounds(sets, |position| projection.project(position));
            centre =
                projection.unproject([0, 1].map(|axis| low[axis].midpoint(high[axis]))).unwrap_or(centre);
        }
        let radius = reach(sets, centre);
        if radius > if centre[1].abs() < 60.0 { REGION_RADIUS } else { POLAR_RADIUS } {
            return Self::EqualEarth { meridian: world_meridian(sets) };
        }
        let pole = [0.0, 90f64.copysign(centre[1])];
        let around_pole = 90.0 - centre[1].abs() < 0.4 * radius && reach(sets, pole) <= POLAR_RADIUS;
        Self::centred_on(if around_pole { pole } else { centre })
    }

    /// The middles of the arcs between the outermost positions, which on a wide map bow out beyond them all.
    pub(super) fn bulges(self, sets: &[&[Position]]) -> Vec<Position> {
        const SECTORS: usize = 24;
        // Nearer to the centre than this, in radians, arcs bow less than the margin of a map.
        const STRAIGHT_WITHIN: f64 = 0.3;
        let placed = sets
            .par_iter()
            .flat_map(|set| set.par_iter())
            .map(|&position| (position, self.project(position)));
        let far: Vec<_> = placed.filter(|(_, [x, y])| x * x + y * y > STRAIGHT_WITHIN.powi(2)).collect();
        let mut outermost = [(0.0, None); SECTORS];
        for (position, [x, y]) in far {
            let sector = &mut outermost[((y.atan2(x) + PI) / TAU * SECTORS as f64) as usize % SECTORS];
            if x * x + y * y > sector.0 {
                *sector = (x * x + y * y, Some(position));
            }
        }
        let ends = outermost.iter().filter_map(|&(_, end)| end);
        ends.clone().flat_map(|a| ends.clone().map(move |b| halfway(a, b))).collect()
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Azimuthal { .. } => "Lambert azimuthal equal-area projection",
            Self::EqualEarth { .. } => "Equal Earth projection",
        }
    }

    pub(super) fn meridian(self) -> f64 {
        let (Self::Azimuthal { meridian, .. } | Self::EqualEarth { meridian }) = self;
        meridian
    }

    pub(super) fn centred(self, [longitude, latitude]: Position) -> Centred {
        [wrapped(longitude - self.meridian()), latitude]
    }

    pub(super) fn project(self, position: Position) -> [f64; 2] {
        self.project_centred(self.centred(position))
    }

    pub(super) fn project_centred(self, [longitude, latitude]: Centred) -> [f64; 2] {
        match self {
            Self::Azimuthal { sin, cos, .. } => {
                let [x, y, z] = unit_vector([longitude, latitude]);
                let nearness = 1.0 + sin * z + cos * x;
                let scale = (2.0 / nearness).sqrt();
                // The antipode is the whole rim of the map.
                if nearness < 1e-12 { [0.0, 2.0] } else { [scale * y, scale * (cos * z - sin * x)] }
            }
            Self::EqualEarth { .. } => {
                const A: [f64; 4] = [1.340264, -0.081106, 0.000893, 0.003796];
                let [longitude, latitude] = [longitude, latitude].map(f64::to_radians);
                let m = 3f64.sqrt() / 2.0;
                let theta = (m * latitude.sin()).asin();
                let (t2, t6) = (theta.powi(2), theta.powi(6));
                let slope = A[0] + 3.0 * A[1] * t2 + t6 * (7.0 * A[2] + 9.0 * A[3] * t2);
                [longitude * theta.cos() / (m * slope), theta * (A[0] + A[1] * t2 + t6 * (A[2] + A[3] * t2))]
            }
        }
    }

    /// The position at a point of an azimuthal map, if it is on the globe. Its longitude is not wrapped.
    pub(super) fn unproject(self, [east, north]: [f64; 2]) -> Option<Position> {
        let Self::Azimuthal { meridian, sin, cos } = self else { return None };
        let radius_squared = east * east + north * north;
        let (out, shrink) = (1.0 - radius_squared / 2.0, (1.0 - radius_squared / 4.0).sqrt());
        let up = north * shrink;
        let [longitude, latitude] = direction([cos * out - sin * up, east * shrink, sin * out + cos * up]);
        (radius_squared < 4.0).then_some([meridian + longitude, latitude])
    }
}

/// A longitude in degrees, brought within ±180.
pub(super) fn wrapped(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 { longitude } else { (longitude + 180.0).rem_euclid(360.0) - 180.0 }
}

/// The middle of the great circle between two places.
pub(super) fn halfway(a: Centred, b: Centred) -> Centred {
    // Between antipodes, this great circle does not cross the edge of the map.
    sphere::halfway(a, b).unwrap_or([a[0].midpoint(b[0]), 0.0])
}

/// The arc between two places, in two pieces if it crosses the meridian opposite the central one.
pub(super) fn pieces(mut a: Centred, mut b: Centred) -> impl Iterator<Item = [Centred; 2]> {
    // An arc reaches a pole along the meridian of its other end.
    if a[1].abs() >= 90.0 {
        a[0] = b[0];
    } else if b[1].abs() >= 90.0 {
        b[0] = a[0];
    }
    if !sphere::crosses_antimeridian(a[0], b[0]) {
        return [[a, b], [a, b]].into_iter().take(1);
    }
    let [_, latitude] = sphere::cut([a, b], |place| place[0], halfway);
    let edge = 180f64.copysign(a[0]);
    [[a, [edge, latitude]], [[-edge, latitude], b]].into_iter().take(2)
}

/// The least and the greatest value on each axis; zeros if there are no positions.
pub(super) fn bounds<const N: usize>(
    sets: &[&[Position]],
    map: impl Fn(Position) -> [f64; N] + Sync,
) -> [[f64; N]; 2] {
    let each = sets.par_iter().flat_map(|set| set.par_iter()).map(|&position| [map(position); 2]);
    each.reduce_with(|a, b| {
        [std::array::from_fn(|i| a[0][i].min(b[0][i])), std::array::from_fn(|i| a[1][i].max(b[1][i]))]
    })
    .unwrap_or([[0.0; N]; 2])
}

/// The angle in degrees from `centre` to the farthest position.
fn reach(sets: &[&[Position]], centre: Position) -> f64 {
    let centre = unit_vector(centre);
    let [_, [chord_squared]] = bounds(sets, |position| {
        let there = unit_vector(position);
        [(0..3).map(|axis| (there[axis] - centre[axis]).powi(2)).sum()]
    });
    2.0 * (chord_squared.sqrt() / 2.0).min(1.0).asin().to_degrees()
}

/// Greenwich, unless the data leaves a wide band of longitudes empty, which then goes to the map's edge.
fn world_meridian(sets: &[&[Position]]) -> f64 {
    const BANDS: usize = 36;
    let mut used = [false; BANDS];
    for &[longitude, _] in sets.iter().copied().flatten() {
        used[((wrapped(longitude) + 180.0) / 10.0) as usize % BANDS] = true;
    }
    let gap_from = |start: usize| (start..start + BANDS).take_while(|band| !used[band % BANDS]).count();
    let (gap, start) = (0..BANDS).map(|start| (gap_from(start), start)).max().unwrap_or_default();
    let holds_antimeridian = start == 0 || start + gap >= BANDS;
    if gap < 5 || holds_antimeridian { 0.0 } else { wrapped(10.0 * (start + gap / 2) as f64) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_proj() {
        // From gdaltransform, with +proj=eqearth +R=1 and +proj=laea +R=1 +lon_0=-100 +lat_0=40.
        let cases = [
            (Projection::EqualEarth { meridian: 0.0 }, [122.0, 47.0], [1.54925433132907, 0.893308324948093]),
            (Projection::centred_on([-100.0, 40.0]), [-60.0, 10.0], [0.688733616835027, -0.382871239803149]),
        ];
        for (projection, position, expected) in cases {
            let [x, y] = projection.project(position);
            assert!((x - expected[0]).hypot(y - expected[1]) < 1e-9, "{projection:?} gave {x} {y}");
        }
        let (azimuthal, position, projected) = cases[1];
        let back = azimuthal.unproject(projected).unwrap();
        assert!((back[0] - position[0]).hypot(back[1] - position[1]) < 1e-6);
    }

    #[test]
    fn suits_the_data() {
        let choice = |positions: &[Position]| Projection::suiting(&[positions]);
        let fiji = choice(&[[177.0, -17.0], [-177.0, -17.0]]);
        assert!(
            matches!(fiji, Projection::Azimuthal { meridian, .. } if (meridian.abs() - 180.0).abs() < 1e-6)
        );
        let antarctic = choice(&[[0.0, -70.0], [120.0, -66.0], [-120.0, -75.0]]);
        assert_eq!(antarctic, Projection::centred_on([0.0, -90.0]));
        let world = choice(&[[-120.0, 35.0], [-50.0, -20.0], [0.0, 50.0], [75.0, 20.0], [150.0, -33.0]]);
        assert_eq!(world, Projection::EqualEarth { meridian: 0.0 });
        let pacific = choice(&[
            [100.0, 0.0],
            [140.0, 35.0],
            [175.0, -40.0],
            [-158.0, 21.0],
            [-70.0, -33.0],
            [-60.0, 10.0],
        ]);
        assert!(matches!(pacific, Projection::EqualEarth { meridian } if meridian.abs() > 150.0));
    }
}
