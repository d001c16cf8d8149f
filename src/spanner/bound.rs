//! How long a trip may be.

use super::error::Error;
use super::rounding::{SLACK, with_slack};

/// A trip may be `stretch` times its distance, plus the `allowance`. A path within that is a *t-path*.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bound {
    /// If it is infinite, any path will do.
    pub(super) stretch: f64,
    pub(super) allowance: f64,
}

impl Bound {
    pub(super) fn validate(self) -> Result<(), Error> {
        if self.stretch.is_nan() || self.stretch <= 1.0 {
            return Err(Error::InvalidStretch { stretch: self.stretch });
        }
        Self::validate_allowance(self.allowance)
    }

    pub(super) fn validate_allowance(allowance: f64) -> Result<(), Error> {
        if allowance.is_finite() && allowance >= 0.0 {
            Ok(())
        } else {
            Err(Error::InvalidAllowance { allowance })
        }
    }

    /// The bound that paths are held to, with room for rounding. It is finite.
    pub(super) fn with_slack(self) -> Self {
        Self {
            stretch: with_slack(self.stretch),
            allowance: (self.allowance * (1.0 + SLACK)).min(MAX_ALLOWANCE),
        }
    }

    /// The longest t-path for a distance, by a bound that already has its slack.
    #[inline(always)]
    pub(super) fn limit(self, distance: f64) -> f64 {
        self.stretch * distance + self.allowance
    }

    /// The longest t-path for a distance, by the caller's bound.
    pub(super) fn longest_trip(self, distance: f64) -> f64 {
        if self.stretch == f64::INFINITY { f64::MAX } else { self.with_slack().limit(distance) }
    }
}

/// More than any path, and small enough for sums with it to stay finite.
const MAX_ALLOWANCE: f64 = 1e250;
