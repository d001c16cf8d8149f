//! Copies the inputs that `_arrays.py` defines. Every array is flat and contiguous.

use geospanner::embedded::{CellArray, CellValues, Cells, Features, InMemory, Part};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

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
    Ok(CellArray {
        values: array(&object.getattr("values")?)?,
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
    let fields: Vec<(String, Bound<'_, PyAny>)> = object.getattr("fields")?.extract()?;
    Ok(Features {
        crs: object.getattr("crs")?.extract()?,
        is_meant_as_plane: object.getattr("is_meant_as_plane")?.extract()?,
        len: object.getattr("feature_count")?.extract()?,
        vertices: pairs(&object.getattr("coordinates")?.extract()?)?,
        parts: parts.map(|((feature, len), kind)| Part { feature, len, kind }).collect(),
        ids: (!ids.is_none()).then(|| cells(&ids)).transpose()?,
        fields: fields.into_iter().map(|(name, it)| Ok((name, cells(&it)?))).collect::<PyResult<_>>()?,
    })
}

fn cells(object: &Bound<'_, PyAny>) -> PyResult<Cells> {
    let values = object.getattr("values")?;
    let values = match object.getattr("texts")?.extract()? {
        Some(texts) => CellValues::Text(array(&values)?, texts),
        None => array(&values)
            .map(CellValues::Boolean)
            .or_else(|_| array(&values).map(CellValues::Integer))
            .or_else(|_| array(&values).map(CellValues::Real))?,
    };
    Ok(Cells { values, nulls: array(&object.getattr("nulls")?)? })
}

fn array<T: Element + Copy>(object: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(object.extract::<PyReadonlyArray1<'_, T>>()?.as_slice()?.to_vec())
}
