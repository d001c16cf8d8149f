//! The options that name a ground, and those that say how lines join.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::barriers::BarrierOptions;
use super::inputs::Reader;
use super::rasters::RasterOptions;
use crate::failure::Result;
use crate::jobs::{Distance, GroundInput, GroundSettings, Joining};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
pub(super) struct StreetOptions {
    /// Keep to these lines, such as streets, and measure trips against the best routes along them
    #[arg(long, value_name = "LINES")]
    pub(super) along: Option<PathBuf>,

    /// The layer to read from the --along file, if it has several
    #[arg(long, value_name = "NAME", requires = "along")]
    pub(super) along_layer: Option<String>,

    /// The field of the --along lines that takes the place of their length, such as a travel time
    #[arg(long, value_name = "NAME", requires = "along")]
    pub(super) cost_field: Option<String>,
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

    /// `id_field` is the streets' field that names them in the output.
    pub(super) fn settings(&self, id_field: Option<&str>) -> GroundSettings {
        let (cost_field, id_field) = (self.streets.cost_field.clone(), id_field.map(str::to_owned));
        GroundSettings { cost_field, id_field, grade: self.rasters.grade }
    }

    pub(super) fn read(&self, reader: &Reader<'_>, settings: &GroundSettings) -> Result<Option<GroundInput>> {
        let StreetOptions { along, along_layer, .. } = &self.streets;
        if let Some(barriers) = self.barriers.read(reader)? {
            return Ok(Some(GroundInput::Barriers(barriers)));
        }
        match along {
            Some(path) => reader
                .streets(path, along_layer.as_deref(), settings.fields_used())
                .map(GroundInput::Streets)
                .map(Some),
            None => self.rasters.read(reader.front_end),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Joining lines")]
pub(super) struct JoiningOptions {
    /// Also join the end of a line to any line this near on the ground, as 2m
    #[arg(long, value_name = "DISTANCE")]
    snap: Option<Distance>,

    /// Also join lines where they cross or touch without a shared vertex, bridges included
    #[arg(long)]
    join_crossings: bool,

    /// Keep only the longest connected part of the lines, so that points join no stray fragment
    #[arg(long)]
    main_component: bool,
}

impl JoiningOptions {
    /// For a command that has lines only if an option names them.
    pub(super) fn group(lines: &'static str) -> ArgGroup {
        ArgGroup::new("joining")
            .args(["snap", "join_crossings", "main_component"])
            .multiple(true)
            .requires(lines)
    }

    pub(super) fn settings(&self) -> Joining {
        Joining { snap: self.snap, crossings: self.join_crossings, main_component: self.main_component }
    }
}
