//! The job `convert`: a layer of points made ready for another format or coordinate system.

use serde_json::{Value, json};

use super::input::{self, Input, InputSettings};
use super::monitor::Monitor;
use super::source;
use super::target::{OutputLayer, Target};
use crate::crs::Crs;
use crate::failure::Result;
use crate::layer::{Column, Content, Layer, Values};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    pub(crate) output_crs: Option<Crs>,
    /// The field that becomes the features' ids.
    pub(crate) id_field: Option<String>,
    /// The fields to keep, if not all.
    pub(crate) fields: Option<Vec<String>>,
}

impl Settings {
    /// The points' fields that the job uses, where that is not all.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        source::fields_to_read(self.fields.as_ref()?, self.id_field.as_ref())
    }
}

pub(crate) struct Outcome {
    pub(crate) layer: OutputLayer,
    pub(crate) summary: Summary,
}

pub(crate) struct Summary {
    pub(crate) points: usize,
    /// Features without a location.
    pub(crate) skipped: usize,
}

pub(crate) fn run(points: Input, settings: &Settings, monitor: &dyn Monitor) -> Result<Outcome> {
    let mut source = input::settle_one(points, &settings.input, monitor)?;
    if let Some(name) = &settings.id_field {
        source.layer.ids = Some(source.ids(Some(name), monitor)?);
    }
    if let Some(names) = &settings.fields {
        source.layer.fields = source.fields(names)?.into_iter().cloned().collect();
    }
    let target = Target::of(&source, settings.output_crs.as_ref(), monitor)?;
    if !target.reprojection.is_identity() {
        let moved = target.vertices(&source)?;
        source.layer.geometry.vertices_mut().copy_from_slice(&moved);
    }
    let summary = Summary { points: source.vertices().len(), skipped: source.skipped() };
    let Layer { geometry, ids, fields, .. } = source.layer;
    let content = Content { geometry, ids, fields };
    Ok(Outcome {
        layer: target.layer(if summary.skipped > 0 { located(&content) } else { content }),
        summary,
    })
}

/// The features that have a location. Where they had no ids, they keep their record numbers as ids.
fn located(all: &Content) -> Content {
    let rows: Vec<_> = (0..all.geometry.len()).filter(|&row| all.geometry.parts(row).len() > 0).collect();
    let kept = || rows.iter().copied().map(Some);
    let numbers = || Values::Integer(rows.iter().map(|&row| Some(row as i64 + 1)).collect());
    let field = |field: &Column| Column { name: field.name.clone(), values: field.values.take(kept()) };
    Content {
        geometry: all.geometry.take(kept()),
        ids: Some(all.ids.as_ref().map_or_else(numbers, |ids| ids.take(kept()))),
        fields: all.fields.iter().map(field).collect(),
    }
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        json!({"points": self.points, "skipped": self.skipped})
    }
}
