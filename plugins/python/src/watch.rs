//! Runs a call without the GIL, while the calling thread attends to Python.
//!
//! Python handles signals only on its main thread, and ties a warning to the stack of the thread that gives it. So
//! the work goes to another thread, which never touches Python, and sends its requests to the calling thread.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use geospanner::embedded::{self, Call, Cells, Listener, Outcome};
use pyo3::prelude::*;

use crate::from_python;

/// How often Ctrl-C is looked for, and progress is passed on.
const INTERVAL: Duration = Duration::from_millis(50);
/// How long a cancelled run gets to stop, before Python goes on without it.
const GRACE: Duration = Duration::from_millis(300);

/// The functions by which Python follows a run.
pub(crate) struct Callbacks {
    pub(crate) columns: Py<PyAny>,
    pub(crate) on_warning: Py<PyAny>,
    pub(crate) on_progress: Option<Py<PyAny>>,
}

enum Request {
    Warn(String),
    /// The arguments of [`Listener::columns`], and where to send its result.
    Columns((String, Option<Vec<String>>, Vec<String>), Sender<Vec<(String, Cells)>>),
}

#[derive(Default)]
struct Shared {
    /// The bits of the share of the run that is done.
    done: AtomicU64,
    is_cancelled: AtomicBool,
    is_committing: AtomicBool,
}

struct Worker {
    shared: Arc<Shared>,
    /// When this is dropped, the calling thread knows that the run is over. After a cancel it answers no request.
    requests: Sender<Request>,
}

impl Listener for Worker {
    fn warn(&self, message: String) {
        let _ = self.requests.send(Request::Warn(message));
    }

    fn advance(&self, fraction: f64) -> ControlFlow<()> {
        // Positive numbers have the order of their bits.
        self.shared.done.fetch_max(fraction.abs().min(1.0).to_bits(), SeqCst);
        if self.shared.is_cancelled.load(SeqCst) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn columns(&self, input: &str, named: Option<&[String]>, optional: &[&str]) -> Vec<(String, Cells)> {
        let (reply, answer) = mpsc::channel();
        let optional = optional.iter().map(|&name| name.to_owned()).collect();
        let _ = self
            .requests
            .send(Request::Columns((input.to_owned(), named.map(<[_]>::to_vec), optional), reply));
        answer.recv().unwrap_or_default()
    }

    fn begin_commit(&self) {
        self.shared.is_committing.store(true, SeqCst);
    }
}

/// An exception from a signal handler or from one of the callbacks cancels the run, and is raised again here.
pub(crate) fn run(py: Python<'_>, call: Call, callbacks: &Callbacks) -> PyResult<Result<Outcome, String>> {
    let (shared, (requests, received)) = (Arc::new(Shared::default()), mpsc::channel());
    let worker = Worker { shared: Arc::clone(&shared), requests };
    let worker = thread::Builder::new().spawn(move || embedded::run(call, &worker))?;
    py.detach(move || {
        loop {
            let request = match received.recv_timeout(INTERVAL) {
                Ok(request) => Some(request),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            Python::attach(|py| attend(py, request, callbacks, &shared))
                .inspect_err(|_| cancel(&shared, &received))?;
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn attend(py: Python<'_>, request: Option<Request>, callbacks: &Callbacks, shared: &Shared) -> PyResult<()> {
    py.check_signals()?;
    match (request, &callbacks.on_progress) {
        (Some(Request::Warn(message)), _) => drop(callbacks.on_warning.call1(py, (message,))?),
        (Some(Request::Columns(wanted, reply)), _) => {
            let _ = reply.send(from_python::columns(&callbacks.columns.bind(py).call1(wanted)?)?);
        }
        (None, Some(show)) => drop(show.call1(py, (f64::from_bits(shared.done.load(SeqCst)),))?),
        (None, None) => {}
    }
    Ok(())
}

/// Some steps, such as parsing or writing a large file, do not look for a cancel. A run that is in one is left to stop
/// by itself. It can change no file, because it sets `is_committing` before it reads `is_cancelled` for the last time.
fn cancel(shared: &Shared, received: &Receiver<Request>) {
    shared.is_cancelled.store(true, SeqCst);
    let started = Instant::now();
    while started.elapsed() < GRACE || shared.is_committing.load(SeqCst) {
        if matches!(received.recv_timeout(INTERVAL), Err(RecvTimeoutError::Disconnected)) {
            return;
        }
    }
    embedded::discard_unfinished_files();
}
