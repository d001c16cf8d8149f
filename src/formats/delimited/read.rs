//! From the text of a table to a layer.

use rayon::prelude::*;

use super::plan::{Located, Plan};
use super::table::Table;
use super::{detect, plain, sidecars};
use crate::failure::Result;
use crate::formats::request::Request;
use crate::formats::shapes::Shapes;
use crate::formats::source::Sidecar;
use crate::layer::{Column, Layer};

pub(in crate::formats) fn read(text: &str, sidecar: Sidecar, request: &mut Request) -> Result<Layer> {
    if request.options.is_table {
        return plain::read_plain_text(text, request);
    }
    // Bare text has no header, so a layer without points is an empty file.
    if text.trim_start().is_empty() {
        let geometry = Shapes::new(request.shape).into_geometry(request)?;
        return Ok(Layer { name: request.name.clone(), crs: None, geometry, ids: None, fields: Vec::new() });
    }
    let layout = detect::layout(text, request)?;
    let plan = Plan::new(&layout, request)?;
    let table = Table::read(text, &layout, &plan.kept(), request)?;
    let Located { layer, fields, decimal_mark } = plan.locate(&table, sidecar, request)?;
    let types = sidecars::types(sidecar, fields.len(), &mut request.warnings)?;
    let fields = (table.columns.into_par_iter().zip(fields).zip(types))
        .filter_map(|((cells, name), declared)| {
            let (name, declared) = (name?, declared.and_then(|declared| cells.as_declared(declared)));
            Some(Column { name, values: declared.unwrap_or_else(|| cells.typed(decimal_mark)) })
        })
        .collect();
    Ok(Layer { fields, ..layer })
}
