//! Drives the binary as a user would.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod answers;
mod barriers;
mod build;
mod calls;
mod check;
mod cures;
mod doubts;
mod existing;
mod ground;
mod map_edge;
mod other_commands;
mod round_trips;
mod scratch;
mod snap;
mod systems;
