//! Networks of lines, and how they and their places become a graph.

mod attach;
mod input;
mod instance;
mod junctions;
mod lines;
mod link;
mod snap;

pub use input::Network;
pub(super) use instance::Instance;
pub use link::Link;
#[cfg(feature = "cli")]
pub(crate) use snap::SnapRange;
