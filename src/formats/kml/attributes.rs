//! The name, description and extended data of placemarks, as columns.

use std::collections::HashMap;

use crate::failure::{Result, Warnings};
use crate::formats::fields::Names;
use crate::formats::keyed::KeyedColumns;
use crate::formats::limits;
use crate::formats::request::{quote, same_name};
use crate::formats::xml::{Element, Xml};
use crate::layer::{Column, Nullable, Value, Values};

/// The field that holds the path of a placemark's folder, with `/` between the names.
pub(super) const FOLDER_FIELD: &str = "folder";

#[derive(Default)]
pub(super) struct Attributes {
    /// From elements that KML defines.
    own: KeyedColumns,
    extended: KeyedColumns,
    /// The type of each field of a schema.
    types: HashMap<String, Kind>,
}

#[derive(Clone, Copy)]
enum Kind {
    Boolean,
    Integer,
    Real,
    Text,
}

impl Attributes {
    pub(super) fn read_schema(&mut self, xml: &mut Xml) -> Result<()> {
        xml.children(|xml, field| {
            if let Some(name) = field.attribute("name").filter(|_| field.name() == "SimpleField") {
                let (kind, empty) =
                    match field.attribute("type").unwrap_or_default().trim_start_matches("xsd:") {
                        "bool" | "boolean" => (Kind::Boolean, Values::Boolean(Nullable::new())),
                        "int" | "uint" | "short" | "ushort" | "long" => {
                            (Kind::Integer, Values::Integer(Nullable::new()))
                        }
                        "float" | "double" => (Kind::Real, Values::Real(Nullable::new())),
                        _ => (Kind::Text, Values::Text(Nullable::new())),
                    };
                self.extended.column(&name)?.declare(empty);
                self.types.insert(name, kind);
                limits::check_table(0, self.types.len())?;
            }
            xml.skip()
        })
    }

    /// Reads a child of a placemark that is no geometry.
    pub(super) fn read(&mut self, xml: &mut Xml, element: &Element, row: usize) -> Result<()> {
        match element.name() {
            "name" | "description" | "address" | "phoneNumber" | "when" | "begin" | "end" => {
                let (name, text) =
                    (if element.name() == "when" { "timestamp" } else { element.name() }, xml.text()?);
                if !text.is_empty() {
                    self.own.column(name)?.set(row, Value::Text(&text));
                }
                Ok(())
            }
            "TimeStamp" | "TimeSpan" => xml.children(|xml, child| self.read(xml, &child, row)),
            "ExtendedData" => xml.children(|xml, child| self.read_extended(xml, &child, row)),
            _ => xml.skip(),
        }
    }

    fn read_extended(&mut self, xml: &mut Xml, element: &Element, row: usize) -> Result<()> {
        let name = element.attribute("name").unwrap_or_else(|| element.name().to_owned());
        match element.name() {
            "Data" => xml.children(|xml, child| match child.name() {
                "value" => self.set(&name, Kind::Text, &xml.text()?, row),
                _ => xml.skip(),
            }),
            "SimpleData" => {
                self.set(&name, self.types.get(&name).copied().unwrap_or(Kind::Text), &xml.text()?, row)
            }
            "SimpleArrayData" => xml.skip(),
            _ if xml.has_children() => xml.children(|xml, child| self.read_extended(xml, &child, row)),
            "SchemaData" => xml.skip(),
            // An element of the writer's own namespace.
            _ => self.set(&name, Kind::Text, &xml.text()?, row),
        }
    }

    fn set(&mut self, name: &str, kind: Kind, text: &str, row: usize) -> Result<()> {
        let typed = match (kind, text) {
            (Kind::Text, _) => None,
            (_, "") => Some(Value::Null),
            (Kind::Boolean, "1" | "true" | "True") => Some(Value::Boolean(true)),
            (Kind::Boolean, "0" | "false" | "False") => Some(Value::Boolean(false)),
            (Kind::Integer, _) if !text.contains(['.', 'e', 'E']) => text.parse().ok().map(Value::Integer),
            _ => text.parse().ok().map(Value::Real),
        };
        self.extended.column(name)?.set(row, typed.unwrap_or(Value::Text(text)));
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
        let extended = self.extended.finish(rows, file_bytes)?;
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
