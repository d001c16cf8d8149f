//! The manual is true: its commands run, and its links lead somewhere.
#![cfg(all(feature = "cli", unix))]

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod links;
mod markdown;
