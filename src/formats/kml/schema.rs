//! The schemas of a file, which give the fields of placemarks their types.

use std::collections::HashMap;

use crate::failure::Result;
use crate::formats::limits;
use crate::formats::xml::{Element, Xml};
use crate::layer::{Nullable, Value, Values};

/// The type of a field.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Boolean,
    Integer,
    Real,
    Text,
}

impl Kind {
    fn named(name: &str) -> Self {
        match name.trim_start_matches("xsd:") {
            "bool" | "boolean" => Self::Boolean,
            "int" | "uint" | "short" | "ushort" | "long" => Self::Integer,
            "float" | "double" => Self::Real,
            _ => Self::Text,
        }
    }

    /// The type that holds the values of both.
    pub(super) fn widened(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer, Self::Real) | (Self::Real, Self::Integer) => Self::Real,
            _ => Self::Text,
        }
    }

    pub(super) fn empty_column(self) -> Values {
        match self {
            Self::Boolean => Values::Boolean(Nullable::new()),
            Self::Integer => Values::Integer(Nullable::new()),
            Self::Real => Values::Real(Nullable::new()),
            Self::Text => Values::Text(Nullable::new()),
        }
    }

    /// Text that is no value of this type stays text.
    pub(super) fn parse(self, text: &str) -> Value<'_> {
        let typed = match (self, text) {
            (Self::Text, _) => None,
            (Self::Boolean, "1" | "true" | "True") => Some(Value::Boolean(true)),
            (Self::Boolean, "0" | "false" | "False") => Some(Value::Boolean(false)),
            (Self::Integer, _) if !text.contains(['.', 'e', 'E']) => text.parse().ok().map(Value::Integer),
            _ => text.parse().ok().map(Value::Real),
        };
        typed.unwrap_or(Value::Text(text))
    }
}

/// A position in [`Schemas`].
#[derive(Clone, Copy)]
pub(super) struct SchemaIndex(usize);

#[derive(Default)]
pub(super) struct Schemas {
    /// For each schema, the types of its fields.
    fields: Vec<HashMap<String, Kind>>,
    by_id: HashMap<String, SchemaIndex>,
    by_name: HashMap<String, SchemaIndex>,
    /// Up to KML 2.1, a schema with a parent defines an element that is written in the place of `Placemark`.
    by_element: HashMap<String, SchemaIndex>,
    /// For each field, the type that suits all the schemas that have it.
    common: HashMap<String, Kind>,
}

impl Schemas {
    /// Reads a `Schema` element, and returns the names of its fields in their order.
    pub(super) fn read(&mut self, xml: &mut Xml, schema: &Element) -> Result<Vec<String>> {
        let mut fields = Vec::new();
        let [name, parent] = properties(xml, schema, ["name", "parent"], |xml, child| {
            if child.name() != "SimpleField" {
                return xml.skip();
            }
            let [name, kind] = properties(xml, child, ["name", "type"], |xml, _| xml.skip())?;
            fields.extend(name.map(|name| (name, Kind::named(&kind.unwrap_or_default()))));
            limits::check_table(0, fields.len())
        })?;
        let index = SchemaIndex(self.fields.len());
        self.by_id.extend(schema.attribute("id").map(|id| (id, index)));
        self.by_name.extend(name.clone().map(|name| (name, index)));
        if parent.is_some_and(|parent| parent == "Placemark" || self.by_element.contains_key(&parent)) {
            self.by_element.extend(name.map(|name| (name, index)));
        }
        for (name, kind) in &fields {
            let common = self.common.entry(name.clone()).or_insert(*kind);
            *common = common.widened(*kind);
        }
        self.fields.push(fields.iter().cloned().collect());
        Ok(fields.into_iter().map(|(name, _)| name).collect())
    }

    /// The schema that a `schemaUrl` names, such as `#towns`.
    pub(super) fn at(&self, url: &str) -> Option<SchemaIndex> {
        let id = url.rsplit('#').next().unwrap_or(url).trim();
        self.by_id.get(id).or_else(|| self.by_name.get(id)).copied()
    }

    /// The schema that makes elements of this name placemarks.
    pub(super) fn of_element(&self, name: &str) -> Option<SchemaIndex> {
        self.by_element.get(name).copied()
    }

    /// The type of a field in a schema. Without a schema, it is the type that suits them all.
    pub(super) fn kind(&self, schema: Option<SchemaIndex>, field: &str) -> Option<Kind> {
        schema.map_or(&self.common, |SchemaIndex(index)| &self.fields[index]).get(field).copied()
    }
}

/// Reads values that KML 2.0 has as child elements and later versions as attributes. `other` gets the other children.
fn properties(
    xml: &mut Xml,
    element: &Element,
    names: [&str; 2],
    mut other: impl FnMut(&mut Xml, &Element) -> Result<()>,
) -> Result<[Option<String>; 2]> {
    let mut values = names.map(|name| element.attribute(name));
    xml.children(|xml, child| match names.iter().position(|&name| name == child.name()) {
        Some(index) => xml.text().map(|text| values[index] = Some(text)),
        None => other(xml, &child),
    })?;
    Ok(values)
}
