//! Finding the largest detour in a network: against `straight` distances, or against the best routes
//! `on_ground`.

mod checker;
mod context;
mod fixed_network;
mod gaps;
mod ground_trips;
mod mean;
mod on_ground;
mod report;
mod settings;
mod spanning_tree;
mod straight;
mod stretch;
mod ties;
mod trip;
mod violations;
mod worst;

pub use checker::Checker;
pub use report::{Detour, Report};
