//! Copies the inputs that `_arrays.py` defines. Every array is flat and contiguous.

use geospanner::embedded::{CellArray, CellValues, Cells, Features, InMemory, Part, TextKind};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub(crate) fn input(object: &Bound<'_, PyAny>) -> PyResult<InMemory> {
    Ok(if object.hasattr("transform")? {
        InMemory::Raster(raster(object)?)
    } else {
        InMemory::Features(features(object)?)
    })
}

pub(crate) fn pairs(coordinates: &PyReadonlyArray1<'_, f64>) -> PyResult<Vec<[f64; 2]>> {
    Ok(coordinates.as_slice()?.as_chunks().0.to_vec())
}

fn raster(object: &Bound<'_, PyAny>) -> PyResult<CellArray> {
    // A large raster takes seconds to copy, in which Ctrl-C must be noticed.
    const CELLS_AT_ONCE: usize = 1 << 22;
    let given: PyReadonlyArray1<'_, f64> = object.getattr("values")?.extract()?;
    let mut values = Vec::with_capacity(given.as_slice()?.len());
    for cells in given.as_slice()?.chunks(CELLS_AT_ONCE) {
        object.py().check_signals()?;
        values.extend_from_slice(cells);
    }
    Ok(CellArray {
        values,
        columns: object.getattr("columns")?.extract()?,
        transform: object.getattr("transform")?.extract()?,
        crs: object.getattr("crs")?.extract()?,
    })
}

fn features(object: &Bound<'_, PyAny>) -> PyResult<Features> {
    let owners: Vec<u32> = array(&object.getattr("owners")?)?;
    let (sizes, kinds) = (array(&object.getattr("sizes")?)?, array(&object.getattr("kinds")?)?);
    let parts = owners.into_iter().zip(sizes).zip(kinds);
    let ids = object.getattr("ids")?;
    Ok(Features {
        crs: object.getattr("crs")?.extract()?,
        is_meant_as_plane: object.getattr("is_meant_as_plane")?.extract()?,
        len: object.getattr("feature_count")?.extract()?,
        vertices: pairs(&object.getattr("coordinates")?.extract()?)?,
        parts: parts.map(|((feature, len), kind)| Part { feature, len, kind }).collect(),
        ids: (!ids.is_none()).then(|| cells(&ids)).transpose()?,
        fields: columns(&object.getattr("fields")?)?,
    })
}

pub(crate) fn columns(object: &Bound<'_, PyAny>) -> PyResult<Vec<(String, Cells)>> {
    let fields: Vec<(String, Bound<'_, PyAny>)> = object.extract()?;
    fields.into_iter().map(|(name, it)| Ok((name, cells(&it)?))).collect()
}

fn cells(object: &Bound<'_, PyAny>) -> PyResult<Cells> {
    let (values, texts) = (object.getattr("values")?, object.getattr("texts")?);
    let text = |kind| PyResult::Ok(CellValues::Text(array(&values)?, texts.extract()?, kind));
    let values = match object.getattr("kind")?.extract::<String>()?.as_str() {
        "date" => text(TextKind::Date)?,
        "datetime" => text(TextKind::DateTime)?,
        "json" => text(TextKind::Json)?,
        "binary" => {
            let distinct: Vec<Bound<'_, PyBytes>> = texts.extract()?;
            let bytes =
                |index: i64| distinct.get(index as usize).map_or_else(Vec::new, |it| it.as_bytes().to_vec());
            CellValues::Binary(array(&values)?.into_iter().map(bytes).collect())
        }
        _ if !texts.is_none() => text(TextKind::Plain)?,
        _ => array(&values)
            .map(CellValues::Boolean)
            .or_else(|_| array(&values).map(CellValues::Integer))
            .or_else(|_| array(&values).map(CellValues::Real))?,
    };
    Ok(Cells { values, nulls: array(&object.getattr("nulls")?)? })
}

fn array<T: Element + Copy>(object: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(object.extract::<PyReadonlyArray1<'_, T>>()?.as_slice()?.to_vec())
}
