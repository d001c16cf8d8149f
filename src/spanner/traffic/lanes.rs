//! Values for several sources side by side, and arithmetic that the compiler turns into vector instructions.

use std::ops::{Deref, DerefMut};

pub(super) const LANES: usize = 8;

/// A value for each source.
pub(super) type Lanes<T> = [T; LANES];

/// The same for numbers of 8 bytes, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row<T>(pub(super) Lanes<T>);

impl<T> Deref for Row<T> {
    type Target = Lanes<T>;

    #[inline(always)]
    fn deref(&self) -> &Lanes<T> {
        &self.0
    }
}

impl<T> DerefMut for Row<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Lanes<T> {
        &mut self.0
    }
}

#[inline(always)]
pub(super) fn is_uniform<T: PartialEq>(lanes: &Lanes<T>) -> bool {
    lanes.iter().fold(true, |all, value| all & (*value == lanes[0]))
}

/// Keeps the compiler from using vectors across the turns of a loop over positions. It then uses them across the
/// lanes, which needs no shuffling and is much faster.
#[inline(always)]
pub(super) fn one_position_at_a_time() {
    std::hint::black_box(());
}

/// Joins one half of the lanes to the other until one is left, which vector instructions do quickly.
#[inline(always)]
pub(super) fn join_lanes(mut lanes: Lanes<f64>, join: impl Fn(f64, f64) -> f64) -> f64 {
    let mut half = LANES / 2;
    while half > 0 {
        (0..half).for_each(|lane| lanes[lane] = join(lanes[lane], lanes[lane + half]));
        half /= 2;
    }
    lanes[0]
}

/// A distance as a real number. Only the conversion without a sign has vector instructions in AVX2.
#[inline(always)]
pub(super) fn real(distance: i64) -> f64 {
    distance as u64 as f64
}

/// Like `f64::max`, in one instruction. Only the first number may be NaN.
#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn plus(a: f64, b: f64) -> f64 {
    a + b
}

/// Joins each of some values to its total.
pub(super) fn join_into(totals: &mut [f64], values: &[f64], join: impl Fn(f64, f64) -> f64) {
    totals.iter_mut().zip(values).for_each(|(total, &value)| *total = join(*total, value));
}
