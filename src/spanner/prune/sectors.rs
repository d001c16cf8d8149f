//! The sectors into which the directions around a point are divided.

use std::f64::consts::TAU;

use super::tuning::SECTORS_PER_HYPERBOLA;

/// The number of sectors that are updated at once. Sector counts are multiples of it.
pub(super) const SECTOR_LANES: usize = 32;
const MAX_SECTORS: f64 = 256.0;
/// Finds a border to 2π / 2⁴⁰ = 6e-12 radians, far within the single precision in which it is kept.
const BISECTIONS: usize = 40;

/// The unit vectors along the two borders of `SECTOR_LANES` sectors, counter-clockwise.
pub(super) struct Borders {
    pub(super) start_cos: [f32; SECTOR_LANES],
    pub(super) start_sin: [f32; SECTOR_LANES],
    pub(super) end_cos: [f32; SECTOR_LANES],
    pub(super) end_sin: [f32; SECTOR_LANES],
}

/// The sectors around a point, all of nearly the same angle.
pub(super) struct Sectors {
    pub(super) borders: Vec<Borders>,
}

/// Roughly the angle of a vector, as a share of a full turn. It is quicker than `atan2`, and never falls as
/// the angle grows. Its error does no harm, because the borders are placed by this same function.
#[inline(always)]
fn pseudo_angle([x, y]: [f64; 2]) -> f64 {
    // The tangent of the angle from the quadrant's diagonal, from -1 to 1. The cubic is close to atan / 2π,
    // and is exactly ∓1/8 at the two axes.
    let slope = (y.abs() - x.abs()) / (y.abs() + x.abs());
    let in_quadrant = 0.125 + slope * (0.15625 - 0.03125 * slope * slope);
    let in_half = 0.25 - (0.25 - in_quadrant).copysign(x);
    0.5 - (0.5 - in_half).copysign(y)
}

impl Sectors {
    /// Enough sectors that the hyperbola of an edge spans several.
    pub(super) fn for_stretch(stretch: f64) -> Self {
        // The angle between that hyperbola's asymptotes.
        let opening = 2.0 * (1.0 / stretch).acos();
        let wanted = (SECTORS_PER_HYPERBOLA * TAU / opening).min(MAX_SECTORS);
        let count = (wanted as usize).next_multiple_of(SECTOR_LANES);
        let border = |index: usize| {
            let (mut below, mut above) = (0.0, TAU);
            for _ in 0..BISECTIONS {
                let angle: f64 = (below + above) / 2.0;
                let is_below = pseudo_angle([angle.cos(), angle.sin()]) * (count as f64) < index as f64;
                (below, above) = if is_below { (angle, above) } else { (below, angle) };
            }
            (below.cos() as f32, below.sin() as f32)
        };
        let (cos, sin): (Vec<f32>, Vec<f32>) = (0..=count).map(border).unzip();
        let lanes = |values: &[f32]| std::array::from_fn(|lane| values[lane]);
        let group = |first: usize| Borders {
            start_cos: lanes(&cos[first..]),
            start_sin: lanes(&sin[first..]),
            end_cos: lanes(&cos[first + 1..]),
            end_sin: lanes(&sin[first + 1..]),
        };
        Self { borders: (0..count).step_by(SECTOR_LANES).map(group).collect() }
    }

    pub(super) fn count(&self) -> usize {
        self.borders.len() * SECTOR_LANES
    }

    /// The sector that holds a direction.
    ///
    /// The zero vector has a NaN for its angle, which `as` turns into sector 0 on every processor. Between
    /// distinct points it is the bearing of an antipode, which lies in every sector, or of a point that is
    /// nearer than `EnvelopeScale::padding`, which no sector settles.
    #[inline(always)]
    pub(super) fn of(&self, direction: [f64; 2]) -> usize {
        ((pseudo_angle(direction) * self.count() as f64) as u32 as usize).min(self.count() - 1)
    }

    #[inline(always)]
    pub(super) fn opposite(&self, sector: usize) -> usize {
        let half = self.count() / 2;
        std::hint::select_unpredictable(sector < half, sector + half, sector.wrapping_sub(half))
    }

    /// The unit vector along the border where a sector ends.
    #[inline(always)]
    pub(super) fn end_direction(&self, sector: usize) -> [f32; 2] {
        let (borders, lane) = (&self.borders[sector / SECTOR_LANES], sector % SECTOR_LANES);
        [borders.end_cos[lane], borders.end_sin[lane]]
    }
}
