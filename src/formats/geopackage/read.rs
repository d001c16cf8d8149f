//! One feature table or view to a layer.

use std::borrow::Cow;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode};

use super::connection::Database;
use super::schema::{self, Attribute, FeatureTable, Key};
use super::sql::{over_budget, quoted, table_exists};
use super::{blob, snapshot};
use crate::failure::{Cure, Failure, Result};
use crate::formats::columns::{ColumnBuilder, recognise_dates};
use crate::formats::limits;
use crate::formats::request::{Fit, Request};
use crate::formats::scratch::Scratch;
use crate::formats::shapes::Shapes;
use crate::layer::{Column, Layer, Nullable, Shape, Value, Values};

/// What a value takes in a layer, besides its text or bytes.
const CELL_BYTES: usize = 16;

/// For a GeoPackage from a pipe or an archive: SQLite wants a file.
pub(in crate::formats) fn read_bytes(bytes: &[u8], request: &mut Request) -> Result<Layer> {
    let scratch = Scratch::temporary()?;
    let path = scratch.file("unpacked");
    std::fs::write(&path, bytes)?;
    read_file(&path, request)
}

pub(in crate::formats) fn read_file(path: &Path, request: &mut Request) -> Result<Layer> {
    snapshot::read(path, |database| {
        if !table_exists(database, "gpkg_contents")? {
            return Err(Failure::new("is not a GeoPackage: it has no gpkg_contents table"));
        }
        let mut tables = schema::feature_tables(database)?;
        if request.options.is_table {
            tables.extend(schema::attribute_tables(database)?);
        }
        let mut choices = Vec::new();
        for table in &tables {
            // Where the layer is named, no other is looked into, so a faulty view does not spoil the file.
            let fit =
                if request.options.layer.is_some() { Fit::Best } else { fit(database, table, request)? };
            choices.push((table.name.clone(), fit));
        }
        let table = &tables[request.choose_layer(&choices)?];
        read_table(database, table, request).map_err(|failure| failure.at(place(table)))
    })
}

fn place(table: &FeatureTable) -> String {
    format!("layer '{}'", table.name)
}

fn fit(database: &Connection, table: &FeatureTable, request: &Request) -> Result<Fit> {
    Ok(match table.geometry_type.trim_start_matches("MULTI") {
        _ if table.geometry_column.is_empty() => Fit::Best,
        _ if request.options.is_table => Fit::Second,
        "POINT" => request.fit(Shape::Point),
        "LINESTRING" | "CURVE" | "COMPOUNDCURVE" => request.fit(Shape::Line),
        "POLYGON" | "SURFACE" | "CURVEPOLYGON" => request.fit(Shape::Polygon),
        // A table of any geometry is judged by its first.
        "GEOMETRY" | "GEOMETRYCOLLECTION" => {
            let (column, name) = (quoted(&table.geometry_column), quoted(&table.name));
            let query = format!("SELECT {column} FROM {name} WHERE {column} IS NOT NULL LIMIT 1");
            match database.query_row(&query, [], |row| row.get::<_, Vec<u8>>(0)) {
                Ok(cell) => {
                    let mut shapes = Shapes::new(request.shape);
                    match blob::read(&cell, &mut shapes, &mut Vec::new()) {
                        Ok(()) => shapes.found().map(|shape| request.fit(shape)).max().unwrap_or(Fit::Best),
                        Err(_) => Fit::Not,
                    }
                }
                Err(error)
                    if matches!(
                        error.sqlite_error_code(),
                        Some(ErrorCode::OperationInterrupted | ErrorCode::OutOfMemory)
                    ) =>
                {
                    return Err(over_budget()
                        .at(place(table))
                        .or_cure(Cure::ChooseLayer.when("for another layer")));
                }
                // Reading the layer tells better what is wrong with it.
                Err(_) => Fit::Best,
            }
        }
        _ => Fit::Not,
    })
}

fn read_table(database: &Database, table: &FeatureTable, request: &mut Request) -> Result<Layer> {
    let (key, attributes) = schema::key_and_attributes(database, table, request)?;
    let mut query = database.prepare(&select(table, &key, &attributes))?;
    let mut rows = query.query([])?;
    let mut builders: Vec<_> = attributes.into_iter().map(FieldBuilder::new).collect();
    let (mut shapes, mut ids, mut scratch) = (Shapes::new(request.shape), Vec::new(), Vec::new());
    let mut bytes_read = 0;
    while let Some(row) = rows.next()? {
        let index = shapes.len();
        let (geometry, id) = (row.get_ref(0)?, row.get_ref(1)?.as_i64().ok());
        ids.push(id);
        bytes_read += size(geometry) + CELL_BYTES as u64;
        let added = match geometry {
            ValueRef::Null | ValueRef::Blob([]) => Ok(()),
            cell => blob::read(cell.as_blob().unwrap_or_default(), &mut shapes, &mut scratch),
        };
        shapes.end_feature_or_skip(added, || {
            format!("{}, feature {}", place(table), id.unwrap_or(index as i64 + 1))
        })?;
        for (position, builder) in builders.iter_mut().enumerate() {
            let cell = row.get_ref(position + 2)?;
            bytes_read += size(cell);
            builder.set(index, cell);
        }
        if bytes_read > database.budget.memory() {
            return Err(over_budget());
        }
        limits::check_table(index, builders.len())?;
    }
    if builders.iter().any(|builder| builder.has_bad_text) {
        request.warnings.push("some text is not valid UTF-8, and its bad bytes are read as \u{fffd}");
    }
    let mut fields: Vec<_> = builders.into_iter().map(|builder| builder.finish(ids.len())).collect();
    let has_ids = match &key {
        Key::Primary(_) => ids.iter().any(Option::is_some),
        Key::Candidate(name) if are_distinct(&ids) => {
            fields.retain(|field| field.name != *name || request.names(name));
            true
        }
        // A join may repeat a value. The column is then a field like any other.
        Key::Candidate(_) | Key::None => false,
    };
    Ok(Layer {
        name: table.name.clone(),
        crs: schema::crs(database, table, &mut request.warnings)?,
        geometry: shapes.into_geometry(request)?,
        ids: has_ids.then_some(Values::Integer(ids.into())),
        fields,
    })
}

/// The query for the geometry, the id and the attributes. A view keeps the order that it gives its rows.
fn select(table: &FeatureTable, key: &Key, attributes: &[Attribute]) -> String {
    let (id, order) = match key {
        Key::Primary(name) => (quoted(name), "ORDER BY 2"),
        Key::Candidate(name) => (quoted(name), ""),
        Key::None => ("NULL".to_owned(), ""),
    };
    let geometry =
        if table.geometry_column.is_empty() { "NULL".to_owned() } else { quoted(&table.geometry_column) };
    let mut selected = vec![geometry, id];
    selected.extend(attributes.iter().map(|attribute| quoted(&attribute.name)));
    format!("SELECT {} FROM {} {order}", selected.join(","), quoted(&table.name))
}

fn size(cell: ValueRef) -> u64 {
    (CELL_BYTES + cell.as_bytes().map_or(0, <[u8]>::len)) as u64
}

fn are_distinct(ids: &[Option<i64>]) -> bool {
    let mut sorted = ids.to_vec();
    sorted.sort_unstable();
    // A null sorts first.
    sorted.first().is_none_or(Option::is_some) && sorted.is_sorted_by(|a, b| a < b)
}

/// An attribute's values so far. SQLite lets any column hold any type, so the declared one is only a start.
struct FieldBuilder {
    attribute: Attribute,
    column: ColumnBuilder,
    has_bad_text: bool,
}

impl FieldBuilder {
    fn new(attribute: Attribute) -> Self {
        let column = match attribute.declared_type.as_str() {
            "BOOLEAN" => ColumnBuilder::typed(Values::Boolean(Nullable::new())),
            "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "INTEGER" => {
                ColumnBuilder::typed(Values::Integer(Nullable::new()))
            }
            "FLOAT" | "DOUBLE" | "REAL" => ColumnBuilder::typed(Values::Real(Nullable::new())),
            "BLOB" => ColumnBuilder::typed(Values::Binary(Nullable::new())),
            "JSON" => ColumnBuilder::typed(Values::Json(Nullable::new())),
            _ => ColumnBuilder::default(),
        };
        Self { attribute, column, has_bad_text: false }
    }

    fn set(&mut self, row: usize, cell: ValueRef) {
        let (declared_type, column) = (&self.attribute.declared_type, &mut self.column);
        match cell {
            ValueRef::Null => {}
            ValueRef::Integer(flag @ (0 | 1)) if declared_type == "BOOLEAN" => {
                column.set(row, Value::Boolean(flag == 1))
            }
            ValueRef::Integer(number) => column.set(row, Value::Integer(number)),
            ValueRef::Real(number) => column.set(row, Value::Real(number)),
            ValueRef::Blob(bytes) => column.set(row, Value::Binary(bytes)),
            ValueRef::Text(bytes) => {
                let text = String::from_utf8_lossy(bytes);
                self.has_bad_text |= matches!(text, Cow::Owned(_));
                if declared_type == "JSON" {
                    column.set_claimed_json(row, &text)
                } else {
                    column.set(row, Value::Text(&text))
                }
            }
        }
    }

    fn finish(self, rows: usize) -> Column {
        let values = self.column.finish_or_text(rows);
        let values = match (self.attribute.declared_type.as_str(), values) {
            ("DATE", Values::Text(cells)) if cells.values().next().is_none() => Values::Date(cells),
            ("DATETIME", Values::Text(cells)) if cells.values().next().is_none() => Values::DateTime(cells),
            ("DATE" | "DATETIME", values) => recognise_dates(values),
            (_, values) => values,
        };
        Column { name: self.attribute.name, values }
    }
}
