//! Building a spanner.
//!
//! | Part | Files, from the top down |
//! |---|---|
//! | Settings and result | `builder`, `size`, `spanner` |
//! | The rounds | `greedy`, or `near_tree` at a large stretch |
//! | The stages of a round | `old_edges`; `tiles` and `tile_worker`; `batches` |
//! | What they share | `context`, `pending`, `in_order`, `searched`, `clustered_graph` |
//! | For a plan | `served` |
//! | Other algorithms | `backbone`, `naive`, `theta` |

mod backbone;
mod batches;
mod builder;
mod clustered_graph;
mod context;
mod greedy;
mod in_order;
mod naive;
mod near_tree;
mod old_edges;
mod pending;
mod searched;
mod served;
mod size;
mod spanner;
mod theta;
mod tile_worker;
mod tiles;

pub(super) use builder::greedy_edges;
pub use builder::{Algorithm, Builder};
#[cfg(all(test, not(feature = "cli")))]
pub(super) use context::STAGES;
pub(super) use served::serve_straight_pairs;
pub(super) use size::default_limit;
pub use spanner::{Edge, Spanner};
