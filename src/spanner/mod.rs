//! The engine: coordinates in, index pairs out. It knows no file, coordinate system or terminal.
//!
//! `build` and `check` are the two jobs. Both ask `prune` for the few pairs that could lack a t-path,
//! and answer those with a `search` of the `graph`.

mod build;
mod check;
mod components;
mod error;
mod geometry;
mod graph;
mod input;
mod network;
mod pair;
mod progress;
mod prune;
mod search;
mod sieve;
#[cfg(all(test, not(feature = "cli")))]
mod tests;

pub use build::{Algorithm, Builder, Edge, Spanner};
pub use check::{Checker, Detour, Report};
pub use error::Error;
#[cfg(feature = "cli")]
pub(crate) use geometry::unit_vector;
pub use input::{Metric, Position};
pub use network::{Link, Network};
pub use progress::Progress;

/// The factor by which a path may exceed the straight distance and still count as a t-path.
///
/// The slack makes a path of exactly t times the distance pass in any order of summation. The cap keeps
/// products finite; no path is that much longer than the distance that it covers.
fn with_slack(stretch: f64) -> f64 {
    stretch.min(1e100) * (1.0 + 1e-12)
}
