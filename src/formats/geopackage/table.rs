//! The definition of a feature table that is written, and its entries in the catalogue.

use rusqlite::{Connection, Result, params};

use super::catalogue;
use super::rtree::Index;
use super::sql::quoted;
use crate::formats::fields::{Field, Names};
use crate::layer::{CrsLabel, Layer, Values, bounds};

/// All of a layer but its rows.
#[derive(Debug)]
pub(super) struct Table {
    pub(super) name: String,
    pub(super) key: String,
    pub(super) geometry_column: String,
    pub(super) attributes: Vec<Attribute>,
    geometry_type: String,
    has_heights: bool,
    corners: Option<[[f64; 2]; 2]>,
    crs: Option<CrsLabel>,
}

#[derive(Debug)]
pub(super) struct Attribute {
    pub(super) name: String,
    declared_type: &'static str,
    is_json: bool,
}

impl Table {
    pub(super) fn new(layer: &Layer, fields: &[Field]) -> Self {
        let attribute = |field: &Field| Attribute {
            name: field.name.clone(),
            declared_type: declared_type(field.values),
            is_json: matches!(field.values, Values::Json(_)),
        };
        let mut names = Names::taken(fields);
        Self {
            name: layer.name.clone(),
            key: names.claim("fid", usize::MAX),
            geometry_column: names.claim("geom", usize::MAX),
            attributes: fields.iter().map(attribute).collect(),
            geometry_type: layer.geometry.shape().type_name(layer.geometry.has_multi()).to_ascii_uppercase(),
            has_heights: layer.geometry.has_heights(),
            corners: bounds(layer.geometry.vertices()),
            crs: layer.crs.clone(),
        }
    }

    pub(super) fn index(&self) -> Index<'_> {
        Index { table: &self.name, key: &self.key, column: &self.geometry_column }
    }

    /// Creates the table without rows. Returns the file's id for its CRS.
    pub(super) fn create(&self, database: &Connection) -> Result<i32> {
        let srs_id = catalogue::srs_id(database, self.crs.as_ref())?;
        let mut columns = vec![
            format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quoted(&self.key)),
            format!("{} {}", quoted(&self.geometry_column), self.geometry_type),
        ];
        columns.extend(
            self.attributes.iter().map(|field| format!("{} {}", quoted(&field.name), field.declared_type)),
        );
        database.execute(&format!("CREATE TABLE {} ({})", quoted(&self.name), columns.join(", ")), [])?;
        let [min_x, min_y, max_x, max_y] =
            [0, 1, 2, 3].map(|at| self.corners.map(|corners| corners.as_flattened()[at]));
        // Another layer may have this name as its title, and titles must differ.
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
             VALUES (?1, 'features', (SELECT ?1 EXCEPT SELECT identifier FROM gpkg_contents), ?2, ?3, ?4, ?5, ?6)",
            params![self.name, min_x, min_y, max_x, max_y, srs_id],
        )?;
        database.execute(
            "INSERT INTO gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z, m)
             VALUES (?1, ?2, ?3, ?4, ?5, 0)",
            params![self.name, self.geometry_column, self.geometry_type, srs_id, self.has_heights],
        )?;
        let mut json = self.attributes.iter().filter(|field| field.is_json);
        json.try_for_each(|field| catalogue::mark_json(database, &self.name, &field.name))?;
        Ok(srs_id)
    }
}

fn declared_type(values: &Values) -> &'static str {
    match values {
        Values::Boolean(_) => "BOOLEAN",
        Values::Integer(_) => "INTEGER",
        Values::Real(_) => "REAL",
        Values::Text(_) | Values::Json(_) => "TEXT",
        Values::Date(_) => "DATE",
        Values::DateTime(_) => "DATETIME",
        Values::Binary(_) => "BLOB",
    }
}
