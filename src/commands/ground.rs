//! The options that name a ground.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::barriers::BarrierOptions;
use super::costs::CostOptions;
use super::inputs::Reader;
use super::options;
use super::rasters::RasterOptions;
use crate::failure::Result;
use crate::jobs::{Condition, Distance, GroundInputs, LayerCosts, StreetInputs};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
struct StreetOptions {
    /// Keep to these lines, such as streets, and measure trips against the best routes along them
    #[arg(long, value_name = "LINES")]
    along: Option<PathBuf>,

    /// The layer to read from the --along file, if it has several
    #[arg(long, value_name = "NAME", requires = "along")]
    along_layer: Option<String>,

    /// Use only the --along lines that meet this, as "highway!=motorway,trunk"; may be repeated
    #[arg(long, value_name = "CONDITION", requires = "along")]
    along_where: Vec<Condition>,

    /// Join no point to the --along lines that meet this, as tunnel=yes; may be repeated, for further such lines
    #[arg(long, value_name = "CONDITION", requires = "along")]
    no_links_to: Vec<Condition>,

    /// Leave out the points that are farther than this from the --along lines, as 500m
    #[arg(long, value_name = "DISTANCE", requires = "along")]
    max_link: Option<Distance>,
}

impl StreetOptions {
    fn read(
        &self,
        costs: &CostOptions,
        reader: &Reader<'_>,
        carried: Option<&LineFieldOptions>,
    ) -> Result<Option<StreetInputs>> {
        let Some(path) = &self.along else { return Ok(None) };
        let LayerCosts { field: cost_field, classes } = costs.of_streets()?;
        let mut streets = StreetInputs {
            layers: Vec::new(),
            cost_field,
            classes,
            no_links_to: self.no_links_to.clone(),
            max_link: self.max_link,
            id_field: carried.and_then(|carried| carried.line_id_field.clone()),
            fields: carried.map(|carried| options::names(&carried.line_fields)).unwrap_or_default(),
        };
        let layer =
            reader.streets(path, self.along_layer.as_deref(), streets.fields_used(), &self.along_where)?;
        streets.layers.push(layer);
        Ok(Some(streets))
    }
}

/// What the sections take from the streets, in a command that writes them.
#[derive(Args)]
pub(super) struct LineFieldOptions {
    /// The field of the --along lines for line_id [default: the format's own id, else the record number]
    #[arg(long, value_name = "NAME", requires = "along", help_heading = "Writing")]
    line_id_field: Option<String>,

    /// Fields of the --along lines to carry over to the sections
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        requires = "along",
        help_heading = "Writing"
    )]
    line_fields: Vec<String>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("ground").args(["along", "within", "avoid", "elevation", "cost"]).multiple(true)))]
pub(super) struct GroundOptions {
    #[command(flatten)]
    streets: StreetOptions,

    #[command(flatten)]
    barriers: BarrierOptions,

    #[command(flatten)]
    costs: CostOptions,

    #[command(flatten)]
    rasters: RasterOptions,
}

impl GroundOptions {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        let layers = self.streets.along.iter().chain(&self.costs.cost).map(PathBuf::as_path);
        layers.chain(self.barriers.files()).chain(self.rasters.files())
    }

    /// The field that gives the streets their costs, if there are streets.
    pub(super) fn cost_field_of_streets(&self) -> Result<Option<String>> {
        if self.has_streets() { Ok(self.costs.of_streets()?.field) } else { Ok(None) }
    }

    pub(super) fn is_given(&self) -> bool {
        self.files().next().is_some()
    }

    pub(super) fn has_streets(&self) -> bool {
        self.streets.along.is_some()
    }

    pub(super) fn read(
        &self,
        reader: &Reader<'_>,
        carried: Option<&LineFieldOptions>,
    ) -> Result<GroundInputs> {
        Ok(GroundInputs {
            streets: self.streets.read(&self.costs, reader, carried)?,
            barriers: self.barriers.read(reader)?,
            terrain: self.rasters.read(&self.costs, reader)?,
        })
    }
}
