//! Path-hyperbolas, and a point's envelope: the union of its hyperbolas, kept as one number a sector.
//!
//! When a pair (u, b) comes up, every shorter pair has a t-path. So a path of length g from u to a place v
//! settles every b with `g + t|vb| <= t|ub|`. With d = |uv| and c = g / t, a point at distance r and at
//! angle φ from v is in that hyperbola when `1/r <= 2 (d cos φ - c) / (d² - c²)`.
//!
//! For each sector, an envelope holds the greatest inverse distance up to which all is settled: its
//! *closeness*, as the upper 16 bits of an `f32`. These compare as integers.

use std::f64::consts::TAU;

use super::kernel::{Borders, LANES};
use super::tuning::SECTORS_PER_HYPERBOLA;
use crate::spanner::geometry::Point;

/// The sectors around a point, all of nearly the same angle.
pub(super) struct Sectors {
    pub(super) borders: Vec<Borders>,
}

/// The angle of a vector in turns, from 0 to 1. Rough, but quick, and it never falls as the angle grows.
#[inline(always)]
fn turns([x, y]: [f64; 2]) -> f64 {
    let slope = (y.abs() - x.abs()) / (y.abs() + x.abs());
    let in_quadrant = 0.125 + slope * (0.15625 - 0.03125 * slope * slope);
    let in_half = 0.25 - (0.25 - in_quadrant).copysign(x);
    0.5 - (0.5 - in_half).copysign(y)
}

impl Sectors {
    /// Enough sectors that the hyperbola of an edge spans several.
    pub(super) fn for_stretch(stretch: f64) -> Self {
        let opening = 2.0 * (1.0 / stretch).acos();
        let count = ((SECTORS_PER_HYPERBOLA * TAU / opening).min(256.0) as usize).next_multiple_of(LANES);
        let border = |index: usize| {
            let (mut below, mut above) = (0.0, TAU);
            for _ in 0..40 {
                let angle: f64 = (below + above) / 2.0;
                let is_below = turns([angle.cos(), angle.sin()]) * (count as f64) < index as f64;
                (below, above) = if is_below { (angle, above) } else { (below, angle) };
            }
            [below.cos() as f32, below.sin() as f32]
        };
        let all: Vec<_> = (0..=count).map(border).collect();
        let group = |first: usize| -> Borders {
            [(0, 0), (0, 1), (1, 0), (1, 1)]
                .map(|(next, axis)| std::array::from_fn(|at| all[first + at + next][axis]))
        };
        Self { borders: (0..count).step_by(LANES).map(group).collect() }
    }

    pub(super) fn count(&self) -> usize {
        self.borders.len() * LANES
    }

    /// The sector that holds a direction.
    #[inline(always)]
    pub(super) fn of(&self, direction: [f64; 2]) -> usize {
        ((turns(direction) * self.count() as f64) as u32 as usize).min(self.count() - 1)
    }

    #[inline(always)]
    pub(super) fn opposite(&self, sector: usize) -> usize {
        let half = self.count() / 2;
        std::hint::select_unpredictable(sector < half, sector + half, sector.wrapping_sub(half))
    }

    /// The direction of the border where a sector ends.
    #[inline(always)]
    pub(super) fn direction(&self, sector: usize) -> [f32; 2] {
        [2, 3].map(|part| self.borders[sector / LANES][part][sector % LANES])
    }
}

/// The number that a closeness stands for.
#[inline(always)]
pub(super) fn expand(closeness: u16) -> f64 {
    f64::from(f32::from_bits(u32::from(closeness) << 16))
}

/// The range of lengths that envelopes speak of.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The longest pair that they may settle, and the unit that closeness is measured in.
    pub(super) horizon: f64,
    /// What a path is lengthened by, so that the rest of a trip is shorter than the whole even after
    /// rounding: only then does its pair come first in the greedy order.
    pub(super) pad: f64,
}

impl Scale {
    pub(super) fn new<P: Point>(horizon: f64) -> Self {
        Self { horizon, pad: 4e-15 * horizon + 2.0 * P::ROUGHNESS }
    }

    /// Whether a closeness settles a pair with this key.
    #[inline(always)]
    pub(super) fn settles(self, closeness: u16, key: f64) -> bool {
        expand(closeness).powi(2) * key >= self.horizon * self.horizon
    }

    /// A key from which on a closeness settles every pair.
    #[inline(always)]
    pub(super) fn settled_from(self, closeness: u16) -> f64 {
        (self.horizon / expand(closeness)).powi(2)
    }

    /// The closeness that a sector needs to settle every pair with at least this key.
    #[inline(always)]
    pub(super) fn needed(self, key: f64) -> u16 {
        (((self.horizon / key.sqrt()) as f32).to_bits() >> 16) as u16 + 1
    }
}
