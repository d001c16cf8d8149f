//! The rasters of a terrain as a front end has read them, and the settings of its steps.

use super::settings::{Grade, Neighbours};
use crate::failure::Role;
use crate::jobs::input::Input;
use crate::layer::{Geometry, Layer, Raster, Shape};

/// A raster as a front end has read it.
pub(crate) struct RasterInput {
    /// What messages call it, such as its file's name.
    pub(crate) name: String,
    pub(crate) raster: Raster,
}

/// The two rasters are on one grid, and at least one of them is there.
pub(crate) struct TerrainInputs {
    pub(crate) costs: Option<RasterInput>,
    pub(crate) heights: Option<RasterInput>,
    pub(crate) grade: Option<Grade>,
    pub(crate) max_grade: Option<Grade>,
    pub(crate) neighbours: Option<Neighbours>,
    pub(crate) crosses_corners: bool,
}

impl TerrainInputs {
    pub(super) fn rasters(&self) -> impl Iterator<Item = &RasterInput> {
        self.costs.iter().chain(&self.heights)
    }

    /// The raster whose grid and CRS stand for both.
    pub(super) fn leading(&self) -> Option<&RasterInput> {
        self.rasters().min_by_key(|input| input.raster.crs.is_none())
    }

    /// A layer without features, by which the rasters get their CRS as any other input does.
    pub(in crate::jobs::ground) fn as_layer(&self) -> Option<Input> {
        let RasterInput { name, raster } = self.leading()?;
        let geometry = Geometry::new(Shape::Line);
        Some(Input {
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
        })
    }
}
