//! Drives the binary as a user would.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod answers;
mod build;
mod calls;
mod check;
mod existing;
mod ground;
mod other_commands;
mod round_trips;
mod scratch;
mod systems;
