//! The options that name the lines that a command starts from.

use std::path::{Path, PathBuf};

use clap::Args;

use super::inputs::Reader;
use crate::failure::Result;
use crate::jobs::{Condition, Input};

#[derive(Args)]
pub(super) struct ExistingOptions {
    /// Start from this layer of lines, and write only what must be added
    #[arg(long, value_name = "NETWORK")]
    existing: Option<PathBuf>,

    /// The layer to read from the --existing file, if it has several
    #[arg(long, value_name = "NAME", requires = "existing")]
    existing_layer: Option<String>,

    /// Use only the --existing lines that meet this, as highway=primary,secondary; may be repeated
    #[arg(long, value_name = "CONDITION", requires = "existing")]
    existing_where: Vec<Condition>,
}

impl ExistingOptions {
    pub(super) fn file(&self) -> Option<&Path> {
        self.existing.as_deref()
    }

    /// The layer, if there is one.
    pub(super) fn read(&self, reader: &Reader<'_>) -> Result<Vec<Input>> {
        let read = |path| reader.existing(path, self.existing_layer.as_deref(), &self.existing_where);
        self.file().into_iter().map(read).collect()
    }
}
