//! Path searches in the graph: Dijkstra's algorithm, A*, breadth first, and the search for a t-path.

mod clusters;
mod contracted_tree;
mod heuristic;
mod overlay;
mod per_thread;
mod queue;
mod state;
mod t_path;

pub(super) use clusters::Clusters;
pub(super) use overlay::Overlay;
pub(super) use per_thread::PerThread;
pub(super) use state::Search;
pub(super) use t_path::{Inconclusive, SearchEffort, TPathQuery};

pub(super) type ThreadSearches = PerThread<Search>;
