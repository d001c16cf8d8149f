//! A layer as a feature table with a spatial index.

use std::path::Path;

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, Statement, params};

use super::rtree::Index;
use super::{blob, catalogue, check_layer_name, quoted};
use crate::failure::{Failure, Result, Warnings};
use crate::formats::fields::{self, Field, Names};
use crate::formats::shapes::bounds;
use crate::layer::{Layer, Shape, Value, Values};

/// SQLite's 2,000 columns, less the key and the geometry.
const MOST_FIELDS: usize = 1998;

/// Adds the layer to the file at `path`, in place of any of its name. The file is a staged one.
pub(in crate::formats) fn write(path: &Path, layer: &Layer, warnings: &mut Warnings) -> Result<()> {
    check_layer_name(&layer.name)?;
    let fids = usable_fids(layer);
    let mut fields =
        if fids.is_some() { fields::attributes(layer) } else { fields::with_ids(layer, warnings) };
    if fields.len() > MOST_FIELDS {
        let cause =
            format!("{} fields are more than the {MOST_FIELDS} that a GeoPackage holds", fields.len());
        return Err(Failure::new(cause).cure("write FlatGeobuf or GeoJSON"));
    }
    let mut names = Names::default();
    names.fit(&mut fields, usize::MAX, "field names must differ in more than letter case", warnings);
    let has_nan = |values: &Values| fields::any_real(values, f64::is_nan);
    fields::warn_of(&fields, has_nan, "a GeoPackage has no NaN; written as null in", warnings);
    let (key, column) = (names.claim("fid", usize::MAX), names.claim("geom", usize::MAX));
    let index = Index { table: &layer.name, key: &key, column: &column };
    let fid_of = |row: usize| fids.and_then(|fids| fids[row]).unwrap_or(row as i64 + 1);

    let mut database = Connection::open(path)?;
    // A staged file that fails is thrown away, so it needs no journal.
    database
        .execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF")?;
    let transaction = database.transaction()?;
    catalogue::prepare(&transaction)?;
    catalogue::remove_layer(&transaction, &layer.name)?;
    let srs_id = catalogue::srs_id(&transaction, layer.crs.as_ref())?;
    create_table(&transaction, layer, &index, &fields, srs_id)?;
    let as_multi = layer.geometry.has_multi();
    let mut cell = Vec::new();
    insert_rows(
        &transaction,
        &quoted(&layer.name),
        2 + fields.len(),
        layer.geometry.len(),
        |statement, first, row| {
            cell.clear();
            blob::write(&mut cell, &layer.geometry, row, as_multi, srs_id);
            statement.raw_bind_parameter(first, fid_of(row))?;
            statement.raw_bind_parameter(first + 1, (!cell.is_empty()).then_some(cell.as_slice()))?;
            (first + 2..)
                .zip(&fields)
                .try_for_each(|(at, field)| statement.raw_bind_parameter(at, to_sql(field.values.get(row))))
        },
    )?;
    index.create(&transaction, &layer.geometry, fid_of)?;
    transaction.commit()?;
    database.close().map_err(|(_, error)| error.into())
}

/// The ids, if they can be the table's key. Rows come back in its order, so they must rise.
fn usable_fids(layer: &Layer) -> Option<&[Option<i64>]> {
    let Some(Values::Integer(ids)) = &layer.ids else { return None };
    (ids.first().is_none_or(|&first| first >= Some(0)) && ids.is_sorted_by(|a, b| a < b)).then_some(ids)
}

fn create_table(
    database: &Connection,
    layer: &Layer,
    index: &Index,
    fields: &[Field],
    srs_id: i32,
) -> rusqlite::Result<()> {
    let geometry_type = match (layer.geometry.shape(), layer.geometry.has_multi()) {
        (Shape::Point, false) => "POINT",
        (Shape::Point, true) => "MULTIPOINT",
        (Shape::Line, false) => "LINESTRING",
        (Shape::Line, true) => "MULTILINESTRING",
    };
    let mut columns = vec![
        format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quoted(index.key)),
        format!("{} {geometry_type}", quoted(index.column)),
    ];
    columns
        .extend(fields.iter().map(|field| format!("{} {}", quoted(&field.name), column_type(field.values))));
    database.execute(&format!("CREATE TABLE {} ({})", quoted(&layer.name), columns.join(", ")), [])?;
    let corners = bounds(layer.geometry.vertices());
    let [min_x, min_y, max_x, max_y] =
        [0, 1, 2, 3].map(|at| corners.map(|corners| corners.as_flattened()[at]));
    // Another layer may have this name as its title, and titles must differ.
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
         VALUES (?1, 'features', (SELECT ?1 EXCEPT SELECT identifier FROM gpkg_contents), ?2, ?3, ?4, ?5, ?6)",
        params![layer.name, min_x, min_y, max_x, max_y, srs_id],
    )?;
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?1, ?2, ?3, ?4, ?5, 0)",
        params![layer.name, index.column, geometry_type, srs_id, layer.geometry.has_heights()],
    )?;
    let mut json = fields.iter().filter(|field| matches!(field.values, Values::Json(_)));
    json.try_for_each(|field| catalogue::mark_json(database, &layer.name, &field.name))
}

/// Inserts many rows with each statement, which spares SQLite opening and seeking the table for every one.
/// `bind` gets the statement, the number of the row's first parameter, and the row.
pub(super) fn insert_rows(
    database: &Connection,
    quoted_table: &str,
    columns: usize,
    rows: usize,
    mut bind: impl FnMut(&mut Statement, usize, usize) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    const PARAMETERS: usize = 512;
    let tuple = format!("({})", vec!["?"; columns].join(","));
    let mut row = 0;
    for batch in [PARAMETERS.div_ceil(columns), 1] {
        let tuples = vec![tuple.as_str(); batch].join(",");
        let mut statement =
            database.prepare(&format!("INSERT OR FAIL INTO {quoted_table} VALUES {tuples}"))?;
        while row + batch <= rows {
            (0..batch).try_for_each(|index| bind(&mut statement, 1 + index * columns, row + index))?;
            statement.raw_execute()?;
            row += batch;
        }
    }
    Ok(())
}

fn column_type(values: &Values) -> &'static str {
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

fn to_sql(value: Value) -> ToSqlOutput {
    ToSqlOutput::Borrowed(match value {
        Value::Null => ValueRef::Null,
        Value::Boolean(flag) => ValueRef::Integer(flag.into()),
        Value::Integer(number) => ValueRef::Integer(number),
        Value::Real(number) => ValueRef::Real(number),
        Value::Text(text) => ValueRef::Text(text.as_bytes()),
        Value::Binary(bytes) => ValueRef::Blob(bytes),
    })
}
