//! Finding the largest detour in a network: against `straight` distances, or against the best routes `along`
//! other lines.

mod along;
mod checker;
mod context;
mod fixed_network;
mod gaps;
mod mean;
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
