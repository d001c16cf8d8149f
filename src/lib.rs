//! The exact greedy t-spanner: a sparse network on a set of points in which no trip is more than t times
//! the straight distance.
//!
//! [`Builder`] makes one, in the plane or on the sphere, from nothing or on top of a [`Network`].
//! [`Checker`] finds the largest detour in any network. Both take plain coordinates or `geo` types, give
//! indices into their input, and need near-linear time and linear memory on real data. On a
//! [`Ground`], such as streets, terrain or land with a coast, trips follow that and are measured against its best routes.
//!
//! ```
//! use geospanner::{Builder, Checker, Network};
//!
//! let towns = [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [0.0, 4.0], [9.0, 2.0]];
//! let spanner = Builder::new(1.5).build(towns)?;
//! let roads: Vec<_> = spanner.edges().iter().map(|edge| (edge.from(), edge.to())).collect();
//! assert_eq!(roads, [(0, 1), (2, 3), (0, 3), (1, 2), (1, 4), (2, 4)]);
//!
//! let network = Network::new(roads.iter().map(|&(from, to)| [towns[from], towns[to]]));
//! assert_eq!(Checker::new().check(&network)?.max_stretch(), Some(1.4));
//! # Ok::<(), geospanner::Error>(())
//! ```
//!
//! The default feature, `cli`, is the `geospanner` command with its file formats and PROJ. A program that
//! wants only this library should turn it off, and then compiles no C or C++.
//!
//! The method is that of Alewijnse, Bouts, ten Brink and Buchin, *Distribution-Sensitive Construction of
//! the Greedy Spanner*.

mod polylines;
mod spanner;

// Lets tests/engine name this crate when it is compiled into the unit tests.
#[cfg(all(test, not(feature = "cli")))]
extern crate self as geospanner;

pub use spanner::{
    Algorithm, Assigner, Barriers, BuildOrder, Builder, Checker, Demand, Detour, Edge, Error, Ground, Link,
    Metric, Network, Phase, Plan, Planner, Position, Progress, Report, Route, RoutedSpanner, Section,
    Spanner, Terrain, Traffic, TrafficSection,
};

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod crs;
#[cfg(feature = "cli")]
mod cure;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod embedded;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
mod formats;
#[cfg(feature = "cli")]
mod jobs;
#[cfg(feature = "cli")]
mod layer;
#[cfg(feature = "cli")]
mod sphere;
#[cfg(feature = "cli")]
mod words;

/// The entry points of the `geospanner` binary; not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{exit_for_lack_of_memory, main as run_command_line};
/// Entry points for the fuzz targets.
#[cfg(all(feature = "cli", fuzzing))]
#[doc(hidden)]
pub use formats::fuzz;

/// Runs the manual's Rust examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
