//! Networks of lines, and how they and their places become a graph.

mod attach;
mod crossings;
mod input;
mod instance;
mod joined;
mod junctions;
mod lines;
mod link;
mod near_miss;
#[cfg(feature = "cli")]
mod preview;
mod rejoin;
mod runs;
mod segments;
mod snap;

pub(super) use crossings::{contacts, meetings};
pub use input::Network;
pub(super) use instance::Instance;
pub(super) use joined::{JoinedLines, LineKind, LineSource, LineUse};
pub use link::Link;
pub(super) use near_miss::MIN_STRETCH_FOR_NEAR_MISS;
pub(crate) use near_miss::NearMiss;
pub(super) use segments::{ROUNDING, Segment, SegmentIndex, in_space};
#[cfg(feature = "cli")]
pub(crate) use snap::SnapRange;
