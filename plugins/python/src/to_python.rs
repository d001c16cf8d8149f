//! Hands results to Python under the names that `_arrays.py` defines. NumPy takes over each vector without a copy.

use geospanner::embedded::{CellValues, Cells, Features, Outcome, Pairs};
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

pub(crate) fn outcome(py: Python<'_>, outcome: Outcome) -> PyResult<Bound<'_, PyDict>> {
    let Outcome { summary, message, passes, layers, pairs } = outcome;
    let pairs = pairs.map(|Pairs { ends, lengths, mst }| {
        (ends.into_flattened().into_pyarray(py), lengths.into_pyarray(py), mst.into_pyarray(py))
    });
    let result = PyDict::new(py);
    result.set_item("summary", summary)?;
    result.set_item("message", message)?;
    result.set_item("passes", passes)?;
    result.set_item("pairs", pairs)?;
    let layers = layers.into_iter().map(|(name, layer)| Ok((name, lines(py, layer)?)));
    result.set_item("layers", layers.collect::<PyResult<Vec<_>>>()?)?;
    Ok(result)
}

fn lines(py: Python<'_>, features: Features) -> PyResult<Bound<'_, PyDict>> {
    let Features { crs, len, vertices, parts, fields, .. } = features;
    let fields = fields.into_iter().map(|(name, it)| Ok((name, cells(py, it)?)));
    let result = PyDict::new(py);
    result.set_item("crs", crs)?;
    result.set_item("feature_count", len)?;
    result.set_item("coordinates", vertices.into_flattened().into_pyarray(py))?;
    result.set_item("owners", PyArray1::from_iter(py, parts.iter().map(|part| part.feature)))?;
    result.set_item("sizes", PyArray1::from_iter(py, parts.iter().map(|part| part.len)))?;
    result.set_item("kinds", PyArray1::from_iter(py, parts.iter().map(|part| part.kind)))?;
    result.set_item("fields", fields.collect::<PyResult<Vec<_>>>()?)?;
    Ok(result)
}

fn cells(py: Python<'_>, Cells { values, nulls }: Cells) -> PyResult<Bound<'_, PyAny>> {
    let nulls = nulls.into_pyarray(py);
    match values {
        CellValues::Boolean(values) => (values.into_pyarray(py), nulls).into_bound_py_any(py),
        CellValues::Integer(values) => (values.into_pyarray(py), nulls).into_bound_py_any(py),
        CellValues::Real(values) => (values.into_pyarray(py), nulls).into_bound_py_any(py),
        CellValues::Text(indices, texts, _) => (indices.into_pyarray(py), nulls, texts).into_bound_py_any(py),
        CellValues::Binary(values) => {
            let indices = PyArray1::from_iter(py, 0..values.len() as i64);
            let values = Vec::from_iter(values.iter().map(|bytes| PyBytes::new(py, bytes)));
            (indices, nulls, values).into_bound_py_any(py)
        }
    }
}
