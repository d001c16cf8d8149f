//! The front end of a program that has inputs in memory and wants its results there.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::ValueEnum;

use crate::commands::{FrontEnd, IN_MEMORY, InMemory, Product, cures};
use crate::crs::Crs;
use crate::failure::{Result, Warning};
use crate::formats::ReadOptions;
use crate::formats::arrays::{self, Cells, Features};
use crate::jobs::{Monitor, OutputLayer};

/// Follows a run, from any of its threads.
pub trait Listener: Sync {
    /// Receives a warning, with cures that name the command line's options.
    fn warn(&self, message: String);

    /// Receives the share of the run that is done. `Break` cancels the run, and leaves all files as they were.
    fn advance(&self, fraction: f64) -> ControlFlow<()>;

    /// Gives further fields of an input that is in memory: the `named` ones or else all, and the `optional` ones that
    /// it has. If it lacks a named one, it should give all, so that the error can list them.
    fn columns(&self, input: &str, named: Option<&[String]>, optional: &[&str]) -> Vec<(String, Cells)>;

    /// The run is about to put its files in place, after one more call of `advance`.
    fn begin_commit(&self);
}

pub(super) struct Caller<'a> {
    listener: &'a dyn Listener,
    wanted: Vec<Product>,
    state: Mutex<State>,
}

struct State {
    /// Each under the path that stands for it.
    inputs: Vec<(PathBuf, InMemory)>,
    layers: Vec<(String, Features)>,
    /// The share of the whole run that the present stage covers.
    span: Range<f64>,
}

impl<'a> Caller<'a> {
    pub(super) fn new(
        inputs: Vec<(String, InMemory)>,
        wanted: Vec<Product>,
        listener: &'a dyn Listener,
    ) -> Self {
        let inputs = inputs.into_iter().map(|(name, input)| (format!("{IN_MEMORY}{name}").into(), input));
        let state = State { inputs: inputs.collect(), layers: Vec::new(), span: 0.0..0.0 };
        Self { listener, wanted, state: Mutex::new(state) }
    }

    pub(super) fn add_input(&self, path: &Path, input: InMemory) {
        self.state().inputs.push((path.to_owned(), input));
    }

    pub(super) fn into_layers(self) -> Vec<(String, Features)> {
        std::mem::take(&mut self.state().layers)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Caller<'_> {
    fn warn(&self, warning: Warning) {
        self.listener.warn(cures::message(&warning));
    }

    fn advance(&self, fraction: f64) -> ControlFlow<()> {
        let Range { start, end } = self.state().span;
        self.listener.advance(start + fraction * (end - start))
    }
}

impl FrontEnd for Caller<'_> {
    fn stage(&self, _name: &'static str, span: Range<f64>) {
        self.state().span = span;
    }

    fn begin_input(&self, _name: &str) {}

    fn begin_standard_output(&self) {}

    fn print(&self, _report: &str) -> Result<()> {
        Ok(())
    }

    fn take_input(&self, path: &Path) -> Option<InMemory> {
        let inputs = &mut self.state().inputs;
        let index = inputs.iter().position(|(own, _)| own == path)?;
        Some(inputs.swap_remove(index).1)
    }

    fn columns(&self, input: &str, options: &ReadOptions) -> Vec<(String, Cells)> {
        self.listener.columns(input, options.fields.as_deref(), options.optional_fields)
    }

    fn begin_commit(&self) {
        self.listener.begin_commit();
    }

    fn holds_raster(&self, path: &Path) -> Option<bool> {
        self.state()
            .inputs
            .iter()
            .find(|(own, _)| own == path)
            .map(|(_, input)| matches!(input, InMemory::Raster(_)))
    }

    fn wants(&self, product: Product) -> bool {
        self.wanted.contains(&product)
    }

    fn receive(&self, product: Product, layer: &OutputLayer) {
        if let Some(name) = product.to_possible_value().filter(|_| self.wants(product)) {
            let crs = layer.crs.as_ref().map(Crs::definition).map(str::to_owned);
            let features = arrays::of_lines(&layer.content, crs);
            self.state().layers.push((name.get_name().to_owned(), features));
        }
    }
}
