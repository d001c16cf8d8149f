//! An input layer whose coordinate system is settled, with its ids and its fields.

use std::collections::HashSet;

use super::monitor::Monitor;
use crate::crs::{self, Crs, Xy};
use crate::failure::{Cure, Failure, FieldSetting, Result, Role, Warning};
use crate::layer::{Column, Layer, Value, Values};
use crate::words;

/// An [`Input`](super::Input) with the CRS that it is taken to be in.
pub(super) struct Source {
    pub(super) name: String,
    pub(super) layer: Layer,
    pub(super) crs: Option<Crs>,
    /// The features that were polygons, and are now a point inside them.
    pub(super) polygons: usize,
    /// The number of features that fail a condition. They have lost their location, but do not count as skipped.
    pub(super) unwanted: usize,
    pub(super) role: Role,
    pub(super) is_meant_as_plane: bool,
    pub(super) can_swap: bool,
    /// The field by which messages name features. Without one they use a field called `name`.
    pub(super) id_field: Option<String>,
}

/// Whether an id field of this name may be the format's own id, which QGIS and GDAL show as a field.
fn may_mean_own_id(name: &str) -> bool {
    matches!(name, "id" | "fid")
}

/// The fields to read for these names and an id field. It is all of them if the id may be the format's own,
/// since a reader refuses a name that is no field.
pub(super) fn fields_to_read(names: &[String], id_field: Option<&String>) -> Option<Vec<String>> {
    let may_be_own_id = id_field.is_some_and(|name| may_mean_own_id(name));
    (!may_be_own_id).then(|| names.iter().chain(id_field).cloned().collect())
}

impl Source {
    pub(super) fn vertices(&self) -> &[Xy] {
        self.layer.geometry.vertices()
    }

    /// The features that have a location.
    pub(super) fn located(&self) -> impl Iterator<Item = usize> {
        let geometry = &self.layer.geometry;
        (0..geometry.len()).filter(|&feature| geometry.parts(feature).len() > 0)
    }

    /// The features without a location.
    pub(super) fn unlocated(&self) -> impl Iterator<Item = usize> {
        let geometry = &self.layer.geometry;
        (0..geometry.len()).filter(|&feature| geometry.parts(feature).len() == 0)
    }

    pub(super) fn skipped(&self) -> usize {
        self.unlocated().count() - self.unwanted
    }

    /// Takes their location from all features but those that pass a test. The others keep their numbers.
    pub(super) fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let geometry = &self.layer.geometry;
        self.layer.geometry =
            geometry.take((0..geometry.len()).map(|feature| is_kept(feature).then_some(feature)));
    }

    /// The field of this name; failing that, the one that differs only in letter case.
    pub(super) fn find(&self, name: &str) -> Option<&Column> {
        let fields = &self.layer.fields;
        let exact = fields.iter().find(|field| field.name == name);
        exact.or_else(|| fields.iter().find(|field| field.name.to_lowercase() == name.to_lowercase()))
    }

    /// The layer's fields, as the cure for a name that is none of them.
    pub(super) fn fields_in_words(&self) -> String {
        match &Vec::from_iter(self.layer.fields.iter().map(|field| field.name.as_str()))[..] {
            [] => "the layer has no fields".to_owned(),
            names => format!("the fields are {}", names.join(", ")),
        }
    }

    /// The field that a setting names.
    pub(super) fn field(&self, name: &str, setting: FieldSetting) -> Result<&Column> {
        self.find(name).ok_or_else(|| {
            let names = self.layer.fields.iter().map(|field| field.name.clone()).collect();
            Failure::new(format!("there is no field \"{name}\""))
                .in_file(&self.name)
                .cure(Cure::UseKnownField(setting, names))
        })
    }

    /// The fields that are to be kept, each once.
    pub(super) fn fields(&self, names: &[String], setting: FieldSetting) -> Result<Vec<&Column>> {
        let mut fields: Vec<&Column> = Vec::new();
        for name in names {
            let field = self.field(name, setting)?;
            if fields.iter().all(|known| known.name != field.name) {
                fields.push(field);
            }
        }
        Ok(fields)
    }

    /// An id for each feature: from the id field, else the format's own, else the record number.
    pub(super) fn ids(&self, id_field: Option<&str>, monitor: &dyn Monitor) -> Result<Values> {
        let (rows, own) = (0..self.layer.geometry.len(), self.layer.ids.as_ref());
        let means_own = |name: &str| own.is_some() && may_mean_own_id(name) && self.find(name).is_none();
        let located = self.located();
        if let Some(name) = id_field.filter(|name| !means_own(name)) {
            let ids = &self.field(name, FieldSetting::Id)?.values;
            let mut seen = HashSet::with_capacity(rows.len());
            let mut faulty =
                located.filter(|&row| ids.get(row) == Value::Null || !seen.insert(key(ids.get(row))));
            if let Some(first) = faulty.next() {
                monitor.warn(Warning::new(format!(
                    "{}: \"{name}\" is empty or repeated in {} (the first is feature {}), so it does not tell \
                     all of them apart",
                    self.name,
                    words::count(1 + faulty.count(), "feature"),
                    first + 1
                )));
            }
            return Ok(ids.clone());
        }
        if let Some(ids) = own {
            if located.into_iter().all(|row| ids.get(row) != Value::Null) {
                return Ok(ids.clone());
            }
            let cause = "not every feature has an id, so record numbers stand for all";
            monitor.warn(Warning::new(cause).in_file(&self.name));
        }
        Ok(Values::Integer(rows.map(|row| Some(row as i64 + 1)).collect()))
    }

    /// Passes on the converted vertices of this layer, or names the first that has no place in `target`.
    pub(super) fn placed(&self, converted: Vec<Xy>, target: &str, cure: impl Into<Cure>) -> Result<Vec<Xy>> {
        match crs::first_unplaced(&converted) {
            None => Ok(converted),
            Some(vertex) => Err(self.unplaced(vertex, target).cure(cure)),
        }
    }

    pub(super) fn unplaced(&self, vertex: usize, target: &str) -> Failure {
        let [x, y] = self.vertices()[vertex];
        self.fault(vertex, format!("({x:?}, {y:?}) has no place in {target}"))
    }

    /// The first few of some features, as a message lists them: by number, and by name if they have one.
    pub(super) fn name_some(&self, features: &[usize]) -> String {
        const LISTED: usize = 5;
        let names = match self.id_field.as_deref() {
            Some(field) => self.find(field).map(|field| &field.values).or(self.layer.ids.as_ref()),
            None => self.find("name").map(|field| &field.values),
        };
        let named = |&feature: &usize| {
            let name = names.map(|names| text(names.get(feature))).filter(|name| !name.is_empty());
            format!(
                "feature {}{}",
                feature + 1,
                name.map(|name| format!(" ({name:.40})")).unwrap_or_default()
            )
        };
        let listed = features.iter().take(LISTED).map(named).collect::<Vec<_>>().join(", ");
        match features.len().saturating_sub(LISTED) {
            0 => listed,
            more => format!("{listed} and {} more", words::grouped(more)),
        }
    }

    /// A failure at the feature that owns a vertex.
    pub(super) fn fault(&self, vertex: usize, cause: impl std::fmt::Display) -> Failure {
        let feature = self.layer.geometry.feature_of(vertex) + 1;
        Failure::new(cause).in_file(&self.name).at(format!("feature {feature}"))
    }
}

/// A cell in a form that can be hashed.
fn key(value: Value<'_>) -> (u64, &[u8]) {
    match value {
        Value::Null => (0, &[]),
        Value::Boolean(flag) => (flag.into(), &[]),
        Value::Integer(number) => (number as u64, &[]),
        Value::Real(number) => (number.to_bits(), &[]),
        Value::Text(text) => (0, text.as_bytes()),
        Value::Binary(bytes) => (0, bytes),
    }
}

/// A cell as a message or a label shows it.
pub(super) fn text(value: Value<'_>) -> String {
    match value {
        Value::Null => String::new(),
        Value::Boolean(flag) => flag.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Text(text) => text.to_owned(),
        Value::Binary(bytes) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}
