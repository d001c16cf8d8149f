//! A place's envelope: the union of its path-hyperbolas, kept as one number for each sector.
//!
//! When a pair (u, b) comes up, every shorter pair has a t-path. So a path of length g from u to a place v
//! settles every b with `g + t|vb| <= t|ub|`. With d = |uv| and c = g / t, a point at distance r and at
//! angle φ from v is in that hyperbola when `1/r <= 2 (d cos φ - c) / (d² - c²)`.
//!
//! In each sector, all is thus settled beyond some radius. An envelope holds the inverse of that radius, since
//! the inverse is linear in the direction. A greater value settles more, and 0 settles nothing.

use super::sectors::SECTOR_LANES;
use crate::spanner::geometry::Point;

/// `EnvelopeScale::max_length` divided by a radius, as the high 16 bits of an `f32`. It is finite and never
/// negative, so these compare as integers.
pub(super) type InverseRadius = u16;

/// The number of an `f32`'s bits that an `InverseRadius` leaves out.
const DROPPED_BITS: u32 = 16;

/// The relative part of `EnvelopeScale::padding`: 36ε.
///
/// A settled pair (u, b) relies on (v, b) coming earlier in the greedy order, which is by rounded keys. In
/// the plane each key is off by 4ε, or 2ε in length, so lengths that differ by 4ε are in the right order. On
/// the sphere the worst case is at 162°, where a chord grows only 0.22 times as fast as its angle. Each chord
/// is off by 2.5ε from its key and by 2.5ε from the length of its own end's vector, so angles must differ by
/// 10ε / 0.22 = 46ε. There `max_length` is at least two chords, or 1.4 angles, which makes the padding 50ε of
/// the angle.
const RELATIVE_PADDING: f64 = 4e-15;

#[inline(always)]
pub(super) fn decode(inverse_radius: InverseRadius) -> f64 {
    f64::from(f32::from_bits(u32::from(inverse_radius) << DROPPED_BITS))
}

/// Rounds toward zero, which settles less, never more. The value must not be a NaN.
#[inline(always)]
pub(super) fn encode(value: f32) -> InverseRadius {
    ((value.to_bits() as i32) >> DROPPED_BITS).max(0) as InverseRadius
}

/// The least value in an envelope, which holds in every direction.
#[inline(always)]
pub(super) fn minimum(envelope: &[InverseRadius]) -> InverseRadius {
    let least = |group: &[u16; SECTOR_LANES]| group.iter().fold(u16::MAX, |least, &value| least.min(value));
    envelope.as_chunks::<SECTOR_LANES>().0.iter().map(least).fold(u16::MAX, u16::min)
}

/// The range of lengths for which envelopes hold.
///
/// The methods take a key for a squared distance. It is never more than that, so it can only settle less.
/// Their own rounding, a few ε, is far within the `SAFETY` that `hyperbolas.rs` takes off every value.
#[derive(Clone, Copy)]
pub(super) struct EnvelopeScale {
    /// The longest pair that they may settle.
    pub(super) max_length: f64,
    /// What is added to each path's c. Then |vb| <= |ub| - padding, so (v, b) comes before (u, b) in the
    /// greedy order even if v is so near to u that rounding cannot tell the two lengths apart.
    pub(super) padding: f64,
}

impl EnvelopeScale {
    pub(super) fn new<P: Point>(max_length: f64) -> Self {
        // At the smallest scale it matters that both ends of a path may lie off the sphere: that adds to
        // their keys, but not to their distance on the local map.
        Self { max_length, padding: RELATIVE_PADDING * max_length + 2.0 * P::POSITION_ERROR }
    }

    /// Whether a sector with this value settles a pair with this key. If the product overflows, it is truly
    /// above the right side, which is finite.
    #[inline(always)]
    pub(super) fn settles(self, inverse_radius: InverseRadius, key: f64) -> bool {
        decode(inverse_radius).powi(2) * key >= self.max_length * self.max_length
    }

    /// The key from which on a sector with this value settles every pair; infinite for 0.
    #[inline(always)]
    pub(super) fn settled_from(self, inverse_radius: InverseRadius) -> f64 {
        (self.max_length / decode(inverse_radius)).powi(2)
    }

    /// The value that a sector needs to settle every pair with at least this key, rounded up. For a key of 0
    /// it is one above the bits of infinity, which no sector reaches.
    #[inline(always)]
    pub(super) fn needed(self, key: f64) -> InverseRadius {
        (((self.max_length / key.sqrt()) as f32).to_bits() >> DROPPED_BITS) as InverseRadius + 1
    }
}
