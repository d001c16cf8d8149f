//! The options that give a picture its title and its background.

use std::path::{Path, PathBuf};

use clap::Args;

use super::inputs::Reader;
use super::outputs::Outputs;
use crate::failure::{Result, Role, Warning};
use crate::jobs::DecorInputs;

#[derive(Args)]
pub(super) struct DecorOptions {
    /// The heading of the picture [default: the name of the input layer]
    #[arg(long, value_name = "TEXT", help_heading = "Picture")]
    title: Option<String>,

    /// Draw these polygons as land under the network, and all else as water. They do not change the network
    #[arg(long, value_name = "AREAS", help_heading = "Picture")]
    background: Option<PathBuf>,

    /// The layer to read from the --background file, if it has several
    #[arg(long, value_name = "NAME", requires = "background", help_heading = "Picture")]
    background_layer: Option<String>,
}

impl DecorOptions {
    pub(super) fn file(&self) -> Option<&Path> {
        self.background.as_deref()
    }

    pub(super) fn read(&self, reader: &Reader<'_>, outputs: &Outputs<'_>) -> Result<DecorInputs> {
        if !outputs.wants_picture() {
            if self.title.is_some() || self.background.is_some() {
                let warning = Warning::new("no picture is drawn, so a title or a background has no effect");
                reader.front_end.warn(warning.cure("name a file with --picture"));
            }
            return Ok(DecorInputs::default());
        }
        let layer = self.background_layer.as_deref();
        let read = |path| reader.areas_and_lines(path, layer, Some(Vec::new()), Role::Background);
        Ok(DecorInputs { title: self.title.clone(), background: self.file().map_or(Ok(Vec::new()), read)? })
    }
}
