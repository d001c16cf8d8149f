//! Building a spanner.

mod backbone;
mod builder;
mod context;
mod greedy;
mod in_order;
mod naive;
mod near_tree;
mod pending;
mod size;
mod spanner;
mod theta;
mod tile_worker;

pub use builder::{Algorithm, Builder};
#[cfg(all(test, not(feature = "cli")))]
pub(super) use greedy::LEVELS;
pub use spanner::{Edge, Spanner};
