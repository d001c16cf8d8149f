//! What `build`, `check`, `sweep` and `convert` do, for any front end.
//!
//! A job takes layers and validated settings, prepares them as a `Study`, and runs the engine. It makes its layers,
//! picture and summary from the result, which for a network is a `NetworkGraph`. It tells a [`Monitor`] of its
//! warnings and progress, and knows no path, flag or terminal.

pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod pairs;
pub(crate) mod plan;
pub(crate) mod sweep;
pub(crate) mod traffic;

mod barriers;
mod classes;
mod condition;
mod costs;
mod decor;
mod doubts;
mod graph;
mod graph_layers;
mod ground;
mod input;
mod levels;
mod lines;
mod monitor;
mod network;
mod picture;
mod points;
mod products;
mod selection;
mod settings;
mod solver;
mod source;
mod study;
mod summary;
mod target;
mod trips;
mod weights;

pub(crate) use barriers::BarrierInputs;
pub(crate) use classes::ClassCosts;
pub(crate) use condition::Condition;
pub(crate) use decor::DecorInputs;
pub(crate) use ground::{
    CellClasses, Grade, GroundInputs, LayerCosts, Neighbours, RasterInput, StreetInputs, TerrainInputs,
};
pub(crate) use input::{Input, InputCrs, InputSettings};
pub(crate) use lines::{LINE_FIELDS, STREET_FIELDS};
pub(crate) use monitor::Monitor;
pub(crate) use products::{OutputSettings, Products};
pub(crate) use settings::{Distance, Joining, Label, Stretch, StretchLimit, StudySettings};
pub(crate) use study::StudyInputs;
pub(crate) use summary::{PointCounts, Size, Surface};
pub(crate) use target::OutputLayer;
pub(crate) use trips::{TripInput, TripSource, TripSummary, TripTable};
pub(crate) use weights::WeightField;
