//! Finding the largest detour in a network: against `straight` distances, or against the best routes
//! `on_ground`.

mod checker;
mod context;
mod finder;
mod fixed_network;
mod gaps;
mod grid;
mod ground_trips;
mod hyperbolas;
mod loops;
mod mean;
mod on_ground;
mod reduced;
mod report;
mod settings;
mod spanning_tree;
mod straight;
mod straight_trips;
mod stretch;
mod ties;
mod trip;
mod violations;
mod worst;

pub use checker::Checker;
pub use report::{Detour, Report};
