//! What `build`, `check`, `sweep` and `convert` do, for any front end.
//!
//! A job takes layers and validated settings. It gives layers, a picture and a summary, and tells a
//! [`Monitor`] of its warnings and progress. It knows no path, flag or terminal.

pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod pairs;
pub(crate) mod sweep;

mod barriers;
mod costs;
mod doubts;
mod ground;
mod input;
mod lines;
mod measured;
mod monitor;
mod network;
mod picture;
mod points;
mod settings;
mod source;
mod spanner_layers;
mod summary;
mod target;

pub(crate) use barriers::BarrierInputs;
pub(crate) use ground::{ClassCosts, Grade, GroundInput, GroundSettings, RasterInput};
pub(crate) use input::{Input, InputCrs, InputSettings};
pub(crate) use monitor::Monitor;
pub(crate) use settings::{Distance, Joining, Label, Stretch, StretchLimit};
pub(crate) use summary::{PointCounts, Surface};
pub(crate) use target::OutputLayer;
