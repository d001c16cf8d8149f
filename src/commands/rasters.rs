//! The options that describe a terrain.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::costs::{CostFile, CostOptions};
use super::inputs::Reader;
use super::raster_files::RasterReader;
use crate::failure::{Result, Role};
use crate::formats::raster;
use crate::jobs::{Distance, Grade, Neighbours, TerrainInputs};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
#[command(group(ArgGroup::new("rasters").args(["elevation", "cost"]).multiple(true)))]
pub(super) struct RasterOptions {
    /// Cross this raster of heights, on which a step costs more the steeper it is: GeoTIFF or Esri ASCII grid
    #[arg(long, value_name = "RASTER")]
    elevation: Option<PathBuf>,

    /// The grade at which a metre costs double [default: 10%]
    #[arg(long, value_name = "PERCENT", requires = "elevation")]
    grade: Option<Grade>,

    /// Steps that are steeper than this are impassable, as 12%
    #[arg(long, value_name = "PERCENT", requires = "elevation")]
    max_grade: Option<Grade>,

    /// The unit of the heights, such as m, ft or us-ft [default: the file's own, else m]
    #[arg(long, value_name = "UNIT", requires = "elevation", value_parser = metres_in_unit)]
    height_unit: Option<f64>,

    /// The band of the rasters to read, from 1 [default: 1]
    #[arg(long, value_name = "N", requires = "rasters")]
    band: Option<usize>,

    /// The band of the --cost raster, if it is not that of --elevation
    #[arg(long, value_name = "N", requires = "cost")]
    cost_band: Option<usize>,

    /// Make the rasters' cells about this large while reading them, as 100m; without a raster, the size of the cells
    #[arg(long, value_name = "DISTANCE", requires = "rasters")]
    cell_size: Option<Distance>,

    /// A value that stands for no data in the rasters, besides any that they declare; may be repeated
    #[arg(
        long,
        value_name = "VALUE",
        requires = "rasters",
        allow_hyphen_values = true,
        value_delimiter = ','
    )]
    nodata: Vec<f64>,

    /// The cells that a step can lead to: 8, 16 or 32. More give straighter routes, and take longer [default: 8]
    #[arg(long, value_name = "N", requires = "rasters")]
    neighbours: Option<Neighbours>,

    /// Let routes pass between impassable cells that touch at a corner, as along a road that is one cell wide
    #[arg(long, requires = "rasters")]
    cross_corners: bool,
}

fn metres_in_unit(name: &str) -> std::result::Result<f64, &'static str> {
    raster::metres_in_unit(name).ok_or("give m, dm, cm, mm, km, ft, us-ft, yd or fathom")
}

impl RasterOptions {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.elevation.as_deref().into_iter()
    }

    /// The headers of all rasters are tested before any cells are read.
    pub(super) fn read(&self, costs: &CostOptions, reader: &Reader<'_>) -> Result<Option<TerrainInputs>> {
        if self.elevation.is_none() && costs.cost.is_empty() {
            return Ok(None);
        }
        let front_end = reader.front_end;
        let rasters = RasterReader { front_end, cell_size: self.cell_size, no_data: &self.nodata };
        let (with_features, with_cells): (Vec<_>, Vec<_>) =
            costs.files(front_end)?.into_iter().partition(|file| file.is_layer);
        let heights = self.elevation.as_deref().map(|path| rasters.open(path, self.band)).transpose()?;
        let open = |file: &CostFile<'_>| rasters.open_costs(file, self.cost_band.or(self.band));
        let opened = with_cells.iter().map(open).collect::<Result<Vec<_>>>()?;
        heights.iter().chain(&opened).take(1).try_for_each(|first| rasters.test_cell_size(first))?;

        let (mut layers, mut layer_costs) = (Vec::new(), Vec::new());
        for CostFile { path, layer, costs, .. } in with_features {
            // Without a field, the job lists them all if it needs one.
            layers.extend(reader.areas_and_lines(
                path,
                layer,
                costs.field.as_ref().map(|_| Vec::from_iter(costs.field.clone())),
                Role::Cost,
            )?);
            layer_costs.resize(layers.len(), costs);
        }
        let read_costs =
            |(opened, file): (_, &CostFile<'_>)| rasters.costs(opened, file.costs.classes.as_ref());
        Ok(Some(TerrainInputs {
            costs: opened.iter().zip(&with_cells).map(read_costs).collect::<Result<_>>()?,
            heights: heights.map(|heights| rasters.heights(&heights, self.height_unit)).transpose()?,
            layers,
            layer_costs,
            cell_size: self.cell_size,
            grade: self.grade,
            max_grade: self.max_grade,
            neighbours: self.neighbours,
            crosses_corners: self.cross_corners,
        }))
    }
}
