//! The engine: coordinates in, index pairs out. It knows no file, coordinate system or terminal.
//!
//! `construct` builds a spanner and `check` measures a network. Both ask `prune` for the few pairs that could
//! lack a t-path, and answer those with a `search` of the `graph`. `ground` does the same where routes follow
//! lines or terrain, or go round `barriers`. docs/algorithm.md explains the methods.
//!
//! Three words are used throughout:
//! - A *place* is a vertex between which trips count. In an existing network, other vertices only carry paths.
//! - The *key* of a pair is the number that the greedy algorithm sorts by; in the plane, its squared length.
//! - A pair is *settled* when it is known to have a t-path by the time that the greedy algorithm reaches it.

mod barriers;
mod bound;
mod branchless;
mod check;
mod components;
mod construct;
mod error;
mod geometry;
mod graph;
mod ground;
mod hash;
mod input;
mod network;
mod pair;
mod plan;
mod progress;
mod prune;
mod rounding;
mod search;
#[cfg(all(test, not(feature = "cli")))]
mod tests;
mod traffic;
mod vertices;

pub use barriers::Barriers;
#[cfg(feature = "cli")]
pub(crate) use barriers::add_vertices_where_lines_meet;
pub use check::{Checker, Detour, Report};
pub use construct::{Algorithm, Builder, Edge, Spanner};
pub use error::Error;
#[cfg(feature = "cli")]
pub(crate) use geometry::unit_vector;
#[cfg(feature = "cli")]
pub(crate) use ground::Solver;
#[cfg(feature = "cli")]
pub(crate) use ground::{Crossing, Profiler};
pub use ground::{Ground, Route, RoutedSpanner, Section, Terrain};
pub use input::{Metric, Position};
pub use network::{Link, Network};
#[cfg(feature = "cli")]
pub(crate) use network::{NearMiss, SnapRange};
pub use plan::{Plan, Planner};
pub use progress::Progress;
pub use traffic::{Assigner, BuildOrder, Demand, Phase, Traffic, TrafficSection};
#[cfg(feature = "cli")]
pub(crate) use traffic::{MAX_EXACT_PLACES, TripTotals};
