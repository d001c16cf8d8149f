//! Finding the largest detour in a network.

mod checker;
mod context;
mod gaps;
mod report;
mod spanning_tree;
mod stretch;
mod ties;
mod trip;
mod violations;
mod worst;

pub use checker::Checker;
pub use report::{Detour, Report};
