//! The options that say how the inputs of a study are read, joined and measured.

use std::path::Path;

use clap::{ArgGroup, Args};

use super::front_end::FrontEnd;
use super::inputs::Reader;
use super::options::{self, Measuring, Reading};
use crate::failure::Result;
use crate::jobs::{Distance, Joining, StudySettings};

#[derive(Args)]
pub(super) struct StudyOptions {
    #[command(flatten)]
    joining: JoiningOptions,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    measuring: Measuring,
}

impl StudyOptions {
    /// The files that these options name. They are inputs, which no output may replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        options::crs_files([&self.reading.input_crs, &self.measuring.plane_crs])
    }

    pub(super) fn reader<'a>(&'a self, front_end: &'a dyn FrontEnd) -> Reader<'a> {
        let mut reader = Reader::new(&self.reading, front_end);
        reader.reads_all_line_fields = self.joining.level_field.is_some();
        reader
    }

    pub(super) fn settings(&self, allowance: Option<Distance>) -> Result<StudySettings> {
        let JoiningOptions { snap, join_crossings, main_component, ref level_field } = self.joining;
        Ok(StudySettings {
            metric: self.measuring.request()?,
            input: self.reading.settings()?,
            joining: Joining { snap, crossings: join_crossings, main_component },
            level_field: level_field.clone(),
            allowance,
            id_field: None,
            network_cost_field: None,
            network_classes: None,
        })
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

    /// With --join-crossings, join only lines that have the same value in this field, such as layer
    #[arg(long, value_name = "NAME", requires = "join_crossings")]
    level_field: Option<String>,

    /// Keep only the largest connected part of the lines, or of the space among barriers, so that points join no
    /// stray fragment
    #[arg(long)]
    main_component: bool,
}

impl JoiningOptions {
    /// Makes the options that join lines require another, in a command that has lines only if that option names them.
    pub(super) fn group(lines: &'static str) -> ArgGroup {
        ArgGroup::new("joining").args(["snap", "join_crossings"]).multiple(true).requires(lines)
    }
}
