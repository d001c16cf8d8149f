//! How a job tells its front end what is happening.

use std::ops::ControlFlow;

use crate::failure::{Failure, Result, Warning, Warnings};

/// Receives a job's warnings as they arise, so that a user need not wait for the end, and its progress.
pub(crate) trait Monitor: Sync {
    fn warn(&self, warning: Warning);

    /// The share of the engine's work that is done, from 0 to 1. `Break` cancels the job.
    fn advance(&self, fraction: f64) -> ControlFlow<()>;
}

impl dyn Monitor + '_ {
    /// Fails if the job has been cancelled.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.advance(0.0).is_break() { Err(Failure::new("cancelled")) } else { Ok(()) }
    }

    /// Runs a step and passes on its warnings, even if it fails: they may explain why.
    pub(crate) fn warned<T>(&self, step: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
        let mut warnings = Warnings::default();
        let result = step(&mut warnings);
        warnings.take().into_iter().for_each(|warning| self.warn(warning));
        result
    }
}

/// Drops the warnings of a step that only repeats an earlier one.
pub(super) struct Silent;

impl Monitor for Silent {
    fn warn(&self, _warning: Warning) {}

    fn advance(&self, _fraction: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
