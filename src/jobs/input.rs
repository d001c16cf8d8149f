//! The layers that a job is given, and the coordinate system that each is taken to be in.

use super::condition::Condition;
use super::monitor::Monitor;
use super::source::Source;
use super::{doubts, selection};
use crate::crs::{Crs, Xy};
use crate::failure::{Cure, Result, Role, Warning};
use crate::layer::{self, Geometry, Layer};

/// A layer as a front end has read it.
pub(crate) struct Input {
    /// What messages call it, such as its file's name.
    pub(crate) name: String,
    pub(crate) layer: Layer,
    /// In a layer of places, the polygons among them, with a row for every feature.
    pub(crate) polygons: Option<Geometry>,
    /// The features that the reader has left out for their shape, and has warned of. They are in rising order.
    pub(crate) passed_over: Vec<usize>,
    pub(crate) role: Role,
    /// Whether a missing CRS is meant, as in TSPLIB, and so no reason to suspect degrees.
    pub(crate) is_meant_as_plane: bool,
    /// Whether [`Cure::SwapXy`] would exchange this layer's x and y.
    pub(crate) can_swap: bool,
    /// Only the features that meet all of these are used.
    pub(crate) conditions: Vec<Condition>,
}

/// How the coordinates of a job's inputs are understood.
pub(crate) struct InputSettings {
    pub(crate) crs: InputCrs,
    /// Whether features that are nowhere on Earth are left out, instead of failing the job.
    pub(crate) skip_invalid: bool,
}

pub(crate) enum InputCrs {
    /// Each input is in the CRS that it declares.
    Declared,
    /// All inputs are plain x and y.
    Plain,
    /// The first input is in this CRS. So is a further one that declares the same as the first or nothing
    /// usable, but not one that has a sound CRS of its own.
    Assigned(Crs),
}

/// Gives each input of a job its CRS, puts a point in the place of each polygon, and tests the coordinates.
pub(super) fn settle(
    inputs: impl IntoIterator<Item = Input>,
    settings: &InputSettings,
    monitor: &dyn Monitor,
) -> Result<Vec<Source>> {
    let mut sources: Vec<Source> = Vec::new();
    let mut rests = Vec::new();
    for Input { name, layer, polygons, passed_over, role, is_meant_as_plane, can_swap, conditions } in inputs
    {
        let is_like_first = sources.first().is_none_or(|first| first.layer.crs == layer.crs);
        let vertices = polygons.as_ref().unwrap_or(&layer.geometry).vertices();
        let crs = crs_of(&layer, vertices, &settings.crs, is_like_first)
            .map_err(|failure| failure.in_file(&name))?;
        sources.push(Source {
            name,
            layer,
            crs,
            polygons: 0,
            unwanted: 0,
            role,
            is_meant_as_plane,
            can_swap,
            id_field: None,
        });
        rests.push((polygons, passed_over, conditions));
    }
    share_crs(&mut sources, monitor);
    for (source, (polygons, mut passed_over, conditions)) in sources.iter_mut().zip(rests) {
        let in_degrees = source.crs.as_ref().is_some_and(Crs::is_geographic);
        let own_points = polygons.map(|polygons| {
            let places = layer::places(&source.layer.geometry, &polygons, in_degrees);
            std::mem::replace(&mut source.layer.geometry, places)
        });
        let unwanted = selection::keep(source, &conditions, monitor)?;
        source.unwanted = unwanted.len();
        source.polygons = own_points
            .map_or(0, |own| source.located().filter(|&feature| own.parts(feature).len() == 0).count());
        passed_over.extend(unwanted);
        passed_over.sort_unstable();
        doubts::warn_of_missing_locations(source, &passed_over, monitor);
        doubts::refuse_or_skip_impossible(source, settings.skip_invalid, monitor)?;
        if matches!(settings.crs, InputCrs::Declared) {
            doubts::warn_of_degrees(source, monitor);
        }
    }
    Ok(sources)
}

/// The same for a job with one input.
pub(super) fn settle_one(input: Input, settings: &InputSettings, monitor: &dyn Monitor) -> Result<Source> {
    Ok(settle([input], settings, monitor)?.remove(0))
}

fn crs_of(layer: &Layer, points: &[Xy], setting: &InputCrs, is_like_first: bool) -> Result<Option<Crs>> {
    let declared = || layer.crs.as_ref().map(Crs::from_label).transpose();
    match setting {
        InputCrs::Declared => {
            declared().map_err(|failure| failure.cure(Cure::AssignCrs).or_cure(Cure::AssignNoCrs))
        }
        InputCrs::Plain => Ok(None),
        InputCrs::Assigned(assigned) if is_like_first => Ok(Some(assigned.clone())),
        InputCrs::Assigned(assigned) => {
            // A few impossible points are the fault of their features, and not of the CRS.
            let is_sound =
                |own: &Crs| own.seems_to_hold(points) || 10 * own.impossible(points).len() <= points.len();
            Ok(Some(declared().ok().flatten().filter(is_sound).unwrap_or_else(|| assigned.clone())))
        }
    }
}

/// Layers that have no CRS take that of the first one that has.
fn share_crs(sources: &mut [Source], monitor: &dyn Monitor) {
    let Some((other, crs)) =
        sources.iter().find_map(|source| Some((source.name.clone(), source.crs.clone()?)))
    else {
        return;
    };
    for source in sources.iter_mut().filter(|source| source.crs.is_none()) {
        let name = &source.name;
        monitor.warn(Warning::new(format!(
            "{name} has no coordinate system, and is taken to be in {crs} like {other}"
        )));
        source.crs = Some(crs.clone());
    }
}
