//! One feature table to a layer.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OptionalExtension};

use super::{blob, open_to_read, quoted, table_exists};
use crate::failure::{Failure, Result};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::limits;
use crate::formats::output::Staged;
use crate::formats::request::Request;
use crate::formats::shapes::Shapes;
use crate::layer::{Column, CrsLabel, Layer, Shape, Value, Values};

/// A row of `gpkg_geometry_columns`.
struct FeatureTable {
    name: String,
    geometry_column: String,
    geometry_type: String,
    srs_id: i64,
}

struct Attribute {
    name: String,
    declared_type: String,
    column: ColumnBuilder,
}

/// For a GeoPackage from a pipe or an archive: SQLite wants a file.
pub(in crate::formats) fn read_bytes(bytes: &[u8], request: &mut Request) -> Result<Layer> {
    let (_scratch, path) = Staged::scratch_file()?;
    std::fs::write(&path, bytes)?;
    read_file(&path, request)
}

pub(in crate::formats) fn read_file(path: &Path, request: &mut Request) -> Result<Layer> {
    let database = open_to_read(path)?;
    if !table_exists(&database, "gpkg_contents")? {
        return Err(Failure::new("is not a GeoPackage: it has no gpkg_contents table"));
    }
    // SQLite reads the missing end of a last page as zeros.
    let page_bytes: i64 = database.pragma_query_value(None, "page_size", |row| row.get(0))?;
    if !path.metadata()?.len().is_multiple_of(page_bytes as u64) {
        return Err(Failure::new("the GeoPackage is cut off").cure("copy or export it again"));
    }
    let tables = feature_tables(&database)?;
    let names: Vec<_> =
        tables.iter().map(|table| (table.name.clone(), may_hold(&database, table, request.shape))).collect();
    let table = &tables[request.choose_layer(&names)?];
    read_table(&database, table, request)
        .map_err(|failure| failure.at(format_args!("layer '{}'", table.name)))
}

fn feature_tables(database: &Connection) -> Result<Vec<FeatureTable>> {
    if !table_exists(database, "gpkg_geometry_columns")? {
        return Ok(Vec::new());
    }
    let mut query = database.prepare(
        "SELECT table_name, column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns ORDER BY 1",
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

fn may_hold(database: &Connection, table: &FeatureTable, shape: Shape) -> bool {
    match table.geometry_type.trim_start_matches("MULTI") {
        "POINT" => shape == Shape::Point,
        "LINESTRING" | "CURVE" | "COMPOUNDCURVE" => shape == Shape::Line,
        // A table of any geometry is judged by its first.
        "GEOMETRY" | "GEOMETRYCOLLECTION" => {
            let (column, table) = (quoted(&table.geometry_column), quoted(&table.name));
            let query = format!("SELECT {column} FROM {table} WHERE {column} IS NOT NULL LIMIT 1");
            let first = database.query_row(&query, [], |row| row.get::<_, Vec<u8>>(0));
            first.ok().is_none_or(|cell| blob::read(&cell, &mut Shapes::new(shape), &mut Vec::new()).is_ok())
        }
        _ => false,
    }
}

fn read_table(database: &Connection, table: &FeatureTable, request: &mut Request) -> Result<Layer> {
    let (key, mut attributes) = columns(database, table, request)?;
    let mut selected = vec![quoted(&table.geometry_column), key.as_deref().map_or("NULL".to_owned(), quoted)];
    selected.extend(attributes.iter().map(|attribute| quoted(&attribute.name)));
    let order = if key.is_some() { "ORDER BY 2" } else { "" };
    let mut query =
        database.prepare(&format!("SELECT {} FROM {} {order}", selected.join(","), quoted(&table.name)))?;
    let mut rows = query.query([])?;
    let (mut shapes, mut ids, mut scratch) =
        (Shapes::new(request.shape), ColumnBuilder::default(), Vec::new());
    let mut has_bad_text = false;
    while let Some(row) = rows.next()? {
        let index = shapes.len();
        let id = row.get_ref(1)?.as_i64().ok();
        ids.set(index, id.map_or(Value::Null, Value::Integer));
        let added = match row.get_ref(0)? {
            ValueRef::Null | ValueRef::Blob([]) => Ok(()),
            cell => blob::read(cell.as_blob().unwrap_or_default(), &mut shapes, &mut scratch),
        };
        let place = || format!("layer '{}', feature {}", table.name, id.unwrap_or(index as i64 + 1));
        added.map_err(|failure| failure.at(place()))?;
        for (position, Attribute { declared_type, column, .. }) in attributes.iter_mut().enumerate() {
            match row.get_ref(position + 2)? {
                ValueRef::Null => {}
                ValueRef::Integer(flag @ (0 | 1)) if declared_type == "BOOLEAN" => {
                    column.set(index, Value::Boolean(flag == 1))
                }
                ValueRef::Integer(number) => column.set(index, Value::Integer(number)),
                ValueRef::Real(number) => column.set(index, Value::Real(number)),
                ValueRef::Blob(bytes) => column.set(index, Value::Binary(bytes)),
                ValueRef::Text(bytes) => {
                    let text = String::from_utf8_lossy(bytes);
                    has_bad_text |= matches!(text, std::borrow::Cow::Owned(_));
                    if declared_type == "JSON" {
                        column.set_claimed_json(index, &text)
                    } else {
                        column.set(index, Value::Text(&text))
                    }
                }
            }
        }
        limits::check_table(index, attributes.len())?;
        shapes.end_feature()?;
    }
    if has_bad_text {
        request.warnings.push("some text is not valid UTF-8, and its bad bytes are read as \u{fffd}");
    }
    let count = shapes.len();
    let fields = attributes.into_iter().map(|Attribute { name, declared_type, column }| {
        let values = match (
            declared_type.as_str(),
            column.finish(count).unwrap_or_else(|| Values::Text(vec![None; count])),
        ) {
            ("DATE", Values::Text(cells)) if cells.iter().all(Option::is_none) => Values::Date(cells),
            ("DATETIME", Values::Text(cells)) if cells.iter().all(Option::is_none) => Values::DateTime(cells),
            ("DATE" | "DATETIME", values) => recognise_dates(values),
            (_, values) => values,
        };
        Column { name, values }
    });
    Ok(Layer {
        name: table.name.clone(),
        crs: crs(database, table.srs_id)?,
        geometry: shapes.finish(),
        ids: ids.finish(count),
        fields: fields.collect(),
    })
}

/// The name of the table's integer key, which a view lacks, and the attributes that are wanted.
fn columns(
    database: &Connection,
    table: &FeatureTable,
    request: &mut Request,
) -> Result<(Option<String>, Vec<Attribute>)> {
    let mut query = database.prepare("SELECT name, upper(type), pk FROM pragma_table_info(?1)")?;
    let all = query.query_map([&table.name], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))?;
    let all: Vec<(String, String, i64)> = all.collect::<rusqlite::Result<_>>()?;
    if !all.iter().any(|(name, ..)| name.eq_ignore_ascii_case(&table.geometry_column)) {
        return Err(Failure::new("the table or its geometry column is missing"));
    }
    let has_one_key = all.iter().filter(|(_, _, key)| *key > 0).count() == 1;
    let (mut key, mut attributes) = (None, Vec::new());
    for (name, mut declared_type, key_part) in all {
        let is_key = has_one_key && key_part > 0 && declared_type == "INTEGER";
        if is_key {
            key = Some(name.clone());
        }
        // The key is the ids, and an attribute too only for a caller who names it.
        if name.eq_ignore_ascii_case(&table.geometry_column)
            || !request.wants(&name)
            || (is_key && !request.names(&name))
        {
            continue;
        }
        let marked = "SELECT 1 FROM gpkg_data_columns WHERE table_name = ?1 AND column_name = ?2 AND mime_type = 'application/json'";
        if database.query_row(marked, [&table.name, &name], |_| Ok(())).is_ok() {
            declared_type = "JSON".to_owned();
        }
        let column = match declared_type.split('(').next().unwrap_or_default().trim() {
            "BOOLEAN" => ColumnBuilder::typed(Values::Boolean(Vec::new())),
            "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "INTEGER" => {
                ColumnBuilder::typed(Values::Integer(Vec::new()))
            }
            "FLOAT" | "DOUBLE" | "REAL" => ColumnBuilder::typed(Values::Real(Vec::new())),
            "BLOB" => ColumnBuilder::typed(Values::Binary(Vec::new())),
            "JSON" => ColumnBuilder::typed(Values::Json(Vec::new())),
            _ => ColumnBuilder::default(),
        };
        attributes.push(Attribute { name, declared_type, column });
    }
    Ok((key, attributes))
}

fn crs(database: &Connection, srs_id: i64) -> Result<Option<CrsLabel>> {
    // -1 is an unknown plane. 0 is unknown degrees, but GDAL writes it for any layer without a CRS.
    if srs_id == -1 || srs_id == 0 {
        return Ok(None);
    }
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
