//! The options that name barriers, and the reading of those.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::inputs::Reader;
use crate::failure::{Failure, Result, Role};
use crate::jobs::{BarrierInputs, Input};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
#[command(group(ArgGroup::new("barriers").args(["within", "avoid"]).multiple(true)))]
pub(super) struct BarrierOptions {
    /// Keep inside these polygons, such as land, and measure trips against the best way there; may be repeated
    #[arg(long, value_name = "AREAS")]
    within: Vec<PathBuf>,

    /// The layer to read from the --within file, if it has several; may be repeated
    #[arg(long, value_name = "NAME", requires = "within")]
    within_layer: Vec<String>,

    /// Go round these polygons or lines, such as lakes or walls; may be repeated
    #[arg(long, value_name = "AREAS")]
    avoid: Vec<PathBuf>,

    /// The layer to read from the --avoid file, if it has several; may be repeated
    #[arg(long, value_name = "NAME", requires = "avoid")]
    avoid_layer: Vec<String>,
}

impl BarrierOptions {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.within.iter().chain(&self.avoid).map(PathBuf::as_path)
    }

    pub(super) fn read(&self, reader: &Reader<'_>) -> Result<Option<BarrierInputs>> {
        let within = read_all(reader, &self.within, &self.within_layer, Role::Within)?;
        let avoid = read_all(reader, &self.avoid, &self.avoid_layer, Role::Avoid)?;
        Ok(self.files().next().map(|_| BarrierInputs { within, avoid }))
    }
}

/// Several layers may come from one file, or one from each file in turn.
fn read_all(reader: &Reader<'_>, files: &[PathBuf], layers: &[String], role: Role) -> Result<Vec<Input>> {
    if files.len() > 1 && !layers.is_empty() && layers.len() != files.len() {
        let option = if role == Role::Within { "--within" } else { "--avoid" };
        return Err(Failure::new(format!("it is not clear which {option} file each {option}-layer is in"))
            .cure("give one for each file, in the same order, with \"\" for a file that needs none"));
    }
    let read = |at: usize| {
        let layer = layers.get(at).map(String::as_str).filter(|layer| !layer.is_empty());
        reader.areas_and_lines(&files[at.min(files.len() - 1)], layer, Some(Vec::new()), role)
    };
    let inputs = (0..files.len().max(layers.len())).map(read).collect::<Result<Vec<_>>>()?;
    Ok(inputs.into_iter().flatten().collect())
}
