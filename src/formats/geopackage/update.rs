//! Adding layers to a GeoPackage that exists: in place, under SQLite's locks, and in one transaction.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;

use super::connection::{Access, Database, journals, stored_bytes, uri};
use super::sql::{quoted, read_only, table_exists};
use super::table::Table;
use super::write::Draft;
use super::{blob, catalogue};
use crate::failure::{Cure, Failure, Result};
use crate::formats::{Format, source};

/// The name under which the draft is attached.
const DRAFT: &str = "draft";

/// Whether the layers can be added to the file in place. If not, there is no file or it is no GeoPackage.
///
/// Refuses a GeoPackage that cannot be written, and without `overwrite` one that has any of the layers.
pub(in crate::formats) fn check_target(path: &Path, layers: &[&str], overwrite: bool) -> Result<bool> {
    // An empty file is an empty database, which another run may be about to fill.
    if overwrite && path.metadata().is_ok_and(|found| found.len() == 0) {
        return Ok(true);
    }
    if source::format_by_signature(path) != Some(Format::GeoPackage) {
        return Ok(false);
    }
    let database = open(path)?;
    if table_exists(&database, "gpkg_contents")? {
        return check_layers(&database, layers, overwrite).map(|()| true);
    }
    // The last connection to close removes the log, so one that stays belongs to a running program.
    drop(database);
    let [log, ..] = journals(path);
    if log.exists() {
        return Err(
            Failure::new("is no GeoPackage, and is open in another program").cure("choose another name")
        );
    }
    Ok(false)
}

fn open(path: &Path) -> Result<Database> {
    let database = Database::open(path, Access::ReadWrite)?;
    if database.is_readonly("main")? { Err(read_only()) } else { Ok(database) }
}

fn check_layers(database: &Connection, layers: &[&str], overwrite: bool) -> Result<()> {
    for name in layers {
        let is_replaceable = |kind: &String| matches!(kind.as_str(), "features" | "attributes" | "aspatial");
        if let Some(kind) = catalogue::data_type(database, name)?.filter(|kind| !is_replaceable(kind)) {
            let content =
                if kind == "2d-gridded-coverage" || kind == "tiles" { "a raster" } else { "other data" };
            return Err(Failure::new(format!(
                "holds {content} named '{name}', which a layer never replaces"
            ))
            .cure(Cure::RenameOutputLayer));
        }
        if !overwrite && table_exists(database, name)? {
            return Err(Failure::new(format!("the layer '{name}' exists already")).cure(Cure::OverwriteLayer));
        }
    }
    Ok(())
}

/// An open transaction that has added a draft's layers. Dropping it leaves the file as it was.
pub(in crate::formats) struct Update(Database);

impl Update {
    pub(in crate::formats) fn begin(path: &Path, draft: &Draft, overwrite: bool) -> Result<Self> {
        let mut database = open(path)?;
        let draft_bytes = stored_bytes(draft.path());
        // Attaching reads the draft's definitions, which may be longer than the whole file.
        database.renew_budget(draft_bytes)?;
        database.pragma_update(None, "foreign_keys", false)?;
        database.execute(&format!("ATTACH ?1 AS {DRAFT}"), [uri(draft.path(), Access::Immutable)])?;
        // With a rollback journal, a writer must also wait for readers. EXCLUSIVE does that here, and not in
        // the commit, when other outputs are in place. With a write-ahead log it lets readers carry on.
        database.execute_batch("BEGIN EXCLUSIVE")?;
        let mut update = Self(database);
        update.0.renew_budget(draft_bytes)?;
        // Another program may have added such a layer since the output was planned.
        check_layers(&update.0, &draft.layer_names(), overwrite)?;
        limit_growth(&update.0)?;
        copy_tables(&update.0, draft)?;
        // A full disk, too, should show before the commit.
        update.0.cache_flush()?;
        Ok(update)
    }

    pub(in crate::formats) fn commit(self) -> Result<()> {
        Ok(self.0.execute_batch("COMMIT")?)
    }
}

impl Drop for Update {
    fn drop(&mut self) {
        // After a write has failed, SQLite leaves undoing it to the next reader. A program that opens the
        // file read-only could not do that, so this reads once. Errors leave it to that next reader.
        let _ = self.0.busy_handler(None);
        let _ = self.0.execute_batch("ROLLBACK");
        let _ = table_exists(&self.0, "gpkg_contents");
    }
}

/// Keeps a trigger on the file's catalogue from filling the disk.
fn limit_growth(database: &Database) -> rusqlite::Result<()> {
    let page_bytes: u64 = database.pragma_query_value(None, "page_size", |row| row.get(0))?;
    let pages = (database.budget.memory() / page_bytes).min(u32::MAX.into());
    database.pragma_update_and_check(Some("main"), "max_page_count", pages, |_| Ok(()))
}

/// The draft's layers take, in their own order, the positions of those that they replace.
fn copy_tables(database: &Connection, draft: &Draft) -> rusqlite::Result<()> {
    catalogue::prepare(database)?;
    let names = draft.layer_names();
    let mut positions: Vec<_> = names.iter().filter_map(|name| catalogue::position(database, name)).collect();
    positions.sort_unstable();
    names.iter().try_for_each(|name| catalogue::remove_layer(database, name))?;
    for (index, (table, draft_srs_id)) in draft.tables.values().enumerate() {
        copy_table(database, table, *draft_srs_id)?;
        if let Some(&position) = positions.get(index) {
            catalogue::set_position(database, &table.name, position)?;
        }
    }
    Ok(())
}

fn copy_table(database: &Connection, table: &Table, draft_srs_id: i32) -> rusqlite::Result<()> {
    let srs_id = table.create(database)?;
    // With `*`, SQLite copies the rows without decoding them.
    let mut columns = "*".to_owned();
    // Each geometry repeats the id of its CRS, which this file may know under another.
    if srs_id != draft_srs_id {
        database.create_scalar_function("with_srs_id", 2, FunctionFlags::SQLITE_DIRECTONLY, |call| {
            let srs_id = call.get(1)?;
            Ok(call.get::<Option<Vec<u8>>>(0)?.map(|cell| blob::with_srs_id(cell, srs_id)))
        })?;
        columns =
            format!("{}, with_srs_id({}, {srs_id})", quoted(&table.key), quoted(&table.geometry_column));
        columns.extend(table.attributes.iter().map(|field| format!(", {}", quoted(&field.name))));
    }
    let name = quoted(&table.name);
    database
        .execute(&format!("INSERT OR ROLLBACK INTO main.{name} SELECT {columns} FROM {DRAFT}.{name}"), [])?;
    table.index().copy(database, DRAFT)
}
