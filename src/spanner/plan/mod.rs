//! Plans: networks in tiers, on top of existing lines, with as little new line as we can find.
//!
//! Each ground first becomes a graph of *candidates*, which holds every step that a route may take, and the
//! existing lines. Then each tier, from the top, runs the greedy algorithm on its places. A pair without a t-path
//! gets a route that reuses what is built, and sections that no pair needs are trimmed. docs/algorithm.md
//! explains the method.
//!
//! | Part | Files, from the top down |
//! |---|---|
//! | Settings and result | `planner`, `tiers`, `result` |
//! | Candidates on each ground | `problem`; `on_open`, `on_barriers`, `on_streets`, `on_terrain` and `extended` |
//! | What those share | `cutting`, `spots`, `ferries` |
//! | Choosing among them | `solve`, `distances`, `reuse`; `trim` and `section_graph` |

mod cutting;
mod distances;
mod extended;
mod ferries;
mod on_barriers;
mod on_open;
mod on_streets;
mod on_terrain;
mod planner;
mod problem;
mod result;
mod reuse;
mod section_graph;
mod solve;
mod spots;
mod tiers;
mod trim;

pub(super) use on_streets::costs_beside_streets;
pub use planner::Planner;
pub use result::Plan;
