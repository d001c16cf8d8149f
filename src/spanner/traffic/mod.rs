//! Trips on their shortest paths through a network: the flow on each part, and the order in which to build.
//!
//! All of it works on a plain `graph`, which comes from a network's lines or from a plan. docs/traffic.md explains
//! the methods.
//!
//! | Part | Files, from the top down |
//! |---|---|
//! | The public interface | `assigner`, `demand`; `result`, `build_order` |
//! | The input as a graph | `sections`, `chains`, `trips`, `graph` |
//! | What is found | `flows`; `bypass`; `order`, with `greedy_order`, `trip_paths` and `best_trips` |
//! | All shortest paths | `routing`, `trees`, `lanes`, `hierarchy`, `contraction`, `whole_costs`, `dijkstra` |

mod assigner;
mod best_trips;
mod build_order;
mod bypass;
mod chains;
mod contraction;
mod demand;
mod dijkstra;
mod flows;
mod graph;
mod greedy_order;
mod hierarchy;
mod lanes;
mod order;
mod result;
mod routing;
mod sections;
#[cfg(all(test, not(feature = "cli")))]
mod tests;
mod trees;
mod trip_paths;
mod trips;
mod whole_costs;

pub use assigner::Assigner;
pub use build_order::{BuildOrder, Phase};
pub use demand::Demand;
#[cfg(feature = "cli")]
pub(crate) use flows::TripTotals;
pub use result::{Traffic, TrafficSection};
#[cfg(feature = "cli")]
pub(crate) use routing::MAX_EXACT_PLACES;
pub(super) use trips::TripsBetween;
