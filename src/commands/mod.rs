//! `build`, `check` and `sweep` from their options to their files, for the command line and for Python alike.
//!
//! A command plans its outputs, reads its inputs, runs its job, and writes. All that differs between the two is
//! behind [`FrontEnd`].

pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod plan;
pub(crate) mod sweep;
pub(crate) mod traffic;

pub(crate) mod cures;
pub(crate) mod inputs;
pub(crate) mod options;
pub(crate) mod outputs;
pub(crate) mod wording;

mod barriers;
mod check_report;
mod costs;
mod decor;
mod existing;
mod front_end;
mod ground;
mod raster_files;
mod rasters;
mod study;
mod trips;
mod weights;
mod writing;

pub use front_end::InMemory;
pub(crate) use front_end::{Closing, FrontEnd, IN_MEMORY, Product};
