//! The rasters and the layers of a terrain as a front end has read them, and the settings of its steps.

use super::cover::CellClasses;
use super::settings::{Grade, Neighbours};
use crate::failure::Role;
use crate::jobs::classes::ClassCosts;
use crate::jobs::input::Input;
use crate::jobs::settings::Distance;
use crate::layer::{Geometry, Layer, Raster, Shape};

/// A raster as a front end has read it.
pub(crate) struct RasterInput {
    /// What messages call it, such as its file's name.
    pub(crate) name: String,
    pub(crate) raster: Raster,
    /// The classes from which its costs come, if they do.
    pub(crate) classes: Option<CellClasses>,
}

/// How the features of a layer get their costs. At least one of the two is there.
#[derive(Clone)]
pub(crate) struct LayerCosts {
    /// The field that holds a feature's class, or without classes its cost.
    pub(crate) field: Option<String>,
    pub(crate) classes: Option<ClassCosts>,
}

/// There is at least one raster or layer.
pub(crate) struct TerrainInputs {
    pub(crate) heights: Option<RasterInput>,
    pub(crate) costs: Vec<RasterInput>,
    /// Polygons or lines that have costs.
    pub(crate) layers: Vec<Input>,
    /// One for each layer.
    pub(crate) layer_costs: Vec<LayerCosts>,
    /// It is used here only if there is no raster. Rasters are merged to this size while they are read.
    pub(crate) cell_size: Option<Distance>,
    pub(crate) grade: Option<Grade>,
    pub(crate) max_grade: Option<Grade>,
    pub(crate) neighbours: Option<Neighbours>,
    pub(crate) crosses_corners: bool,
}

impl TerrainInputs {
    /// The first of them gives the terrain its grid.
    pub(in crate::jobs::ground) fn rasters(&self) -> impl Iterator<Item = &RasterInput> {
        self.heights.iter().chain(&self.costs)
    }

    /// Takes out the layers. If there are rasters, one without features comes first, by which those get their CRS
    /// as any other input does.
    pub(in crate::jobs::ground) fn take_layers(&mut self) -> Vec<Input> {
        let of_rasters = self.rasters().min_by_key(|input| input.raster.crs.is_none()).map(
            |RasterInput { name, raster, .. }| {
                let geometry = Geometry::new(Shape::Line);
                Input {
                    name: name.clone(),
                    layer: Layer {
                        name: name.clone(),
                        crs: raster.crs.clone(),
                        geometry,
                        ids: None,
                        fields: Vec::new(),
                    },
                    polygons: None,
                    passed_over: Vec::new(),
                    role: Role::Ground,
                    is_meant_as_plane: false,
                    can_swap: false,
                    conditions: Vec::new(),
                }
            },
        );
        of_rasters.into_iter().chain(self.layers.drain(..)).collect()
    }
}
