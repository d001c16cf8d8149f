//! The exact greedy t-spanner of a set of points.

mod spanner;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod crs;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
mod formats;
#[cfg(feature = "cli")]
mod layer;

/// The entry point of the `geospanner` binary; not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
/// Entry points for the fuzz targets.
#[cfg(all(feature = "cli", fuzzing))]
#[doc(hidden)]
pub use formats::fuzz;
