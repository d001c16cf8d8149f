//! Drives the binary as a user would.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod along;
mod answers;
mod barrier_doubts;
mod barriers;
mod build;
mod calls;
mod check;
mod conditions;
mod cures;
mod doubts;
mod existing;
mod ground;
mod map_edge;
mod other_commands;
mod plan;
mod priorities;
mod road_layers;
mod round_trips;
mod scratch;
mod snap;
mod street_rules;
mod systems;
mod terrain;
mod terrain_checks;
mod terrain_combined;
mod terrain_doubts;
mod terrain_errors;
mod terrain_steps;
mod touching;
mod traffic;
mod unix;
