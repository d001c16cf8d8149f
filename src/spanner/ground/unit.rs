//! Costs as whole numbers.
//!
//! Each step is rounded once, to a whole number of a small unit. Sums are then exact, so they do not depend on
//! their order, and no test on a ground needs a margin.

use crate::spanner::bound::Bound;
use crate::spanner::error::Error;

/// All steps together cost less than two to this power, so that no sum of two paths overflows.
const TOTAL_BITS: i32 = 62;
/// The cheapest tenth of the steps may be as small as they like. The rest must be at least two to this power.
const MIN_STEP_BITS: i32 = 12;
/// No unit is smaller than one over two to this power.
const MAX_EXPONENT: i32 = 1000;
/// The bits of an `f64` below its exponent.
const FRACTION_BITS: u32 = 52;
const EXPONENTS: usize = 1 << 11;
/// A number whose exponent has the bits e is below two to the power of e less this.
const BIAS: i32 = 1022;

/// How many steps have a cost of each binary exponent. Unlike a sum, that does not depend on their order.
#[derive(Clone)]
pub(in crate::spanner) struct Magnitudes {
    all: Vec<u64>,
    /// Without links and connections, which can be of any size.
    ordinary: Vec<u64>,
}

impl Default for Magnitudes {
    fn default() -> Self {
        Self { all: vec![0; EXPONENTS], ordinary: vec![0; EXPONENTS] }
    }
}

impl Magnitudes {
    #[inline]
    pub(super) fn add(&mut self, cost: f64, is_ordinary: bool) {
        if cost > 0.0 {
            let exponent = (cost.to_bits() >> FRACTION_BITS) as usize;
            self.all[exponent] += 1;
            self.ordinary[exponent] += u64::from(is_ordinary);
        }
    }

    pub(in crate::spanner) fn merged(mut self, other: Self) -> Self {
        let ours = self.all.iter_mut().chain(&mut self.ordinary);
        ours.zip(other.all.iter().chain(&other.ordinary)).for_each(|(ours, theirs)| *ours += theirs);
        self
    }
}

/// A power of two, so that whole costs stay exact.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct Unit {
    per_cost: f64,
}

impl Unit {
    /// The smallest unit in which no path overflows.
    pub(in crate::spanner) fn new(Magnitudes { all, ordinary }: &Magnitudes) -> Result<Self, Error> {
        let Some(highest) = all.iter().rposition(|&count| count > 0) else {
            return Ok(Self { per_cost: 2f64.powi(MAX_EXPONENT) });
        };
        let total = all[..=highest].iter().fold(0.0, |sum, &count| sum / 2.0 + count as f64);
        let total_exponent = highest as i32 - BIAS + total.log2().ceil() as i32;
        let exponent = (TOTAL_BITS - total_exponent).min(MAX_EXPONENT);

        let (mut cheaper, count) = (0, ordinary.iter().sum::<u64>());
        let tenth = ordinary.iter().position(|steps| {
            cheaper += steps;
            10 * cheaper > count
        });
        let is_too_coarse = tenth.is_some_and(|tenth| tenth as i32 - BIAS + exponent <= MIN_STEP_BITS);
        if is_too_coarse || highest == EXPONENTS - 1 {
            return Err(Error::CostsTooUneven);
        }
        Ok(Self { per_cost: 2f64.powi(exponent) })
    }

    #[inline(always)]
    pub(in crate::spanner) fn round(self, cost: f64) -> u64 {
        // The conversion to a signed number is the faster one.
        (cost * self.per_cost + 0.5) as i64 as u64
    }

    /// A unit that is large enough for further steps of this total cost.
    pub(in crate::spanner) fn with_room_for(self, cost: f64) -> Result<Self, Error> {
        if !cost.is_finite() {
            return Err(Error::CostsTooUneven);
        }
        let room = 2f64.powi(TOTAL_BITS - 1 - cost.log2().ceil().max(-900.0) as i32);
        Ok(Self { per_cost: self.per_cost.min(room) })
    }

    pub(in crate::spanner) fn cost(self, units: u64) -> f64 {
        units as f64 / self.per_cost
    }
}

/// A [`Bound`] with its slack, in whole units. Where it gives `u64::MAX`, any path will do.
#[derive(Clone, Copy)]
pub(in crate::spanner) struct WholeBound {
    /// The stretch, as an exact fixed-point number.
    stretch: u128,
    allowance: u64,
}

impl WholeBound {
    pub(in crate::spanner) fn new(bound: Bound, unit: Unit) -> Self {
        let Bound { stretch, allowance } = bound.with_slack();
        // These conversions saturate.
        let allowance =
            if bound.stretch == f64::INFINITY { u64::MAX } else { (allowance * unit.per_cost) as u64 };
        Self { stretch: (stretch * (1u64 << FRACTION_BITS) as f64) as u128, allowance }
    }

    /// The stretch times a distance, rounded down.
    #[inline(always)]
    pub(super) fn times(self, distance: u64) -> u64 {
        (self.stretch.saturating_mul(distance.into()) >> FRACTION_BITS).try_into().unwrap_or(u64::MAX)
    }

    /// The most that a t-path may cost.
    pub(in crate::spanner) fn longest_trip(self, distance: u64) -> u64 {
        self.times(distance).saturating_add(self.allowance)
    }
}
