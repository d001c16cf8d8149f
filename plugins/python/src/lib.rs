//! The binding under the Python package. It moves arrays and runs a command; all else is in Python or in the library.

mod from_python;
mod to_python;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;

use geospanner::embedded::{self, Call};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::create_exception!(
    _native,
    Refusal,
    pyo3::exceptions::PyException,
    "A failure, in the command line's terms."
);

/// Runs a command. The arguments are those of `Call` and of `Callbacks`.
#[pyfunction]
fn run<'py>(
    words: Vec<OsString>,
    inputs: Vec<(String, Bound<'py, PyAny>)>,
    wanted: Vec<String>,
    bare_points: Option<PyReadonlyArray1<'py, f64>>,
    columns: Py<PyAny>,
    on_warning: Bound<'py, PyAny>,
    on_progress: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = on_warning.py();
    // Everything is copied, as other Python threads may change the arrays during the run.
    let inputs = inputs.into_iter().map(|(name, input)| Ok((name, from_python::input(&input)?)));
    let bare_points = bare_points.as_ref().map(from_python::pairs).transpose()?;
    let call = Call { words, inputs: inputs.collect::<PyResult<_>>()?, wanted, bare_points };
    let outcome =
        watch::run(py, call, &watch::Callbacks { columns, on_warning: on_warning.unbind(), on_progress })?;
    to_python::outcome(py, outcome.map_err(Refusal::new_err)?)
}

/// Describes the options of each command, as JSON.
#[pyfunction]
fn options() -> String {
    embedded::options()
}

/// Runs the command line, and gives its exit status. `launcher` is the script that has started Python.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, launcher: PathBuf) -> u8 {
    py.detach(|| embedded::run_from_launcher(arguments, launcher))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Refusal", module.py().get_type::<Refusal>())?;
    module.add_function(wrap_pyfunction!(options, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
