//! The files that GDAL and QGIS write beside a table: a .prj for its CRS, and a .csvt for its types.

use super::cells::Declared;
use super::split;
use crate::failure::{Failure, Result, Warnings};
use crate::formats::encoding;
use crate::formats::source::Sidecar;

fn text(extension: &str, bytes: Vec<u8>) -> Result<Option<String>> {
    let text = encoding::decode_file(bytes, None, &mut Warnings::default()).map_err(|_| {
        Failure::new(format!("its .{extension} file is not text")).cure("mend or remove that file")
    })?;
    Ok(Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
}

/// The text of the .prj, unless that belongs to a shapefile of the same name.
pub(super) fn projection(sidecar: Sidecar) -> Result<Option<String>> {
    let Some(bytes) = sidecar("prj")? else { return Ok(None) };
    if sidecar("shx")?.is_some() || sidecar("shp")?.is_some() { Ok(None) } else { text("prj", bytes) }
}

/// The type that the .csvt gives each column.
pub(super) fn types(
    sidecar: Sidecar,
    width: usize,
    warnings: &mut Warnings,
) -> Result<Vec<Option<Declared>>> {
    let undeclared = vec![None; width];
    let Some(text) = sidecar("csvt")?.map(|bytes| text("csvt", bytes)).transpose()?.flatten() else {
        return Ok(undeclared);
    };
    let separator = [b',', b';', b'\t'].into_iter().find(|byte| text.as_bytes().contains(byte));
    let cells = split::first_row(&text, separator.unwrap_or(b','));
    if cells.len() != width {
        let count = cells.len();
        warnings
            .push(format_args!("its .csvt file is not used, as it has {count} types for {width} columns"));
        return Ok(undeclared);
    }
    let declared = |cell: &split::RawCell| {
        let name = cell.text().trim().to_ascii_lowercase();
        match name.split('(').next().unwrap_or_default().trim() {
            "integer" if name.contains("boolean") => Some(Declared::Boolean),
            "integer" | "integer64" => Some(Declared::Integer),
            "real" => Some(Declared::Real),
            "string" => Some(Declared::Text),
            _ => None,
        }
    };
    Ok(cells.iter().map(declared).collect())
}
