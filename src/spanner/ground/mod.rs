//! The greedy spanner on a ground: a graph that says where routes may run, and what they cost.
//!
//! A ground has no geometry to prune by, but the path-hyperbola holds in any metric. Each place searches the
//! ground in rounds of growing radius, and goes no further where another place takes over. docs/algorithm.md
//! explains the method.
//!
//! | Part | Files, from the top down |
//! |---|---|
//! | Input | `input`; `terrain` |
//! | Grounds as graphs | `graph`, `places`, `unit`; `line_steps` and `line_graph`; `headings`, `closed_steps`, `cells`, `cell_steps` and `cell_graph`; `barrier_graph` and `visibility` |
//! | Finding the pairs | `rounds`, `search`, `network_search`, `searchable`, `labels`, `directed`, `dijkstra`; `nearest` |
//! | Building | `solver`, `greedy`, `network`, `route` |
//! | The result | `sections`, `routed` |
//! | Describing a result on a terrain | `profile`, `cut_off` |

mod barrier_graph;
mod cell_graph;
mod cell_steps;
mod cells;
mod closed_steps;
#[cfg(feature = "cli")]
mod cut_off;
mod dijkstra;
mod directed;
mod graph;
mod greedy;
mod headings;
mod input;
mod labels;
mod line_graph;
mod line_steps;
mod nearest;
mod network;
mod network_search;
mod places;
mod profile;
mod rounds;
mod route;
mod routed;
mod search;
mod searchable;
mod sections;
mod solver;
mod terrain;
mod unit;
mod visibility;

pub(super) use barrier_graph::BarrierGraph;
pub(super) use cell_graph::CellGraph;
pub(super) use dijkstra::{Dijkstra, UNREACHED};
pub(super) use graph::{Adjacency, GroundGraph, Piece, PlaceNetwork, Way};
pub(super) use greedy::{AddedRoute, GroundBuild, add_routes, serve_pairs};
pub use input::Ground;
pub(super) use input::{cell_graph, free_space};
pub(super) use line_graph::LineGraph;
pub(super) use line_steps::{LineSteps, LooseSegment};
pub(super) use nearest::nearest_places;
pub(super) use network::GrowingNetwork;
pub(super) use places::{Places, VertexSet};
#[cfg(feature = "cli")]
pub(crate) use profile::Crossing;
pub(crate) use profile::Profiler;
pub(super) use rounds::Rounds;
pub(super) use route::choose as choose_route;
pub use routed::{Route, RoutedSpanner, Section};
pub(super) use search::{PlaceSearch, Reached};
pub(super) use searchable::{Searchable, shortest_route};
pub(super) use sections::{Built, polyline};
pub(crate) use solver::Solver;
pub use terrain::Terrain;
pub(super) use unit::{Unit, WholeBound};
