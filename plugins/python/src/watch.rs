//! Runs a call without the GIL, while the calling thread attends to Python.
//!
//! Python handles signals only on its main thread, and ties a warning to the stack of the thread that gives it. So
//! the work goes to another thread, which never touches Python.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use geospanner::embedded::{self, Call, Listener, Outcome};
use pyo3::prelude::*;

/// How often Ctrl-C is looked for, and progress is passed on.
const INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Shared {
    /// The bits of the share of the run that is done.
    done: AtomicU64,
    is_cancelled: AtomicBool,
}

struct Worker<'a> {
    shared: &'a Shared,
    /// Dropping it tells the calling thread that the run is over.
    warnings: Sender<String>,
}

impl Listener for Worker<'_> {
    fn warn(&self, message: String) {
        // After a cancel, nobody listens.
        let _ = self.warnings.send(message);
    }

    fn advance(&self, fraction: f64) -> ControlFlow<()> {
        // Positive numbers have the order of their bits.
        self.shared.done.fetch_max(fraction.abs().min(1.0).to_bits(), Relaxed);
        if self.shared.is_cancelled.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// An exception from a signal handler or from either function cancels the run, and is raised once that has stopped.
pub(crate) fn run(
    py: Python<'_>,
    call: Call,
    on_warning: &Py<PyAny>,
    on_progress: Option<&Py<PyAny>>,
) -> PyResult<Result<Outcome, String>> {
    let shared = &Shared::default();
    let attend = |warning: Option<String>| {
        Python::attach(|py| {
            py.check_signals()?;
            match (warning, on_progress) {
                (Some(message), _) => on_warning.call1(py, (message,)).map(drop),
                (None, Some(show)) => show.call1(py, (f64::from_bits(shared.done.load(Relaxed)),)).map(drop),
                (None, None) => Ok(()),
            }
        })
    };
    py.detach(|| {
        thread::scope(|scope| {
            let (warnings, received) = mpsc::channel();
            let work = move || embedded::run(call, &Worker { shared, warnings });
            let worker = thread::Builder::new().spawn_scoped(scope, work)?;
            loop {
                let warning = match received.recv_timeout(INTERVAL) {
                    Ok(message) => Some(message),
                    Err(RecvTimeoutError::Timeout) => None,
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                attend(warning).inspect_err(|_| shared.is_cancelled.store(true, Relaxed))?;
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
