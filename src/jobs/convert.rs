//! The job `convert`: a layer made ready for another format or coordinate system.

use serde_json::{Value, json};

use super::input::{self, Input, InputSettings};
use super::monitor::Monitor;
use super::source;
use super::summary::PointCounts;
use super::target::{OutputLayer, Target};
use crate::crs::Crs;
use crate::failure::{Cure, FieldSetting, Result, Warning};
use crate::layer::{Column, Content, Layer, Shape, Values};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    /// Whether the user has asked for points, and so expects polygons to become such.
    pub(crate) asks_for_points: bool,
    pub(crate) output_crs: Option<Crs>,
    /// The field that becomes the features' ids.
    pub(crate) id_field: Option<String>,
    /// The fields to keep, if not all.
    pub(crate) fields: Option<Vec<String>>,
}

impl Settings {
    /// The fields that the job uses, where that is not all.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        source::fields_to_read(self.fields.as_ref()?, self.id_field.as_ref())
    }
}

pub(crate) struct Outcome {
    pub(crate) layer: OutputLayer,
    pub(crate) summary: Summary,
}

pub(crate) struct Summary {
    pub(crate) shape: Shape,
    /// The features that are written.
    pub(crate) features: usize,
    /// For lines and polygons, the points are their vertices. Equal points are not merged.
    pub(crate) points: PointCounts,
}

pub(crate) fn run(input: Input, settings: &Settings, monitor: &dyn Monitor) -> Result<Outcome> {
    if input.polygons.is_some() && !settings.asks_for_points {
        let warning = Warning::new("holds polygons as well as points, and only points are written");
        monitor.warn(warning.in_file(&input.name).cure(Cure::ChooseGeometry.when("for the outlines")));
    }
    let mut source = input::settle_one(input, &settings.input, monitor)?;
    if let Some(name) = &settings.id_field {
        source.layer.ids = Some(source.ids(Some(name), monitor)?);
    }
    if let Some(names) = &settings.fields {
        source.layer.fields = source.fields(names, FieldSetting::Kept)?.into_iter().cloned().collect();
    }
    let target = Target::of(&source, settings.output_crs.as_ref(), monitor)?;
    if !target.reprojection.is_identity() {
        let moved = target.vertices(&source)?;
        source.layer.geometry.vertices_mut().copy_from_slice(&moved);
    }
    let (skipped, polygons) = (source.skipped(), source.polygons);
    let points = PointCounts { distinct: source.vertices().len(), duplicates: 0, skipped, polygons };
    let features = source.located().count();
    let Layer { geometry, ids, fields, .. } = source.layer;
    let is_whole = features == geometry.len();
    let summary = Summary { shape: geometry.shape(), features, points };
    let content = Content { geometry, ids, fields };
    Ok(Outcome { layer: target.layer(if is_whole { content } else { located(&content) }), summary })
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
        let PointCounts { distinct, skipped, polygons, .. } = self.points;
        let mut summary = json!({"points": distinct, "skipped": skipped});
        if self.shape != Shape::Point {
            summary[format!("{}s", self.shape.noun())] = self.features.into();
        } else if polygons > 0 {
            summary["polygons"] = polygons.into();
        }
        summary
    }
}
