//! What a command needs from the program that runs it.

use std::ops::Range;
use std::path::Path;

use serde_json::Value;

use crate::failure::{Result, Warnings};
use crate::formats::arrays::{Cells, Features};
use crate::formats::raster::CellArray;
use crate::formats::{ReadOptions, file_label};
use crate::jobs::{Monitor, OutputLayer};

/// In the place of a path, this and a name stand for an input that is in memory. No file's name can hold it.
pub(crate) const IN_MEMORY: char = '\0';

/// An input that is not in a file.
pub enum InMemory {
    /// Points, lines or polygons.
    Features(Features),
    /// Heights or costs.
    Raster(CellArray),
}

/// A layer that a command can make.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Product {
    Edges,
    Nodes,
    Routes,
    Violations,
    /// The points at which no edge ends. A front end needs them to make a graph, and they go to no file.
    LoosePoints,
}

/// What a command has to say at its end.
pub(crate) struct Closing {
    pub(crate) message: String,
    pub(crate) summary: Value,
}

/// The defaults are those of a front end that has only files.
pub(crate) trait FrontEnd: Monitor {
    /// Starts a stage that takes the given share of the whole run.
    fn stage(&self, name: &'static str, span: Range<f64>);

    /// An input of this name is about to be read.
    fn begin_input(&self, name: &str);

    /// An output is about to go to standard output.
    fn begin_standard_output(&self);

    /// Shows a command's report, unless the front end returns that to its caller.
    fn print(&self, report: &str) -> Result<()>;

    /// Hands over the input that stands in the place of a path.
    fn take_input(&self, _path: &Path) -> Option<InMemory> {
        None
    }

    /// Hands over the fields that the options ask for, of an input in memory that came without them.
    fn columns(&self, _input: &str, _options: &ReadOptions) -> Vec<(String, Cells)> {
        Vec::new()
    }

    /// The files are about to be put in place, unless the run has been cancelled.
    fn begin_commit(&self) {}

    /// Whether the input that stands in the place of a path is a raster, if there is such an input.
    fn holds_raster(&self, _path: &Path) -> Option<bool> {
        None
    }

    /// Whether it wants a layer in memory, with or without a file for it.
    fn wants(&self, _product: Product) -> bool {
        false
    }

    /// Receives each layer that a command has made.
    fn receive(&self, _product: Product, _layer: &OutputLayer) {}
}

impl dyn FrontEnd + '_ {
    /// Runs a step and passes on its warnings.
    pub(super) fn warned<T>(&self, step: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
        <dyn Monitor>::warned(self, step)
    }

    /// Fails if the run has been cancelled.
    pub(super) fn go_on(&self) -> Result<()> {
        <dyn Monitor>::go_on(self)
    }
}

/// What messages call an input.
pub(super) fn input_name(path: &Path) -> String {
    let name = path.to_str().and_then(|path| path.strip_prefix(IN_MEMORY));
    name.map_or_else(|| file_label(path, "standard input"), str::to_owned)
}
