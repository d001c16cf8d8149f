//! Hashes that are the same on every machine, for choices that must look random and yet be repeatable.

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Multiplies by an odd constant and folds the high bits down, twice.
#[inline]
pub(super) fn mix(bits: u64) -> u64 {
    let once = |bits: u64| {
        let product = (bits ^ bits >> 32).wrapping_mul(GOLDEN_RATIO);
        product ^ product >> 29
    };
    once(once(bits))
}

pub(super) fn of_coordinates(coordinates: [f64; 2]) -> u64 {
    coordinates.into_iter().fold(GOLDEN_RATIO, |hash, coordinate| mix(hash ^ coordinate.to_bits()))
}

/// A number of at least 0 and below 1.
#[inline]
pub(super) fn fraction(seed: u64) -> f64 {
    (mix(seed ^ GOLDEN_RATIO) >> 11) as f64 / (1u64 << 53) as f64
}
