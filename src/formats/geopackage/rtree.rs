//! The spatial index, packed bottom-up and written straight into the tables of SQLite's R-tree module.
//!
//! Inserting boxes one by one splits nodes over and over, and is most of what `ogr2ogr` 3.6 spends on a
//! GeoPackage. The node layout is the one that SQLite's rtree.c documents, and its `rtreecheck` tests it.

use std::io;

use rayon::prelude::*;
use rusqlite::{Connection, Result};

use super::catalogue;
use super::pages::{Pages, Root};
use super::record::Record;
use super::sql::quoted;
use crate::layer::{Geometry, Value, bounds};

const NODE_HEADER_BYTES: usize = 4;
const CELL_BYTES: usize = 24;
/// Nodes count from 1, which is the root.
const NO_NODE: u32 = 0;

/// A feature or a child node, in the box `[min x, max x, min y, max y]`.
#[derive(Clone, Copy)]
struct Cell {
    /// The feature's row, or the child's position in its level.
    index: u32,
    bounds: [f32; 4],
}

/// The index, where it belongs.
pub(super) struct Index<'a> {
    pub(super) table: &'a str,
    pub(super) key: &'a str,
    pub(super) column: &'a str,
}

impl Index<'_> {
    fn plain_name(&self, suffix: &str) -> String {
        format!("rtree_{}_{}{suffix}", self.table, self.column)
    }

    fn name(&self, suffix: &str) -> String {
        quoted(&self.plain_name(suffix))
    }

    pub(super) fn create_empty(&self, database: &Connection) -> Result<EmptyIndex> {
        self.create(database)?;
        let root = |suffix: &str| Root::of(database, &self.plain_name(suffix));
        let length = format!("SELECT length(data) FROM {}", self.name("_node"));
        Ok(EmptyIndex {
            nodes: root("_node")?,
            leaf_of_feature: root("_rowid")?,
            parent_of_node: root("_parent")?,
            node_bytes: database.query_row(&length, [], |row| row.get(0))?,
        })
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
        let version = database.pragma_query_value(Some("main"), "user_version", |row| row.get(0))?;
        database.execute_batch(&self.triggers(version))?;
        catalogue::add_extension(database, self.table, Some(self.column), "gpkg_rtree_index", "write-only")
    }

    /// The standard's triggers, which keep the index right when another program edits the layer.
    ///
    /// `version` is that of the GeoPackage, as 10400 for 1.4. That version has replaced two of the triggers.
    fn triggers(&self, version: i32) -> String {
        let (index, table, id, shape) =
            (self.name(""), quoted(self.table), quoted(self.key), quoted(self.column));
        let is_located = |row: &str| format!("({row}.{shape} NOTNULL AND NOT ST_IsEmpty({row}.{shape}))");
        let is_unlocated = |row: &str| format!("({row}.{shape} ISNULL OR ST_IsEmpty({row}.{shape}))");
        let (located, unlocated) = (is_located("NEW"), is_unlocated("NEW"));
        let sides = ["ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"].map(|side| format!("{side}(NEW.{shape})"));
        let values = format!("INTO {index} VALUES (NEW.{id}, {});", sides.join(", "));
        let put = format!("INSERT OR REPLACE {values}");
        let remove = format!("DELETE FROM {index} WHERE id = OLD.{id};");
        let reshaped = format!("UPDATE OF {shape} ON {table} WHEN OLD.{id} = NEW.{id}");
        let renumbered = format!("UPDATE ON {table} WHEN OLD.{id} != NEW.{id}");
        let moved = format!("{reshaped} AND {located}");
        let mut triggers = vec![
            ("_insert", format!("INSERT ON {table} WHEN {located}"), put.clone()),
            ("_update2", format!("{reshaped} AND {unlocated}"), remove.clone()),
            (
                if version >= 10400 { "_update5" } else { "_update3" },
                format!("{renumbered} AND {located}"),
                format!("{remove} {put}"),
            ),
            (
                "_update4",
                format!("{renumbered} AND {unlocated}"),
                format!("DELETE FROM {index} WHERE id IN (OLD.{id}, NEW.{id});"),
            ),
            ("_delete", format!("DELETE ON {table} WHEN OLD.{shape} NOTNULL"), remove),
        ];
        if version >= 10400 {
            let [min_x, max_x, min_y, max_y] = sides;
            let update = format!(
                "UPDATE {index} SET minx = {min_x}, maxx = {max_x}, miny = {min_y}, maxy = {max_y} \
                 WHERE id = NEW.{id};"
            );
            triggers.push(("_update6", format!("{moved} AND {}", is_located("OLD")), update));
            triggers.push((
                "_update7",
                format!("{moved} AND {}", is_unlocated("OLD")),
                format!("INSERT {values}"),
            ));
        } else {
            triggers.push(("_update1", moved, put));
        }
        let create = |(suffix, event, body)| {
            format!("CREATE TRIGGER {} AFTER {event} BEGIN {body} END;", self.name(suffix))
        };
        triggers.into_iter().map(create).collect()
    }
}

/// The three tables of an index that is yet to be filled.
pub(super) struct EmptyIndex {
    nodes: Root,
    leaf_of_feature: Root,
    parent_of_node: Root,
    node_bytes: usize,
}

impl EmptyIndex {
    pub(super) fn fill(
        &self,
        pages: &mut Pages,
        geometry: &Geometry,
        id_of: impl Fn(usize) -> i64 + Sync,
    ) -> io::Result<()> {
        let capacity = (self.node_bytes - NODE_HEADER_BYTES) / CELL_BYTES;
        let levels = levels(geometry, capacity);
        // Nodes are numbered level by level, so the children in a level's cells come after all of its own nodes.
        let mut nodes: Vec<(&[Cell], Option<u32>)> = Vec::new();
        for (depth, level) in levels.iter().enumerate() {
            let first_child = (nodes.len() + level.len().div_ceil(capacity) + 1) as u32;
            let is_leaf = depth + 1 == levels.len();
            nodes.extend(level.chunks(capacity).map(|cells| (cells, (!is_leaf).then_some(first_child))));
        }
        // Without any location, the empty root that SQLite has made is right.
        if nodes.is_empty() {
            return Ok(());
        }
        pages.fill(self.nodes, nodes.len(), |index, record| {
            let (cells, first_child) = nodes[index];
            let id = |cell: &Cell| {
                first_child.map_or_else(|| id_of(cell.index as usize), |first| i64::from(first + cell.index))
            };
            // Only the root states a depth, that of the whole tree.
            let depth = if index == 0 { levels.len() - 1 } else { 0 };
            record.push(Value::Null);
            record.push_blob(|out| self.write_node(out, depth, cells, id));
            Some(index as i64 + 1)
        })?;

        let (mut leaves, mut parents) = (vec![NO_NODE; geometry.len()], vec![NO_NODE; nodes.len() + 1]);
        for (node, &(cells, first_child)) in (1..).zip(&nodes) {
            let owners = first_child.map_or(&mut leaves[..], |first| &mut parents[first as usize..]);
            cells.iter().for_each(|cell| owners[cell.index as usize] = node);
        }
        pages.fill(self.leaf_of_feature, leaves.len(), |row, record| {
            owner_row(record, id_of(row), leaves[row])
        })?;
        pages.fill(self.parent_of_node, parents.len(), |node, record| {
            owner_row(record, node as i64, parents[node])
        })
    }

    fn write_node(&self, out: &mut Vec<u8>, depth: usize, cells: &[Cell], id: impl Fn(&Cell) -> i64) {
        let end = out.len() + self.node_bytes;
        out.extend([depth as u16, cells.len() as u16].map(u16::to_be_bytes).as_flattened());
        for cell in cells {
            out.extend(id(cell).to_be_bytes());
            out.extend(cell.bounds.map(f32::to_be_bytes).as_flattened());
        }
        out.resize(end, 0);
    }
}

/// The row that names the node which holds a feature or another node, if any does.
fn owner_row(record: &mut Record, key: i64, owner: u32) -> Option<i64> {
    (owner != NO_NODE).then(|| {
        record.push(Value::Null);
        record.push(Value::Integer(owner.into()));
        key
    })
}

/// The cells of each level, from the root down. Each run of `capacity` cells is a node.
fn levels(geometry: &Geometry, capacity: usize) -> Vec<Vec<Cell>> {
    let mut cells = Vec::with_capacity(geometry.len());
    cells.extend((0..geometry.len()).filter_map(|row| {
        let [low, high] = bounds(&geometry.vertices()[geometry.vertex_range(row)])?;
        let bounds = [below(low[0]), -below(-high[0]), below(low[1]), -below(-high[1])];
        Some(Cell { index: row as u32, bounds })
    }));
    let mut levels = Vec::new();
    while cells.len() > capacity {
        tile(&mut cells, capacity);
        let parents =
            (0..).zip(cells.chunks(capacity)).map(|(index, own)| Cell { index, bounds: union(own) });
        let parents = parents.collect();
        levels.insert(0, std::mem::replace(&mut cells, parents));
    }
    levels.insert(0, cells);
    levels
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
