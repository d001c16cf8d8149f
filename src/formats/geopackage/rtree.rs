//! The spatial index, packed bottom-up and written straight into the tables of SQLite's R-tree module.
//!
//! Inserting boxes one by one splits nodes over and over, and is most of what `ogr2ogr` 3.6 spends on a
//! GeoPackage. The node layout is the one that SQLite's rtree.c documents, and its `rtreecheck` tests it.

use rayon::prelude::*;
use rusqlite::{Connection, Result, params};

use super::catalogue;
use super::sql::{insert_rows, quoted};
use crate::layer::{Geometry, bounds};

const ROOT: i64 = 1;
const NODE_HEADER_BYTES: usize = 4;
const CELL_BYTES: usize = 24;

/// A feature or a child node, in the box `[min x, max x, min y, max y]`.
#[derive(Clone, Copy)]
struct Cell {
    id: i64,
    bounds: [f32; 4],
}

/// The index, where it belongs.
pub(super) struct Index<'a> {
    pub(super) table: &'a str,
    pub(super) key: &'a str,
    pub(super) column: &'a str,
}

impl Index<'_> {
    fn name(&self, suffix: &str) -> String {
        quoted(&format!("rtree_{}_{}{suffix}", self.table, self.column))
    }

    /// Indexes a table that has all its rows.
    pub(super) fn build(
        &self,
        database: &Connection,
        geometry: &Geometry,
        id_of: impl Fn(usize) -> i64 + Sync,
    ) -> Result<()> {
        self.create(database)?;
        let cells = (0..geometry.len()).filter_map(|row| {
            let [low, high] = bounds(&geometry.vertices()[geometry.vertex_range(row)])?;
            Some(Cell {
                id: id_of(row),
                bounds: [below(low[0]), -below(-high[0]), below(low[1]), -below(-high[1])],
            })
        });
        self.fill(database, cells.collect())
    }

    /// Takes over the index of the same rows from an attached database.
    ///
    /// That may have pages of another size, and so other nodes. SQLite takes the nodes' size from the root.
    pub(super) fn copy(&self, database: &Connection, attached: &str) -> Result<()> {
        self.create(database)?;
        ["_node", "_rowid", "_parent"].into_iter().try_for_each(|suffix| {
            let table = self.name(suffix);
            database.execute_batch(&format!(
                "DELETE FROM main.{table}; INSERT OR ROLLBACK INTO main.{table} SELECT * FROM {attached}.{table}"
            ))
        })
    }

    fn create(&self, database: &Connection) -> Result<()> {
        let name = self.name("");
        database
            .execute(&format!("CREATE VIRTUAL TABLE {name} USING rtree(id, minx, maxx, miny, maxy)"), [])?;
        database.execute_batch(&self.triggers())?;
        catalogue::add_extension(database, self.table, Some(self.column), "gpkg_rtree_index", "write-only")
    }

    fn fill(&self, database: &Connection, mut cells: Vec<Cell>) -> Result<()> {
        let nodes = self.name("_node");
        let node_bytes: usize =
            database.query_row(&format!("SELECT length(data) FROM {nodes}"), [], |row| row.get(0))?;
        let capacity = (node_bytes - NODE_HEADER_BYTES) / CELL_BYTES;
        let mut add_node = database.prepare(&format!("INSERT OR REPLACE INTO {nodes} VALUES (?1, ?2)"))?;
        let mut last_node = ROOT;
        for depth in 0u16.. {
            let is_root = cells.len() <= capacity;
            tile(&mut cells, capacity);
            let (mut parents, mut owners) = (Vec::new(), Vec::with_capacity(cells.len()));
            for members in cells.chunks(capacity) {
                last_node = if is_root { ROOT } else { last_node + 1 };
                add_node.execute(params![
                    last_node,
                    node(members, if is_root { depth } else { 0 }, node_bytes)
                ])?;
                owners.extend(members.iter().map(|cell| [cell.id, last_node]));
                parents.push(Cell { id: last_node, bounds: union(members) });
            }
            owners.par_sort_unstable();
            let owner_table = self.name(if depth == 0 { "_rowid" } else { "_parent" });
            insert_rows(database, &owner_table, 2, owners.len(), |statement, first, row| {
                statement.raw_bind_parameter(first, owners[row][0])?;
                statement.raw_bind_parameter(first + 1, owners[row][1])
            })?;
            if is_root {
                break;
            }
            cells = parents;
        }
        Ok(())
    }

    /// The standard's triggers, which keep the index right when another program edits the layer.
    fn triggers(&self) -> String {
        let (index, table, id, shape) =
            (self.name(""), quoted(self.table), quoted(self.key), quoted(self.column));
        let located = format!("(NEW.{shape} NOTNULL AND NOT ST_IsEmpty(NEW.{shape}))");
        let unlocated = format!("(NEW.{shape} ISNULL OR ST_IsEmpty(NEW.{shape}))");
        let put = format!(
            "INSERT OR REPLACE INTO {index} VALUES (NEW.{id}, \
             ST_MinX(NEW.{shape}), ST_MaxX(NEW.{shape}), ST_MinY(NEW.{shape}), ST_MaxY(NEW.{shape}));"
        );
        let remove = format!("DELETE FROM {index} WHERE id = OLD.{id};");
        let reshaped = format!("UPDATE OF {shape} ON {table} WHEN OLD.{id} = NEW.{id}");
        let renumbered = format!("UPDATE ON {table} WHEN OLD.{id} != NEW.{id}");
        [
            ("_insert", format!("INSERT ON {table} WHEN {located}"), put.clone()),
            ("_update1", format!("{reshaped} AND {located}"), put.clone()),
            ("_update2", format!("{reshaped} AND {unlocated}"), remove.clone()),
            ("_update3", format!("{renumbered} AND {located}"), format!("{remove} {put}")),
            (
                "_update4",
                format!("{renumbered} AND {unlocated}"),
                format!("DELETE FROM {index} WHERE id IN (OLD.{id}, NEW.{id});"),
            ),
            ("_delete", format!("DELETE ON {table} WHEN OLD.{shape} NOTNULL"), remove),
        ]
        .map(|(suffix, event, body)| {
            format!("CREATE TRIGGER {} AFTER {event} BEGIN {body} END;", self.name(suffix))
        })
        .concat()
    }
}

/// The greatest single-precision number that is not above a double, so that a box never shrinks.
fn below(value: f64) -> f32 {
    let near = value as f32;
    if f64::from(near) > value { near.next_down() } else { near }
}

/// Sort-Tile-Recursive (Leutenegger, Lopez and Edgington, 1997): slices by x, each sorted by y.
fn tile(cells: &mut [Cell], capacity: usize) {
    let along = |axis: usize| {
        move |a: &Cell, b: &Cell| {
            (a.bounds[axis] + a.bounds[axis + 1]).total_cmp(&(b.bounds[axis] + b.bounds[axis + 1]))
        }
    };
    let slice = capacity * (cells.len().div_ceil(capacity).isqrt() + 1);
    cells.par_sort_unstable_by(along(0));
    cells.par_chunks_mut(slice).for_each(|slice| slice.sort_unstable_by(along(2)));
}

fn union(cells: &[Cell]) -> [f32; 4] {
    let boxes = cells.iter().map(|cell| cell.bounds);
    boxes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].max(b[3])]).unwrap_or_default()
}

/// Only the root states a depth, that of the whole tree.
fn node(cells: &[Cell], depth: u16, node_bytes: usize) -> Vec<u8> {
    let mut node = Vec::with_capacity(node_bytes);
    node.extend([depth, cells.len() as u16].map(u16::to_be_bytes).as_flattened());
    for cell in cells {
        node.extend(cell.id.to_be_bytes());
        node.extend(cell.bounds.map(f32::to_be_bytes).as_flattened());
    }
    node.resize(node_bytes, 0);
    node
}
