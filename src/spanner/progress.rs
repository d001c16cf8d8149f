//! Progress reports and cancellation.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::error::Error;

/// The share of a job that goes to reading its input into an `Instance`.
pub(super) const PREPARATION: f64 = 0.05;
const NEARLY_DONE: f64 = 0.99;

/// How far a job has come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    fraction: f64,
}

impl Progress {
    /// An estimate of the share of the work that is done. It never falls, and ends at 1.
    pub fn fraction(self) -> f64 {
        self.fraction
    }
}

type Listener<'a> = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a;

/// The caller's progress callback, if there is one.
#[derive(Clone, Default)]
pub(super) struct Callback<'a>(Option<Arc<Listener<'a>>>);

impl<'a> Callback<'a> {
    pub(super) fn new(listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self(Some(Arc::new(listener)))
    }

    pub(super) fn monitor(&self) -> Monitor<'_> {
        Monitor { listener: self.0.as_deref(), done: Mutex::new(0.0), cancelled: AtomicBool::new(false) }
    }
}

impl fmt::Debug for Callback<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}

/// The progress of one job, shared by its threads.
pub(super) struct Monitor<'a> {
    listener: Option<&'a Listener<'a>>,
    done: Mutex<f64>,
    cancelled: AtomicBool,
}

impl Monitor<'_> {
    /// Records that a further share of the whole job is done. Shares are estimates, so only `finish` gives 1.
    pub(super) fn advance(&self, share: f64) -> Result<(), Error> {
        self.report(|done| (done + share).min(NEARLY_DONE))
    }

    /// Gives the caller a chance to cancel.
    pub(super) fn poll(&self) -> Result<(), Error> {
        self.advance(0.0)
    }

    /// Runs a part of the job, which makes this share of its progress, with a monitor of its own.
    pub(super) fn part<T>(
        &self,
        share: f64,
        work: impl FnOnce(&Monitor<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = 1.0 - self.remaining();
        let reach =
            move |fraction: f64| self.report(|done| done.max((start + share * fraction).min(NEARLY_DONE)));
        let forward = |progress: Progress| match reach(progress.fraction) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        let listener = self.listener.map(|_| &forward as &Listener<'_>);
        let result = work(&Monitor { listener, done: Mutex::new(0.0), cancelled: AtomicBool::new(false) })?;
        reach(1.0).map(|()| result)
    }

    /// The share of the job that is not yet done.
    pub(super) fn remaining(&self) -> f64 {
        1.0 - *self.done.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn finish(&self) -> Result<(), Error> {
        self.report(|_| 1.0)
    }

    fn report(&self, update: impl FnOnce(f64) -> f64) -> Result<(), Error> {
        let Some(listener) = self.listener else { return Ok(()) };
        // The lock is held over the call, so that the listener sees the fractions in order.
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = update(*done);
        if self.cancelled.load(Relaxed) || listener(Progress { fraction: *done }).is_break() {
            self.cancelled.store(true, Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }
}
