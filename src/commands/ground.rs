//! The options that name a ground.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::barriers::BarrierOptions;
use super::inputs::Reader;
use super::rasters::RasterOptions;
use crate::failure::Result;
use crate::jobs::{GroundInputs, StreetInputs};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
pub(super) struct StreetOptions {
    /// Keep to these lines, such as streets, and measure trips against the best routes along them
    #[arg(long, value_name = "LINES")]
    pub(super) along: Option<PathBuf>,

    /// The layer to read from the --along file, if it has several
    #[arg(long, value_name = "NAME", requires = "along")]
    along_layer: Option<String>,

    /// The field of the --along lines that takes the place of their length, such as a travel time
    #[arg(long, value_name = "NAME", requires = "along")]
    pub(super) cost_field: Option<String>,
}

impl StreetOptions {
    pub(super) fn read(&self, reader: &Reader<'_>, id_field: Option<&str>) -> Result<Option<StreetInputs>> {
        let Some(path) = &self.along else { return Ok(None) };
        let (cost_field, id_field) = (self.cost_field.clone(), id_field.map(str::to_owned));
        let mut streets = StreetInputs { layers: Vec::new(), cost_field, id_field };
        streets.layers.push(reader.streets(path, self.along_layer.as_deref(), streets.fields_used())?);
        Ok(Some(streets))
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("ground").args(["along", "within", "avoid", "elevation", "cost"]).multiple(true)))]
pub(super) struct GroundOptions {
    #[command(flatten)]
    streets: StreetOptions,

    #[command(flatten)]
    barriers: BarrierOptions,

    #[command(flatten)]
    rasters: RasterOptions,
}

impl GroundOptions {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.streets.along.as_deref().into_iter().chain(self.barriers.files()).chain(self.rasters.files())
    }

    pub(super) fn has_streets(&self) -> bool {
        self.streets.along.is_some()
    }

    /// `line_id_field` is the streets' field that names them in the output.
    pub(super) fn read(&self, reader: &Reader<'_>, line_id_field: Option<&str>) -> Result<GroundInputs> {
        Ok(GroundInputs {
            streets: self.streets.read(reader, line_id_field)?,
            barriers: self.barriers.read(reader)?,
            terrain: self.rasters.read(reader.front_end)?,
        })
    }
}
