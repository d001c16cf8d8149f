//! What a file says of its geometry: in GeoParquet's `geo` metadata, or else in Parquet's own geometry types.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::formats::request::quote;
use crate::layer::{CrsLabel, Layer, bounds};

pub(super) const KEY: &str = "geo";

pub(super) struct GeometryColumn {
    /// Among the fields at the top of the schema.
    pub(super) field: usize,
    /// `wkb`, or a type such as `point` for GeoArrow's lists of coordinates.
    pub(super) encoding: String,
    pub(super) crs: Option<CrsLabel>,
    /// The field of bounding boxes, which is an index and no attribute.
    pub(super) covering: Option<String>,
}

/// The primary geometry, if the file has one.
pub(super) fn read(file: &FileMetaData) -> Result<Option<GeometryColumn>> {
    let fields = file.schema().get_fields();
    let lookup = |key: &str| file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref();
    let Some(text) = lookup(KEY) else {
        return Ok(fields.iter().enumerate().find_map(|(field, kind)| {
            let crs = match kind.get_basic_info().logical_type_ref()? {
                LogicalType::Geometry(geometry) => &geometry.crs,
                LogicalType::Geography(geography) => &geography.crs,
                _ => return None,
            };
            let crs = crs.as_deref().filter(|crs| !crs.is_empty()).map_or(Some(CrsLabel::wgs84()), |crs| {
                let crs = crs.strip_prefix("projjson:").and_then(lookup).unwrap_or(crs);
                let text = || crs.replace("srid:", "EPSG:").into();
                label(&serde_json::from_str(crs).unwrap_or_else(|_| text())).filter(|_| crs != "srid:0")
            });
            Some(GeometryColumn { field, encoding: "wkb".to_owned(), crs, covering: None })
        }));
    };
    let faulty =
        |fault: &str| Failure::new(format!("its GeoParquet metadata {fault}")).cure("export it again");
    let geo: Value = serde_json::from_str(text).map_err(|_| faulty("is not JSON"))?;
    let name = geo["primary_column"].as_str().ok_or_else(|| faulty("names no primary column"))?;
    // A program that knows nothing of geometry may have dropped the column, and kept the metadata.
    let Some(field) = fields.iter().position(|field| field.name() == name) else { return Ok(None) };
    let column =
        geo["columns"].get(name).ok_or_else(|| faulty(&format!("does not describe {}", quote(name))))?;
    Ok(Some(GeometryColumn {
        field,
        encoding: column["encoding"].as_str().unwrap_or("WKB").to_ascii_lowercase(),
        // No `crs` means WGS 84, and a null one that there is none.
        crs: column.get("crs").map_or(Some(CrsLabel::wgs84()), label),
        covering: column["covering"]["bbox"]["xmin"][0].as_str().map(str::to_owned),
    }))
}

/// The CRS is PROJJSON, or WKT in files from before version 1.0. Coordinates have x first whatever it says.
fn label(crs: &Value) -> Option<CrsLabel> {
    let id = &crs["id"];
    let number = id["code"].as_str().map(str::to_owned).or(id["code"].as_u64().map(|code| code.to_string()));
    let code =
        id["authority"].as_str().zip(number).map(|(authority, number)| format!("{authority}:{number}"));
    let definition = (!crs.is_null()).then(|| crs.as_str().map_or_else(|| crs.to_string(), str::to_owned))?;
    let label = CrsLabel {
        code: code.filter(|code| CrsLabel::is_code(code)),
        definition: Some(definition),
        ..CrsLabel::default()
    };
    Some(if label.is_wgs84() { CrsLabel::wgs84() } else { label })
}

/// The value of `KEY` for a layer whose geometry is in a column of WKB.
pub(super) fn write(layer: &Layer, column: &str) -> String {
    let geometry = &layer.geometry;
    let mut located = (0..geometry.len()).filter(|&row| geometry.parts(row).len() > 0);
    let types = [false, true]
        .into_iter()
        .filter(|&is_multi| located.clone().any(|row| geometry.is_multi(row) == is_multi));
    let suffix = if geometry.has_heights() { " Z" } else { "" };
    let mut types: Vec<String> =
        types.map(|is_multi| format!("{}{suffix}", geometry.shape().type_name(is_multi))).collect();
    if located.next().is_none() {
        types.push(geometry.shape().type_name(false).to_owned());
    }
    let crs: Option<Value> =
        layer.crs.as_ref().and_then(|crs| serde_json::from_str(crs.projjson.as_ref()?).ok());
    let mut description = json!({"encoding": "WKB", "geometry_types": types, "crs": crs});
    if let Some(corners) = bounds(geometry.vertices()).filter(|_| !geometry.has_heights()) {
        description["bbox"] = corners.as_flattened().into();
    }
    json!({"version": "1.1.0", "primary_column": column, "columns": {column: description}}).to_string()
}
