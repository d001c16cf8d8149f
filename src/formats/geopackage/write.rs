//! Layers as feature tables with spatial indexes, in a new file that no other program knows of.

use std::path::{Path, PathBuf};

use rusqlite::Connection;
use rusqlite::types::{ToSqlOutput, ValueRef};

use super::sql::{insert_rows, quoted};
use super::table::Table;
use super::{blob, time};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::formats::fields::{self, Field, Names};
use crate::layer::{Layer, Nullable, Value, Values};

/// SQLite's 2,000 columns, less the key and the geometry.
const MOST_FIELDS: usize = 1998;

pub(in crate::formats) fn check_layer_name(name: &str) -> Result<()> {
    let is_reserved =
        ["gpkg_", "rtree_", "sqlite_"].iter().any(|start| name.to_ascii_lowercase().starts_with(start));
    if is_reserved || name.is_empty() || name.contains('\0') {
        return Err(Failure::new(format!("a GeoPackage cannot have a layer named '{name}'"))
            .cure(Cure::RenameOutputLayer));
    }
    Ok(())
}

/// A whole GeoPackage in a scratch folder. It becomes the output, or its layers are copied into the output.
#[derive(Debug)]
pub(in crate::formats) struct Draft {
    path: PathBuf,
    /// Each table, with this file's id for its CRS.
    pub(super) tables: Vec<(Table, i32)>,
}

impl Draft {
    pub(in crate::formats) fn new(path: PathBuf) -> Self {
        Self { path, tables: Vec::new() }
    }

    pub(in crate::formats) fn path(&self) -> &Path {
        &self.path
    }

    pub(in crate::formats) fn layer_names(&self) -> Vec<&str> {
        self.tables.iter().map(|(table, _)| table.name.as_str()).collect()
    }

    pub(in crate::formats) fn add(&mut self, layer: &Layer, warnings: &mut Warnings) -> Result<()> {
        check_layer_name(&layer.name)?;
        let fids = usable_fids(layer);
        let fields = fitted_fields(layer, fids.is_some(), warnings)?;
        let fid_of = |row: usize| fids.and_then(|fids| fids.get(row).copied()).unwrap_or(row as i64 + 1);
        let table = Table::new(layer, &fields);

        let mut database = Connection::open(&self.path)?;
        // A draft that fails is thrown away, so it needs no journal.
        database.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF",
        )?;
        let transaction = database.transaction()?;
        let srs_id = table.create(&transaction)?;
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
                    .try_for_each(|(at, field)| statement.raw_bind_parameter(at, to_sql(field.values, row)))
            },
        )?;
        table.index().build(&transaction, &layer.geometry, fid_of)?;
        transaction.commit()?;
        database.close().map_err(|(_, error)| error)?;
        self.tables.push((table, srs_id));
        Ok(())
    }
}

/// The ids, if they can be the table's key. Rows come back in its order, so they must rise.
fn usable_fids(layer: &Layer) -> Option<&Nullable<i64>> {
    let Some(Values::Integer(ids)) = &layer.ids else { return None };
    (ids.iter().next().is_none_or(|first| first >= Some(&0)) && ids.iter().is_sorted_by(|a, b| a < b))
        .then_some(ids)
}

/// The fields under names that SQLite tells apart. Says what they lose.
fn fitted_fields<'a>(layer: &'a Layer, ids_are_key: bool, warnings: &mut Warnings) -> Result<Vec<Field<'a>>> {
    let mut fields = if ids_are_key { fields::attributes(layer) } else { fields::with_ids(layer, warnings) };
    if fields.len() > MOST_FIELDS {
        let cause =
            format!("{} fields are more than the {MOST_FIELDS} that a GeoPackage holds", fields.len());
        return Err(Failure::new(cause).cure("write FlatGeobuf or GeoJSON"));
    }
    Names::default().fit(
        &mut fields,
        usize::MAX,
        "field names must differ in more than letter case",
        warnings,
    );
    let has_nan = |values: &Values| fields::any_real(values, f64::is_nan);
    fields::warn_of(&fields, has_nan, "a GeoPackage has no NaN; written as null in", warnings);
    fields::warn_of(&fields, time::has_offset, "a GeoPackage has no time zones; changed to UTC in", warnings);
    fields::warn_of(&fields, time::is_too_fine, "times are cut to the millisecond in", warnings);
    Ok(fields)
}

fn to_sql(values: &Values, row: usize) -> ToSqlOutput<'_> {
    ToSqlOutput::Borrowed(match values.get(row) {
        Value::Null => ValueRef::Null,
        Value::Boolean(flag) => ValueRef::Integer(flag.into()),
        Value::Integer(number) => ValueRef::Integer(number),
        Value::Real(number) => ValueRef::Real(number),
        Value::Text(text) => {
            if let Values::DateTime(_) = values
                && let Some(time) = time::standard(text)
            {
                return time.into();
            }
            ValueRef::Text(text.as_bytes())
        }
        Value::Binary(bytes) => ValueRef::Blob(bytes),
    })
}
