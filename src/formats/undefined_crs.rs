//! How a file says that it has no coordinate system, where silence would mean WGS 84.

use crate::failure::{Cure, Warning};
use crate::layer::CrsLabel;

/// GeoPackage's name for a plane that is nowhere on Earth, as GDAL spells it in WKT.
pub(super) const MARKER: &str = r#"LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]"#;

/// Whether this is our marker, or one of those that GDAL passes from format to format.
pub(super) fn is_undefined(crs: &CrsLabel) -> bool {
    let name = crs.definition.as_deref().and_then(|wkt| wkt.split('"').nth(1)).unwrap_or_default();
    let name = name.to_ascii_lowercase().replace('_', " ");
    crs.code.is_none()
        && matches!(
            name.trim_start_matches("gcs "),
            "undefined cartesian srs" | "undefined geographic srs" | "undefined srs"
        )
}

/// The warning of a format that has no place for this coordinate system.
pub(super) fn lost(format: &str, crs: &CrsLabel) -> Warning {
    let name = crs.code.as_deref().or(crs.name.as_deref()).unwrap_or("custom");
    Warning::new(format!("{format} cannot hold the CRS ({name})"))
        .cure(Cure::AssignCrs.when("when you read this file"))
}
