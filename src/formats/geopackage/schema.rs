//! What a GeoPackage says about its layers: their names, columns and coordinate systems.

use rusqlite::{Connection, OptionalExtension};

use super::sql::{quoted, table_exists};
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::request::{Request, quote};
use crate::layer::CrsLabel;

/// A row of `gpkg_geometry_columns`. The table may be a view.
pub(super) struct FeatureTable {
    pub(super) name: String,
    pub(super) geometry_column: String,
    pub(super) geometry_type: String,
    pub(super) srs_id: i64,
}

pub(super) fn feature_tables(database: &Connection) -> Result<Vec<FeatureTable>> {
    if !table_exists(database, "gpkg_geometry_columns")? {
        return Ok(Vec::new());
    }
    // Sorted in SQLite, the rows count against its limit on memory before any is kept here.
    let mut query = database.prepare(
        "SELECT table_name, column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns
         ORDER BY table_name || ''",
    )?;
    let tables = query.query_map([], |row| {
        Ok(FeatureTable {
            name: row.get(0)?,
            geometry_column: row.get(1)?,
            geometry_type: row.get(2)?,
            srs_id: row.get(3)?,
        })
    })?;
    Ok(tables.collect::<rusqlite::Result<_>>()?)
}

/// The tables that have only attributes. Their geometry column has no name.
pub(super) fn attribute_tables(database: &Connection) -> Result<Vec<FeatureTable>> {
    let mut query = database.prepare(
        "SELECT table_name FROM gpkg_contents WHERE data_type IN ('attributes', 'aspatial')
         AND table_name != 'layer_styles' ORDER BY table_name || ''",
    )?;
    let tables = query.query_map([], |row| {
        let (geometry_column, geometry_type) = Default::default();
        Ok(FeatureTable { name: row.get(0)?, geometry_column, geometry_type, srs_id: 0 })
    })?;
    Ok(tables.collect::<rusqlite::Result<_>>()?)
}

/// Where a layer's ids come from.
pub(super) enum Key {
    /// A table's INTEGER PRIMARY KEY.
    Primary(String),
    /// A column of a view, which is a key only if its values prove to be distinct whole numbers.
    Candidate(String),
    None,
}

pub(super) struct Attribute {
    pub(super) name: String,
    /// In upper case and without a width, or `JSON` for text that is marked as that.
    pub(super) declared_type: String,
}

struct Column {
    name: String,
    declared_type: String,
    is_in_key: bool,
    is_generated: bool,
}

/// A layer's key, and the attributes that are wanted.
pub(super) fn key_and_attributes(
    database: &Connection,
    table: &FeatureTable,
    request: &mut Request,
) -> Result<(Key, Vec<Attribute>)> {
    let mut columns = columns(database, &table.name)?;
    let is_geometry = |column: &Column| column.name.eq_ignore_ascii_case(&table.geometry_column);
    if !columns.iter().any(is_geometry) && !table.geometry_column.is_empty() {
        return Err(Failure::new("the table or its geometry column is missing"));
    }
    let key = key(database, &table.name, &columns)?;
    columns.retain(|column| !is_geometry(column) && request.wants(&column.name));
    let mut attributes = Vec::new();
    for Column { name, declared_type, is_generated, .. } in columns {
        // The key is the ids, and an attribute too only for a caller who names it.
        if matches!(&key, Key::Primary(key) if *key == name) && !request.names(&name) {
            continue;
        }
        // Its formula may call a function that only GDAL or SpatiaLite has.
        let select = format!("SELECT {} FROM {}", quoted(&name), quoted(&table.name));
        if is_generated && let Err(error) = database.prepare(&select) {
            let cause = error.to_string().replace(&format!(" in {select}"), "");
            request.warnings.push(format_args!("the generated field {} is not read: {cause}", quote(&name)));
            continue;
        }
        let marked = "SELECT 1 FROM gpkg_data_columns WHERE table_name = ?1 AND column_name = ?2 AND mime_type = 'application/json'";
        let is_json = database.query_row(marked, [&table.name, &name], |_| Ok(())).is_ok();
        let declared_type =
            if is_json { "JSON" } else { declared_type.split('(').next().unwrap_or_default() };
        attributes.push(Attribute { declared_type: declared_type.trim().to_owned(), name });
    }
    Ok((key, attributes))
}

fn columns(database: &Connection, table: &str) -> rusqlite::Result<Vec<Column>> {
    // `hidden` is 1 for the inner columns of a virtual table, and 2 or 3 for generated ones.
    let mut query = database.prepare(
        "SELECT name, upper(type), pk > 0, hidden > 1 FROM pragma_table_xinfo(?1) WHERE hidden != 1",
    )?;
    let columns = query.query_map([table], |row| {
        Ok(Column {
            name: row.get(0)?,
            declared_type: row.get(1)?,
            is_in_key: row.get(2)?,
            is_generated: row.get(3)?,
        })
    })?;
    columns.collect()
}

fn key(database: &Connection, table: &str, columns: &[Column]) -> rusqlite::Result<Key> {
    let is_view = "SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ?1 COLLATE NOCASE";
    if database.prepare(is_view)?.exists([table])? {
        // The standard makes a view's first column its key. GDAL also takes one that is named OGC_FID.
        let named = columns.iter().find(|column| column.name.eq_ignore_ascii_case("OGC_FID"));
        // A column that is worked out, such as `row_number()`, has no declared type.
        let first =
            columns.first().filter(|first| matches!(first.declared_type.as_str(), "INTEGER" | "INT" | ""));
        return Ok(named.or(first).map_or(Key::None, |column| Key::Candidate(column.name.clone())));
    }
    Ok(match columns.iter().filter(|column| column.is_in_key).collect::<Vec<_>>()[..] {
        [only] if only.declared_type == "INTEGER" => Key::Primary(only.name.clone()),
        _ => Key::None,
    })
}

pub(super) fn crs(
    database: &Connection,
    table: &FeatureTable,
    warnings: &mut Warnings,
) -> Result<Option<CrsLabel>> {
    let srs_id = table.srs_id;
    // -1 is an unknown plane. 0 is unknown degrees, but GDAL writes it for any layer without a CRS.
    if srs_id == -1 || srs_id == 0 {
        return Ok(None);
    }
    let crs =
        if table_exists(database, "gpkg_spatial_ref_sys")? { defined_crs(database, srs_id)? } else { None };
    if crs.is_none() {
        let cause = format!("the file does not define its srs_id {srs_id}, so it is read without a CRS");
        warnings.add(Warning::new(cause).at(format_args!("layer '{}'", table.name)).cure(Cure::AssignCrs));
    }
    Ok(crs)
}

fn defined_crs(database: &Connection, srs_id: i64) -> Result<Option<CrsLabel>> {
    let cell = |column: &str| -> rusqlite::Result<Option<String>> {
        let query = format!("SELECT CAST({column} AS TEXT) FROM gpkg_spatial_ref_sys WHERE srs_id = ?1");
        let text: Option<String> =
            database.query_row(&query, [srs_id], |row| row.get(0)).optional()?.flatten();
        Ok(text.filter(|text| !matches!(text.trim(), "" | "undefined")))
    };
    // The column for WKT 2 is an extension, which most files lack.
    let definition = cell("definition_12_063").unwrap_or_default().or(cell("definition")?);
    let authority =
        cell("upper(organization)")?.filter(|name| ["EPSG", "ESRI", "IGNF", "OGC"].contains(&name.as_str()));
    let code = authority
        .zip(cell("organization_coordsys_id")?)
        .map(|(authority, code)| format!("{authority}:{code}"));
    Ok((code.is_some() || definition.is_some()).then(|| CrsLabel { code, definition, ..CrsLabel::default() }))
}
