//! Layers as feature tables with spatial indexes, in a new file that no other program knows of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::pages::{self, Pages, Root};
use super::record::Record;
use super::table::Table;
use super::{blob, catalogue, time};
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
    /// Each table by its rank, with this file's id for its CRS.
    pub(super) tables: BTreeMap<u32, (Table, i32)>,
}

impl Draft {
    pub(in crate::formats) fn new(path: PathBuf) -> Self {
        Self { path, tables: BTreeMap::new() }
    }

    pub(in crate::formats) fn path(&self) -> &Path {
        &self.path
    }

    pub(in crate::formats) fn layer_names(&self) -> Vec<&str> {
        self.tables.values().map(|(table, _)| table.name.as_str()).collect()
    }

    /// The file lists its layers by their ranks, which must differ, whatever the order in which they are added.
    pub(in crate::formats) fn add(
        &mut self,
        layer: &Layer,
        rank: u32,
        warnings: &mut Warnings,
    ) -> Result<()> {
        check_layer_name(&layer.name)?;
        let fids = usable_fids(layer);
        let fields = fitted_fields(layer, fids.is_some(), warnings)?;
        let fid_of = |row: usize| fids.and_then(|fids| fids.get(row).copied()).unwrap_or(row as i64 + 1);
        let table = Table::new(layer, &fields);
        let (geometry, as_multi) = (&layer.geometry, layer.geometry.has_multi());

        // SQLite makes the tables, and their rows are then written straight into the file.
        let mut database = Connection::open(&self.path)?;
        database.execute_batch(pages::SETTINGS)?;
        // A draft that fails is thrown away, so it needs no journal.
        database.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF",
        )?;
        let transaction = database.transaction()?;
        catalogue::prepare(&transaction)?;
        let srs_id = table.create(&transaction)?;
        catalogue::set_position(&transaction, &table.name, [i64::from(rank) + 1; 2])?;
        if let Some(last_row) = geometry.len().checked_sub(1) {
            // AUTOINCREMENT keeps the highest key here.
            transaction
                .execute("INSERT INTO sqlite_sequence VALUES (?1, ?2)", (&table.name, fid_of(last_row)))?;
        }
        let (root, index) = (Root::of(&transaction, &table.name)?, table.index().create_empty(&transaction)?);
        transaction.commit()?;
        database.close().map_err(|(_, error)| error)?;

        let feature = |row: usize, record: &mut Record| {
            record.push(Value::Null);
            record.push_blob(|out| blob::write(out, geometry, row, as_multi, srs_id));
            fields.iter().for_each(|field| push_attribute(record, field.values, row));
            Some(fid_of(row))
        };
        let written = Pages::open(&self.path).and_then(|mut pages| {
            pages.fill(root, geometry.len(), feature)?;
            index.fill(&mut pages, geometry, fid_of)
        });
        written.map_err(|error| Failure::new(format!("cannot be written: {error}")).caused_by(&error))?;
        self.tables.insert(rank, (table, srs_id));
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

fn push_attribute(record: &mut Record, values: &Values, row: usize) {
    match (values, values.get(row)) {
        (Values::DateTime(_), Value::Text(text)) => {
            record.push(Value::Text(time::standard(text).as_deref().unwrap_or(text)));
        }
        (_, value) => record.push(value),
    }
}
