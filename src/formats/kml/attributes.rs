//! The name, description and extended data of placemarks, as columns.

use std::collections::HashMap;

use super::schema::{Kind, SchemaIndex, Schemas};
use crate::failure::{Result, Warnings};
use crate::formats::columns::ColumnBuilder;
use crate::formats::fields::Names;
use crate::formats::keyed::KeyedColumns;
use crate::formats::request::{quote, same_name};
use crate::formats::xml::{Element, Xml};
use crate::layer::{Column, Value};

/// The field that holds the path of a placemark's folder, with `/` between the names.
pub(super) const FOLDER_FIELD: &str = "folder";

#[derive(Default)]
pub(super) struct Attributes {
    /// From elements that KML defines.
    own: KeyedColumns,
    /// It holds text until the end of the file, when the type of each field is known.
    extended: KeyedColumns,
    pub(super) schemas: Schemas,
    /// For each extended field, the type that suits the schemas of all its values so far.
    kinds: HashMap<String, Kind>,
}

impl Attributes {
    pub(super) fn read_schema(&mut self, xml: &mut Xml, schema: &Element) -> Result<()> {
        self.schemas.read(xml, schema)?.iter().try_for_each(|name| self.extended.column(name).map(drop))
    }

    /// Reads a child of a placemark that is no geometry. `schema` is the one that defines the placemark's element.
    pub(super) fn read(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        schema: Option<SchemaIndex>,
        row: usize,
    ) -> Result<()> {
        match element.name() {
            "name" | "description" | "address" | "phoneNumber" | "when" | "begin" | "end" => {
                let (name, text) =
                    (if element.name() == "when" { "timestamp" } else { element.name() }, xml.text()?);
                if !text.is_empty() {
                    self.own.column(name)?.set(row, Value::Text(&text));
                }
                Ok(())
            }
            "TimeStamp" | "TimeSpan" => xml.children(|xml, child| self.read(xml, &child, None, row)),
            "ExtendedData" => xml.children(|xml, child| self.read_extended(xml, &child, None, row)),
            // A field that its own schema lacks may be inherited from that schema's parent.
            name if schema.is_some()
                && let Some(kind) = self.schemas.kind(schema, name).or(self.schemas.kind(None, name)) =>
            {
                self.set(name, kind, &xml.text()?, row)
            }
            _ => xml.skip(),
        }
    }

    fn read_extended(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        schema: Option<SchemaIndex>,
        row: usize,
    ) -> Result<()> {
        let name = element.attribute("name").unwrap_or_else(|| element.name().to_owned());
        match element.name() {
            "Data" => xml.children(|xml, child| match child.name() {
                "value" => self.set(&name, Kind::Text, &xml.text()?, row),
                _ => xml.skip(),
            }),
            "SchemaData" => {
                let schema = element.attribute("schemaUrl").and_then(|url| self.schemas.at(&url));
                xml.children(|xml, child| self.read_extended(xml, &child, schema, row))
            }
            "SimpleData" => {
                self.set(&name, self.schemas.kind(schema, &name).unwrap_or(Kind::Text), &xml.text()?, row)
            }
            "SimpleArrayData" => xml.skip(),
            _ if xml.has_children() => {
                xml.children(|xml, child| self.read_extended(xml, &child, schema, row))
            }
            // An element of the writer's own namespace.
            _ => self.set(&name, Kind::Text, &xml.text()?, row),
        }
    }

    fn set(&mut self, name: &str, kind: Kind, text: &str, row: usize) -> Result<()> {
        let column = self.extended.column(name)?;
        if kind == Kind::Text || !text.is_empty() {
            column.set(row, Value::Text(text));
        }
        match self.kinds.get_mut(name) {
            Some(known) => *known = known.widened(kind),
            None => drop(self.kinds.insert(name.to_owned(), kind)),
        }
        Ok(())
    }

    /// KML's own fields come first, then `folders`, then the extended data, which keeps its names in a clash.
    pub(super) fn finish(
        self,
        folders: Option<Column>,
        rows: usize,
        file_bytes: usize,
        warnings: &mut Warnings,
    ) -> Result<Vec<Column>> {
        let mut extended = self.extended.finish(rows, file_bytes)?;
        for field in &mut extended {
            let kind = self.kinds.get(&field.name).copied().or(self.schemas.kind(None, &field.name));
            if let Some(kind) = kind.filter(|&kind| kind != Kind::Text) {
                give_type(field, kind);
            }
        }
        let mut own = self.own.finish(rows, file_bytes)?;
        own.extend(folders);
        // Many programs write a placemark's name in both places.
        own.retain(|field| {
            !extended.iter().any(|other| same_name(&other.name, &field.name) && other.values == field.values)
        });
        let mut names = Names::of(extended.iter().map(|field| &field.name));
        for field in &mut own {
            let free = names.claim(&field.name, usize::MAX);
            if free != field.name {
                let (name, free) = (quote(&field.name), quote(&free));
                warnings.push(format_args!(
                    "the extended data has a field {name} too, so the placemarks' own is {free}"
                ));
            }
            field.name = free;
        }
        Ok(own.into_iter().chain(extended).collect())
    }
}

fn give_type(field: &mut Column, kind: Kind) {
    let (mut typed, rows) = (ColumnBuilder::typed(kind.empty_column()), field.values.len());
    for row in 0..rows {
        if let Value::Text(text) = field.values.get(row) {
            typed.set(row, kind.parse(text));
        }
    }
    field.values = typed.finish_or_text(rows);
}
